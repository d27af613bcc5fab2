"""The largest snapshots that are accepted."""

from geoprune.limits import MAX_UPLOAD_MB

MAX_FILE_BYTES = MAX_UPLOAD_MB * 1_000_000
MAX_LINK_BYTES = 1_000_000
"""Of a link's JSON, once unpacked."""
MAX_STOPS_A_VEHICLE = 2_000
MAX_STOPS = 2_000_000
MAX_ROUND = 20_000
MAX_TIME_S = 4_000_000_000
MAX_ID_CHARS = 200
MAX_TITLE_CHARS = 500

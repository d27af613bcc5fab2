"""The usual names of a trip table's columns, those of every TLC generation among them."""

from dataclasses import replace

from geoprune.data.places import LATITUDES, LONGITUDES
from geoprune.data.tables import Layout

_STARTS = ("pickup", "origin", "start", "from", "o", "pu", "orig", "source", "src", "departure")
_ENDS = (
    "dropoff",
    "destination",
    "end",
    "to",
    "d",
    "do",
    "dest",
    "target",
    "dst",
    "arrival",
    "drop",
)


def _joined(ends: tuple[str, ...], words: tuple[str, ...]) -> list[str]:
    """Both "pickup_lon" and "lon_pickup", for every end and word."""
    ends = (*ends, f"{ends[0]} centroid", f"{ends[2]} station")
    return [name for end in ends for word in words for name in (end + word, word + end)]


def _tlc(end: str) -> list[str]:
    return [f"{prefix} {end} datetime" for prefix in ("tpep", "lpep", "trip")]


_MOMENTS = ("datetime", "time", "timestamp", "at")
_NODES = ("node", "node id", "id")
_ZONES = ("location id", "zone", "zone id", "taz", "community area")

BY_COORDINATES = ("time", "pickup_lon", "pickup_lat", "dropoff_lon", "dropoff_lat")
BY_NODE = ("time", "origin", "destination")
BY_ZONE = ("time", "pickup_zone", "dropoff_zone")

TRIPS = Layout(
    expected="a table of trips (CSV, Parquet or Excel) with a time, and either origin and "
    "destination or pickup_lon, pickup_lat, dropoff_lon and dropoff_lat",
    names={
        "time": [
            *("time s", "rq time", "request time", "requested at", "treq"),
            *_tlc("pickup"),
            *_joined(_STARTS, _MOMENTS),
            *("request datetime", "trip start timestamp", "started at", "datetime", "timestamp"),
            *("pickup date", "start date", "date"),
        ],
        "date": ["pickup date", "request date", "start date", "trip date"],
        "pickup_lon": _joined(_STARTS, LONGITUDES),
        "pickup_lat": _joined(_STARTS, LATITUDES),
        "dropoff_lon": _joined(_ENDS, LONGITUDES),
        "dropoff_lat": _joined(_ENDS, LATITUDES),
        "origin": [*_joined(_STARTS, _NODES), "start", "from", "source", "pickup"],
        "destination": [*_joined(_ENDS, _NODES), "end", "to", "target", "dest", "dropoff"],
        "pickup_zone": _joined(_STARTS, _ZONES),
        "dropoff_zone": _joined(_ENDS, _ZONES),
        "request_id": ["rq id", "trip id", "ride id", "order id", "id"],
        "passengers": ["passenger count", "number passenger", "party size", "riders", "pax"],
        "max_wait": ["max wait s"],
        "detour": ["detour ratio"],
        "latest_pickup": ["latest pickup s", "latest pickup time"],
        "latest_dropoff": ["latest dropoff s", "latest dropoff time"],
        "dropoff_time": [*_tlc("dropoff"), *_joined(_ENDS, _MOMENTS), "trip end timestamp"],
        "duration_s": ["trip time in secs", "trip seconds"],
    },
    needs=(BY_COORDINATES, BY_NODE, BY_ZONE),
)

TRIPS_WITH_ZONES = replace(TRIPS, needs=(BY_ZONE, BY_NODE, BY_COORDINATES))
"""Where the user gave zones, `origin` and `destination` are zone ids too."""

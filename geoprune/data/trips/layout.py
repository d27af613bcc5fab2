"""The usual names of a trip table's columns, those of every TLC generation among them."""

from dataclasses import replace

from geoprune.data.places import LATITUDES, LONGITUDES
from geoprune.data.tables import Layout
from geoprune.data.tables.headerless import RowShape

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
_LINKS = ("link", "link id")
_ZONES = ("location id", "zone", "zone id", "taz", "community area")

PICKUP_TIMES = (*_tlc("pickup"), *_joined(_STARTS, _MOMENTS))
DATES = ("pickup date", "start date", "date")
_REQUEST_TIMES = (
    *("time s", "rq time", "request time", "requested at", "treq", "request datetime"),
    *("request timestamp", "requested time", "requested datetime", "time of request", "req time"),
)
_BOOKING_TIMES = [
    f"{event} {moment}"
    for event in (
        "booking",
        "booked",
        "order",
        "call",
        "request",
        "creation",
        "created",
        "submission",
    )
    for moment in _MOMENTS
]

_UNREAD = {
    "earliest|windowmin|windowstart|reserv|prebook|bookedahead|advancebook|schedul|"
    "(desired|requested|preferred)(pickup|departure)": (
        "Nobody books ahead: a rider wants to leave at the time of the request"
    ),
    f"^({'|'.join(_BOOKING_TIMES).replace(' ', '')})$": (
        "Each request is issued at the time in the time column"
    ),
    "latest|deadline|timewindow|detour|patience|"
    "max(imum|imal)?(wait|delay|ride|trip|travel|invehicle)": (
        "A trip's own limits are read only as max_wait, detour, latest_pickup and latest_dropoff"
    ),
    "cancel|noshow|^(trip|ride|request|order|booking)?status$|"
    "^(is)?(valid|completed|rejected|excluded?|included?)$|^(vehicle|service)type$": (
        "Every row is a request"
    ),
    "^(count|weight|flow|volume|demand|(n|num|numberof)?trips|tripcount|expansionfactor)$": (
        "Every row is one request"
    ),
    "wheelchair|wavrequest|sharedrequest|sharedtripauthorized|willingtoshare|rqtype|parcel": (
        "Any rider may share any vehicle"
    ),
}


def _tlc_shape(words: str, cells: str) -> RowShape:
    time, number, zone = r"\d[\d/-]{5,}[ T]\d.*", r"-?\d{1,3}([.,]\d+)?", r"(\d{1,3}(\.0)?)?"
    known = {
        "_": ("", ".*"),
        "flag": ("", "[YN]?"),
        "word": ("", r"(\w*[A-Za-z]\w*)?"),
        "riders": ("passenger_count", r"(\d(\.0)?)?"),
        "seconds": ("trip_time_in_secs", r"\d+"),
        "from": ("PULocationID", zone),
        "to": ("DOLocationID", zone),
        **{name: (f"{name}_datetime", time) for name in ("request", "pickup", "dropoff")},
        **{name: (name, number) for name in BY_COORDINATES},
    }
    cells = cells.replace("start", "pickup_lon pickup_lat").replace(
        "end", "dropoff_lon dropoff_lat"
    )
    return RowShape(f"NYC TLC's {words}", [known[cell] for cell in cells.split()])


BY_COORDINATES = ("time", "pickup_lon", "pickup_lat", "dropoff_lon", "dropoff_lat")
BY_NODE = ("time", "origin", "destination")
BY_ZONE = ("time", "pickup_zone", "dropoff_zone")
BY_LINK = ("time", "pickup_link", "dropoff_link")
_MATSIM_NEEDS = (*BY_COORDINATES, *BY_LINK[1:]), BY_LINK

_TLC_SHAPES = (
    _tlc_shape("yellow taxi trips with zones", "_ pickup dropoff riders _ _ flag from to _ _ _ _"),
    _tlc_shape("green taxi trips with zones", "_ pickup dropoff flag _ from to riders _ _ _ _ _"),
    _tlc_shape("green taxi trips", "_ pickup dropoff flag _ start end riders _ _ _"),
    _tlc_shape("yellow taxi trips", "_ pickup dropoff riders _ start _ _ end _ _"),
    _tlc_shape("taxi trips of 2013", "_ _ _ _ flag pickup dropoff riders seconds _ start end"),
    _tlc_shape("taxi trips as DEBS 2015 gave them", "_ _ pickup dropoff seconds _ start end word"),
    _tlc_shape("high-volume for-hire trips", "word word word request _ pickup dropoff from to _"),
    _tlc_shape("for-hire trips", "word pickup dropoff from to _ word"),
)

TRIPS = Layout(
    expected="a table of trips (CSV, Parquet or Excel) with a time, and either origin and "
    "destination or pickup_lon, pickup_lat, dropoff_lon and dropoff_lat",
    names={
        "time": [
            *_REQUEST_TIMES,
            *PICKUP_TIMES,
            *("trip start timestamp", "started at", "dep time", "datetime", "timestamp"),
            *_BOOKING_TIMES,
            *DATES,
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
        "pickup_link": _joined(_STARTS, _LINKS),
        "dropoff_link": _joined(_ENDS, _LINKS),
        "mode": ["main mode", "leg mode", "trip mode", "travel mode", "transport mode"],
        "request_id": ["rq id", "trip id", "ride id", "order id", "id"],
        "passengers": ["passenger count", "number passenger", "party size", "riders", "pax"],
        "max_wait": [
            f"{wait} {unit}"
            for wait in ("max wait", "max wait time", "max waiting time")
            for unit in ("", "s", "sec", "seconds", "min", "mins", "minutes")
        ],
        "detour": ["detour ratio", "max rel detour", "detour percent", "detour pct"],
        "latest_pickup": ["latest pickup s", "latest pickup time"],
        "latest_dropoff": ["latest dropoff s", "latest dropoff time"],
        "pickup_time": [*_tlc("pickup"), *(f"pickup {moment}" for moment in _MOMENTS)],
        "dropoff_time": [*_tlc("dropoff"), *_joined(_ENDS, _MOMENTS), "trip end timestamp"],
        "duration_s": ["trip time in secs", "trip seconds"],
    },
    needs=(BY_COORDINATES, BY_NODE, BY_ZONE, *_MATSIM_NEEDS),
    unread=_UNREAD,
    shapes=_TLC_SHAPES,
)

TRIPS_WITH_ZONES = replace(TRIPS, needs=(BY_ZONE, BY_NODE, BY_COORDINATES, *_MATSIM_NEEDS))
"""Where the user gave zones, `origin` and `destination` are zone ids too."""

"""A trip log: a table of trips that also says which vehicle served each, and when."""

from dataclasses import replace

from geoprune.data.tables import Layout, Table
from geoprune.data.trips.layout import DATES, PICKUP_TIMES, TRIPS
from geoprune.notes import Note

LOGGED = ("vehicle_id", "pickup_time", "dropoff_time")
LOGGED_TEXT = ("vehicle_id", "status")
LOGGED_TIMES = {
    "pickup_time": "pickup_ms",
    "dropoff_time": "dropoff_ms",
    "earliest_pickup": "earliest_pickup_ms",
}
"""The column of `City.trips` that each role becomes."""

_PICKUP_TIMES = [*PICKUP_TIMES, "picked up at", "trip start timestamp", "started at"]
_NAMES = {
    "time": [name for name in TRIPS.names["time"] if name not in (*_PICKUP_TIMES, *DATES)],
    "vehicle_id": [
        *("vehicle", "veh id", "vid", "assigned vehicle", "taxi id", "car id", "cab id"),
        *("medallion", "driver id", "driver"),
    ],
    "pickup_time": ["pickup s", "actual pickup time", *_PICKUP_TIMES],
    "dropoff_time": [
        *("dropoff s", "actual dropoff time", *TRIPS.names["dropoff_time"]),
        *("dropped off at", "ended at"),
    ],
    "earliest_pickup": ["earliest pickup s", "earliest pickup time"],
    "status": [
        *(f"{of} status" for of in ("trip", "ride", "request", "order", "booking")),
        "state",
    ],
}


def as_log(trips: Layout) -> Layout:
    """The layout of `trips`, with a log's columns. The request's own time may be missing.

    >>> as_log(TRIPS).match(["pickup_s", "vehicle"], {})
    {'pickup_time': 0, 'vehicle_id': 1}
    """
    return replace(
        trips,
        expected="a trip log: a table of trips with vehicle_id, pickup_time and dropoff_time",
        names={**trips.names, **_NAMES},
        needs=[(*places, *LOGGED) for _, *places in trips.needs],
    )


LOG = as_log(TRIPS)


def is_log(table: Table) -> bool:
    """Whether a `table` is being read as a log.

    A log with no request times is given its pickup times for them, and a note.
    """
    if "vehicle_id" not in table.roles:
        return False
    if "time" not in table.roles:
        table.roles["time"] = table.roles["pickup_time"]
    if table.roles["time"] == table.roles["pickup_time"]:
        finding = f"{table.name} has no request times, so each ride is requested at its pickup."
        advice = "Name a column with --column time=NAME."
        table.note_once(Note("no_request_time", finding).advising(advice, column="time"))
    return True


def report_log(table: Table) -> list[Note]:
    """Point to the audit, if a `table` that is read as plain trips names their vehicles."""
    found = LOG.match(table.header, table.options.columns)
    if "vehicle_id" not in found or found["vehicle_id"] in table.roles.values():
        return []
    names = ", ".join(f'"{table.header[found[role]][:40]}"' for role in LOGGED if role in found)
    message = (
        f"{table.name} records what another dispatcher did ({names}), and these trips are "
        "dispatched afresh. To have its own decisions explained, use geoprune audit."
    )
    return [Note("trip_log", message)]

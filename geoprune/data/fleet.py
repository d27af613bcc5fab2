"""A user's own vehicles: where each starts, and its seats."""

import numpy as np
import pandas as pd

from geoprune import limits, wording
from geoprune.data.places import LATITUDES, LONGITUDES, SNAP_FURTHER, Places
from geoprune.data.tables import Layout, Table
from geoprune.data.tables.numbers import is_gap
from geoprune.errors import InputError
from geoprune.network.ids import as_ids, as_text
from geoprune.notes import Note

FLEET = Layout(
    expected="a table of vehicles with vehicle_id, capacity, and either node or lon and lat",
    names={
        "vehicle_id": ["vehicle", "veh id", "vid", "taxi id", "id"],
        "node": ["node id", "start node", "node index", "start", "origin", "position"],
        "lon": [start + name for start in ("", "start") for name in LONGITUDES],
        "lat": [start + name for start in ("", "start") for name in LATITUDES],
        "capacity": ["seats", "seat count", "max passengers"],
    },
    needs=(("node",), ("lon", "lat")),
    prefix="fleet.",
    unread={
        "shift|^t[01]$|(start|end|begin)time|available|service(begin|start|end)": (
            "Every vehicle is in service all the time"
        ),
        "battery|^soc$|^range|speed|wheelchair": "Vehicles differ only in their seats",
    },
)

_FAILURES = {
    "no_coordinates": "has no start place",
    "missing_node": "names a node that is missing from the network",
    "swapped_coordinates": "has its latitude and longitude swapped",
    "far_from_road": "is far from any road, perhaps in another city",
    "disconnected": "starts on an island or one-way dead end that was dropped from the network",
}


def read_fleet(
    table: Table, places: Places, *, capacity: int
) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """A `City.fleet` from a `table`, on `places`, with `capacity` seats where it gives none.

    A fleet is used whole, so any unusable row raises InputError.
    """
    rows = table.read_all(limits.MAX_VEHICLES, "vehicles")
    if "vehicle_id" not in rows:
        rows["vehicle_id"] = np.arange(len(rows))
    rows["vehicle_id"] = as_text(rows["vehicle_id"])
    ids = as_ids(rows["vehicle_id"])
    _refuse(table, rows, (rows["vehicle_id"] == "").to_numpy(), "has a blank id")
    _refuse(table, rows, pd.Index(ids).duplicated(), "has a duplicate id")

    if "node" in rows:
        placed = places.by_id(rows["node"])
    else:
        x, y = table.numbers(rows["lon"]), table.numbers(rows["lat"])
        placed = places.by_coordinates(*places.degrees(x, y, table.name))
    if doubt := places.doubts.get(table.name):
        if (placed.at < 0).any():
            raise doubt.as_error()
        table.notes.append(doubt)
    for reason, failed in placed.failures.items():
        further = {"advice": SNAP_FURTHER, "option": "--snap-distance"}
        remedy = further if reason == "far_from_road" else {}
        _refuse(table, rows, failed, _FAILURES[reason], quoting="node", **remedy)

    seats = _seats(table, rows, capacity)
    fleet = pd.DataFrame({"vehicle_id": ids, "node": placed.at, "capacity": seats})
    return fleet.sort_values("vehicle_id", ignore_index=True), tuple(table.notes)


def _seats(table: Table, rows: pd.DataFrame, capacity: int) -> np.ndarray:
    stated = rows.get("capacity", pd.Series(np.nan, index=rows.index))
    gaps = is_gap(stated)
    seats = np.where(gaps, capacity, table.numbers(stated))
    usable = (seats >= 1) & (seats <= limits.MAX_SEATS) & (seats % 1 == 0)
    fault = f"needs a capacity that is a whole number from 1 to {limits.MAX_SEATS}"
    _refuse(table, rows, ~usable, fault, quoting="capacity")
    if gaps.any():
        vehicles = wording.count(gaps.sum(), "vehicle")
        sentence = (
            f"{table.name}: gave {wording.count(capacity, 'seat')} to {vehicles} with no capacity"
        )
        note = Note.about("assumed_seats", sentence, gaps.sum(), rows.index[gaps])
        table.notes.append(note.advising("Change that with --capacity."))
    return seats.astype(np.int64)


def _refuse(
    table: Table,
    rows: pd.DataFrame,
    faulty: np.ndarray,
    fault: str,
    *,
    quoting: str = "",
    **remedy: str,
) -> None:
    if faulty.any():
        row = rows[faulty].iloc[0]
        value = f' Its {quoting} is "{row[quoting]}".' if quoting in row else ""
        others = f" {faulty.sum():,} rows have this fault." if faulty.sum() > 1 else ""
        vehicle = f'{table.name}, row {row.name}: vehicle "{row["vehicle_id"]}"'
        raise InputError(f"{vehicle} {fault}.{value}{others}", **remedy)

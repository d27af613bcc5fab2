"""What the readers of simulators' output share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geoprune import limits, wording
from geoprune.city import City
from geoprune.data import ReadOptions, open_city
from geoprune.data.city_checks import TRIP_LIMITS
from geoprune.data.city_file import is_saved_city
from geoprune.data.files import File
from geoprune.data.fleet import FLEET, read_fleet
from geoprune.data.matsim.vehicles import VehiclesTable
from geoprune.data.networks import read_streets
from geoprune.data.places import Places
from geoprune.data.streets import StreetData
from geoprune.data.tables import open_table
from geoprune.data.trips.rows import DROP_REASONS
from geoprune.errors import InputError
from geoprune.network.ids import as_ids, as_text
from geoprune.notes import Note
from geoprune.progress import Progress
from geoprune.settings import Settings

LATEST_S = 1e9
"""A simulator's clock counts seconds from 0, and a time beyond this is a slip."""
_REASONS = DROP_REASONS | {"repeated_id": "a blank or repeated request id"}


def to_ms(seconds: Any) -> np.ndarray:
    """Whole milliseconds as floats, and NaN for what is no time."""
    seconds = np.asarray(seconds, float)
    return (1000 * np.where((seconds >= 0) & (seconds < LATEST_S), seconds, np.nan)).round()


def streets_of(network: Any, options: ReadOptions, progress: Progress) -> StreetData:
    if isinstance(network, str | Path) and is_saved_city(Path(network)):
        network = open_city(network)
    if isinstance(network, StreetData):
        options.used.update(network.used)
        return network
    if isinstance(network, City):
        return StreetData.of_city(network)
    return read_streets(network, options, progress)


def fleet_in(file: File, streets: StreetData, options: ReadOptions) -> pd.DataFrame:
    """The `node` and `capacity` of each vehicle of a fleet file, by its id as text."""
    if file.kind(FLEET.expected) in ("DVRP vehicles", "MATSim vehicle types"):
        table: Any = VehiclesTable(file, FLEET, streets, options)
    else:
        table = open_table(file.path, FLEET, options)
    fleet, _ = read_fleet(table, Places(streets, options), capacity=Settings.capacity)
    return fleet[["node", "capacity"]].set_axis(as_text(fleet["vehicle_id"]))


def fleet_table(names: Iterable[str], nodes: Any, seats: Any) -> pd.DataFrame:
    """A `City.fleet`, indexed by each vehicle's name as the log writes it."""
    index = pd.Index(list(names), dtype="str")
    limits.check_limit(len(index), limits.MAX_VEHICLES, "vehicles")
    ids = as_ids(index.to_series())
    if not pd.Index(ids).is_unique:
        ids = index.to_numpy(object)
    columns = {"vehicle_id": ids, "node": np.asarray(nodes), "capacity": np.asarray(seats)}
    return (
        pd.DataFrame(columns, index)
        .astype({"node": int, "capacity": int})
        .sort_values("vehicle_id")
    )


def logged_city(
    file: str, streets: StreetData, requests: pd.DataFrame, fleet: pd.DataFrame, notes: list[Note]
) -> tuple[City, pd.DataFrame]:
    """The city of a simulator's usable requests, and their rows in the order of its trips.

    Args:
        file: What the notes call the log.
        streets: The network.
        requests: Indexed by row: `request_id`, `time_ms`, `origin` and `destination` (node ids),
            `passengers`, `pickup_within_s` and `dropoff_within_s`. Other columns are passed on.
        fleet: From `fleet_table`.
        notes: What the reader has to say.
    """
    places, ids = Places(streets, ReadOptions()), requests["request_id"]
    origin, destination = (places.by_id(requests[end]) for end in ("origin", "destination"))
    faults = {
        "bad_time": requests["time_ms"].isna(),
        **{key: origin.failures[key] | destination.failures[key] for key in origin.failures},
        "same_node": origin.at == destination.at,
    }
    is_named = ~np.logical_or.reduce(list(faults.values())) & (ids != "").to_numpy()
    faults["repeated_id"] = ~is_named
    faults["repeated_id"][is_named] = pd.Index(as_ids(ids[is_named])).duplicated()
    reasons = pd.Series(np.select(list(faults.values()), list(faults), ""), requests.index)
    for reason, rows in reasons[reasons != ""].groupby(reasons):
        sentence = f"{file}: dropped {wording.count(len(rows), 'request')} with {_REASONS[reason]}"
        notes = [*notes, Note.about(reason, sentence, len(rows), rows.index)]
    kept = requests.assign(origin=origin.at, destination=destination.at)[reasons == ""]
    if kept.empty:
        why = " ".join(note.message for note in notes if note.code in _REASONS)
        raise InputError(f"{file} has no usable request. {why} Is this its own network?")
    kept = kept.sort_values("time_ms", kind="stable").reset_index(drop=True)
    own_limits = {
        name: kept[name].clip(0, TRIP_LIMITS[name])
        for name in ("pickup_within_s", "dropoff_within_s")
    }
    trips = (
        kept[["time_ms", "origin", "destination"]]
        .astype(np.int64)
        .assign(
            request_id=as_ids(kept["request_id"]),
            passengers=kept["passengers"].fillna(1).clip(1, limits.MAX_SEATS).astype(np.int64),
            **own_limits,
        )
    )
    gone = requests[reasons != ""]
    dropped = pd.DataFrame(
        {
            "row": gone.index.to_numpy(np.int64),
            "reason": pd.array(reasons[reasons != ""].to_numpy(object), dtype="str"),
            "time_ms": gone["time_ms"].fillna(0).to_numpy(np.int64),
        }
    )
    return streets.with_trips(
        trips, notes, dropped=dropped, fleet=fleet.reset_index(drop=True)
    ), kept

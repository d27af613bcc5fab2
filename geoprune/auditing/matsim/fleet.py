"""The vehicles of one DRT mode: from the events, and from a fleet file for what they leave out."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from geoprune import limits
from geoprune.auditing.log import in_order, place_rows
from geoprune.auditing.matsim.config import DrtConfig
from geoprune.auditing.matsim.events import ARRIVES, PASSES, Events
from geoprune.auditing.matsim.tracks import moves_on, places_of
from geoprune.auditing.simulators import fleet_in, fleet_table
from geoprune.compiled import Rows
from geoprune.data import ReadOptions
from geoprune.data.files import File
from geoprune.data.matsim.folder import scenario_files
from geoprune.data.streets import StreetData
from geoprune.errors import InputError
from geoprune.notes import Note
from geoprune.settings import Settings


class ModeFleet(NamedTuple):
    vehicles: pd.DataFrame
    """As `fleet_table` makes it."""
    places: Rows
    has_tracks: bool
    """False for events that were stripped of the links passed."""
    notes: list[Note]


def listed_vehicles(
    given: Path | None, folder: Path, config: DrtConfig, streets: StreetData, options: ReadOptions
) -> pd.DataFrame:
    """Each one's `node` and `capacity` by its name, and whether its file `is_of_mode` for sure.

    That is the file given, or else the one that the configuration names if it is within the
    folder, or else any beside the events.
    """
    named = folder / config.values.get("vehiclesFile", "")
    is_named = named.resolve().is_relative_to(folder.resolve()) and named.is_file()
    files = (
        [File(given or named)]
        if given or is_named
        else scenario_files(folder).get("DVRP vehicles", [])
    )
    tables = [pd.DataFrame({"node": [], "capacity": []}, dtype=int)]
    for file in files:
        try:
            tables.append(fleet_in(file, streets, options))
        except InputError:
            if given:  # One that was only found may be of another scenario.
                raise
    listed = pd.concat(tables)
    return listed[~listed.index.duplicated()].assign(is_of_mode=bool(given or is_named))


def fleet_of(
    events: Events, mode: str, streets: StreetData, listed: pd.DataFrame, given: Mapping[str, Any]
) -> ModeFleet:
    """`listed` is from `listed_vehicles`, whose seats outrank the events' if it is of the mode."""
    is_alone = len({own for own, _ in events.rides}) == 1
    of_mode = set(listed.index[listed["is_of_mode"]])
    names = {
        vehicle.number: name
        for name, vehicle in events.vehicles.items()
        if vehicle.mode == mode or (not vehicle.mode and (is_alone or name in of_mode))
    }
    moves = moves_on(streets.network, events.tracks, list(names))
    if not (has_tracks := bool((moves["move"] == PASSES).any())):
        moves = moves[moves["move"] != ARRIVES]
    starts = moves.groupby("vehicle")["node"].first().rename(names)
    is_ours = listed["is_of_mode"] | listed.index.isin(names.values()) | (is_alone and starts.empty)
    unseen = listed[is_ours & ~listed.index.isin(starts.index)]
    if not len(nodes := {**starts, **unseen["node"]}):
        problem = f'{events.name} has no vehicle of "{mode}" on this network.'
        raise InputError(problem, advice="If it is its own, give --fleet.", option="--fleet")

    stated = {name: vehicle.seats for name, vehicle in events.vehicles.items()}
    seats, notes = pd.Series(stated, dtype=float).reindex(list(nodes)), []
    seats.update(listed["capacity"][listed["is_of_mode"]])
    seats = seats.fillna(listed["capacity"])
    if "capacity" in given:
        seats[:] = given["capacity"]
    elif seats.isna().any():
        note = Note(
            "assumed_capacity", f"Assumed {Settings.capacity} seats, as the log does not say."
        )
        notes.append(note.advising("Give them with --fleet or --capacity.", option="--capacity"))
    seats = seats.fillna(Settings.capacity).clip(1, limits.MAX_SEATS)
    vehicles = fleet_table(nodes, list(nodes.values()), seats)
    places = in_order(
        places_of(moves, vehicles.index.get_indexer(moves["vehicle"].map(names))),
        place_rows(vehicle=vehicles.index.get_indexer(unseen.index), node=unseen["node"]),
    )
    return ModeFleet(vehicles, places, has_tracks, notes)

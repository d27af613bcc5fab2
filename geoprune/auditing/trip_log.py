"""A trip log: any table of trips that also has each one's vehicle, pickup and drop-off."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geoprune import limits, wording
from geoprune.auditing.log import NOBODY, Log, in_order, place_rows, ride_table
from geoprune.auditing.visits import faults_of
from geoprune.city import City
from geoprune.data import ReadOptions, read_city
from geoprune.errors import InputError
from geoprune.fleet.schedule import NEVER_MS
from geoprune.network.ids import as_ids, as_text, find_ids
from geoprune.notes import Note
from geoprune.progress import Progress
from geoprune.settings import Settings

_LOG_COLUMNS = ["row", "vehicle_id", "status", "pickup_ms", "dropoff_ms", "earliest_pickup_ms"]
_NO_VEHICLE = ["", "-", "-1", "0", "none", "null", "nan", "na", "n/a", "unassigned"]
"""What logs write for the vehicle of a request that has no times."""
_CANCELLED = "cancel|no.?show|abandon|withdr"


def read_trip_log(
    path: Path,
    network: Any,
    fleet: Path | None,
    given: Mapping[str, Any],
    options: ReadOptions,
    progress: Progress,
    zones: Path | None = None,
) -> Log:
    """Read the table at `path` onto a `network`. Raises InputError."""
    if network is None:
        problem = f"{path.name} is read as a trip log, which needs streets to drive on."
        raise InputError(problem, advice="Give --network or --city.", option="--network")
    settings = Settings(**given)
    city = read_city(
        network,
        path,
        fleet=fleet,
        zones=zones,
        seed=settings.seed,
        capacity=settings.capacity,
        options=options,
        progress=progress,
        as_log=True,
    )
    trips = city.trips.assign(**{name: np.nan for name in _LOG_COLUMNS if name not in city.trips})
    names = _vehicle_names(trips)
    ids = _fleet_ids(path, names, city.fleet, is_given=fleet is not None)
    rides = _rides(trips, find_ids(ids, names), settings.batch_ms)
    vehicles, places, notes = _fleet(city, ids, rides, given)
    last = places[np.append(np.diff(places["vehicle"]) != 0, True)]
    known_from_ms = np.where(last["is_on_duty"], last["since_ms"], NEVER_MS)
    is_open, is_served = rides["why_not_judged"] == "", rides["vehicle"] != NOBODY
    is_first = is_served & (rides["decided_ms"] <= known_from_ms[rides["vehicle"]])
    rides.loc[is_open & is_first, "why_not_judged"] = "first_ride"
    is_early = ~is_served & (rides["decided_ms"] < known_from_ms.min())
    rides.loc[is_open & is_early, "why_not_judged"] = "no_fleet_yet"
    notes += _report_rules(trips, settings)
    trips = trips.drop(columns=_LOG_COLUMNS)
    city = replace(city, trips=trips, fleet=vehicles, notes=(*city.notes, *notes))
    return Log(name="trip log", city=city, rides=rides, places=places)


def _vehicle_names(trips: pd.DataFrame) -> pd.Series:
    """Blank for none. A "0" is a vehicle if some ride with times has it."""
    names, has_times = trips["vehicle_id"], trips[["pickup_ms", "dropoff_ms"]].notna().any(axis=1)
    return names.mask(names.str.lower().isin(_NO_VEHICLE) & ~names.isin(names[has_times]), "")


def _fleet_ids(
    path: Path, names: pd.Series, fleet: pd.DataFrame | None, *, is_given: bool
) -> pd.Index:
    logged = names[names != ""].drop_duplicates()
    listed = logged.iloc[:0] if fleet is None else as_text(fleet["vehicle_id"])
    if len(listed) and len(logged) and not logged.isin(listed).any():
        if is_given:
            raise InputError(
                f'The fleet has none of the vehicles in {path.name}, such as "{logged.iloc[0]}". '
                f'Its own have ids like "{listed.iloc[0]}".',
                option="--fleet",
            )
        listed = logged.iloc[:0]
    if not len(every := pd.concat([listed, logged]).drop_duplicates()):
        problem = f"{path.name} names no vehicle, so there is no fleet to judge it on."
        raise InputError(problem, advice="Give one with --fleet.", option="--fleet")
    limits.check_limit(len(every), limits.MAX_VEHICLES, "vehicles")
    return pd.Index(as_ids(every)).unique().sort_values()


def _rides(trips: pd.DataFrame, vehicles: np.ndarray, batch_ms: int) -> pd.DataFrame:
    times_ms = trips["time_ms"].to_numpy()
    rides = ride_table(
        (times_ms // batch_ms + 1) * batch_ms if batch_ms else times_ms,
        vehicle=vehicles,
        pickup_ms=trips["pickup_ms"],
        dropoff_ms=trips["dropoff_ms"],
    )
    status, faults = as_text(trips["status"]), faults_of(rides)
    rides["their_cause"] = status.where(vehicles == NOBODY, "").to_numpy(object)
    rides["why_not_judged"] = np.select(
        [
            status.str.contains(_CANCELLED, case=False),
            faults != "",
            trips["earliest_pickup_ms"] > times_ms,
        ],
        ["cancelled", faults, "booked_ahead"],
        "",
    )
    return rides


def _fleet(
    city: City, ids: pd.Index, rides: pd.DataFrame, given: Mapping[str, Any]
) -> tuple[pd.DataFrame, np.ndarray, list[Note]]:
    """A vehicle that no fleet file has is known from its first pickup on."""
    made = rides.assign(node=city.trips["origin"])[
        (rides["vehicle"] != NOBODY) & (faults_of(rides) == "")
    ]
    firsts = made.sort_values("pickup_ms", kind="stable").drop_duplicates("vehicle")
    fleet = pd.DataFrame({"vehicle_id": ids, "node": 0, "capacity": 0})
    fleet.loc[firsts["vehicle"], "node"] = firsts["node"].to_numpy()
    if city.fleet is not None:
        at = find_ids(ids, city.fleet["vehicle_id"])
        fleet.loc[at[at >= 0], ["node", "capacity"]] = city.fleet.loc[
            at >= 0, ["node", "capacity"]
        ].to_numpy()
    is_listed = (fleet["capacity"] > 0).to_numpy()
    firsts = firsts[~is_listed[firsts["vehicle"]]]
    places = in_order(
        place_rows(vehicle=fleet.index, node=fleet["node"], is_on_duty=is_listed),
        place_rows(vehicle=firsts["vehicle"], node=firsts["node"], since_ms=firsts["pickup_ms"]),
    )
    if is_listed.all():
        return fleet, places, []
    count = int((~is_listed).sum())
    finding = (
        f"No fleet file says where {wording.count(count, 'vehicle')} began, so each is known only "
        "from its first pickup on, and is on duty ever after."
    )
    notes = [Note("no_fleet", finding, count).advising("Give one with --fleet.", option="--fleet")]
    parties = city.trips.get("passengers") if given.get("party_sizes") else None
    seats = given.get("capacity") or max(Settings.capacity, _most_on_board(made, parties))
    if "capacity" not in given:
        note = Note("assumed_capacity", f"Assumed {seats} seats, as the log does not say.")
        notes.append(note.advising("Give them with --capacity.", option="--capacity"))
    fleet.loc[~is_listed, "capacity"] = seats
    return fleet, places, notes


def _most_on_board(rides: pd.DataFrame, parties: pd.Series | None) -> int:
    riders = np.ones(len(rides), np.int64) if parties is None else parties[rides.index].to_numpy()
    changes, times_ms = (
        np.append(riders, -riders),
        np.append(rides["pickup_ms"], rides["dropoff_ms"]),
    )
    order = np.lexsort((changes, times_ms, np.tile(rides["vehicle"], 2)))
    return min(int(np.cumsum(changes[order]).max(initial=0)), limits.MAX_SEATS)


def _report_rules(trips: pd.DataFrame, settings: Settings) -> list[Note]:
    notes = [
        Note(
            "last_word",
            "A trip log has only each rider's last vehicle, and no empty moves or breaks. If its "
            "dispatcher reassigned riders or moved idle vehicles, the plans are approximate.",
        )
    ]
    if settings.batch_ms:
        message = (
            "Each request is judged as its batch closes, after the earlier ones of that batch."
        )
        notes.append(Note("batches", message))
    parties = int((trips["passengers"] > 1).sum()) if "passengers" in trips else 0
    if parties and not settings.party_sizes:
        finding = f"The passenger count is above 1 on {wording.count(parties, 'trip')}."
        advice = "Each request takes one seat, unless you use --party-sizes."
        notes.append(Note("parties", finding, parties).advising(advice, option="--party-sizes"))
    return notes

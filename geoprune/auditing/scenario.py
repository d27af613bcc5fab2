"""A log's requests and vehicles under our model, with the limits that hold for each."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from geoprune import wording
from geoprune.auditing.log import EVER_MS, Log
from geoprune.compiled import Ints, Rows
from geoprune.notes import Note
from geoprune.progress import Progress
from geoprune.settings import OBJECTIVES, Settings
from geoprune.simulation.scenario import Scenario, prepare

_RIDE_TIMES = ["decided_ms", "pickup_ms", "pickup_left_ms", "dropoff_ms", "dropoff_left_ms"]
_OWN_WAITS, _OWN_DETOURS = ["pickup_within_s", "max_wait_s"], ["dropoff_within_s", "detour"]


@dataclass(frozen=True, eq=False)
class LoggedScenario(Scenario):
    """Its requests are in the order in which the log decided them, each by itself."""

    logged_ms: Ints

    @property
    def decided_ms(self) -> Ints:
        return self.logged_ms


def scenario_of(
    log: Log, given: Mapping[str, Any], progress: Progress
) -> tuple[LoggedScenario, pd.DataFrame, Rows]:
    """The scenario, and the log's rides by number and its places, on the scenario's clock.

    The settings that were `given` outrank the log's own.
    """
    city = replace(log.city, trips=_outranked(log.city.trips, given), rate=None, settings={})
    assert city.fleet is not None
    # Seconds of a day stay as the log has them.
    start = None if city.dated or city.trips["time_ms"].iloc[0] < 0 else "0"
    own = {"vehicles": len(city.fleet), "start": start, "batch_s": 0, "rebalance_s": 0}
    plain = prepare(city, Settings(**{**log.rules, **given, **own}), progress=progress)
    rides = log.rides.sort_values("decided_ms", kind="stable")
    order, rides = rides.index.to_numpy(), rides.reset_index(drop=True)
    rides[_RIDE_TIMES] -= plain.start_ms
    requests, places = plain.requests[order], log.places.copy()
    requests["number"] = np.arange(len(order))
    for column in ("since_ms", "ready_ms"):
        places[column][places[column] > EVER_MS] -= plain.start_ms
    parts = {one.name: getattr(plain, one.name) for one in fields(Scenario)}
    parts |= {"requests": requests, "request_ids": plain.request_ids[order]}
    scenario = LoggedScenario(**parts, logged_ms=rides["decided_ms"].to_numpy(np.int64, copy=True))
    return scenario, rides, places


def report_assumptions(log: Log, given: Mapping[str, Any], settings: Settings) -> list[Note]:
    """Name each rule that neither the log nor the user stated."""
    stated, trips = {**log.rules, **given}, log.city.trips
    for name, columns in (("max_wait_s", _OWN_WAITS), ("detour", _OWN_DETOURS)):
        if trips.reindex(columns=columns).notna().any(axis=1).all():
            stated[name] = True
    if stated.get("road_speeds"):
        stated["speed_kph"] = True
    wait, stop = (wording.duration(1000 * s) for s in (settings.max_wait_s, settings.stop_time_s))
    assumed = {
        "max_wait_s": ("--max-wait", f"a wait limit of {wait}"),
        "detour": ("--detour", f"a detour ratio of {settings.detour:g}"),
        "stop_time_s": ("--stop-time", f"a stop time of {stop}"),
        "speed_kph": ("--speed", f"{settings.speed_kph:g} km/h on every road"),
    }
    notes = [
        Note(f"assumed_{name}", f"Assumed {words}, as the log does not say.").advising(
            f"Give it with {option}.", option=option
        )
        for name, (option, words) in assumed.items()
        if name not in stated
    ]
    if "objective" not in stated:
        finding = (
            f'"Cheapest" means the least {OBJECTIVES[settings.objective_name].lower()}, which may '
            "not be what that dispatcher minimises."
        )
        advice = "Choose another with --objective."
        notes.append(Note("assumed_objective", finding).advising(advice, option="--objective"))
    return notes


def _outranked(trips: pd.DataFrame, given: Mapping[str, Any]) -> pd.DataFrame:
    """The trips, less their own limits where options give others. A wait moves both deadlines."""
    if "detour" in given:
        trips = trips.drop(columns=_OWN_DETOURS, errors="ignore")
    if "max_wait_s" in given:
        if "pickup_within_s" in trips and "dropoff_within_s" in trips:
            longer_s = (given["max_wait_s"] - trips["pickup_within_s"]).fillna(0)
            trips = trips.assign(dropoff_within_s=(trips["dropoff_within_s"] + longer_s).clip(0))
        trips = trips.drop(columns=_OWN_WAITS, errors="ignore")
    return trips

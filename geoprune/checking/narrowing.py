"""Cut a failed trial down: to a snapshot if the fault shows in one, or else to a short run."""

import time
import traceback
from dataclasses import replace

import pandas as pd

from geoprune.checking.outcome import Failure
from geoprune.checking.trial import USER_ERRORS, Trial
from geoprune.city import City
from geoprune.progress import Progress
from geoprune.settings import Settings
from geoprune.simulation.scenario import prepare
from geoprune.snapshots import Snapshot, shrink
from geoprune.snapshots.shrinking import fewer

_PATIENCE_S = 30
"""How long a run is cut down for. Each try dispatches it again."""


def narrow(trial: Trial, progress: Progress) -> Failure:
    progress("Looking for the smallest case", None)
    error, whole = trial.crash and trial.crash.error, trial.snapshot()
    place = trial.run.scenario.city.name
    shows = _is_changed if error is None else lambda one: _is_alike(_error_in(one), error)
    if shows(whole):
        smallest = shrink(whole, shows)
        if error is not None:
            return Failure(place, smallest, error=error)
        explanation = smallest.explanation()
        return Failure(place, smallest, explanation.match, explanation.brute_force)
    short = _shortest_run(trial)
    snapshot, scenario = short.snapshot(), short.run.scenario
    if short.crash is not None:
        return Failure(place, snapshot, error=short.crash.error, run=scenario)
    change = short.changes[scenario.request_number(snapshot.request.request_id)]
    return Failure(place, snapshot, change.match, change.best, run=scenario)


def _is_changed(snapshot: Snapshot) -> bool:
    try:
        explanation = snapshot.explanation()
    except USER_ERRORS:
        return False
    return explanation.match != explanation.brute_force


def _error_in(snapshot: Snapshot) -> BaseException | None:
    try:
        declared, everyone = snapshot.explanation().declared, range(len(snapshot.vehicles))
        _ = declared.shapes, declared.drops(everyone), *map(declared.shapes_of, everyone[:100])
    except USER_ERRORS as error:
        return error
    return None


def _is_alike(one: BaseException | None, other: BaseException | None) -> bool:
    """Whether both are None, or of one kind and raised on one line."""

    def mark(error: BaseException | None) -> object:
        frames = error and traceback.extract_tb(error.__traceback__)
        return type(error), frames and (frames[-1].filename, frames[-1].lineno)

    return mark(one) == mark(other)


def _shortest_run(trial: Trial) -> Trial:
    """Drop requests and vehicles for as long as the same fault shows."""
    error, give_up_s = trial.crash and trial.crash.error, time.monotonic() + _PATIENCE_S
    city, settings = _standing_alone(trial)

    def tried(**tables: pd.DataFrame) -> Trial | None:
        if time.monotonic() > give_up_s or any(table.empty for table in tables.values()):
            return None
        tables = {name: table.reset_index(drop=True) for name, table in tables.items()}
        scenario = prepare(replace(city, **tables), settings)
        return Trial(scenario, trial.pruner, until_changed=error is None)

    def fails(one: Trial) -> bool:
        return _is_alike(one.crash and one.crash.error, error) and bool(error or one.changes)

    def shortened(name: str) -> Trial | None:
        table = getattr(city, name)
        return fewer([*range(len(table))], lambda rows: tried(**{name: table.iloc[rows]}), fails)

    # A pruner that draws random numbers may not fail a second time.
    best = again if (again := tried()) and fails(again) else trial
    while shorter := shortened("trips") or shortened("fleet"):
        best, city = shorter, shorter.run.scenario.city
    return best


def _standing_alone(trial: Trial) -> tuple[City, Settings]:
    """The run as far as it went, in a form in which no trip or vehicle depends on another."""
    scenario = trial.run.scenario
    requests = pd.DataFrame(scenario.requests[: len(trial.run)])
    trips = requests[["time_ms", "origin", "destination", "passengers"]].assign(
        request_id=scenario.request_ids[: len(requests)],
        pickup_within_s=(requests["latest_pickup_ms"] - requests["time_ms"]) / 1000,
        dropoff_within_s=(requests["latest_dropoff_ms"] - requests["time_ms"]) / 1000,
    )
    city = City(scenario.city.name, scenario.city.network, trips, fleet=scenario.vehicles)
    city = replace(city, land=scenario.city.land, credit=scenario.city.credit)
    return city, replace(scenario.settings, start="0", requests=None, rate=0, party_sizes=True)

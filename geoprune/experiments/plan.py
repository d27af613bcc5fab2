"""Turn a request for a sweep into jobs, each of which measures one cell."""

import inspect
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache as memoise
from pathlib import Path
from types import ModuleType

import numpy as np
import pandas as pd

from geoprune import cache
from geoprune.city import City
from geoprune.errors import InputError
from geoprune.experiments.comparison import GENERATED_DEMAND
from geoprune.experiments.measures import check_pruners, measure
from geoprune.experiments.parameters import Parameter
from geoprune.experiments.results import Cell, Finished, Sweep
from geoprune.experiments.seeds import seeded
from geoprune.progress import Progress, silent
from geoprune.pruning.registry import PAPER_PRUNERS, PrunerChoice, pruner_name
from geoprune.settings import Settings
from geoprune.simulation.scenario import prepare

SWEPT_PRUNERS = tuple(name for name in PAPER_PRUNERS if name != "brute-force")
"""The paper's four. Brute force would take most of a sweep's time, and loses nothing."""

_OWN_LIMITS = {
    "wait": ["max_wait_s", "pickup_within_s"],
    "detour": ["detour", "dropoff_within_s"],
}


@dataclass(frozen=True)
class Job:
    cell: Cell
    settings: Settings
    pruner: PrunerChoice
    repeats: int
    method_key: str
    notes: tuple[str, ...]

    def run(self, city: City, progress: Progress = silent) -> Finished:
        scenario = prepare(city, self.settings, progress=progress)
        measures = measure(scenario, self.pruner, repeats=self.repeats, progress=progress)
        notes = *self.notes, *scenario.warnings()
        return Finished(measures, self.method_key, notes, version_key())


@dataclass(frozen=True, eq=False)
class Plan:
    city: City
    """Its trips are repeated if a sweep of requests needs more."""
    jobs: tuple[Job, ...]
    empty: Sweep

    def jobs_left(self, sweep: Sweep) -> list[Job]:
        done = {(cell, result.method_key) for cell, result in sweep.finished.items()}
        return [job for job in self.jobs if (job.cell, job.method_key) not in done]


def plan_sweep(
    city: City,
    parameter: Parameter,
    settings: Settings,
    *,
    values: Iterable[float] | None = None,
    pruners: Iterable[PrunerChoice] = SWEPT_PRUNERS,
    repeats: int = 1,
    seeds: int = 1,
    progress: Progress = silent,
) -> Plan:
    """Raises InputError, before any cell is run, if the sweep does not suit the city."""
    values, pruners = parameter.check(values), check_pruners(pruners, repeats)
    if city.fleet is not None and parameter.name in ("vehicles", "capacity"):
        raise InputError(
            f"A fleet of your own fixes the {parameter.name}, so a sweep cannot vary that."
        )
    settings = parameter.applied(settings, getattr(Settings(), parameter.setting))
    every_seed = seeded(city, settings, seeds)
    scenario = prepare(city, parameter.applied(settings, values[-1]), progress=progress)
    first = int(np.searchsorted(city.trips["time_ms"], scenario.start_ms))
    trips = city.trips.iloc[first : first + len(scenario.requests)]
    notes = _notes(city, trips, parameter)
    method_keys = [_method_key(pruner, settings, repeats) for pruner in pruners]
    jobs = tuple(
        Job(
            cell=Cell(value, pruner_name(pruner), step),
            settings=parameter.applied(with_seed, value),
            pruner=pruner,
            repeats=repeats,
            method_key=method_key,
            notes=(*notes, *_value_notes(parameter, value, len(trips))),
        )
        for step, with_seed in enumerate(every_seed)
        for value in values
        for pruner, method_key in zip(pruners, method_keys, strict=True)
    )
    planned = tuple(job.cell for job in jobs)
    empty = Sweep(parameter, city.name, _city_key(city, trips), settings, planned, {})
    if parameter.name == "requests" and values[-1] > len(trips):
        trips = _repeated(trips, int(values[-1]))
    return Plan(replace(city, trips=trips), jobs, empty)


@memoise
def version_key() -> str:
    """Changes with any of this package's source, which a version number would not."""
    package = Path(cache.__file__).parent
    names = sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py"))
    # A wheel bundles the app's scripts, and Git may write other line endings on Windows.
    sources = [(package / name).read_bytes() for name in names if not name.startswith("_bundled")]
    return cache.content_key(source.replace(b"\r\n", b"\n") for source in sources)[:16]


def _notes(city: City, trips: pd.DataFrame, parameter: Parameter) -> list[str]:
    notes = [GENERATED_DEMAND] if city.generated else []
    own_limits = trips.reindex(columns=_OWN_LIMITS.get(parameter.name, []))
    if fixed := int(own_limits.notna().any(axis=1).sum()):
        if fixed == len(trips):
            raise InputError(
                f"Every trip sets its own limit, so a sweep cannot vary the {parameter.name}."
            )
        notes.append(f"{fixed:,} of the trips set their own limit, which the sweep leaves alone.")
    return notes


def _value_notes(parameter: Parameter, value: float, trip_count: int) -> list[str]:
    if parameter.name == "requests" and value > trip_count:
        return [
            f"There are only {trip_count:,} trips. For more requests than that they are "
            "resampled: played again, in order, after the last."
        ]
    if parameter.name == "wait" and 0 < value <= 10:
        return ["Waits are in seconds, and some here are very short. Two minutes is 120."]
    return []


def _repeated(trips: pd.DataFrame, count: int) -> pd.DataFrame:
    """The trips over and over at their own pace, renumbered so that ids stay unique."""
    times_ms = trips["time_ms"].to_numpy()
    span_ms = int(times_ms[-1] - times_ms[0])
    period_ms = span_ms + max(span_ms // max(len(trips) - 1, 1), 1)
    rounds, rows = np.divmod(np.arange(count), len(trips))
    repeated = trips.iloc[rows].reset_index(drop=True)
    return repeated.assign(request_id=np.arange(count), time_ms=times_ms[rows] + rounds * period_ms)


def _city_key(city: City, trips: pd.DataFrame) -> str:
    """Changes with whatever in the city could change a result."""
    network = city.network
    arrays = [network.x, network.y, network.source, network.target, network.length_m]
    arrays += [] if network.speed_kph is None else [network.speed_kph]
    arrays += [trips[column].to_numpy(float) for column in trips if column != "request_id"]
    arrays += [] if city.fleet is None else [city.fleet[["node", "capacity"]].to_numpy(float)]
    described = repr((list(trips), city.rate)).encode()
    return cache.content_key([described, *(array.tobytes() for array in arrays)])


def own_modules(pruner: PrunerChoice, settings: Settings) -> list[ModuleType]:
    """Where the user's own pruner and objective are written, if they have them."""
    own = [part for part in (pruner, settings.objective) if not isinstance(part, str)]
    return list(dict.fromkeys(filter(None, map(inspect.getmodule, own))))


def _method_key(pruner: PrunerChoice, settings: Settings, repeats: int) -> str:
    """Changes when the user edits their own code, so that its cells are measured again."""
    files = [Path(getattr(one, "__file__", None) or "") for one in own_modules(pruner, settings)]
    source = b"".join(file.read_bytes() for file in files if file.is_file())
    return cache.content_key([str(repeats).encode(), source])[:16]

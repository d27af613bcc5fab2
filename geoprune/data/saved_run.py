"""A run as a folder that needs nothing else to open. docs/reference.md gives the format."""

import io
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from geoprune.data.city_file import open_city, save_city
from geoprune.data.run_checks import check_run
from geoprune.data.saved_folder import Folder, FolderFormat, parquet_of, rows_in
from geoprune.errors import InputError
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import REQUEST
from geoprune.fleet.schedule import DROPOFF, NEVER_MS, PICKUP, SCHEDULE, START, STOP
from geoprune.progress import Progress, silent
from geoprune.pruning.pruner import Pruner
from geoprune.pruning.registry import PRUNERS, PrunerChoice, check_choice, pruner_name
from geoprune.settings import Objective, Settings
from geoprune.simulation.run import DECISION, Costs, Run
from geoprune.simulation.scenario import Scenario, travel_times

FORMAT_VERSION = 2
_CITY, _VEHICLES = "city.zip", "vehicles.parquet"
_DISPATCH, _SCHEDULES, _REQUESTS = "dispatch.parquet", "schedules.parquet", "requests.parquet"
_CAUSES = "causes.parquet"
_FORMAT = FolderFormat(
    "run",
    FORMAT_VERSION,
    lambda it: [it[key] for key in ("settings", "pruner", "index", "start_ms")],
)
check_destination = _FORMAT.check_destination


def save_run(run: Run, folder: Folder) -> None:
    """Save the whole run or, on failure, leave the folder as it was. Raises SavedFileError.

    Args:
        run: What `geoprune.run` or `open_run` gave.
        folder: A new or empty folder, or a saved run to replace.

    >>> import os, tempfile, geoprune
    >>> run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=50, requests=5))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_run(run, folder)
    ...     "requests.parquet" in os.listdir(folder)
    True
    """
    scenario, city = run.scenario, io.BytesIO()
    save_city(scenario.city, city)
    dispatch = pd.DataFrame(scenario.requests[: len(run)]).join(pd.DataFrame(run.decisions))
    tables = {
        _REQUESTS: run.requests_table(),
        _VEHICLES: scenario.vehicles,
        _DISPATCH: dispatch.assign(request_id=scenario.request_ids[: len(run)]),
        _SCHEDULES: pd.DataFrame(run.log),
        _CAUSES: pd.DataFrame(run.schedules),
    }
    files = {name: parquet_of(table) for name, table in tables.items()}
    files[_CITY] = city.getvalue()
    description = {
        "city": scenario.city.name,
        "settings": scenario.settings.to_dict(),
        "pruner": pruner_name(run.pruner),
        "index": run.index,
        "bound_speed_kph": scenario.bound_speed_kph,
        "start_ms": scenario.start_ms,
        "summary": run.summary(),
        "costs": asdict(run.costs),
    }
    _FORMAT.save(folder, description, files)


def open_run(
    folder: Folder,
    *,
    pruner: PrunerChoice | None = None,
    objective: Objective | None = None,
    progress: Progress = silent,
) -> Run:
    """Open a saved run. Raises SavedFileError if it is missing, damaged or of a newer format.

    A saved run never causes an import, so explaining one needs your own code passed in again.

    Args:
        folder: What `save_run` or `run --out` wrote.
        pruner: Your own pruner's class, if it made the run.
        objective: Your own objective, if the run had one.
        progress: Told each task, and the share of it that is done.

    >>> import tempfile, geoprune
    >>> run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=50, requests=5))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_run(run, folder)
    ...     open_run(folder).summary() == run.summary()
    True
    """
    names = [_CITY, _VEHICLES, _DISPATCH, _SCHEDULES, _REQUESTS]
    with _FORMAT.opened(folder, [*names, _CAUSES]) as (description, checked):
        names += [_CAUSES] if description["format_version"] > 1 else []
        files = {name: checked(name) for name in names}
        run = _assemble(description, files, pruner, objective, progress)
        check_run(run)
    return run


def _assemble(
    description: dict[str, Any],
    files: dict[str, io.BytesIO],
    pruner: PrunerChoice | None,
    objective: Objective | None,
    progress: Progress,
) -> Run:
    city = open_city(files[_CITY])
    settings = Settings.from_dict(description["settings"], objective=objective)
    dispatch, stops = pd.read_parquet(files[_DISPATCH]), pd.read_parquet(files[_SCHEDULES])
    if description["format_version"] == 1:
        dispatch, stops, schedules = *_from_format_1(dispatch, stops), None
    else:
        schedules = rows_in(pd.read_parquet(files[_CAUSES]), SCHEDULE)
    scenario = Scenario(
        city=city,
        settings=settings,
        times=travel_times(city.network, settings, progress),
        requests=rows_in(dispatch, REQUEST),
        request_ids=pd.Index(dispatch["request_id"]),
        vehicles=pd.read_parquet(files[_VEHICLES]),
        start_ms=description["start_ms"],
        dropped=description["summary"]["dropped"],
    )
    name = description["pruner"]
    choice = name if name in PRUNERS else pruner or _absent_pruner(name)
    check_choice(choice, description["index"])
    log, decisions = rows_in(stops, STOP), rows_in(dispatch, DECISION)
    costs = Costs(**description["costs"])
    return Run(scenario, log, decisions, choice, description["index"], costs, schedules)  # type: ignore[arg-type]


def _from_format_1(dispatch: pd.DataFrame, stops: pd.DataFrame) -> tuple[pd.DataFrame, ...]:
    """Format 1 had no standing, ride limits, moves or batches, and no `kind` of row."""
    kinds = np.select([stops["boarding"] > 0, stops["boarding"] < 0], [PICKUP, DROPOFF], START)
    stops = stops.assign(
        kind=kinds, departure_ms=stops["arrival_ms"], ride_deadline_ms=NEVER_MS, rows_since_pickup=0
    )
    return dispatch.assign(round=0, outbid=False), stops


def _absent_pruner(name: str) -> PrunerChoice:
    def refuse(fleet: Fleet, bound_speed_kph: float) -> Pruner:
        raise InputError(
            f"This run was made with the pruner {name}, and a saved run never runs code by "
            f"itself. To explain it, add --pruner {name}."
        )

    refuse.__module__, _, refuse.__qualname__ = name.partition(":")
    return refuse

"""A run as a folder that needs nothing else to open. docs/reference.md gives the format."""

import hashlib
import io
import json
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geoprune.compiled import Rows
from geoprune.data.city_file import open_city, save_city
from geoprune.data.run_checks import check_run
from geoprune.errors import InputError, SavedFileError
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import REQUEST
from geoprune.fleet.schedule import DROPOFF, NEVER_MS, PICKUP, SCHEDULE, START, STOP
from geoprune.progress import Progress, silent
from geoprune.pruning.pruner import Pruner
from geoprune.pruning.registry import PRUNERS, PrunerChoice, check_choice, pruner_name
from geoprune.settings import Objective, Settings
from geoprune.simulation.run import DECISION, Costs, Run
from geoprune.simulation.scenario import Scenario, travel_times
from geoprune.storage import is_unused, read_files, replace_files

FORMAT_VERSION = 2
_KIND = "geoprune run"
_DESCRIPTION = "run.json"
_CITY, _VEHICLES = "city.zip", "vehicles.parquet"
_DISPATCH, _SCHEDULES, _REQUESTS = "dispatch.parquet", "schedules.parquet", "requests.parquet"
_CAUSES = "causes.parquet"

Folder = str | os.PathLike[str]


def check_destination(folder: Folder) -> None:
    """Raise SavedFileError unless `folder` is new, empty, or a saved run to replace."""
    path = Path(folder)
    try:
        if not is_unused(path):
            _description_in(_read(path, [_DESCRIPTION]), path)
    except OSError as error:
        raise SavedFileError(f"Cannot save a run in {path}: {error.strerror}.") from error
    except SavedFileError as error:
        raise SavedFileError(f"{error} It is left as it is; choose a new folder.") from error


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
    check_destination(folder)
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
    files = {
        name: table.to_parquet(index=False, compression="zstd") for name, table in tables.items()
    }
    files[_CITY] = city.getvalue()
    description = {
        "kind": _KIND,
        "format_version": FORMAT_VERSION,
        "city": scenario.city.name,
        "settings": scenario.settings.to_dict(),
        "pruner": pruner_name(run.pruner),
        "index": run.index,
        "bound_speed_kph": scenario.bound_speed_kph,
        "start_ms": scenario.start_ms,
        "summary": run.summary(),
        "costs": asdict(run.costs),
        "sha256": {name: _digest(content) for name, content in files.items()},
    }
    description = json.loads(json.dumps(description, default=np.generic.item))
    description["sha256"][_DESCRIPTION] = _meaning_digest(description)
    files[_DESCRIPTION] = json.dumps(description, indent=2).encode() + b"\n"
    try:
        replace_files(Path(folder), files)
    except OSError as error:
        raise SavedFileError(f"Cannot save the run in {folder}: {error.strerror}.") from error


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
    path = Path(folder)
    names = [_CITY, _VEHICLES, _DISPATCH, _SCHEDULES, _REQUESTS]
    saved = _read(path, [_DESCRIPTION, *names, _CAUSES])
    description = _description_in(saved, path)
    try:
        if description["sha256"][_DESCRIPTION] != _meaning_digest(description):
            raise ValueError(f"{_DESCRIPTION} has changed since it was saved")
        names += [_CAUSES] if description["format_version"] > 1 else []
        files = {name: _checked(saved, name, description["sha256"][name]) for name in names}
        run = _assemble(description, files, pruner, objective, progress)
        check_run(run)
    except (OSError, ValueError, KeyError, TypeError, IndexError) as error:
        raise SavedFileError(f"The saved run in {path} is damaged: {error}.") from error
    return run


def _read(folder: Path, names: list[str]) -> dict[str, bytes]:
    if not folder.is_dir():
        raise SavedFileError(f"{folder} is not a folder. A saved run is what `run --out` writes.")
    try:
        return read_files(folder, names)
    except OSError as error:
        raise SavedFileError(f"Cannot read {error.filename}: {error.strerror}.") from error


def _description_in(saved: dict[str, bytes], folder: Path) -> dict[str, Any]:
    if _DESCRIPTION not in saved:
        raise SavedFileError(f"{folder} is not a saved run: it has no {_DESCRIPTION}.")
    try:
        description = json.loads(saved[_DESCRIPTION])
    except ValueError as error:
        raise SavedFileError(f"{folder / _DESCRIPTION} is damaged: {error}.") from error
    if not isinstance(description, dict) or description.get("kind") != _KIND:
        raise SavedFileError(f"{folder} is not a saved run: its {_DESCRIPTION} is not one of ours.")
    version = description.get("format_version")
    if not isinstance(version, int) or version < 1:
        raise SavedFileError(f"{folder / _DESCRIPTION} is damaged: it has no valid format_version.")
    if version > FORMAT_VERSION:
        raise SavedFileError(
            f"The saved run in {folder} has format_version {version}, which is newer than this "
            f"version reads ({FORMAT_VERSION}). Upgrade GeoPrune Explorer."
        )
    return description


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _meaning_digest(description: dict[str, Any]) -> str:
    """Covers the entries that decide how the schedules are read, however the file is laid out."""
    meaning = [description[key] for key in ("settings", "pruner", "index", "start_ms")]
    return _digest(json.dumps(meaning, sort_keys=True).encode())


def _checked(saved: dict[str, bytes], name: str, digest: str) -> io.BytesIO:
    if name not in saved:
        raise ValueError(f"{name} is missing")
    if _digest(content := saved[name]) != digest:
        raise ValueError(f"{name} has changed since it was saved")
    stream = io.BytesIO(content)
    stream.name = name
    return stream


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
        schedules = _rows(pd.read_parquet(files[_CAUSES]), SCHEDULE)
    scenario = Scenario(
        city=city,
        settings=settings,
        times=travel_times(city.network, settings, progress),
        requests=_rows(dispatch, REQUEST),
        request_ids=pd.Index(dispatch["request_id"]),
        vehicles=pd.read_parquet(files[_VEHICLES]),
        start_ms=description["start_ms"],
        dropped=description["summary"]["dropped"],
    )
    name = description["pruner"]
    choice = name if name in PRUNERS else pruner or _absent_pruner(name)
    check_choice(choice, description["index"])
    log, decisions = _rows(stops, STOP), _rows(dispatch, DECISION)
    costs = Costs(**description["costs"])
    return Run(scenario, log, decisions, choice, description["index"], costs, schedules)


def _from_format_1(dispatch: pd.DataFrame, stops: pd.DataFrame) -> tuple[pd.DataFrame, ...]:
    """Format 1 had no standing, ride limits, moves or batches, and no `kind` of row."""
    kinds = np.select([stops["boarding"] > 0, stops["boarding"] < 0], [PICKUP, DROPOFF], START)
    stops = stops.assign(
        kind=kinds, departure_ms=stops["arrival_ms"], ride_deadline_ms=NEVER_MS, rows_since_pickup=0
    )
    return dispatch.assign(round=0, outbid=False), stops


def _rows(table: pd.DataFrame, dtype: np.dtype[np.void]) -> Rows:
    rows = np.zeros(len(table), dtype)
    for name in dtype.names or ():
        rows[name] = table[name]
    return rows


def _absent_pruner(name: str) -> PrunerChoice:
    def refuse(fleet: Fleet, bound_speed_kph: float) -> Pruner:
        raise InputError(
            f"This run was made with the pruner {name}, and a saved run never runs code by "
            f"itself. To explain it, add --pruner {name}."
        )

    refuse.__module__, _, refuse.__qualname__ = name.partition(":")
    return refuse

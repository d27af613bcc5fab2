"""From a dispatcher's output to an Audit."""

import os
import tempfile
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geoprune.auditing.audit import Audit
from geoprune.auditing.fit import fit_of
from geoprune.auditing.fleetpy import USER_STATS, read_fleetpy
from geoprune.auditing.fleetpy.config import NAME as FLEETPY_CONFIG
from geoprune.auditing.judging import judge
from geoprune.auditing.log import NOBODY, Log
from geoprune.auditing.matsim import EVENTS, read_matsim
from geoprune.auditing.plans import Plans
from geoprune.auditing.scenario import report_assumptions, scenario_of
from geoprune.auditing.trip_log import read_trip_log
from geoprune.auditing.visits import as_inserted, faults_of, in_two_places, visits_of
from geoprune.data import ReadOptions
from geoprune.data.files import File, first_bytes, kind_of, zip_members
from geoprune.data.matsim.folder import scenario_files
from geoprune.errors import InputError
from geoprune.notes import Note
from geoprune.progress import Progress, silent
from geoprune.settings import Settings

FilePath = str | os.PathLike[str]

_EXPECTED = (
    "FleetPy's output folder, MATSim's output folder or events, or a table of trips with "
    "vehicle_id, pickup_time and dropoff_time"
)
_OF_THE_LOG = "vehicles", "start", "requests", "rate"
"""Settings that would make up a fleet or demand of our own."""


def audit(
    log: FilePath | pd.DataFrame,
    network: Any = None,
    *,
    fleet: FilePath | pd.DataFrame | None = None,
    zones: FilePath | None = None,
    options: ReadOptions | None = None,
    confined: bool = False,
    progress: Progress = silent,
    **settings: Any,
) -> Audit:
    """Judge each decision of another dispatcher, on the fleet that its log says there was.

    Raises InputError if the log cannot be used as a whole. A faulty row does not stop the rest.

    Args:
        log: FleetPy's output folder, MATSim's output folder or events, or a trip log: a table of
            trips with `vehicle_id`, `pickup_s` or `pickup_time`, and `dropoff_s` or `dropoff_time`.
        network: The streets, as `read_city` takes them. A simulator's are looked for.
        fleet: A table of vehicles, or DVRP's XML: where each began, and its seats.
        zones: Polygons, for a trip log that gives zone ids.
        options: What the files do not say themselves.
        confined: Whether to look for no file outside the log's own folder, as for an upload. A zip
            always is.
        progress: Told each task, and the share of it that is done.
        settings: Fields of Settings, such as `max_wait_s=300`. They outrank the log's own rules.

    >>> import geoprune
    >>> city = geoprune.load_city()
    >>> run = geoprune.run(city, geoprune.Settings(vehicles=50, requests=20))
    >>> fleet = geoprune.report(run).vehicles_table()
    >>> audit(run.requests_table(), city, fleet=fleet).summary()["findings"]["dearer_vehicle"]
    0
    """
    given = _checked(settings)
    with tempfile.TemporaryDirectory() as scratch:
        path = _as_path(log, Path(scratch, "log.parquet"))
        fleet_path = None if fleet is None else _as_path(fleet, Path(scratch, "fleet.parquet"))
        zones_path = None if zones is None else Path(zones).expanduser()
        options = options or ReadOptions()
        within = _unpacked(path, Path(scratch, "unpacked", path.name).resolve())
        output = _output_in(within or path, is_unpacked=within is not None)
        arguments = network, fleet_path, given, options, progress
        if output is None:
            read = read_trip_log(path, *arguments, zones_path)
        elif zones is not None:
            raise InputError("A simulator's output needs no zones.", advice="Leave out --zones.")
        elif output.name == USER_STATS:
            own = (path if path.is_dir() else path.parent).resolve() if confined else None
            read = read_fleetpy(output.parent, *arguments, within or own)
        else:
            read = read_matsim(output, *arguments)
    if output is not None:
        read = read.with_notes(options.report_unused())
    return audit_log(read, given, progress)


def audit_log(log: Log, given: Mapping[str, Any], progress: Progress = silent) -> Audit:
    """Rebuild the plans of a log that has been read, and judge it. `given` outranks its rules."""
    notes = report_assumptions(log, given, Settings(**{**log.rules, **given}))
    if given.get("rebalance_s"):
        message = "--rebalance is not used: an audit's vehicles move only as the log says."
        notes.append(Note("unused_option", message, option="--rebalance"))
    scenario, rides, places = scenario_of(log.with_notes(notes), given, progress)
    faults, is_open = faults_of(rides), rides["why_not_judged"] == ""
    rides.loc[is_open, "why_not_judged"] = faults[is_open]
    visits = visits_of(scenario, rides[(rides["vehicle"] != NOBODY) & (faults == "")])
    if not log.has_tracks:
        impossible = in_two_places(scenario, visits)
        rides.loc[impossible, "why_not_judged"] = "two_places"
        visits = as_inserted(scenario, visits[~np.isin(visits["request"], impossible)])
    plans = Plans(scenario, visits, places, log.has_tracks, log.tick_ms)
    fit = fit_of(scenario, visits, (rides["why_not_judged"] == "booked_ahead").to_numpy())
    judged = judge(scenario, plans, rides[["vehicle", "why_not_judged", "their_cause"]], progress)
    return Audit(log.name, scenario, plans, judged, fit)


def _unpacked(path: Path, folder: Path) -> Path | None:
    """The `folder`, with the files of a zip that has a simulator's output; else None."""
    if path.is_dir() or kind_of(first_bytes(path, _EXPECTED)) != "zip":
        return None
    members = zip_members(path)
    if not any(name.endswith(USER_STATS) or "events" in name.lower() for name in members):
        return None
    folder.mkdir(parents=True)
    try:
        with zipfile.ZipFile(path) as archive:  # It keeps every member within the folder.
            archive.extractall(folder, [name for name in members if "ITERS/" not in name])
    except (OSError, EOFError, NotImplementedError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path.name} cannot be unpacked: {error}.") from error
    return folder


def _output_in(path: Path, *, is_unpacked: bool) -> Path | None:
    """FleetPy's user-stats or MATSim's events, at the path or in it. None for a trip log."""
    if path.name == FLEETPY_CONFIG:
        path = path.parent
    if not path.is_dir():
        return path if path.name == USER_STATS or File(path).kind(_EXPECTED) == EVENTS else None
    folders = (
        [path, *sorted(one for one in path.rglob("*") if one.is_dir())] if is_unpacked else [path]
    )
    found = []
    for folder in folders:
        if (folder / USER_STATS).is_file():
            found.append(folder / USER_STATS)
        elif events := scenario_files(folder).get(EVENTS):
            found.append(events[0].path)
    if len(found) > 1:
        first, second = (one.relative_to(path) for one in found[:2])
        raise InputError(f"{path.name} holds both {first} and {second}. Give only one run.")
    if found or is_unpacked:
        return next(iter(found), None)
    raise InputError(f"{path} has neither {USER_STATS} nor MATSim's events. Expected {_EXPECTED}.")


def _checked(settings: Mapping[str, Any]) -> dict[str, Any]:
    usable = [one.name for one in fields(Settings) if one.name not in _OF_THE_LOG]
    for name in settings.keys() - usable:
        if name in _OF_THE_LOG:
            problem = f"An audit takes the log whole, with its own fleet and times, and no {name}."
            raise InputError(problem, advice=f"Leave out --{name}.", option=f"--{name}")
        raise InputError(f'An audit has no setting "{name}". It takes {", ".join(usable)}.')
    given = {name: value for name, value in settings.items() if value is not None}
    Settings(**given)
    return {"road_speeds": False} | given if "speed_kph" in given else given


def _as_path(source: FilePath | pd.DataFrame, spare: Path) -> Path:
    if not isinstance(source, pd.DataFrame):
        return Path(source).expanduser()
    mixed = {name: "str" for name in source if pd.api.types.is_object_dtype(source[name])}
    source.astype(mixed).rename(columns=str).to_parquet(spare, index=False)
    return spare

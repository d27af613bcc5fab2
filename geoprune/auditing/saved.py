"""An audit as a folder that needs nothing else to open. docs/audits.md gives the format."""

import io
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geoprune import limits
from geoprune.auditing.audit import Audit
from geoprune.auditing.findings import LIMITS, WHY_NOT_JUDGED, Finding
from geoprune.auditing.fit import Fit
from geoprune.auditing.log import EVER_MS, NOBODY, NOWHERE, PLACE
from geoprune.auditing.plans import Plans
from geoprune.auditing.scenario import LoggedScenario
from geoprune.auditing.visits import VISIT
from geoprune.compiled import Rows
from geoprune.data.city_checks import LATEST_MS
from geoprune.data.city_file import open_city, save_city
from geoprune.data.saved_folder import Folder, FolderFormat, parquet_of, rows_in
from geoprune.data.spreadsheet import to_csv
from geoprune.fleet.requests import REQUEST
from geoprune.progress import Progress, silent
from geoprune.settings import Objective, Settings
from geoprune.simulation.scenario import Scenario, travel_times
from geoprune.storage import current_file

FORMAT_VERSION = 1
FINDINGS = "findings.csv"
_CITY = "city.zip"
_TABLES = "requests.parquet", "judged.parquet", "visits.parquet", "places.parquet"
_COUNTS = "added_ms", "feasible_vehicles", "busy", "candidates", "feasible", "lost"
_FORMAT = FolderFormat("audit", FORMAT_VERSION, lambda description: description["audit"])
check_destination = _FORMAT.check_destination


def is_audit(path: Folder) -> bool:
    """Whether `path` is a folder that `save_audit` wrote."""
    return current_file(Path(path), _FORMAT.description).is_file()


def findings_csv(audit: Audit) -> bytes:
    return to_csv(audit.findings)


def save_audit(audit: Audit, folder: Folder) -> None:
    """Save the whole audit or, on failure, leave the folder as it was. Raises SavedFileError.

    Args:
        audit: What `geoprune.audit` or `open_audit` gave.
        folder: A new or empty folder, or a saved audit to replace.

    >>> import os, tempfile, geoprune
    >>> city = geoprune.load_city()
    >>> log = geoprune.run(city, geoprune.Settings(vehicles=50, requests=5)).requests_table()
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_audit(geoprune.audit(log, city), folder)
    ...     "findings.csv" in os.listdir(folder)
    True
    """
    scenario, plans, city = audit.scenario, audit.plans, io.BytesIO()
    save_city(scenario.city, city)
    requests = pd.DataFrame(scenario.requests).assign(
        request_id=scenario.request_ids, decided_ms=scenario.decided_ms
    )
    tables = requests, audit.judged, pd.DataFrame(plans.visits), pd.DataFrame(plans.places)
    files = {_CITY: city.getvalue()}
    for name, table in zip(_TABLES, tables, strict=True):
        files[name] = parquet_of(table)
    meaning = {
        "log": audit.name,
        "settings": scenario.settings.to_dict(),
        "start_ms": scenario.start_ms,
        "has_tracks": bool(plans.has_tracks),
        "tick_ms": plans.tick_ms,
        "fit": asdict(audit.fit),
        "summary": audit.summary(),
    }
    _FORMAT.save(folder, {"audit": meaning}, files, {FINDINGS: findings_csv(audit)})


def open_audit(
    folder: Folder, *, objective: Objective | None = None, progress: Progress = silent
) -> Audit:
    """Open a saved audit. Raises SavedFileError if it is missing, damaged or of a newer format.

    Args:
        folder: What `save_audit` or `audit --out` wrote.
        objective: Your own objective, if the audit had one. A saved file never causes an import.
        progress: Told each task, and the share of it that is done.

    >>> import tempfile, geoprune
    >>> city = geoprune.load_city()
    >>> log = geoprune.run(city, geoprune.Settings(vehicles=50, requests=5)).requests_table()
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_audit(geoprune.audit(log, city), folder)
    ...     len(open_audit(folder))
    5
    """
    with _FORMAT.opened(folder, [_CITY, *_TABLES]) as (description, checked):
        return _assemble(description["audit"], checked, objective, progress)


def _assemble(
    meaning: dict[str, Any],
    file: Callable[[str], io.BytesIO],
    objective: Objective | None,
    progress: Progress,
) -> Audit:
    city, settings = (
        open_city(file(_CITY)),
        Settings.from_dict(meaning["settings"], objective=objective),
    )
    requests, judged, visits, places = (pd.read_parquet(file(n)) for n in _TABLES)
    if city.fleet is None or settings.batch_ms or not 1 <= meaning["tick_ms"] <= 60_000:
        raise ValueError("its fleet or rules are not valid")
    scenario = LoggedScenario(
        city=city,
        settings=settings,
        times=travel_times(city.network, settings, progress),
        requests=rows_in(requests, REQUEST),
        request_ids=pd.Index(requests["request_id"]),
        vehicles=city.fleet,
        start_ms=meaning["start_ms"],
        dropped=meaning["summary"]["dropped"],
        logged_ms=requests["decided_ms"].to_numpy(np.int64, copy=True),
    )
    rows = rows_in(visits, VISIT), rows_in(places, PLACE)
    _check(scenario, judged, *rows)
    plans = Plans(scenario, *rows, meaning["has_tracks"], meaning["tick_ms"])
    return Audit(str(meaning["log"]), scenario, plans, judged, Fit(**meaning["fit"]))


def _check(scenario: Scenario, judged: pd.DataFrame, visits: Rows, places: Rows) -> None:
    """Raise ValueError unless kernels, which check no bounds, can trust these tables."""
    requests, nodes = scenario.requests, len(scenario.city.network)
    count, vehicles = len(requests), len(scenario.vehicles)

    def require(what: str, *conditions: Any) -> None:
        if not all(np.all(condition) for condition in conditions):
            raise ValueError(f"its {what} are not valid")

    def within(values: Any, low: int, end: int) -> Any:
        return (values >= low) & (values < end)

    require(
        "requests",
        count and scenario.request_ids.is_unique,
        requests["number"] == np.arange(count),
        *(within(requests[end], 0, nodes) for end in ("origin", "destination")),
        *(within(requests[n], 0, LATEST_MS) for n in REQUEST.names or () if n.endswith("_ms")),
        within(requests["passengers"], 1, limits.MAX_SEATS + 1),
        within(scenario.decided_ms - requests["time_ms"], 0, LATEST_MS),
        np.diff(scenario.decided_ms) >= 0,
    )
    require(
        "findings",
        len(judged) == count,
        *(within(judged[name], NOBODY, vehicles) for name in ("vehicle", "our_vehicle")),
        *(within(judged[name], 0, LATEST_MS) for name in _COUNTS),
        judged["finding"].isin(list(Finding)) & judged["limit"].isin(["", *LIMITS]),
        judged["why_not_judged"].isin(WHY_NOT_JUDGED) == (judged["finding"] == Finding.NOT_JUDGED),
        judged["their_cause"].notna() & ~(judged["margin_s"] < 0),
    )
    require(
        "places",
        np.array_equal(places["vehicle"][places["since_ms"] == EVER_MS], np.arange(vehicles)),
        within(places["node"], 0, nodes) & within(places["heading_to"], NOWHERE, nodes),
        *(within(places[name], EVER_MS, LATEST_MS) for name in ("since_ms", "ready_ms")),
        within(places["vehicle"], 0, vehicles),
        _is_in_order(places, "since_ms"),
    )
    require("stops", len(visits) % 2 == 0, within(visits["request"], 0, count))
    pairs = visits[np.argsort(visits["request"], kind="stable")]
    pickups, dropoffs, rides = pairs[::2], pairs[1::2], requests[pairs["request"][::2]]
    require(
        "stops",
        within(visits["vehicle"], 0, vehicles) & _is_in_order(visits, "arrival_ms"),
        within(visits["arrival_ms"], 0, LATEST_MS),
        within(visits["departure_ms"] - visits["arrival_ms"], 0, LATEST_MS),
        np.diff(pickups["request"]) > 0,
        *(pickups[name] == dropoffs[name] for name in ("request", "vehicle")),
        (pickups["node"] == rides["origin"]) & (dropoffs["node"] == rides["destination"]),
        (pickups["boarding"] == rides["passengers"])
        & (dropoffs["boarding"] == -rides["passengers"]),
    )


def _is_in_order(rows: Rows, time: str) -> bool:
    return np.array_equal(np.lexsort((rows[time], rows["vehicle"])), np.arange(len(rows)))

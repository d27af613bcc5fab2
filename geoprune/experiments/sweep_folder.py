"""A sweep on disk. `sweep.json` is the record; the table and the charts are made from it."""

import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import locket

from geoprune import cache
from geoprune.data.spreadsheet import to_csv
from geoprune.errors import SavedFileError
from geoprune.experiments.measures import Measures
from geoprune.experiments.parameters import PARAMETERS
from geoprune.experiments.results import Cell, Finished, Sweep
from geoprune.settings import Settings
from geoprune.storage import DRAFT, drafting, is_unused, read_files, replace_files

FORMAT_VERSION = 3
RECORD, TABLE, CHARTS = "sweep.json", "results.csv", "charts.html"
_KIND = "geoprune sweep"
_LOCK = f"{DRAFT}sweep-lock"
"""Named as a draft is, so that a folder with nothing else in it still counts as unused."""


def open_sweep(folder: str | os.PathLike[str]) -> Sweep:
    """Read a sweep, finished or not. Raises SavedFileError if it is missing, damaged or newer.

    Args:
        folder: What `sweep` was given as `out`.

    >>> import geoprune
    >>> city, settings = geoprune.load_city(), geoprune.Settings(vehicles=20, requests=50)
    >>> _ = geoprune.sweep(city, "wait", settings, pruners=["geoprune"], out="waits")
    >>> open_sweep("waits").table["value"].tolist()
    [120.0, 240.0, 360.0, 480.0, 600.0]
    """
    file = Path(folder) / RECORD
    try:
        if (content := read_files(Path(folder), [RECORD]).get(RECORD)) is None:
            raise FileNotFoundError
        record = json.loads(content)
        if record.get("kind") != _KIND:
            raise SavedFileError(f"{folder} is not a saved sweep: its {RECORD} is something else.")
        if (version := record["format_version"]) > FORMAT_VERSION:
            raise SavedFileError(
                f"{folder} is a sweep of format {version}, which is newer than this version "
                f"reads (format {FORMAT_VERSION}). Upgrade GeoPrune Explorer."
            )
        if record.pop("checksum") != _checksum(record):
            raise ValueError("its content does not match its checksum")
        return _from_record(record)
    except SavedFileError:
        raise
    except (FileNotFoundError, NotADirectoryError):
        raise SavedFileError(f"{folder} is not a saved sweep: it holds no {RECORD}.") from None
    except OSError as error:
        raise SavedFileError(f"{file}: cannot open the sweep: {error.strerror}.") from error
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise SavedFileError(f"{file} is damaged: {cause}.") from error


def save_sweep(sweep: Sweep, folder: Path, *, charts: bool = False) -> Sweep:
    """Replace the record, or raise SavedFileError, and then the files that are made from it.

    Windows refuses to replace a file that a spreadsheet has open. That loses nothing, so it only
    becomes a note on the sweep that is returned.
    """
    sweep = replace(sweep, unwritten=())
    record = _to_record(sweep)
    record["checksum"] = _checksum(record)
    with _naming_failure(folder):
        replace_files(folder, {RECORD: json.dumps(record, indent=1).encode()})
    files = {TABLE: to_csv(sweep.table)}
    if charts:
        from geoprune.experiments.charts import sweep_page  # Altair is slow to import.

        files[CHARTS] = sweep_page(sweep).encode()
    notes = [_rewrite(folder / name, content) for name, content in files.items()]
    return replace(sweep, unwritten=tuple(note for note in notes if note))


def _rewrite(file: Path, content: bytes) -> str | None:
    """Replace a file whole, or say why it is as it was."""
    try:
        with drafting(file) as draft:
            draft.write(content)
    except OSError as error:
        return (
            f"{file} is out of date, as it could not be replaced: {error.strerror}. If another "
            "program has it open, close it. Every cell is saved: run the same sweep again to "
            "write the file."
        )
    return None


def check_folder(folder: Path) -> None:
    """Raise SavedFileError unless the folder is new, empty, or a sound sweep."""
    with _naming_failure(folder):
        if folder.is_file():
            raise SavedFileError(f"{folder} is a file. A sweep needs a folder.")
        if is_unused(folder):
            return
        if not read_files(folder, [RECORD]):
            raise SavedFileError(
                f"{folder} holds other files, and is not a sweep. Choose a new or empty folder."
            )
    open_sweep(folder)


@contextmanager
def claim_folder(folder: Path, wanted: Sweep) -> Iterator[Sweep]:
    """Keep other sweeps out of the folder, and give `wanted` with the cells already there."""
    check_folder(folder)
    with ExitStack() as stack:
        try:
            with _naming_failure(folder):
                folder.mkdir(parents=True, exist_ok=True)
                stack.enter_context(locket.lock_file(str(folder / _LOCK), timeout=0))
        except locket.LockError:
            raise SavedFileError(f"Another sweep is writing to {folder}.") from None
        if is_unused(folder):
            save_sweep(wanted, folder)
        saved = open_sweep(folder)
        if difference := _difference(saved, wanted):
            raise SavedFileError(
                f"{folder} holds a sweep {difference}, so this one cannot resume it. "
                "Choose another folder."
            )
        kept = [cell for cell in saved.planned if cell in saved.finished]
        planned = tuple(dict.fromkeys([*wanted.planned, *kept]))
        yield replace(wanted, planned=planned, finished=saved.finished)


def _difference(saved: Sweep, wanted: Sweep) -> str | None:
    if saved.parameter != wanted.parameter:
        return f"of {saved.parameter.name}, not of {wanted.parameter.name}"
    for setting, before in saved.settings.to_dict().items():
        if before != (now := wanted.settings.to_dict()[setting]):
            return f"with {setting} = {before}, not {now}"
    if saved.city_key != wanted.city_key:
        return f"on other streets, trips or vehicles ({saved.city_name})"
    return None


@contextmanager
def _naming_failure(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SavedFileError(f"{folder}: cannot save the sweep: {error.strerror}.") from error


def _checksum(record: dict[str, Any]) -> str:
    return cache.content_key([json.dumps(record, sort_keys=True).encode()])


def _to_record(sweep: Sweep) -> dict[str, Any]:
    cells = []
    for cell in sweep.planned:
        cells.append(cell._asdict())
        if result := sweep.finished.get(cell):
            cells[-1] |= result._asdict() | {"measures": asdict(result.measures)}
    record = {
        "kind": _KIND,
        "format_version": FORMAT_VERSION,
        "parameter": sweep.parameter.name,
        "city_name": sweep.city_name,
        "city_key": sweep.city_key,
        "settings": sweep.settings.to_dict(),
        "notes": sweep.notes,
        "cells": cells,
    }
    # Settings may hold NumPy's numbers.
    return json.loads(json.dumps(record, default=lambda number: number.item()))


def _from_record(record: dict[str, Any]) -> Sweep:
    """Read any format.

    Format 2 lacks seeds and changed decisions. Format 1 also lacks the version that measured each
    cell, and some settings, which were all off.
    """
    cells = {
        Cell(entry["value"], entry["name"], entry.get("seed_step", 0)): entry
        for entry in record["cells"]
    }
    return Sweep(
        parameter=PARAMETERS[record["parameter"]],
        city_name=record["city_name"],
        city_key=record["city_key"],
        settings=Settings.from_dict(record["settings"]),
        planned=tuple(cells),
        finished={cell: _finished(entry) for cell, entry in cells.items() if "measures" in entry},
    )


def _finished(entry: dict[str, Any]) -> Finished:
    measures, notes = Measures(**entry["measures"]), tuple(entry["notes"])
    return Finished(measures, entry["method_key"], notes, entry.get("version_key", ""))

"""Snapshots as files: on disk, where a city may be a path, and as uploads, where it may not."""

import json
import os
from pathlib import Path
from typing import Any

from geoprune.city import City
from geoprune.errors import InputError, LimitError, SavedFileError
from geoprune.progress import Progress, silent
from geoprune.pruning.registry import PrunerChoice
from geoprune.settings import Objective
from geoprune.snapshots.limits import MAX_FILE_BYTES
from geoprune.snapshots.reading import from_dict
from geoprune.snapshots.snapshot import Snapshot
from geoprune.snapshots.writing import to_dict
from geoprune.storage import write_file

SCHEMA = Path(__file__).with_name("snapshot.schema.json")

FilePath = str | os.PathLike[str]


def open_snapshot(
    path: FilePath,
    *,
    pruner: PrunerChoice | None = None,
    objective: Objective | None = None,
    progress: Progress = silent,
) -> Snapshot:
    """Read a snapshot's file. It never imports code. Raises InputError, naming the cause.

    Args:
        path: What `save_snapshot` or `geoprune snapshot` wrote, or a person did.
        pruner: A pruner's name or class, to use whatever the file says.
        objective: Your own objective, if the file names one.
        progress: Told each task, and the share of it that is done.

    >>> import tempfile, geoprune
    >>> run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=50, requests=5))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_snapshot(run.snapshot(run.scenario.request_ids[4]), f"{folder}/one.json")
    ...     len(open_snapshot(f"{folder}/one.json").vehicles)
    50
    """
    file = Path(path).expanduser()
    try:
        _check_size(file.stat().st_size, str(path))
        with file.open("rb") as stream:
            content = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise SavedFileError(f"{path}: cannot open the snapshot: {error.strerror}.") from error
    how: dict[str, Any] = {"pruner": pruner, "objective": objective, "progress": progress}
    return _read(content, str(path), folder=file.parent, **how)


def save_snapshot(snapshot: Snapshot, path: FilePath) -> None:
    """Write a file that opens by itself in any folder. Raises InputError if it cannot be written.

    Args:
        snapshot: Such as `run.snapshot(request_id)`.
        path: It gets the whole snapshot, or is left as it was.

    >>> import tempfile, geoprune
    >>> run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=50, requests=5))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_snapshot(run.snapshot(run.scenario.request_ids[4]), f"{folder}/one.json")
    ...     os.listdir(folder)
    ['one.json']
    """
    content = to_json(snapshot).encode()
    _check_size(len(content), "With its streets, the snapshot")
    write_file(Path(path).expanduser(), content)


def to_json(snapshot: Snapshot) -> str:
    """The file's text, with a line for each vehicle, stop, node and edge."""
    return _laid_out(to_dict(snapshot), 0) + "\n"


def from_json(
    content: bytes | str,
    name: str = "",
    *,
    city: City | None = None,
    pruner: PrunerChoice | None = None,
    objective: Objective | None = None,
) -> Snapshot:
    """An uploaded file, which may name no path. Errors begin with `name`. See `from_dict`."""
    return _read(content, name, city=city, pruner=pruner, objective=objective)


def _read(content: bytes | str, name: str, **how: Any) -> Snapshot:
    _check_size(len(content), name or "The snapshot")
    try:
        return from_dict(_parse(content), **how)
    except InputError as error:
        problem = f"{name}: {error.problem}" if name else error.problem
        raise type(error)(problem, advice=error.advice, option=error.option) from error


def _check_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise LimitError(f"{name} is larger than the limit of {MAX_FILE_BYTES // 10**6:,} MB.")


def _parse(content: bytes | str) -> Any:
    """Bytes may be UTF-8, or UTF-16 as Windows PowerShell writes it, with or without a mark."""
    try:
        text = content.removeprefix("\ufeff") if isinstance(content, str) else content
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise SavedFileError(f"This is not a snapshot's JSON: {error.msg}, at {place}.") from None
    except UnicodeDecodeError:
        raise SavedFileError("This is not a snapshot's JSON: it is not text in UTF-8.") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        problem = "it is nested too deeply, or has a number that is too long"
        raise SavedFileError(f"This is not a snapshot's JSON: {problem}.") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Python's reader would keep the last of two values in silence."""
    found = dict(pairs)
    if len(found) < len(pairs):
        seen: set[str] = set()
        key = next(key for key, _ in pairs if key in seen or seen.add(key))  # type: ignore[func-returns-value]
        where = f'Vehicle "{found["vehicle_id"]!s:.60}": ' if "vehicle_id" in found else ""
        raise InputError(f'{where}"{key:.60}" is given twice in one object.')
    return found


def _laid_out(value: Any, depth: int) -> str:
    """JSON in which only a list of objects, and what holds more than one such, takes lines."""
    inner, outer = "\n" + "  " * (depth + 1), "\n" + "  " * depth
    if isinstance(value, list) and value:
        return f"[{','.join(inner + _laid_out(one, depth + 1) for one in value)}{outer}]"
    if not (isinstance(value, dict) and any(isinstance(one, list) for one in value.values())):
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    if "vehicle_id" in value:
        return "{" + ", ".join(f'"{k}": {_laid_out(one, depth)}' for k, one in value.items()) + "}"
    entries = (f'{inner}"{key}": {_laid_out(one, depth + 1)}' for key, one in value.items())
    return "{" + ",".join(entries) + outer + "}"

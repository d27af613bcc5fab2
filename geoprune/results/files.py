"""Take it away: a run's tables, tracks and report as files."""

import os
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from geoprune.data.spreadsheet import to_csv
from geoprune.errors import SavedFileError
from geoprune.progress import Progress, silent
from geoprune.results.results import Results
from geoprune.storage import PENDING, is_unused, replace_files

TABLES: dict[str, Callable[[Results], pd.DataFrame]] = {
    "requests": Results.requests_table,
    "stops": Results.stops_table,
    "vehicles": Results.vehicles_table,
}
REPORT, TRACKS = "report.html", "tracks.geojson"
FILE_NAMES = (*(f"{name}.{kind}" for name in TABLES for kind in ("csv", "parquet")), TRACKS, REPORT)


def file_content(
    name: str, results: Results, other: Results | None = None, *, before: Results | None = None
) -> bytes:
    """One of FILE_NAMES. Only the report has a place for an `other` run, or one pinned `before`."""
    if name == REPORT:
        from geoprune.results.html_report import html_report  # Altair is slow to import.

        return html_report(results, other, before=before).encode()
    if name == TRACKS:
        return results.tracks_geojson()
    stem, kind = name.split(".")
    table = TABLES[stem](results)
    return to_csv(table) if kind == "csv" else table.to_parquet(index=False, compression="zstd")


def check_destination(folder: str | os.PathLike[str]) -> None:
    """Raise SavedFileError unless the folder is new, empty, or earlier results to replace."""
    path = Path(folder)
    try:
        is_ours = (path / PENDING / REPORT).exists() or all((path / n).exists() for n in FILE_NAMES)
        if not (is_ours or is_unused(path)):
            raise SavedFileError(
                f"{path} holds other files. It is left as it is; choose a new one."
            )
    except OSError as error:
        raise SavedFileError(f"Cannot save results in {path}: {error.strerror}.") from error


def save_results(
    results: Results,
    folder: str | os.PathLike[str],
    *,
    other: Results | None = None,
    progress: Progress = silent,
) -> None:
    """Write the tables as CSV and Parquet, the tracks, and the HTML report. Raises SavedFileError.

    Args:
        results: What `geoprune.report` gave.
        folder: A new or empty folder, or one that this function wrote before.
        other: A second run's results, for the report to set beside the first.
        progress: Told each file.

    >>> import os, tempfile, geoprune
    >>> run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=50, requests=5))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_results(geoprune.report(run), folder)
    ...     "report.html" in os.listdir(folder)
    True
    """
    check_destination(folder)
    files = {}
    for name in FILE_NAMES:
        progress(f"Writing {name}", None)
        files[name] = file_content(name, results, other)
    try:
        replace_files(Path(folder), files)
    except OSError as error:
        raise SavedFileError(f"Cannot save results in {folder}: {error.strerror}.") from error

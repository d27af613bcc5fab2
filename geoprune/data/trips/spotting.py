"""Notice trips where streets were expected."""

import re
import zipfile
from contextlib import suppress
from pathlib import Path

from geoprune.data.files import File, files_in
from geoprune.data.options import ReadOptions
from geoprune.data.tables import open_table
from geoprune.data.trips.layout import TRIPS
from geoprune.errors import InputError

_TABLE = re.compile(r"\.(csv|tsv|parquet|xlsx?)(\.\w+)?$")
_USUAL_NAME = re.compile("trip|request|demand|rides")
_MOST_OPENED = 20


def seems_trips(file: File) -> bool:
    """Whether a `file` is a table of trips, by its name or by a column of times."""
    if not _TABLE.search(name := file.name.lower()):
        return False
    if _USUAL_NAME.search(name):
        return True
    with suppress(InputError):
        header = open_table(file.path, TRIPS, ReadOptions(), member=file.member).header
        return "time" in TRIPS.match(header, {})
    return False


def trips_among(path: Path) -> tuple[str, ...]:
    """The names of the tables of trips in the folder or zip at `path`, if it is one."""
    if not (path.is_dir() or zipfile.is_zipfile(path)):
        return ()
    files = [File.within(path, name) for name in files_in(path) if _TABLE.search(name.lower())]
    others = [file for file in files if not re.search("node|edge|link", file.name.lower())]
    return tuple(file.name for file in others[:_MOST_OPENED] if seems_trips(file))

"""From what a visitor gave to a City. Uploads touch the disk only while they are being read."""

import contextlib
import io
import os
import re
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from geoprune import limits
from geoprune.city import City
from geoprune.data import Area, ReadOptions, open_city, read_city
from geoprune.data.city_file import is_saved_city
from geoprune.data.files import File, files_by_kind
from geoprune.data.fleet import FLEET
from geoprune.data.layers import read_features
from geoprune.data.networks import holds_centrelines, read_streets
from geoprune.data.networks.centrelines import LINES, STREET_LAYER
from geoprune.data.networks.edge_columns import EDGES
from geoprune.data.networks.node_edge_tables import NODES, find_network_files
from geoprune.data.streets import StreetData
from geoprune.data.tables import Layout, open_table
from geoprune.data.trips.layout import TRIPS, TRIPS_WITH_ZONES
from geoprune.data.zones import ZONE_LAYER, ZONES
from geoprune.errors import InputError
from geoprune.notes import Note
from geoprune.progress import Progress
from geoprune.ui.state.choices import MAX_REQUESTS

if TYPE_CHECKING:
    from geoprune.auditing import Audit

Uploads = Sequence[io.BytesIO]
"""Files in memory, each with the `name` that the browser gave."""

OF_STREETS = {"crs", "oneway", "length_unit", "speed_unit", "travel_time_unit"}
OF_ANY_TABLE = {"decimal", "encoding", "no_header", "mode"}
"""The answers that bear on the streets alone, or first of all; and those that may bear on them."""


@dataclass(frozen=True)
class Inputs:
    """Everything on the form. Streets come from `base` if it is set, and else from the uploads."""

    base: City | Area | None = None
    uploads: Mapping[str, Uploads] = field(default_factory=dict)
    """By what they are: "streets", "trips", "log", "zones" or "fleet"."""
    answers: Mapping[str, Any] = field(default_factory=dict)
    """Fields of ReadOptions, and `start`, `requests` and `seed`."""
    columns: Mapping[str, str] = field(default_factory=dict)
    rules: Mapping[str, Any] = field(default_factory=dict)
    """For a log, the fields of Settings that are to outrank its own."""

    @property
    def has_streets(self) -> bool:
        return self.base is not None or bool(self.uploads.get("streets"))

    @property
    def can_be_read(self) -> bool:
        """A simulator's log may bring its own streets."""
        return self.has_streets or bool(self.uploads.get("log"))

    def options(self) -> ReadOptions:
        names = {option.name for option in fields(ReadOptions)} & set(self.answers)
        return ReadOptions(columns=self.columns, **{name: self.answers[name] for name in names})

    def for_streets(self) -> "Inputs":
        """Only what bears on the streets, so that a new trip file does not read them again."""
        if self.base is not None:
            return Inputs(self.base)
        answers = {k: v for k, v in self.answers.items() if k in OF_STREETS | OF_ANY_TABLE}
        prefixes = NODES.prefix, EDGES.prefix
        columns = {role: name for role, name in self.columns.items() if role.startswith(prefixes)}
        return Inputs(None, {"streets": self.uploads.get("streets", [])}, answers, columns)


class Header(NamedTuple):
    layout: Layout
    names: list[str]
    first_row: list[str] | None = None
    """Values to know the columns by, in a table with no header."""


@dataclass(frozen=True)
class Reading:
    """A city or the reason why there is none, and the header of each table that opened."""

    inputs: Inputs
    streets: StreetData | City | None = None
    city: City | None = None
    audit: "Audit | None" = None
    """If a log was given. The city is then the audit's."""
    problem: InputError | None = None
    headers: Mapping[str, Header] = field(default_factory=dict)


def read_inputs(inputs: Inputs, earlier: Reading | None, progress: Progress) -> Reading:
    """Read what has changed since the `earlier` reading."""
    if earlier is not None and earlier.inputs == inputs:
        return earlier
    reading = Reading(inputs)
    if earlier is not None and earlier.inputs.for_streets() == inputs.for_streets():
        reading = replace(reading, streets=earlier.streets)
    with tempfile.TemporaryDirectory() as scratch:
        try:
            options = inputs.options()
            paths = {
                part: _put_on_disk(files, Path(scratch, part))
                for part, files in inputs.uploads.items()
                if files
            }
            reading = replace(reading, headers=_headers(paths, options, inputs, earlier))
            if reading.streets is None and (inputs.base is not None or "log" not in paths):
                source = inputs.base or paths["streets"]
                reading = replace(reading, streets=_streets(source, options, progress))
            if "log" in paths:
                audit = _audit(reading, paths, options, progress)
                return replace(reading, city=audit.scenario.city, audit=audit)
            return replace(reading, city=_city(reading, paths, options, progress))
        except InputError as error:
            return replace(reading, problem=_without_folders(error, Path(scratch), inputs.uploads))


def _without_folders(error: InputError, scratch: Path, parts: Iterable[str]) -> InputError:
    """The same error, with no path of the server in it, and no frames that hold the files."""
    problem = error.problem
    for folder in (*(scratch / part for part in parts), scratch):
        problem = problem.replace(f"{folder}{os.sep}", "")
    return InputError(problem, advice=error.advice, option=error.option, column=error.column)


def _put_on_disk(files: Uploads, folder: Path) -> Path:
    """The file, or the folder if there are several. A browser's name for a file is never a path."""
    folder.mkdir()
    for file in files:
        last_part = re.split(r"[/\\]", file.name)[-1]
        name = re.sub(r'[\x00-\x1f:*?"<>|]', "_", last_part).strip(". ")[-60:] or "upload"
        path = folder / name
        if path.exists():
            raise InputError(f'Two of the files are called "{name}". Remove one.')
        try:
            path.write_bytes(file.getvalue())
        except OSError as error:
            raise InputError(f"The server could not store {name}: {error.strerror}.") from error
    return path if len(files) == 1 else folder


def _headers(
    paths: Mapping[str, Path], options: ReadOptions, inputs: Inputs, earlier: Reading | None
) -> dict[str, Header]:
    """Whatever is wrong with a file here is left for the reading proper to report."""
    trips = TRIPS_WITH_ZONES if "zones" in paths else TRIPS
    layouts = {"trips": trips, "log": trips, "fleet": FLEET, "nodes": NODES, "edges": EDGES}
    files, headers = {part: File(path) for part, path in paths.items()}, {}
    with contextlib.suppress(InputError, KeyError):
        files |= find_network_files(paths["streets"])
    for part, layout in layouts.items():
        with contextlib.suppress(InputError, KeyError):
            path, member = files[part]
            table = open_table(path, layout, options, member=member)
            headers[part] = Header(layout, table.header, table.first_row)
    for part, layout, layer, limit in (
        ("streets", LINES, STREET_LAYER, limits.MAX_EDGES),
        ("zones", ZONES, ZONE_LAYER, limits.MAX_ZONES),
    ):
        with contextlib.suppress(InputError, KeyError):
            # A layer has to be read whole, so that is done once.
            if (
                earlier
                and earlier.headers
                and earlier.inputs.uploads.get(part) == inputs.uploads[part]
            ):
                headers[part] = earlier.headers[part]
            elif part == "zones" or holds_centrelines(paths[part]):
                names = list(read_features(paths[part], layer, limit).attributes)
                headers[part] = Header(layout, names)
    return headers


def _streets(
    source: City | Area | Path, options: ReadOptions, progress: Progress
) -> StreetData | City:
    if isinstance(source, City):
        return source
    if isinstance(source, Path) and is_saved_city(source):
        return open_city(source)
    streets = read_streets(source, options, progress)
    # Loose tables take the name of their folder, which here is one of ours.
    return replace(streets, name=StreetData.name) if streets.name == "streets" else streets


def _city(
    reading: Reading, paths: Mapping[str, Path], options: ReadOptions, progress: Progress
) -> City:
    answers, trips, streets = reading.inputs.answers, paths.get("trips"), reading.streets
    has_trips = trips is not None
    if isinstance(streets, StreetData) and streets.folder is not None:
        # Streets that were read before remember a folder that is gone.
        streets = replace(streets, folder=paths["streets"])
        has_trips |= "MATSim plans" in files_by_kind(paths["streets"])
    city = read_city(
        streets,
        trips,
        fleet=paths.get("fleet"),
        zones=paths.get("zones") if trips else None,
        start=answers.get("start"),
        requests=answers.get("requests", MAX_REQUESTS if has_trips else None),
        seed=answers.get("seed", 0),
        options=options,
        progress=progress,
    )
    notes = []
    if has_trips and len(city.trips) == MAX_REQUESTS:
        message = f"The app reads at most {MAX_REQUESTS:,} trips. Set a start to read later ones."
        notes.append(Note("window", message))
    if "zones" in paths and not trips:
        message = "The zones are not used: they place the trips of a file, and there is none."
        notes.append(Note("unused_option", message))
    return replace(city, notes=(*city.notes, *notes)) if notes else city


def _audit(
    reading: Reading, paths: Mapping[str, Path], options: ReadOptions, progress: Progress
) -> "Audit":
    from geoprune.auditing import audit  # Most visitors bring no log.

    inputs = reading.inputs
    if "trips" in paths:
        raise InputError("A log has trips of its own. Remove either the trips or the log.")
    return audit(
        paths["log"],
        paths.get("streets", reading.streets),
        fleet=paths.get("fleet"),
        zones=paths.get("zones"),
        options=options,
        progress=progress,
        confined=True,
        **inputs.rules,
    )

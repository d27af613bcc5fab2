"""A whole City as one file, as the bundled ones are: a zip of Parquet tables and JSON."""

import io
import json
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

from geoprune import limits
from geoprune.city import City, District
from geoprune.data.city_checks import check_city, check_settings
from geoprune.errors import InputError, LimitError, SavedFileError
from geoprune.network.graph import Network
from geoprune.notes import Note
from geoprune.paths import SAMPLE_DATA
from geoprune.settings import Settings
from geoprune.storage import drafting

BUNDLED_CITIES = {"manhattan": "Manhattan", "coquimbo": "Coquimbo and La Serena"}
FORMAT_VERSION = 2
DESCRIPTION = "city.json"
_PLAIN_FIELDS = ("name", "dated", "timezone", "rate", "generated", "credit")
_ABOUT_FLAGS = ("unused_option", "saved_settings")
"""Notes that are true of one command, not of the city."""
_AREAS = ("land", "water", "parks")
_EDGE_WORDS = {"names": "name", "road_classes": "road_class", "edge_ids": "id"}
_MAX_ROWS = {
    "nodes": limits.MAX_NODES,
    "edges": limits.MAX_EDGES,
    "links": limits.MAX_EDGES,
    "trips": limits.MAX_TRIPS,
    "dropped": limits.MAX_TRIPS,
    "fleet": limits.MAX_VEHICLES,
}

PathOrStream = str | os.PathLike[str] | IO[bytes]


def load_city(name: str = "manhattan") -> City:
    """Open a bundled city. Raises InputError if there is none.

    Args:
        name: One of BUNDLED_CITIES.

    >>> len(load_city("manhattan").network)
    4197
    """
    if name.lower() not in BUNDLED_CITIES:
        raise InputError(
            f'No bundled city is called "{name}". Choose {" or ".join(BUNDLED_CITIES)}.'
        )
    # The tests check the bundled cities, which spares every start the import of SciPy's graphs.
    with _opened(SAMPLE_DATA / name.lower() / "city.zip") as (archive, description):
        return _read(archive, description)


def save_city(city: City, file: PathOrStream, *, settings: Settings | None = None) -> None:
    """Write a city as one file. Raises SavedFileError if it cannot be written.

    Args:
        city: What `read_city`, `load_city` or `open_city` gave.
        file: A binary file, or a path, which gets the whole city or is left as it was.
        settings: To come back with the city, in place of any that it has. A function of your own
            is not saved, so the objective is then the default.

    >>> save_city(load_city(), file := io.BytesIO(), settings=Settings(vehicles=400))
    >>> open_city(file).settings["vehicles"]
    400
    """
    if settings is not None:
        if settings.has_own_objective:
            settings = replace(settings, objective=Settings.objective)
        city = replace(city, settings=settings.to_dict())
    if not isinstance(file, str | os.PathLike):
        _write(city, file)
        return
    try:
        with drafting(Path(file)) as stream:
            _write(city, stream)
    except OSError as error:
        raise SavedFileError(f"{file}: cannot save the city: {error.strerror}.") from error


def open_city(file: PathOrStream) -> City:
    """Read a saved city. Raises SavedFileError if it is missing, damaged or of a newer format.

    Args:
        file: A path or a binary file.

    >>> open_city(SAMPLE_DATA / "manhattan/city.zip").name
    'Manhattan'
    """
    with _opened(file) as (archive, description):
        check_city(city := _read(archive, description))
    return city


def saved_settings(file: PathOrStream) -> dict[str, Any]:
    """The `City.settings` of a saved city's `file`, without reading the rest of it.

    >>> saved_settings(SAMPLE_DATA / "manhattan/city.zip")
    {}
    """
    with _opened(file) as (_, description):
        check_settings(settings := description.get("settings", {}))
    return settings


def is_saved_city(path: Path) -> bool:
    """Whether the file at `path` sets out to be a saved city, sound or not.

    >>> is_saved_city(SAMPLE_DATA / "manhattan/city.zip")
    True
    """
    try:
        with zipfile.ZipFile(path) as archive:
            return DESCRIPTION in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


@contextmanager
def _opened(file: PathOrStream) -> Iterator[tuple[zipfile.ZipFile, dict[str, Any]]]:
    """The archive and its description. Whatever goes wrong with them raises SavedFileError."""
    name = file if isinstance(file, str | os.PathLike) else getattr(file, "name", "The file")
    try:
        with zipfile.ZipFile(file) as archive:
            items = archive.infolist()
            sizes = sum(item.file_size for item in items), sum(item.compress_size for item in items)
            limits.check_unpacked(*sizes, str(name))
            if DESCRIPTION not in archive.namelist():
                raise SavedFileError(f"{name} is not a saved city: it holds no {DESCRIPTION}.")
            description = json.loads(archive.read(DESCRIPTION))
            if (version := description["format_version"]) > FORMAT_VERSION:
                raise SavedFileError(
                    f"{name} is a saved city of format {version}, which is newer than this "
                    f"version reads (format {FORMAT_VERSION}). Upgrade GeoPrune Explorer."
                )
            yield archive, description
    except (SavedFileError, LimitError):
        raise
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise SavedFileError(f"{name}: cannot open the saved city: {error.strerror}.") from error
    # Damage can surface as almost any error of zipfile, zlib, json, Arrow, GEOS or PROJ.
    except Exception as error:
        raise SavedFileError(f"{name} is damaged, or is not a saved city: {error}.") from error


def _write(city: City, stream: IO[bytes]) -> None:
    network = city.network
    description = {
        "format_version": FORMAT_VERSION,
        **{name: getattr(city, name) for name in _PLAIN_FIELDS},
        "crs": network.crs,
        "has_fleet": city.fleet is not None,
        "has_links": city.links is not None,
        **{f"has_{name}": getattr(city, name) is not None for name in _AREAS},
        "districts": [district._asdict() for district in city.districts],
        "settings": dict(city.settings),
        "notes": [asdict(note) for note in city.notes if note.code not in _ABOUT_FLAGS],
    }
    nodes = {name: getattr(network, name) for name in ("lon", "lat", "x", "y")}
    edges = {
        "source": network.source,
        "target": network.target,
        "length_m": network.length_m,
        "speed_kph": network.speed_kph,
        **{column: getattr(network, name) for name, column in _EDGE_WORDS.items()},
        "shape": None if network.shapes is None else shapely.to_wkb(network.shapes),
    }
    tables = {
        "nodes": pd.DataFrame({"id": network.node_ids, **nodes}),
        "edges": pd.DataFrame({key: values for key, values in edges.items() if values is not None}),
        "trips": city.trips,
        "dropped": city.dropped,
        "fleet": city.fleet,
    }
    if city.links is not None:
        tables["links"] = city.links.rename_axis("id").reset_index(name="to")
    # A setting may be one of NumPy's numbers.
    text = json.dumps(description, indent=2, default=lambda number: number.item())
    with zipfile.ZipFile(stream, "w") as archive:
        # A bare ZipInfo has a fixed date, so equal cities give equal files.
        archive.writestr(zipfile.ZipInfo(DESCRIPTION), text)
        for name in _AREAS:
            if (area := getattr(city, name)) is not None:
                archive.writestr(zipfile.ZipInfo(f"{name}.wkb"), shapely.to_wkb(area))
        for name, frame in tables.items():
            if frame is not None:
                table = pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata()
                packed = io.BytesIO()
                pq.write_table(table, packed, compression="zstd")
                archive.writestr(zipfile.ZipInfo(f"{name}.parquet"), packed.getvalue())


def _read(archive: zipfile.ZipFile, description: dict[str, Any]) -> City:
    nodes, edges = _table(archive, "nodes"), _table(archive, "edges")
    shapes = _array(edges, "shape")
    network = Network(
        node_ids=_array(nodes, "id"),
        **{name: _array(nodes, name) for name in ("lon", "lat", "x", "y")},
        crs=description["crs"],
        **{name: _array(edges, name) for name in ("source", "target", "length_m", "speed_kph")},
        **{name: _array(edges, column) for name, column in _EDGE_WORDS.items()},
        shapes=None if shapes is None else shapely.from_wkb(shapes),
    )
    links = _table(archive, "links") if description.get("has_links") else None
    return City(
        network=network,
        trips=_table(archive, "trips"),
        dropped=_table(archive, "dropped"),
        fleet=_table(archive, "fleet") if description["has_fleet"] else None,
        links=None if links is None else links.set_index("id")["to"],
        districts=tuple(District(**one) for one in description.get("districts", ())),
        settings=description.get("settings", {}),
        **{
            name: shapely.from_wkb(archive.read(f"{name}.wkb"))
            for name in _AREAS
            if description.get(f"has_{name}")
        },
        notes=_notes(description),
        **{name: description[name] for name in _PLAIN_FIELDS},
    )


def _notes(description: dict[str, Any]) -> tuple[Note, ...]:
    """Format 1 has each note's advice in a list of its own."""
    notes = description["notes"]
    return tuple(
        Note(**{**note, **advice, "rows": tuple(note["rows"])})
        for note, advice in zip(notes, description.get("advice", [{}] * len(notes)), strict=True)
    )


def _table(archive: zipfile.ZipFile, name: str) -> pd.DataFrame:
    file = pq.ParquetFile(pa.BufferReader(archive.read(f"{name}.parquet")))
    limits.check_limit(file.metadata.num_rows, _MAX_ROWS[name], f"rows in the city's {name}")
    return file.read(use_threads=False).to_pandas(ignore_metadata=True)


def _array(table: pd.DataFrame, column: str) -> Any:
    """A writable copy, as a freshly built network has: Numba compiles again for read-only ones."""
    return np.array(table[column]) if column in table else None

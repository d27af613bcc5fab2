"""A whole City as one file, as the bundled ones are: a zip of Parquet tables and JSON."""

import io
import json
import os
import uuid
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

from geoprune import limits
from geoprune.city import City
from geoprune.data.city_checks import check_city
from geoprune.errors import InputError, LimitError, SavedFileError
from geoprune.network.graph import Network
from geoprune.notes import Note
from geoprune.paths import SAMPLE_DATA

BUNDLED_CITIES = {"manhattan": "Manhattan", "coquimbo": "Coquimbo and La Serena"}
FORMAT_VERSION = 1
DESCRIPTION = "city.json"
_PLAIN_FIELDS = ("name", "dated", "timezone", "rate", "generated", "credit")
_NOTE_FIELDS = ("code", "message", "count", "rows")
_ADVICE_FIELDS = ("advice", "option", "column")
_MAX_ROWS = {
    "nodes": limits.MAX_NODES,
    "edges": limits.MAX_EDGES,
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
    return open_city(SAMPLE_DATA / name.lower() / "city.zip")


def save_city(city: City, file: PathOrStream) -> None:
    """Write a city as one file. Raises SavedFileError if it cannot be written.

    Args:
        city: What `read_city`, `load_city` or `open_city` gave.
        file: A binary file, or a path, which gets the whole city or is left as it was.

    >>> save_city(load_city(), file := io.BytesIO())
    >>> open_city(file).name
    'Manhattan'
    """
    if not isinstance(file, str | os.PathLike):
        _write(city, file)
        return
    path = Path(file)
    draft = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        try:
            with draft.open("xb") as stream:
                _write(city, stream)
                stream.flush()
                os.fsync(stream.fileno())
            # Windows will not rename or delete a file that is still open.
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise SavedFileError(f"{path}: cannot save the city: {error.strerror}.") from error


def open_city(file: PathOrStream) -> City:
    """Read a saved city. Raises SavedFileError if it is missing, damaged or of a newer format.

    Args:
        file: A path or a binary file.

    >>> open_city(SAMPLE_DATA / "manhattan/city.zip").name
    'Manhattan'
    """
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
            city = _read(archive, description)
        check_city(city)
    except (SavedFileError, LimitError):
        raise
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise SavedFileError(f"{name}: cannot open the saved city: {error.strerror}.") from error
    # Damage can surface as almost any error of zipfile, zlib, json, Arrow, GEOS or PROJ.
    except Exception as error:
        raise SavedFileError(f"{name} is damaged, or is not a saved city: {error}.") from error
    return city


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


def _write(city: City, stream: IO[bytes]) -> None:
    network = city.network
    description = {
        "format_version": FORMAT_VERSION,
        **{name: getattr(city, name) for name in _PLAIN_FIELDS},
        "crs": network.crs,
        "has_fleet": city.fleet is not None,
        "has_land": city.land is not None,
        "notes": [{key: getattr(note, key) for key in _NOTE_FIELDS} for note in city.notes],
    }
    # Apart from the notes, where earlier versions would take more keys for damage.
    if any(note.advice for note in city.notes):
        description["advice"] = [
            {key: getattr(note, key) for key in _ADVICE_FIELDS} for note in city.notes
        ]
    nodes = {name: getattr(network, name) for name in ("lon", "lat", "x", "y")}
    edges = {
        "source": network.source,
        "target": network.target,
        "length_m": network.length_m,
        "speed_kph": network.speed_kph,
        "name": network.names,
        "shape": None if network.shapes is None else shapely.to_wkb(network.shapes),
    }
    tables = {
        "nodes": pd.DataFrame({"id": network.node_ids, **nodes}),
        "edges": pd.DataFrame({key: values for key, values in edges.items() if values is not None}),
        "trips": city.trips,
        "dropped": city.dropped,
        "fleet": city.fleet,
    }
    with zipfile.ZipFile(stream, "w") as archive:
        # A bare ZipInfo has a fixed date, so equal cities give equal files.
        archive.writestr(zipfile.ZipInfo(DESCRIPTION), json.dumps(description, indent=2))
        if city.land is not None:
            archive.writestr(zipfile.ZipInfo("land.wkb"), shapely.to_wkb(city.land))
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
        names=_array(edges, "name"),
        shapes=None if shapes is None else shapely.from_wkb(shapes),
    )
    return City(
        network=network,
        trips=_table(archive, "trips"),
        dropped=_table(archive, "dropped"),
        fleet=_table(archive, "fleet") if description["has_fleet"] else None,
        land=shapely.from_wkb(archive.read("land.wkb")) if description["has_land"] else None,
        notes=_notes(description),
        **{name: description[name] for name in _PLAIN_FIELDS},
    )


def _notes(description: dict[str, Any]) -> tuple[Note, ...]:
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

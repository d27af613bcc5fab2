"""A layer of shapes with attributes, from GeoJSON, a shapefile, a GeoPackage or GeoParquet."""

import json
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import shapely
from pyproj.exceptions import CRSError

from geoprune import limits
from geoprune.data.files import describe, files_in, first_bytes, kind_of, open_unpacked, read_json
from geoprune.errors import InputError
from geoprune.notes import Note

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


class Layer(NamedTuple):
    """The layer to look for."""

    noun: str
    """What its features are called, in the plural."""
    dimensions: int
    """1 for lines, 2 for polygons."""
    usual_name: str
    """A pattern that tells it from others in the same file."""
    expected: str
    """Words that follow "Expected"."""


@dataclass(frozen=True, eq=False)
class Features:
    """What a layer holds."""

    file: str
    attributes: pd.DataFrame
    """Indexed from 1."""
    shapes: np.ndarray
    crs: str | None
    notes: tuple[Note, ...] = ()


def read_features(path: Path, layer: Layer, limit: int) -> Features:
    """The `layer` in a file, or in a shapefile's folder or zip, at `path`.

    Raises InputError if there is not just one such layer, or it has over `limit` features.
    """
    kind = "folder" if path.is_dir() else kind_of(first_bytes(path, layer.expected))
    if kind == "JSON":
        return _read_geojson(path, layer, limit)
    if kind == "parquet":
        return _read_geoparquet(path, layer, limit)
    if kind in ("folder", "zip"):
        names = [name for name in files_in(path) if name.lower().endswith(".shp")]
        name, notes = _choose(path, names, "shapefiles", layer)
        with tempfile.TemporaryDirectory() as scratch:
            shapefile = path / name if path.is_dir() else _unpack(path, name, Path(scratch))
            if kind_of(first_bytes(shapefile, layer.expected)) != "shapefile":
                raise InputError(f"{path.name}: {shapefile.name} is not a shapefile.")
            return replace(read_features(shapefile, layer, limit), notes=notes)
    if kind == "geopackage":
        wanted = ("Line|Curve", "Polygon|Surface")[layer.dimensions - 1] + "|Unknown"
        names = [name for name, kind in geopackage_layers(path).items() if re.search(wanted, kind)]
        name, notes = _choose(
            path, names, f"layers of {('lines', 'polygons')[layer.dimensions - 1]}", layer
        )
        frame = read_layer(path, name, limit, layer.noun)
    elif kind == "shapefile":
        shapefile = path.with_suffix(".shp") if path.suffix == ".shx" else path
        for part in (".shx", ".dbf"):
            if not any(path.with_suffix(suffix).exists() for suffix in (part, part.upper())):
                raise InputError(f"{path.name} needs its {part} file beside it, and its .prj.")
        frame, notes = read_layer(shapefile, None, limit, layer.noun), ()
    else:
        raise InputError(f"{path.name} is {describe(kind)}. Expected {layer.expected}.")
    attributes = pd.DataFrame(frame.drop(columns=frame.geometry.name)).set_index("row")
    crs = frame.crs and frame.crs.to_wkt()
    return Features(path.name, attributes, frame.geometry.to_numpy(), crs, notes)


def geopackage_layers(path: Path) -> dict[str, str]:
    """Each layer's type of geometry, by name. Raises InputError unless `path` is a GeoPackage."""
    import pyogrio

    # GDAL picks a driver by content, and some drivers open the files or URLs that a file names.
    with path.open("rb") as stream:
        if stream.read(70)[68:] != b"GP":
            raise InputError(f"{path.name} is an SQLite database, but not a GeoPackage.")
    with _naming_damage(path.name):
        return {name: kind or "" for name, kind in pyogrio.list_layers(_source(path))}


def layer_columns(path: Path, layer: str) -> list[str]:
    """The names of the attributes of a GeoPackage's `layer` at `path`."""
    import pyogrio

    with _naming_damage(path.name):
        return list(pyogrio.read_info(_source(path), layer=layer)["fields"])


def read_layer(path: Path, layer: str | None, limit: int, what: str) -> "GeoDataFrame":
    """A `layer` at `path`, with its `row` from 1. Over `limit` of `what` raises LimitError."""
    import geopandas
    import pyogrio

    with _naming_damage(path.name):
        source = _source(path)
        limits.check_limit(pyogrio.read_info(source, layer=layer)["features"], limit, what)
        frame = geopandas.read_file(source, layer=layer, engine="pyogrio", on_invalid="ignore")
    if not isinstance(frame, geopandas.GeoDataFrame):
        raise InputError(f"{path.name}: its {what} have no geometry.")
    return frame.assign(row=range(1, len(frame) + 1))


def _choose(path: Path, names: list[str], what: str, layer: Layer) -> tuple[str, tuple[Note, ...]]:
    if len(names) == 1:
        return names[0], ()
    usual = [
        name for name in names if re.search(layer.usual_name, PurePosixPath(name).name.lower())
    ]
    usual = [name for name in usual if "rail" not in name.lower()]
    if len(usual) != 1:
        listed = f" ({', '.join(names[:8])})" if names else ""
        raise InputError(f"{path.name} holds {len(names)} {what}{listed}. Expected one.")
    message = f'{path.name}: read only "{usual[0]}", of {len(names)} {what}.'
    return usual[0], (Note("chosen_layer", message),)


def _unpack(path: Path, name: str, folder: Path) -> Path:
    shapefile = PurePosixPath(name)
    for member in map(PurePosixPath, files_in(path)):
        suffix = member.suffix.lower()
        if member.with_suffix("") == shapefile.with_suffix("") and suffix in _SHAPEFILE_PARTS:
            copy = folder / f"{shapefile.stem}{suffix}"
            with open_unpacked(path, str(member)) as content, copy.open("wb") as stream:
                shutil.copyfileobj(content, stream)
    return folder / f"{shapefile.stem}.shp"


def _read_geojson(path: Path, layer: Layer, limit: int) -> Features:
    """Not through GDAL, for which some JSON documents are commands to open other files."""
    document = read_json(path)
    try:
        features = [document] if document.get("type") == "Feature" else document["features"]
        limits.check_limit(len(features), limit, layer.noun)
        rows = [{"id": one.get("id"), **(one.get("properties") or {})} for one in features]
        shapes = np.array([_shape(one["geometry"]) for one in features], dtype=object)
        crs = (document.get("crs") or {}).get("properties", {}).get("name")
    except InputError:
        raise
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(f"{path.name} is not a GeoJSON collection of features.") from error
    attributes = pd.DataFrame(rows, range(1, len(rows) + 1)).dropna(axis="columns", how="all")
    return Features(path.name, _nested_as_json(attributes), shapes, crs and str(crs))


def has_geometry(path: Path) -> bool:
    """Whether the Parquet file at `path` has a column of shapes."""
    with _naming_damage(path.name), path.open("rb") as stream:
        schema = pq.read_schema(stream)
    return b"geo" in (schema.metadata or {}) or "geometry" in schema.names


def _read_geoparquet(path: Path, layer: Layer, limit: int) -> Features:
    import geopandas

    if not has_geometry(path):
        raise InputError(f"{path.name} is a table with no geometry. Expected {layer.expected}.")
    with _naming_damage(path.name), path.open("rb") as stream:
        contents = pq.read_metadata(stream)
        limits.check_limit(contents.num_rows, limit, layer.noun)
        size = sum(contents.row_group(at).total_byte_size for at in range(contents.num_row_groups))
        limits.check_unpacked(size, path.stat().st_size, path.name)
        try:
            if b"geo" in (contents.metadata or {}):
                frame = geopandas.read_parquet(stream)
            else:
                frame = pd.read_parquet(stream)
                parse = shapely.from_wkt if frame["geometry"].dtype == "str" else shapely.from_wkb
                frame = geopandas.GeoDataFrame(frame.assign(geometry=parse(frame["geometry"])))
        except (ValueError, TypeError, LookupError, shapely.errors.ShapelyError) as error:
            raise InputError(f"{path.name}: its geometry cannot be read.") from error
    attributes = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    attributes = attributes.reset_index(drop=attributes.index.names == [None])
    attributes = _nested_as_json(attributes.set_axis(range(1, len(frame) + 1)))
    return Features(
        path.name, attributes, frame.geometry.to_numpy(), frame.crs and frame.crs.to_wkt()
    )


def _nested_as_json(attributes: pd.DataFrame) -> pd.DataFrame:
    """Values that hold records become JSON, as they are in a GeoPackage."""

    def flat(value: Any) -> Any:
        value = value.tolist() if isinstance(value, np.ndarray) else value
        items = value if isinstance(value, list) else [value]
        if items and not any(isinstance(item, dict) for item in items):
            return value
        return json.dumps(value, default=lambda v: v.tolist() if hasattr(v, "tolist") else str(v))

    nested = [name for name in attributes if attributes[name].dtype == object]
    return attributes.assign(**{name: attributes[name].map(flat) for name in nested})


def _shape(geometry: Any) -> shapely.Geometry | None:
    if not geometry or (geometry["type"] == "LineString" and len(geometry["coordinates"]) < 2):
        return None
    with np.errstate(invalid="ignore"):
        return shapely.geometry.shape(geometry)


def _source(path: Path) -> str | bytes:
    # pyogrio takes "!" in a path to mean a member of an archive.
    return path.read_bytes() if "!" in str(path) else str(path.resolve())


@contextmanager
def _naming_damage(file: str) -> Iterator[None]:
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            yield
    # pyogrio stumbles with the last of these on a projection that is not valid text.
    except (
        DataSourceError,
        DataLayerError,
        CRSError,
        pa.ArrowException,
        OSError,
        UnicodeError,
        UnboundLocalError,
    ) as error:
        raise InputError(f"{file} is damaged or cut off: its layers cannot be read.") from error

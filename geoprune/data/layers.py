"""Layers of a GeoPackage or a shapefile, read through GeoPandas."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from pyproj.exceptions import CRSError

from geoprune import limits
from geoprune.errors import InputError

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def geopackage_layers(path: Path) -> dict[str, str]:
    """Each layer's type of geometry, by name. Raises InputError unless `path` is a GeoPackage."""
    import pyogrio

    # GDAL picks a driver by content, and some drivers open the files or URLs that a file names.
    with path.open("rb") as stream:
        if stream.read(70)[68:] != b"GP":
            raise InputError(f"{path.name} is an SQLite database, but not a GeoPackage.")
    with _naming_damage(path.name):
        return {name: kind or "" for name, kind in pyogrio.list_layers(_source(path))}


def read_layer(path: Path, layer: str | None, limit: int, what: str) -> "GeoDataFrame":
    """A layer with its 1-based `row`. Raises LimitError if it has over `limit` features."""
    import geopandas
    import pyogrio

    with _naming_damage(path.name):
        source = _source(path)
        limits.check_limit(pyogrio.read_info(source, layer=layer)["features"], limit, what)
        frame = geopandas.read_file(source, layer=layer, engine="pyogrio", on_invalid="ignore")
    if not isinstance(frame, geopandas.GeoDataFrame):
        raise InputError(f"{path.name}: its {what} have no geometry.")
    return frame.assign(row=range(1, len(frame) + 1))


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
    except (DataSourceError, DataLayerError, CRSError, UnicodeError, UnboundLocalError) as error:
        raise InputError(f"{file} is damaged or cut off: its layers cannot be read.") from error

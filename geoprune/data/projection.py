"""Coordinates in a file's own projection, turned into longitude and latitude."""

import re

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from geoprune.errors import InputError
from geoprune.network.graph import Floats


def are_degrees(x: Floats, y: Floats) -> bool:
    """Whether most of the points could be degrees, in either order."""
    size = np.maximum(np.abs(x), np.abs(y))
    return bool((size > 360).sum() <= (size > 0).sum() / 2)


def to_degrees(x: Floats, y: Floats, crs: str | None) -> tuple[Floats, Floats]:
    """Longitudes and latitudes. With no `crs`, that is what they already are."""
    if crs is None:
        return x, y
    lon, lat = _transformer(crs).transform(x, y)
    return np.asarray(lon), np.asarray(lat)


def shapes_to_degrees(shapes: np.ndarray, crs: str | None) -> np.ndarray:
    """The same for an array of geometries."""
    if crs is None:
        return shapes
    return shapely.transform(shapes, _transformer(crs).transform, interleaved=False)


def choose_crs(file: str, own: str | None, stated: str | None, x: Floats, y: Floats) -> str | None:
    """The projection to read a file in: its own, else `--crs`, else none if it is in degrees."""
    crs = own or stated
    if crs is not None:
        _transformer(crs)
        in_degrees = CRS(crs).is_geographic
        if own and stated and not in_degrees and _transformer(stated) != _transformer(own):
            raise InputError(
                f"{file} names its own projection, {CRS(own).name}, so it needs no other.",
                advice="Leave out --crs.",
                option="--crs",
            )
        if not in_degrees and own is None and are_degrees(x, y):
            # The user's --crs is for another of their files.
            return None
        if not in_degrees or are_degrees(x, y):
            return crs
    if are_degrees(x, y):
        return None
    raise InputError(
        f"{file}: coordinates such as {np.nanmedian(x):,.0f} and {np.nanmedian(y):,.0f} are not "
        "degrees.",
        advice="Name their projection with --crs, such as --crs EPSG:32632.",
        option="--crs",
    )


def _transformer(crs: str) -> Transformer:
    crs = crs.strip()
    # PROJ would open any file that a definition names.
    names_file = re.search(r"grids(?!=@null(?![,\w]))|file|init=(?!epsg:\d+\b)", crs.lower())
    try:
        if not names_file:
            source = CRS(crs.removeprefix("+init="))
            if source.is_geographic or source.is_projected:
                return Transformer.from_crs(source, "EPSG:4326", always_xy=True)
    except ProjError:
        pass
    raise InputError(
        f'"{crs[:80]}" is not a known projection.',
        advice="Write --crs like EPSG:32632.",
        option="--crs",
    )

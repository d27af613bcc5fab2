"""Coordinates in a file's own projection, turned into longitude and latitude."""

import re

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from geoprune.data.options import LOCAL, ReadOptions
from geoprune.errors import InputError
from geoprune.network.build import NAME_THE_PROJECTION
from geoprune.network.graph import Floats, is_local_plane, local_plane


def are_degrees(x: Floats, y: Floats) -> bool:
    """Whether most of the points `x`, `y` could be degrees, in either order.

    >>> are_degrees(np.array([583_000.0]), np.array([4_510_000.0]))
    False
    """
    size = np.maximum(np.abs(x), np.abs(y))
    return bool((size > 360).sum() <= (size > 0).sum() / 2)


def to_degrees(x: Floats, y: Floats, crs: str | None) -> tuple[Floats, Floats]:
    """The longitudes and latitudes of `x`, `y`. With no `crs`, that is what they already are.

    >>> np.round(to_degrees(np.array([5e5]), np.array([0.0]), "EPSG:32632"), 6).tolist()
    [[9.0], [0.0]]
    """
    if crs is None:
        return x, y
    lon, lat = _transformer(crs).transform(x, y)
    return np.asarray(lon), np.asarray(lat)


def shapes_to_degrees(shapes: np.ndarray, crs: str | None) -> np.ndarray:
    """An array of `shapes` in longitude and latitude, from `crs` if there is one."""
    if crs is None:
        return shapes
    return shapely.transform(shapes, _transformer(crs).transform, interleaved=False)


def flat_map(lon: Floats, lat: Floats, crs: str | None) -> Transformer:
    """From degrees to metres around the points `lon`, `lat`, of a file that was read in `crs`.

    >>> round(flat_map(np.array([9.0]), np.array([0.0]), None).transform(9.001, 0)[0])
    111
    """
    if not is_local_plane(crs):
        on_earth = (np.abs(lon) <= 180) & (np.abs(lat) <= 90)
        middle = np.sort(lon[on_earth])[on_earth.sum() // 2] if on_earth.any() else 0
        crs = f"+proj=tmerc +lon_0={middle} +datum=WGS84"
    return Transformer.from_crs("EPSG:4326", crs, always_xy=True)


def is_known_crs(crs: str) -> bool:
    """Whether `crs` is a projection that says where on Earth a point is.

    >>> is_known_crs("EPSG:32632"), is_known_crs("EPSG:0")
    (True, False)
    """
    try:
        _transformer(crs)
    except InputError:
        return False
    return True


def choose_crs(
    file: str, own: str | None, options: ReadOptions, x: Floats, y: Floats
) -> str | None:
    """The projection of a `file`'s `x`, `y`: its `own`, else that of `options`, else degrees.

    Degrees are None, and "local" is a plane around the file's points.

    >>> choose_crs("a.csv", None, ReadOptions(crs="EPSG:32632"), np.array([5e5]), np.array([5e6]))
    'EPSG:32632'
    """
    crs = _choose(file, own, options.crs, x, y)
    if crs is not None and options.crs is not None:
        agrees = is_local_plane(crs) if options.is_local else is_same_crs(crs, options.crs)
        if agrees:
            options.use("crs")
    return crs


def is_projected(crs: str | None) -> bool:
    """Whether `crs` measures on a plane, not in degrees. Raises InputError if it is unknown.

    >>> is_projected("EPSG:32632"), is_projected("EPSG:4326"), is_projected(None)
    (True, False, False)
    """
    source = crs and _transformer(crs).source_crs
    return isinstance(source, CRS) and not source.is_geographic


def is_same_crs(one: str, other: str) -> bool:
    """Whether `one` and the `other` are the same projection. Raises InputError if either is none.

    >>> is_same_crs("epsg:32632", "EPSG:32632")
    True
    """
    return _transformer(one) == _transformer(other)


def reproject(
    x: Floats, y: Floats, source: str | None, target: str | None
) -> tuple[Floats, Floats]:
    """The points `x`, `y` of the projection `source`, in the `target`. None is degrees.

    >>> np.round(reproject(np.array([9.0]), np.array([0.0]), "EPSG:4326", "EPSG:32632")).tolist()
    [[500000.0], [0.0]]
    """
    lon, lat = to_degrees(x, y, source)
    if target is None:
        return lon, lat
    return _transformer(target).transform(lon, lat, direction="INVERSE")


def _choose(file: str, own: str | None, stated: str | None, x: Floats, y: Floats) -> str | None:
    if stated is not None and stated.strip().lower() == LOCAL:
        known = np.isfinite(x) & np.isfinite(y)
        stated = local_plane(*(np.median(axis[known]) if known.any() else 0 for axis in (x, y)))
    if own is not None:
        _transformer(own)
        if not CRS(own).is_geographic:
            if stated and not is_same_crs(stated, own):
                raise InputError(
                    f"{file} names its own projection, {CRS(own).name}, so it needs no other.",
                    advice="Leave out --crs.",
                    option="--crs",
                )
            return own
        if are_degrees(x, y) and not is_local_plane(stated):
            return own
    if is_local_plane(stated):
        return stated
    if stated is not None:
        _transformer(stated)
        # Otherwise the user's --crs is for another of their files.
        if CRS(stated).is_geographic == are_degrees(x, y):
            return stated
    if are_degrees(x, y):
        return None
    raise InputError(
        f"{file}: coordinates such as {np.nanmedian(x):,.0f} and {np.nanmedian(y):,.0f} are not "
        "degrees.",
        advice=NAME_THE_PROJECTION,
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
                return Transformer.from_crs(
                    source, "EPSG:4326", always_xy=True, force_over=is_local_plane(crs)
                )
    except ProjError:
        pass
    raise InputError(
        f'"{crs[:80]}" is not a known projection.',
        advice="Write --crs like EPSG:32632, or --crs local.",
        option="--crs",
    )

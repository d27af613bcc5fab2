"""Where a map looks, for what is laid out in Python. The live map has deck.gl fit its own view."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoprune.compiled import Floats

_WORLD_PX = 512  # deck.gl's world at zoom 0
_LEAST_SPAN = 0.002 / 360


class Camera(NamedTuple):
    longitude: float
    latitude: float
    zoom: float

    def offsets_px(self, places: ArrayLike) -> Floats:
        """How far right of the view's centre, and how far below it, each (lon, lat) is."""
        return (_mercator(places) - _mercator(self[:2])) * _WORLD_PX * 2**self.zoom


def fit(places: ArrayLike, width_px: int, height_px: int, *, margin: float = 0.06) -> Camera:
    """The closest view that holds all the (lon, lat) places, with a share of them as `margin`."""
    points = np.asarray(places, float)
    corners = np.array([points.min(axis=0), points.max(axis=0)])
    across, up = np.maximum(np.ptp(_mercator(corners), axis=0), _LEAST_SPAN)
    world_px = min(width_px / across, height_px / up) / (1 + 2 * margin)
    lon, lat = corners.mean(axis=0).tolist()
    return Camera(lon, lat, math.log2(world_px / _WORLD_PX))


def _mercator(places: ArrayLike) -> Floats:
    """East and south, in widths of the world."""
    lon, lat = np.radians(places).T
    return np.stack([lon, -np.arcsinh(np.tan(lat))], axis=-1) / (2 * np.pi)

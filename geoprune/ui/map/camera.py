"""Where a map looks."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_WORLD_PX = 512  # deck.gl's world at zoom 0


class Camera(NamedTuple):
    longitude: float
    latitude: float
    zoom: float

    def nudged(self, times: int) -> "Camera":
        """The same view to the eye. The browser resets only those values that have changed."""
        return Camera(*(value + times * 1e-9 for value in self))


def fit(places: ArrayLike, width_px: int, height_px: int, *, margin: float = 0.06) -> Camera:
    """The closest view that holds all the (lon, lat) places."""
    points = np.asarray(places, float)
    low, high = points.min(axis=0), points.max(axis=0)
    lon, lat = ((low + high) / 2).tolist()
    across, up = np.maximum(high - low, 0.002) * [1, 1 / math.cos(math.radians(lat))]
    px_a_degree = min(width_px / across, height_px / up) / (1 + 2 * margin)
    return Camera(lon, lat, math.log2(px_a_degree * 360 / _WORLD_PX))

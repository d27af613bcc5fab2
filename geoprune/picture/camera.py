"""Where a map looks, for what is laid out in Python. The live map has deck.gl fit its own view."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoprune.compiled import Floats

_WORLD_PX = 512  # deck.gl's world at zoom 0
_LEAST_SPAN = 0.002 / 360
_EQUATOR_M = 40_075_017


class Camera(NamedTuple):
    longitude: float
    latitude: float
    zoom: float

    def offsets_px(self, places: ArrayLike) -> Floats:
        """How far right of the view's centre, and how far below it, each (lon, lat) is."""
        return (_mercator(places) - _mercator(self[:2])) * _WORLD_PX * 2**self.zoom


def fit(places: ArrayLike, width_px: float, height_px: float, *, margin: float = 0.06) -> Camera:
    """The closest view that holds all the (lon, lat) places, with a share of them as `margin`."""
    points = np.reshape(np.asarray(places, float), (-1, 2))
    corners = np.array([points.min(axis=0), points.max(axis=0)])
    across, up = np.maximum(np.ptp(_mercator(corners), axis=0), _LEAST_SPAN)
    world_px = min(width_px / across, height_px / up) / (1 + 2 * margin)
    lon, lat = _degrees(_mercator(corners).mean(axis=0)).tolist()
    return Camera(lon, lat, math.log2(world_px / _WORLD_PX))


class Viewport(NamedTuple):
    """A camera and the frame that it fills. Pixels count from the top left corner.

    >>> view = Viewport.fitting([(-74.02, 40.70), (-73.93, 40.80)], 600, 400)
    >>> view.to_places(view.to_px((-74.0, 40.75))).round(6).tolist()
    [-74.0, 40.75]
    """

    camera: Camera
    width: float
    height: float

    @classmethod
    def fitting(
        cls, places: ArrayLike, width: float, height: float, margin: float = 0.06
    ) -> "Viewport":
        """The closest view that holds all the places."""
        return cls(fit(places, width, height, margin=margin), width, height)

    def to_px(self, places: ArrayLike) -> Floats:
        return self.camera.offsets_px(places) + np.array([self.width, self.height]) / 2

    def to_places(self, pixels: ArrayLike) -> Floats:
        offsets = np.asarray(pixels, float) - np.array([self.width, self.height]) / 2
        return _degrees(_mercator(self.camera[:2]) + offsets / _WORLD_PX / 2**self.camera.zoom)

    def holds(self, pixels: Floats, margin_px: float = 0) -> np.ndarray:
        """Which of the pixels are in the frame, or within the margin outside it."""
        half = np.array([self.width, self.height]) / 2
        return (abs(pixels - half) <= half + margin_px).all(axis=-1)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        corners = self.to_places([(0, self.height), (self.width, 0)])
        west, south, east, north = corners.ravel().tolist()
        return west, south, east, north

    @property
    def metres_per_px(self) -> float:
        parallel_m = _EQUATOR_M * math.cos(math.radians(self.camera.latitude))
        return parallel_m / _WORLD_PX / 2**self.camera.zoom


def _degrees(points: Floats) -> Floats:
    east, south = np.moveaxis(points * 2 * np.pi, -1, 0)
    return np.degrees(np.stack([east, np.arctan(np.sinh(-south))], axis=-1))


def _mercator(places: ArrayLike) -> Floats:
    """East and south, in widths of the world."""
    lon, lat = np.moveaxis(np.radians(places), -1, 0)
    return np.stack([lon, -np.arcsinh(np.tan(lat))], axis=-1) / (2 * np.pi)

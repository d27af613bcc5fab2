"""A city's streets: a strongly connected directed graph with a plane to measure in."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import Transformer

Floats = NDArray[np.float64]

_LOCAL_PLANE = re.compile(r"\+proj=eqc \+x_0=-?\d+ \+y_0=-?\d+ \+datum=WGS84")


def local_plane(middle_x: float, middle_y: float) -> str:
    """A projection for plain metres with no place on Earth, which draws their middle at 0°, 0°."""
    return f"+proj=eqc +x_0={round(middle_x)} +y_0={round(middle_y)} +datum=WGS84"


def is_local_plane(crs: str | None) -> bool:
    """Whether a projection came from `local_plane`."""
    return crs is not None and _LOCAL_PLANE.fullmatch(crs) is not None


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes and one-way edges. Everywhere in the engine a node is its position in these arrays.

    Nodes are sorted by id, so "the lowest-numbered node" is the same in the engine and in the
    user's file. Every node can reach every other. Parallel edges are allowed.
    """

    node_ids: NDArray[Any]
    """The input's own ids: int64 if all are plain integers, else text."""
    lon: Floats
    lat: Floats
    x: Floats
    """Projected metres, as is `y`."""
    y: Floats
    crs: str
    """The projection of `x` and `y`, such as "EPSG:32618", or a `local_plane`."""
    source: NDArray[np.int64]
    target: NDArray[np.int64]
    length_m: Floats
    speed_kph: Floats | None = None
    """A plausible speed for every edge, or None if the input gave no speeds."""
    names: NDArray[np.object_] | None = None
    """Each edge's street name, "" where it has none."""
    shapes: NDArray[np.object_] | None = None
    """Each edge's lon/lat LineString from source to target, None where it is straight."""
    road_classes: NDArray[np.object_] | None = None
    """Each edge's class in the input's words, such as "primary"; "" where it has none."""
    edge_ids: NDArray[np.object_] | None = None
    """In a MATSim network, each edge's link id."""

    def __len__(self) -> int:
        return len(self.node_ids)

    @property
    def is_local(self) -> bool:
        """Whether `x` and `y` are the input's own metres, and `lon` and `lat` only for drawing."""
        return is_local_plane(self.crs)

    @cached_property
    def _projection(self) -> Transformer:
        return Transformer.from_crs("EPSG:4326", self.crs, always_xy=True)

    def to_metres(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Floats, Floats]:
        """Project degrees onto the network's plane."""
        x, y = self._projection.transform(lon, lat)
        return np.asarray(x), np.asarray(y)

    def to_degrees(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Turn points of the network's plane into longitudes and latitudes."""
        lon, lat = self._projection.transform(x, y, direction="INVERSE")
        return np.asarray(lon), np.asarray(lat)

    def straight_m(self) -> Floats:
        """The straight-line distance between the two ends of each edge."""
        return np.hypot(
            self.x[self.source] - self.x[self.target], self.y[self.source] - self.y[self.target]
        )

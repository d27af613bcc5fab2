"""A city's streets: a strongly connected directed graph with a plane to measure in."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import Transformer

Floats = NDArray[np.float64]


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
    """The projection of `x` and `y`, such as "EPSG:32618"."""
    source: NDArray[np.int64]
    target: NDArray[np.int64]
    length_m: Floats
    speed_kph: Floats | None = None
    """A plausible speed for every edge, or None if the input gave no speeds."""
    names: NDArray[np.object_] | None = None
    """Each edge's street name, "" where it has none."""
    shapes: NDArray[np.object_] | None = None
    """Each edge's lon/lat LineString from source to target, None where it is straight."""

    def __len__(self) -> int:
        return len(self.node_ids)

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

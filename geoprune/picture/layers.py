"""Places, outlines and handles, from which a picture's layers are made."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoprune.compiled import Floats
from geoprune.geometry import Box, Ellipse
from geoprune.network.graph import Network
from geoprune.picture.marks import Path
from geoprune.picture.palette import REQUEST, Colour

_DECIMALS = 5  # about a metre


class Handle(NamedTuple):
    """Something to drag. Its route is asked with `name=lon,lat` as it moves."""

    name: str
    description: str
    places: Sequence[Sequence[float]]
    """It is put on the first of these that is in view."""
    kind: str = ""
    """Its test id is `<kind>-handle`, or else `<name>-handle`."""
    data: Mapping[str, str] = MappingProxyType({})
    """Its `data-` attributes."""
    gesture: Mapping[str, Any] | None = None
    """With this, a drag asks for it and `to=lon,lat` instead."""
    colour: Colour = REQUEST


def places(lon_lat: ArrayLike) -> list[Any]:
    return np.asarray(lon_lat, float).round(_DECIMALS).tolist()


def node_places(network: Network, nodes: ArrayLike) -> list[Any]:
    at = np.asarray(nodes, np.int64)
    return places(np.stack([network.lon[at], network.lat[at]], axis=-1))


def outline(network: Network, shape: Ellipse | Box, corners: int = 64) -> Path:
    """A shape of the network's plane as a ring of places; none if the shape is empty."""
    if isinstance(shape, Ellipse):
        return ring_places(network, shape.outline(corners))
    return [] if shape.left > shape.right else ring_places(network, shape.outline())


def ring_places(network: Network, ring_m: Floats) -> Path:
    if len(ring_m) == 0:
        return []
    degrees = np.column_stack(network.to_degrees(*ring_m.T))
    # A shape larger than the globe has no outline to draw.
    return places(degrees) if np.isfinite(degrees).all() else []

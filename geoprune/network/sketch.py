"""Small networks drawn by hand in metres, for lessons and tests."""

from collections.abc import Sequence

import numpy as np
from pyproj import Transformer

from geoprune.network.graph import Network

_PLANE = "EPSG:3857"  # true to scale near its origin, so a sketch looks on a map as it was drawn


def sketch_network(
    points_m: Sequence[tuple[float, float]],
    edges: Sequence[tuple[int, int, float]],
    *,
    speeds_kph: Sequence[float] | None = None,
) -> Network:
    """A network of (x, y) points and one-way (source, target, length in metres) edges."""
    x, y = np.array(points_m, np.float64).T.copy()
    source, target, length_m = np.array(edges, np.float64).T.copy()
    lon, lat = Transformer.from_crs(_PLANE, "EPSG:4326", always_xy=True).transform(x, y)
    return Network(
        node_ids=np.arange(len(x)),
        lon=lon,
        lat=lat,
        x=x,
        y=y,
        crs=_PLANE,
        source=source.astype(np.int64),
        target=target.astype(np.int64),
        length_m=length_m,
        speed_kph=None if speeds_kph is None else np.array(speeds_kph, np.float64),
    )

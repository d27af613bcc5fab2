"""Turn lines of points into a graph, with a node only where lines meet or end."""

import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

from geoprune import limits
from geoprune.data.networks.one_way import BACKWARD, FORWARD


def split_at_junctions(
    points: pd.DataFrame, roads: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Nodes and edges for `build_network`, with an edge for each open direction.

    `points` has, in order along each line: `node` (equal where lines meet), `lon`, `lat`, `run`
    (equal along one unbroken line) and `road` (a position in `roads`). `roads` has `ways`,
    `forward_kph` and `backward_kph`, and whatever else its edges should have.
    """
    points = points.reset_index(drop=True)
    first, last = points["run"].diff() != 0, points["run"].diff(-1) != 0
    junction = first | last | points["node"].duplicated(keep=False)
    starts, ends = np.flatnonzero(junction & ~last), np.flatnonzero(junction & ~first)
    limits.check_limit(points["node"][junction].nunique(), limits.MAX_NODES, "nodes")

    lon, lat, node = (points[column].to_numpy() for column in ("lon", "lat", "node"))
    along_m = np.r_[0, np.cumsum(Geod(ellps="WGS84").inv(lon[:-1], lat[:-1], lon[1:], lat[1:])[2])]
    sizes = ends - starts + 1
    stretch = np.repeat(np.arange(len(starts)), sizes)
    members = np.arange(sizes.sum()) + (starts - (np.cumsum(sizes) - sizes))[stretch]
    stretches = roads.iloc[points["road"].to_numpy()[starts]].assign(
        length_m=along_m[ends] - along_m[starts],
        shape=shapely.linestrings(lon[members], lat[members], indices=stretch),
    )
    edges = [
        stretches.assign(
            source=node[source], target=node[target], speed_kph=stretches[speed].to_numpy()
        )[stretches["ways"].to_numpy() & way > 0]
        for way, speed, source, target in (
            (FORWARD, "forward_kph", starts, ends),
            (BACKWARD, "backward_kph", ends, starts),
        )
    ]
    nodes = points[junction].drop_duplicates("node").rename(columns={"node": "id"})
    return nodes[["id", "lon", "lat"]], pd.concat(edges, ignore_index=True)

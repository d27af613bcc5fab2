"""Road distances between the anchors of all regions, worked out before a run begins."""

from typing import Annotated

import numpy as np
import scipy
from numpy.typing import NDArray

from geoprune import cache
from geoprune.compiled import Rows, rows_of
from geoprune.errors import LimitError
from geoprune.network.adjacency import link
from geoprune.network.graph import Network
from geoprune.pruning.rivals.regions import Regions

MAX_REGIONS = 8_000
"""The tables grow with the square of this: Xhare's take 768 MB at the limit."""

_NEIGHBOUR = rows_of(region=np.int32, metres=np.int32)
Neighbours = Annotated[Rows, _NEIGHBOUR]

_TABLE_FORMAT = b"anchor distances 1"
_SOURCES_AT_ONCE = 32


def anchor_distances_m(network: Network, regions: Regions, pruner: str) -> NDArray[np.int32]:
    """Whole metres from each row's anchor to each column's, rounded down. Raises LimitError."""
    anchors = regions.anchors
    if len(regions) > MAX_REGIONS:
        raise LimitError(
            f"This network is too wide for {pruner}, which would store the distances between "
            f"{len(regions):,} regions. The limit is {MAX_REGIONS:,}. Choose other pruners."
        )
    length_m = np.maximum(network.length_m, network.straight_m())
    # SciPy would add parallel edges up, so keep the shortest of each.
    roads, edges = link(len(network), network.source, network.target, np.ceil(length_m * 100))
    parts = length_m[edges], roads.arcs["node"].astype(np.int32), roads.first
    key = cache.content_key([_TABLE_FORMAT, *(part.tobytes() for part in (*parts, anchors))])
    if (stored := cache.read("distances", key)) is not None:
        return np.frombuffer(stored, np.int32).reshape(len(regions), -1).copy()
    matrix = scipy.sparse.csr_array(parts, shape=(len(network), len(network)))
    table = np.empty((len(regions), len(regions)), np.int32)
    for first in range(0, len(regions), _SOURCES_AT_ONCE):
        rows = slice(first, first + _SOURCES_AT_ONCE)
        table[rows] = scipy.sparse.csgraph.dijkstra(matrix, indices=anchors[rows])[:, anchors]
    cache.write("distances", key, table.tobytes())
    return table


def nearest_first(distances_m: NDArray[np.int32]) -> Neighbours:
    """For one region after another, all regions in order of their distance to it."""
    neighbours = np.empty(distances_m.shape, _NEIGHBOUR)
    for region, to_region_m in enumerate(distances_m.T):
        order = np.argsort(to_region_m, kind="stable")
        neighbours[region]["region"], neighbours[region]["metres"] = order, to_region_m[order]
    return neighbours.ravel()

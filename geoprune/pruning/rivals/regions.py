"""How the rivals divide a network: into square cells, clusters of landmarks, or single nodes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import scipy
import shapely
from numpy.typing import NDArray

from geoprune.compiled import Floats, Ints
from geoprune.geometry import Box
from geoprune.network.graph import Network

CELL_M = 1_000
CLUSTER_M = 1_000
LANDMARK_SPACING_M = 250

_OUTLINE_MARGIN_M = 40

Built = TypeVar("Built")


@dataclass(frozen=True, eq=False)
class Regions:
    """Every node is in one region, and every region has a node, its anchor, that stands for it."""

    points: Floats
    """Each node's x and y."""
    of_node: NDArray[np.int32]
    anchors: Ints

    def __len__(self) -> int:
        return len(self.anchors)

    def outline(self, region: int) -> Floats:
        """A closed ring of (x, y) rows around the region's nodes."""
        inside = self.of_node == region
        nodes = shapely.multipoints(self.points[inside])
        return shapely.get_coordinates(nodes.convex_hull.buffer(_OUTLINE_MARGIN_M, quad_segs=2))


@dataclass(frozen=True, eq=False)
class Cells(Regions):
    """The squares of a grid that hold a node, ordered by left edge and then by bottom edge."""

    corners: NDArray[np.int64]
    """Each cell's left and bottom."""

    def outline(self, region: int) -> Floats:
        left, bottom = self.corners[region].tolist()
        return Box(left, bottom, left + CELL_M, bottom + CELL_M).outline()


def once_a_network(build: Callable[[Network], Built]) -> Callable[[Network], Built]:
    """Keep what is built while its network is in use: a page makes new pruners at every step."""
    built: WeakKeyDictionary[Network, Built] = WeakKeyDictionary()

    @wraps(build)
    def remembered(network: Network) -> Built:
        if network not in built:
            built[network] = build(network)
        return built[network]

    return remembered


@once_a_network
def grid_cells(network: Network) -> Cells:
    """Each cell is anchored at the node in it that is nearest to its centre."""
    return _squares(_points(network), CELL_M)


@once_a_network
def single_nodes(network: Network) -> Regions:
    nodes = np.arange(len(network))
    return Regions(_points(network), nodes.astype(np.int32), nodes)


def _squares(points: Floats, side_m: int) -> Cells:
    origin = np.floor(points.min(axis=0)).astype(np.int64)
    places = ((points - origin) // side_m).astype(np.int64)
    _, firsts, of_node = np.unique(
        places[:, 0] << 32 | places[:, 1], return_index=True, return_inverse=True
    )
    corners = origin + side_m * places[firsts]
    off_centre_m = np.hypot(*(points - corners[of_node] - side_m / 2).T)
    order = np.lexsort((off_centre_m, of_node))
    anchors = order[np.searchsorted(of_node[order], np.arange(len(corners)))]
    return Cells(points, of_node.astype(np.int32), anchors, corners)


def landmarks(network: Network) -> Ints:
    """Nodes spread evenly over the streets."""
    return _squares(_points(network), LANDMARK_SPACING_M).anchors


@once_a_network
def landmark_clusters(network: Network) -> Regions:
    """A node follows its nearest landmark, and a landmark its nearest cluster centre.

    The landmark farthest from every centre becomes the next one, until none is over half of
    CLUSTER_M from its own. So no two landmarks of a cluster are over CLUSTER_M apart.
    """
    points, marks = _points(network), landmarks(network)
    x, y = network.x[marks], network.y[marks]
    away_m = np.full(len(marks), np.inf)
    cluster = np.zeros(len(marks), np.int32)
    centres: list[int] = []
    while away_m[farthest := int(away_m.argmax())] > CLUSTER_M / 2:
        from_centre_m = np.hypot(x - x[farthest], y - y[farthest])
        cluster[from_centre_m < away_m] = len(centres)
        away_m = np.minimum(away_m, from_centre_m)
        centres.append(farthest)
    _, nearest = scipy.spatial.KDTree(points[marks]).query(points)
    return Regions(points, cluster[nearest], marks[centres])


def _points(network: Network) -> Floats:
    return np.column_stack([network.x, network.y])

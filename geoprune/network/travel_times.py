"""Exact travel times between any two nodes, and the routes that take them."""

import io

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from geoprune import cache
from geoprune.compiled import Floats, Ints, Record, kernel
from geoprune.errors import InputError, LimitError
from geoprune.network.adjacency import Adjacency, link
from geoprune.network.graph import Network
from geoprune.network.hub_order import build_labels
from geoprune.network.labelling import UNREACHED_MS
from geoprune.progress import Progress, silent

_LONGEST_MS = 2**31 - 1
_LABEL_FORMAT = b"hub labels 1"


class TravelTimes(Record):
    """A network at given speeds. It never changes, so threads may share it.

    `speed_kph` is one speed for every road, or None for the network's own. Raises InputError if
    it has none. Labels are read from the user's cache, or built and stored there.
    """

    x: Floats
    y: Floats
    roads: Adjacency
    to_hubs: Adjacency
    from_hubs: Adjacency

    def __init__(
        self, network: Network, speed_kph: float | None, *, progress: Progress = silent
    ) -> None:
        speeds = network.speed_kph if speed_kph is None else np.array([speed_kph], np.float64)
        if speeds is None:
            raise InputError("--road-speeds needs speeds, and this network has none. Use --speed.")
        self.network = network
        self.x, self.y = np.ascontiguousarray(network.x), np.ascontiguousarray(network.y)
        self.top_speed_kph = float(speeds.max())
        # No road may beat the straight line at the top speed, or an ellipse could lose a vehicle.
        length_m = np.maximum(network.length_m, network.straight_m())
        ms = np.clip(np.ceil(length_m * 3600 / speeds - 1e-6), 1, _LONGEST_MS).astype(np.int64)
        self.roads, self.edge_of_arc = link(len(network), network.source, network.target, ms)
        backward, _ = link(len(network), network.target, network.source, ms)
        self.to_hubs, self.from_hubs = self._labels(backward, progress)

    def between(self, origin: int, destination: int) -> int:
        """Milliseconds from one node to another."""
        return int(self.between_each([origin], [destination])[0])

    def between_each(self, origins: ArrayLike, destinations: ArrayLike) -> Ints:
        """Milliseconds for each pair of nodes. The two arguments broadcast to one dimension."""
        pairs = np.array(np.broadcast_arrays(origins, destinations), np.int64).reshape(2, -1)
        if pairs.size and not 0 <= pairs.min() <= pairs.max() < len(self.x):
            raise IndexError(f"Nodes are positions from 0 to {len(self.x) - 1}.")
        ms = np.empty(pairs.shape[1], np.int64)
        _fill_times(self, pairs[0], pairs[1], ms)
        return ms

    def route(self, origin: int, destination: int) -> Ints:
        """The arcs of `roads` that a vehicle drives between two nodes."""
        arcs = np.empty(len(self.x), np.int64)
        count = _fill_route(self, origin, destination, self.between(origin, destination), arcs)
        return arcs[:count].copy()

    def matrix(self) -> csr_array:
        """The roads as a sparse matrix of milliseconds, for SciPy's graph routines."""
        arcs = self.roads.arcs
        parts = arcs["ms"].astype(float), arcs["node"].astype(np.int32), self.roads.first
        return csr_array(parts, shape=(len(self.x), len(self.x)))

    def _labels(self, backward: Adjacency, progress: Progress) -> tuple[Adjacency, Adjacency]:
        key = cache.content_key(
            [_LABEL_FORMAT, self.roads.first.tobytes(), self.roads.arcs.tobytes()]
        )
        if (stored := cache.read("labels", key)) is not None:
            file = io.BytesIO(stored)
            return Adjacency(np.load(file), np.load(file)), Adjacency(np.load(file), np.load(file))
        self._check_reach()
        labels = build_labels(self.roads, backward, progress)
        file = io.BytesIO()
        for label in labels:
            np.save(file, label.first)
            np.save(file, label.arcs)
        cache.write("labels", key, file.getvalue())
        return labels

    def _check_reach(self) -> None:
        roads = self.matrix()
        longest_ms = dijkstra(roads, indices=0).max() + dijkstra(roads.T, indices=0).max()
        if np.isinf(longest_ms):
            raise InputError("Some nodes of the network cannot reach some others.")
        if longest_ms >= _LONGEST_MS:
            raise LimitError("Crossing this network and back would take more than 24 days.")


@kernel
def road_ms(times: TravelTimes, origin: int, destination: int) -> int:
    """The least time by way of a hub in both labels. Labels are sorted by hub."""
    out, back = times.to_hubs, times.from_hubs
    i, j = out.first[origin], back.first[destination]
    i_end, j_end = out.first[origin + 1], back.first[destination + 1]
    least = UNREACHED_MS
    while i < i_end and j < j_end:
        a, b = out.arcs[i], back.arcs[j]
        if a.node == b.node:
            least = min(least, a.ms + b.ms)
        i += a.node <= b.node
        j += b.node <= a.node
    return least


@kernel
def next_arc(times: TravelTimes, node: int, destination: int, left_ms: int) -> int:
    """The arc to the lowest-numbered next node on a fastest route, which takes `left_ms` > 0."""
    roads = times.roads
    last = roads.first[node + 1] - 1
    for at in range(roads.first[node], last):
        arc = roads.arcs[at]
        if arc.ms + road_ms(times, arc.node, destination) == left_ms:
            return at
    return last


@kernel
def _fill_times(times: TravelTimes, origins: Ints, destinations: Ints, ms: Ints) -> None:
    for i in range(len(ms)):
        ms[i] = road_ms(times, origins[i], destinations[i])


@kernel
def _fill_route(times: TravelTimes, node: int, destination: int, left_ms: int, arcs: Ints) -> int:
    count = 0
    while node != destination:
        arcs[count] = next_arc(times, node, destination, left_ms)
        arc = times.roads.arcs[arcs[count]]
        node, left_ms = arc.node, left_ms - arc.ms
        count += 1
    return count

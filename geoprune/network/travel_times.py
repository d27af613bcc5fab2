"""Exact travel times between any two nodes, and the routes that take them."""

import io
import threading

import numpy as np
import scipy
from numpy.typing import ArrayLike

from geoprune import cache
from geoprune.compiled import Floats, Ints, Record, kernel
from geoprune.compiled.heap import resized
from geoprune.errors import InputError, LimitError
from geoprune.network.adjacency import Adjacency, link
from geoprune.network.graph import Network
from geoprune.network.hub_order import build_labels
from geoprune.network.reach import Reach, centre_on, next_arc, reach_ms
from geoprune.progress import Progress, silent

_LONGEST_MS = 2**31 - 1
_LABEL_FORMAT = b"hub labels 2"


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
        self.network, self._by_thread = network, threading.local()
        self.x, self.y = np.ascontiguousarray(network.x), np.ascontiguousarray(network.y)
        self.top_speed_kph = float(speeds.max())
        # No road may beat the straight line at the top speed, or an ellipse could lose a vehicle.
        length_m = np.maximum(network.length_m, network.straight_m())
        ms = np.clip(np.ceil(length_m * 3600 / speeds - 1e-6), 1, _LONGEST_MS).astype(np.int64)
        self.roads, self.edge_of_arc = link(len(network), network.source, network.target, ms)
        backward, _ = link(len(network), network.target, network.source, ms)
        self.roads_backward = backward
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
        if np.ndim(origins):
            _fill_times(self._own_reach("to"), pairs[1], pairs[0], ms)
        else:
            _fill_times(self._own_reach("from"), pairs[0], pairs[1], ms)
        return ms

    def route(self, origin: int, destination: int) -> Ints:
        """The arcs of `roads` that a vehicle drives between two nodes."""
        return self.routes([origin], [destination])[0]

    def routes(self, origins: ArrayLike, destinations: ArrayLike) -> tuple[Ints, Ints]:
        """The arcs of one route after another. Route `k` is `arcs[first[k] : first[k + 1]]`."""
        ms = self.between_each(origins, destinations)
        starts, ends = np.array(np.broadcast_arrays(origins, destinations), np.int64).reshape(2, -1)
        first, to_goal = np.zeros(len(ms) + 1, np.int64), self._own_reach("to")
        arcs, done = np.empty(32 * len(ms) + 256, np.int64), 0
        while (done := _fill_routes(self, to_goal, starts, ends, ms, arcs, first, done)) < len(ms):
            arcs = resized(arcs, first[done], 2 * len(arcs))
        return arcs[: first[-1]].copy(), first

    def edges_within(self, origin: int | None, destination: int, within_ms: int) -> Ints:
        """The network's edges on some drive between the nodes in the time. None is any origin."""
        nodes, arcs = np.arange(len(self.x)), self.roads.arcs
        sources = np.repeat(nodes, np.diff(self.roads.first))
        there_ms = np.zeros_like(nodes) if origin is None else self.between_each(origin, nodes)
        onward_ms = self.between_each(nodes, destination)
        via_ms = there_ms[sources] + arcs["ms"] + onward_ms[arcs["node"]]
        return self.edge_of_arc[via_ms <= within_ms]

    def reach_to(self) -> Reach:
        """Working memory for times to one node after another. Each thread needs its own."""
        return Reach(self.from_hubs, self.to_hubs)

    def reach_from(self) -> Reach:
        return Reach(self.to_hubs, self.from_hubs)

    def matrix(self) -> "scipy.sparse.csr_array":
        """The roads as a sparse matrix of milliseconds, for SciPy's graph routines."""
        arcs = self.roads.arcs
        parts = arcs["ms"].astype(float), arcs["node"].astype(np.int32), self.roads.first
        return scipy.sparse.csr_array(parts, shape=(len(self.x), len(self.x)))

    def _own_reach(self, direction: str) -> Reach:
        """This thread's working memory, which on a large network takes long to make."""
        reaches = vars(self._by_thread)
        if direction not in reaches:
            reaches[direction] = self.reach_to() if direction == "to" else self.reach_from()
        return reaches[direction]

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
        longest_ms = (
            scipy.sparse.csgraph.dijkstra(roads, indices=0).max()
            + scipy.sparse.csgraph.dijkstra(roads.T, indices=0).max()
        )
        if np.isinf(longest_ms):
            raise InputError("Some nodes of the network cannot reach some others.")
        if longest_ms >= _LONGEST_MS:
            raise LimitError("Crossing this network and back would take more than 24 days.")


@kernel
def _fill_times(reach: Reach, centres: Ints, others: Ints, ms: Ints) -> None:
    for at in range(len(ms)):
        centre_on(reach, centres[at])
        ms[at] = reach_ms(reach, others[at])


@kernel
def _fill_routes(
    times: TravelTimes,
    to_goal: Reach,
    origins: Ints,
    destinations: Ints,
    ms: Ints,
    arcs: Ints,
    first: Ints,
    done: int,
) -> int:
    """Go on from route `done` until `arcs` is full, and return how many are now done."""
    for route in range(done, len(ms)):
        centre_on(to_goal, destinations[route])
        node = came_from = origins[route]
        left_ms, count = ms[route], first[route]
        while left_ms:
            if count == len(arcs):
                return route
            arcs[count] = next_arc(times.roads, to_goal, node, came_from, left_ms)
            arc = times.roads.arcs[arcs[count]]
            came_from, node, left_ms = node, np.int64(arc.node), left_ms - arc.ms
            count += 1
        first[route + 1] = count
    return len(ms)

"""Where streets, routes and vehicles are on the ground, bends included."""

from weakref import WeakKeyDictionary, proxy

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geoprune.compiled import Floats, Ints
from geoprune.fleet.fleet import Fleet
from geoprune.network.graph import Network
from geoprune.network.travel_times import TravelTimes
from geoprune.picture.layers import node_places, places
from geoprune.picture.marks import Path
from geoprune.results.tracks import street_shapes

NO_HEADING = -1

_UNSEEN_DEGREES = 2e-5  # about two metres
_known: WeakKeyDictionary[Network, "Streets"] = WeakKeyDictionary()


def streets_of(network: Network) -> "Streets":
    """Worked out once, and kept for as long as the network is."""
    if network not in _known:
        _known[network] = Streets(proxy(network))
    return _known[network]


class Streets:
    """Every edge's points, end to end in one array."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._shapes = shapes = street_shapes(network)
        self._points, edges = shapely.get_coordinates(shapes, return_index=True)
        self._first = np.searchsorted(edges, np.arange(len(shapes) + 1))
        self._stretch = np.cos(np.radians(network.lat.mean())), 1
        steps = np.diff(self._points, axis=0) * self._stretch
        self._along = np.concatenate([[0], np.cumsum(np.hypot(*steps.T) + 1e-12)])

    def paths(self, edges: ArrayLike) -> list[Path]:
        return [
            places(self._points[self._first[edge] : self._first[edge + 1]])
            for edge in np.asarray(edges)
        ]

    def route(self, times: TravelTimes, nodes: ArrayLike) -> Path:
        """The way that a vehicle drives through these nodes."""
        stops = np.asarray(nodes).tolist()
        path = node_places(self._network, stops[:1])
        for origin, destination in zip(stops, stops[1:], strict=False):  # noqa: RUF007
            for part in self.paths(times.edge_of_arc[times.route(origin, destination)]):
                path += part[1:]
        return path

    def positions(self, fleet: Fleet) -> Floats:
        """Each vehicle's longitude and latitude: between two nodes, if it is driving."""
        return self.poses(fleet)[0]

    def poses(self, fleet: Fleet) -> tuple[Floats, Ints]:
        """The positions, and degrees clockwise from north: NO_HEADING unless it is driving."""
        nodes, ready_ms = fleet.whereabouts()
        positions = np.column_stack([self._network.lon[nodes], self._network.lat[nodes]])
        came_from = fleet.state.vehicles["came_from"]
        driving = np.flatnonzero((ready_ms > fleet.now_ms) & (came_from != nodes))
        arcs = _arcs(fleet.times, came_from[driving], nodes[driving])
        share_left = (ready_ms[driving] - fleet.now_ms) / fleet.times.roads.arcs["ms"][arcs]
        edges = fleet.times.edge_of_arc[arcs]
        begin, end = self._along[self._first[edges]], self._along[self._first[edges + 1] - 1]
        along = end - share_left * (end - begin)
        after = np.clip(np.searchsorted(self._along, along), 1, len(self._along) - 1)
        share = (along - self._along[after - 1]) / (self._along[after] - self._along[after - 1])
        step = self._points[after] - self._points[after - 1]
        positions[driving] = self._points[after - 1] + share[:, None] * step
        headings = np.full(len(fleet), NO_HEADING)
        headings[driving] = self._bearings(step)
        return positions, headings

    def heading_along(self, path: Path) -> int:
        """The way in which a path sets out."""
        steps = np.diff(np.reshape(path, (-1, 2)), axis=0)
        steps = steps[steps.any(axis=1)]
        return int(self._bearings(steps[:1])[0]) if len(steps) else NO_HEADING

    def _bearings(self, steps: Floats) -> Ints:
        east, north = (steps * self._stretch).T
        return np.rint(np.degrees(np.arctan2(east, north))).astype(np.int64) % 360

    def pieces_of(self, edges: Ints) -> tuple[Floats, Floats]:
        """Where each straight piece of these edges starts and ends."""
        is_wanted = np.zeros(len(self._shapes), bool)
        is_wanted[edges] = True
        is_start = np.repeat(is_wanted, np.diff(self._first))
        is_start[self._first[1:] - 1] = False
        starts = np.flatnonzero(is_start)
        return self._points[starts], self._points[starts + 1]

    def pieces(self) -> tuple[Floats, Floats, Ints]:
        """Straight pieces, a two-way street once: where each starts and ends, and its edge."""
        network = self._network
        ends = np.sort(np.column_stack([network.source, network.target]), axis=1)
        keys = np.column_stack([ends, np.diff(self._first), np.round(network.length_m)])
        edges = np.sort(np.unique(keys, axis=0, return_index=True)[1])
        shapes = shapely.simplify(self._shapes[edges], _UNSEEN_DEGREES, preserve_topology=False)
        points, owners = shapely.get_coordinates(shapes, return_index=True)
        starts = np.flatnonzero(owners[:-1] == owners[1:])
        return points[starts], points[starts + 1], edges[owners[starts]]


def _arcs(times: TravelTimes, sources: Ints, targets: Ints) -> Ints:
    """The arc between each pair of neighbouring nodes."""
    arcs, ends = times.roads.first[sources], times.roads.first[sources + 1] - 1
    while (wrong := (times.roads.arcs["node"][arcs] != targets) & (arcs < ends)).any():
        arcs += wrong
    return arcs

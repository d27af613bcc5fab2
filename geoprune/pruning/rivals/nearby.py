"""The rivals that look only at where vehicles are now: GreedyGrids, road-reach and radius.

Each files every vehicle under the node where it can next turn, and follows the busy ones.
"""

import math
from typing import Annotated

import numpy as np

from geoprune.compiled import Ints, Record, Rows, bind, inlined, kernel, rows_of
from geoprune.compiled.heap import Heap, pop, push
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.fleet.state import FleetState, locate
from geoprune.geometry import distance_m, metres_per_ms
from geoprune.network.adjacency import Adjacency
from geoprune.pruning.rivals.lists import Lists, enrol, first_region, has_room, span, withdraw
from geoprune.pruning.rivals.regions import CELL_M, Regions, grid_cells, single_nodes
from geoprune.pruning.rivals.rival import RegionSearch, Rival, begin, keep_all, read
from geoprune.pruning.rivals.routes import RegionOfNode
from geoprune.pruning.rules import decided_ms, waiting_circle
from geoprune.pruning.terms import Drop, Shape

FIRST_RADIUS_M, LAST_RADIUS_M = 1_000, 5_000

_CORNER = rows_of(left=np.int64, bottom=np.int64)
_VISITED = rows_of(search=np.int64, ms=np.int64)


class _Positions(Record):
    fleet: FleetState
    search: RegionSearch
    region_of: RegionOfNode
    present: Lists


class _CellSearch(Record):
    positions: _Positions
    corners: Annotated[Rows, _CORNER]
    m_per_ms: float
    radius_m: float
    """Of the last search."""


class _Backward(Record):
    positions: _Positions
    roads: Adjacency
    queue: Heap
    visited: Annotated[Rows, _VISITED]


class _Tracker(Rival):
    def __init__(self, fleet: Fleet, bound_speed_kph: float, regions: Regions) -> None:
        super().__init__(fleet, bound_speed_kph, regions)
        self._positions = positions = _Positions()
        positions.fleet, positions.search = fleet.state, self._search
        positions.region_of, positions.present = regions.of_node, self._new_lists()
        self._track = bind(_track, positions)
        self._catch_up()

    def _node_of(self, vehicle: int) -> int:
        """Where it is filed."""
        return int(self.fleet.state.vehicles["node"][vehicle])

    def on_move(self, vehicles: Ints) -> None:
        """Follows every busy vehicle. A match moves none, and so needs no update."""
        while not self._track(np.ascontiguousarray(vehicles, np.int64)):
            self._make_room()


class _InCells(_Tracker):
    def __init__(self, fleet: Fleet, bound_speed_kph: float) -> None:
        grid = grid_cells(fleet.times.network)
        super().__init__(fleet, bound_speed_kph, grid)
        self._cells = cells = _CellSearch()
        cells.positions, cells.corners = self._positions, grid.corners.ravel().view(_CORNER)
        cells.m_per_ms = metres_per_ms(bound_speed_kph)

    def _place_of(self, node: int) -> tuple[float, float]:
        return float(self.fleet.times.x[node]), float(self.fleet.times.y[node])

    @property
    def index_bytes(self) -> int:
        return super().index_bytes + self._cells.corners.nbytes


class GreedyGrids(_InCells):
    """Every vehicle in a cell within waiting reach of the pickup. A safe bound loses none."""

    def __init__(self, fleet: Fleet, bound_speed_kph: float) -> None:
        super().__init__(fleet, bound_speed_kph)
        self._gather = bind(_in_waiting_reach, self._cells)

    def candidates(self, request: Request) -> Ints:
        """Valid until the next call."""
        self.fleet.state_for(request)
        return self._kept[: self._gather()]

    def why_dropped(self, request: Request, vehicle: int) -> Drop:
        cell = self.regions.of_node[self._node_of(vehicle)]
        gap_m = _gap_to_cell_m(self._cells, int(cell), *self._place_of(request.origin))
        return Drop("cell out of waiting reach", gap_m - self._cells.radius_m, "m")


class Radius(_InCells):
    """Every vehicle within a radius, which doubles until there is one. It can lose vehicles."""

    def __init__(self, fleet: Fleet, bound_speed_kph: float) -> None:
        super().__init__(fleet, bound_speed_kph)
        self._gather = bind(_in_growing_radius, self._cells)

    def candidates(self, request: Request) -> Ints:
        """Valid until the next call."""
        self.fleet.state_for(request)
        return self._kept[: self._gather()]

    @property
    def radius_m(self) -> float:
        """Where the last search ended."""
        return self._cells.radius_m

    def shapes_searched(self, request: Request) -> list[Shape]:
        return [Shape.circle("search circle", self._place_of(request.origin), self.radius_m)]

    def why_dropped(self, request: Request, vehicle: int) -> Drop:
        away_m = math.dist(self._place_of(self._node_of(vehicle)), self._place_of(request.origin))
        return Drop("outside the search circle", away_m - self.radius_m, "m")


class RoadReach(_Tracker):
    """Every vehicle that could drive from its next node to the pickup in time. It loses none."""

    def __init__(self, fleet: Fleet, bound_speed_kph: float) -> None:
        super().__init__(fleet, bound_speed_kph, single_nodes(fleet.times.network))
        self._backward = backward = _Backward()
        backward.positions, backward.roads = self._positions, fleet.times.roads_backward
        backward.queue = Heap(len(backward.roads.arcs) + 1)
        backward.visited = np.zeros(len(self.regions), _VISITED)
        self._gather = bind(_in_road_reach, backward)

    def candidates(self, request: Request) -> Ints:
        """Valid until the next call."""
        self.fleet.state_for(request)
        return self._kept[: self._gather()]

    def shapes_searched(self, request: Request) -> list[Shape]:
        return [Shape.streets("streets within reach", self.searched)]

    def why_dropped(self, request: Request, vehicle: int) -> Drop:
        fleet = self.fleet
        ready_ms = max(int(fleet.state.vehicles["ready_ms"][vehicle]), fleet.now_ms)
        arrival_ms = ready_ms + fleet.times.between(self._node_of(vehicle), request.origin)
        return Drop("too far by road", (arrival_ms - request.latest_pickup_ms) / 1000, "s")

    @property
    def index_bytes(self) -> int:
        return super().index_bytes + self._backward.visited.nbytes


@kernel
def _in_waiting_reach(cells: _CellSearch) -> int:
    positions = cells.positions
    _read_cells(cells, waiting_circle(positions.fleet, cells.m_per_ms).major_m / 2)
    count, search = 0, positions.search
    for cell in search.regions[: search.region_count]:
        count = keep_all(search, positions.present, cell, count)
    return count


@kernel
def _in_growing_radius(cells: _CellSearch) -> int:
    count = _in_radius(cells, float(FIRST_RADIUS_M))
    while count == 0 and cells.radius_m < LAST_RADIUS_M:
        count = _in_radius(cells, min(2 * cells.radius_m, float(LAST_RADIUS_M)))
    return count


@kernel
def _in_radius(cells: _CellSearch, radius_m: float) -> int:
    fleet, search, present = cells.positions.fleet, cells.positions.search, cells.positions.present
    x, y, pickup = fleet.times.x, fleet.times.y, fleet.request.origin
    _read_cells(cells, radius_m)
    count = 0
    for cell in search.regions[: search.region_count]:
        for entry in present.entries[span(present, cell)]:
            node = fleet.vehicles[entry.vehicle].node
            search.kept[count] = entry.vehicle
            count += distance_m(x[node], y[node], x[pickup], y[pickup]) <= radius_m
    return count


@kernel
def _read_cells(cells: _CellSearch, radius_m: float) -> None:
    """Begin a search with the cells that a circle round the pickup touches."""
    fleet, search = cells.positions.fleet, cells.positions.search
    x, y = fleet.times.x[fleet.request.origin], fleet.times.y[fleet.request.origin]
    begin(search)
    cells.radius_m = radius_m
    for cell in range(
        _first_from(cells, x - radius_m - CELL_M - 1), _first_from(cells, x + radius_m)
    ):
        if _gap_to_cell_m(cells, cell, x, y) <= radius_m:
            read(search, cell)


@inlined
def _gap_to_cell_m(cells: _CellSearch, cell: int, x: float, y: float) -> float:
    left, bottom = cells.corners[cell].left, cells.corners[cell].bottom
    nearest_x = min(max(x, left), left + CELL_M)
    nearest_y = min(max(y, bottom), bottom + CELL_M)
    return distance_m(x, y, nearest_x, nearest_y)


@inlined
def _first_from(cells: _CellSearch, x: float) -> int:
    """The first cell whose left edge is beyond `x`."""
    low, high = 0, len(cells.corners)
    while low < high:
        middle = (low + high) >> 1
        if cells.corners[middle].left <= x:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _in_road_reach(backward: _Backward) -> int:
    """Dijkstra from the pickup against the traffic, as far as the wait that is left."""
    positions, roads, visited = backward.positions, backward.roads, backward.visited
    fleet, search, present = positions.fleet, positions.search, positions.present
    pickup, due_ms = fleet.request.origin, fleet.request.latest_pickup_ms
    left_ms, count = due_ms - decided_ms(fleet), 0
    begin(search)
    visited[pickup].search, visited[pickup].ms = search.round, 0
    if left_ms >= 0:
        push(backward.queue, 0, pickup)
    while backward.queue.size:
        drive_ms, node = pop(backward.queue)
        if drive_ms > visited[node].ms:
            continue
        read(search, node)
        for entry in present.entries[span(present, node)]:
            search.kept[count] = entry.vehicle
            count += fleet.vehicles[entry.vehicle].ready_ms + drive_ms <= due_ms
        for arc in roads.arcs[roads.first[node] : roads.first[node + 1]]:
            before, via_ms = visited[arc.node], drive_ms + arc.ms
            if via_ms <= left_ms and (before.search != search.round or via_ms < before.ms):
                before.search, before.ms = search.round, via_ms
                push(backward.queue, via_ms, arc.node)
    return count


@kernel
def _track(positions: _Positions, stopped: Ints) -> bool:
    fleet = positions.fleet
    if not has_room(positions.present, len(stopped) + fleet.busy_count):
        return False
    for vehicle in stopped:
        _refile(positions, vehicle)
    for vehicle in fleet.busy[: fleet.busy_count]:
        _refile(positions, vehicle)
    return True


@inlined
def _refile(positions: _Positions, vehicle: int) -> None:
    node, _ = locate(positions.fleet, vehicle)
    if positions.region_of[node] != first_region(positions.present, vehicle):
        withdraw(positions.present, vehicle)
        enrol(positions.present, vehicle, positions.region_of[node], 0, 0)

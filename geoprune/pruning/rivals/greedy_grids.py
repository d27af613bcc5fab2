"""GreedyGrids: every vehicle that is now in a cell within waiting reach of the pickup."""

from typing import Annotated

import numpy as np

from geoprune.compiled import Ints, Record, Rows, bind, inlined, kernel, rows_of
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.fleet.state import FleetState, locate
from geoprune.geometry import distance_m, metres_per_ms
from geoprune.pruning.rivals.lists import Lists, enrol, first_region, has_room, withdraw
from geoprune.pruning.rivals.regions import CELL_M, grid_cells
from geoprune.pruning.rivals.rival import Rival, Search, begin, keep_all, read
from geoprune.pruning.rivals.routes import RegionOfNode
from geoprune.pruning.rules import waiting_circle

_CORNER = rows_of(left=np.int64, bottom=np.int64)


class _Grid(Record):
    fleet: FleetState
    search: Search
    m_per_ms: float
    cell_of: RegionOfNode
    corners: Annotated[Rows, _CORNER]
    present: Lists


class GreedyGrids(Rival):
    """A vehicle is filed under the node where it can next turn, so a safe bound loses none."""

    def __init__(self, fleet: Fleet, bound_speed_kph: float) -> None:
        cells = grid_cells(fleet.times.network)
        super().__init__(fleet, bound_speed_kph, cells)
        self._grid = grid = _Grid()
        grid.fleet, grid.search = fleet.state, self._search
        grid.m_per_ms = metres_per_ms(bound_speed_kph)
        grid.cell_of, grid.corners = cells.of_node, cells.corners.ravel().view(_CORNER)
        grid.present = self._new_lists()
        self._gather = bind(_gather, grid)
        self._catch_up()

    def candidates(self, request: Request) -> Ints:
        """Valid until the next call."""
        self.fleet.focus(request)
        return self._kept[: self._gather()]

    def on_move(self, vehicles: Ints) -> None:
        """Follows every busy vehicle. A match moves none, and so needs no update."""
        while not _track(self._grid, vehicles):
            self._make_room()

    @property
    def index_bytes(self) -> int:
        return super().index_bytes + self._grid.corners.nbytes


@kernel
def _gather(grid: _Grid) -> int:
    circle = waiting_circle(grid.fleet, grid.m_per_ms)
    x, y, radius_m = circle.ax, circle.ay, circle.major_m / 2
    begin(grid.search)
    count = 0
    for cell in range(_first_from(grid, x - radius_m - CELL_M), _first_from(grid, x + radius_m)):
        left, bottom = grid.corners[cell].left, grid.corners[cell].bottom
        nearest_x = min(max(x, left), left + CELL_M)
        nearest_y = min(max(y, bottom), bottom + CELL_M)
        if distance_m(x, y, nearest_x, nearest_y) <= radius_m:
            read(grid.search, cell)
            count = keep_all(grid.search, grid.present, cell, count)
    return count


@inlined
def _first_from(grid: _Grid, x: float) -> int:
    """The first cell whose left edge is beyond `x`."""
    low, high = 0, len(grid.corners)
    while low < high:
        middle = (low + high) >> 1
        if grid.corners[middle].left <= x:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _track(grid: _Grid, stopped: Ints) -> bool:
    fleet = grid.fleet
    if not has_room(grid.present, len(stopped) + fleet.busy_count):
        return False
    for vehicle in stopped:
        _refile(grid, vehicle)
    for vehicle in fleet.busy[: fleet.busy_count]:
        _refile(grid, vehicle)
    return True


@inlined
def _refile(grid: _Grid, vehicle: int) -> None:
    node, _ = locate(grid.fleet, vehicle)
    if grid.cell_of[node] != first_region(grid.present, vehicle):
        withdraw(grid.present, vehicle)
        enrol(grid.present, vehicle, grid.cell_of[node], 0, 0)

"""Tshare's single-side search: the vehicles due in a cell near the pickup's, early enough.

Distances are those between the cells' anchors, and so only estimates: it can lose vehicles.
"""

from geoprune.compiled import Ints, Record, bind, kernel
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.fleet.state import FleetState, is_idle
from geoprune.geometry import metres_per_ms
from geoprune.network.graph import Network
from geoprune.pruning.rivals.distances import Neighbours, anchor_distances_m, nearest_first
from geoprune.pruning.rivals.lists import Lists, drop_lapsed, enrol, has_room, span, watch, withdraw
from geoprune.pruning.rivals.regions import grid_cells, once_a_network
from geoprune.pruning.rivals.rival import RegionSearch, Rival, begin, keep_all, read
from geoprune.pruning.rivals.routes import Route, trace
from geoprune.pruning.rules import decided_ms
from geoprune.pruning.terms import Drop


class _Timetable(Record):
    fleet: FleetState
    search: RegionSearch
    route: Route
    m_per_ms: float
    neighbours: Neighbours
    due: Lists
    """Busy vehicles, once for each time that they enter a cell, until they leave it."""
    parked: Lists
    """Idle vehicles. They are all there already, so these lists need no order."""


class Tshare(Rival):
    def __init__(self, fleet: Fleet, bound_speed_kph: float) -> None:
        super().__init__(fleet, bound_speed_kph, grid_cells(fleet.times.network))
        self._table = table = _Timetable()
        table.fleet, table.search, table.route = fleet.state, self._search, self._new_route()
        table.m_per_ms = metres_per_ms(bound_speed_kph)
        table.neighbours = _cells_nearest_first(fleet.times.network)
        table.due, table.parked = self._new_lists(by_arrival=True), self._new_lists()
        self._walk_cells, self._file_route = bind(_walk_cells, table), bind(_file_route, table)
        self._catch_up()

    def candidates(self, request: Request) -> Ints:
        """Valid until the next call."""
        self.fleet.state_for(request)
        return self._kept[: self._walk_cells()]

    def on_match(self, vehicle: int) -> None:
        while not self._file_route(vehicle):
            self._make_room()

    def on_move(self, vehicles: Ints) -> None:
        while not _pass_time(self._table, vehicles):
            self._make_room()

    def why_dropped(self, request: Request, vehicle: int) -> Drop:
        return Drop("not due in a nearby cell in time")

    @property
    def index_bytes(self) -> int:
        return super().index_bytes + self._table.neighbours.nbytes


@once_a_network
def _cells_nearest_first(network: Network) -> Neighbours:
    return nearest_first(anchor_distances_m(network, grid_cells(network), "tshare"))


@kernel
def _walk_cells(table: _Timetable) -> int:
    search, request, cells = table.search, table.fleet.request, len(table.due.lists)
    first = table.route.region_of[request.origin] * cells
    kept, seen = search.kept, search.seen
    begin(search)
    count = 0
    for cell in table.neighbours[first : first + cells]:
        enter_by_ms = request.latest_pickup_ms - int(cell.metres / table.m_per_ms)
        if enter_by_ms < decided_ms(table.fleet):
            break
        read(search, cell.region)
        count = keep_all(search, table.parked, cell.region, count)
        for entry in table.due.entries[span(table.due, cell.region)]:
            if entry.arrival_ms > enter_by_ms:
                break
            kept[count] = entry.vehicle
            count += seen[entry.vehicle] != search.round
            seen[entry.vehicle] = search.round
    return count


@kernel
def _file_route(table: _Timetable, vehicle: int) -> bool:
    route = table.route
    if not (trace(route, vehicle) and has_room(table.due, route.count)):
        return False
    withdraw(table.parked, vehicle)
    withdraw(table.due, vehicle)
    last = route.count - 1
    for at in range(route.count - 1, -1, -1):
        visit = route.visits[at]
        # A stop splits a stay in a cell into two visits, which make one entry.
        if at == 0 or route.visits[at - 1].region != visit.region:
            enrol(table.due, vehicle, visit.region, visit.enter_ms, route.visits[last].leave_ms)
            last = at - 1
    watch(table.due, vehicle)
    return True


@kernel
def _pass_time(table: _Timetable, stopped: Ints) -> bool:
    fleet = table.fleet
    if not has_room(table.parked, len(stopped)):
        return False
    for vehicle in stopped:
        if is_idle(fleet, vehicle):
            withdraw(table.due, vehicle)
            enrol(table.parked, vehicle, table.route.region_of[fleet.vehicles[vehicle].node], 0, 0)
    drop_lapsed(table.due, fleet.now_ms)
    return True

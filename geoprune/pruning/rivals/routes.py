"""The regions that a vehicle's schedule takes it through."""

from typing import Annotated

import numpy as np

from geoprune.compiled import Record, Rows, inlined, kernel, rows_of
from geoprune.fleet.state import FleetState
from geoprune.network.reach import Reach, centre_on, next_arc
from geoprune.pruning.rivals.regions import Regions

RegionOfNode = Annotated[np.ndarray, np.dtype(np.int32)]

_VISIT = rows_of(
    enter_ms=np.int64,  # at the first of the region's nodes
    leave_ms=np.int64,  # at the last, after which the vehicle can no longer turn there
    region=np.int32,
    row=np.int32,  # the row of the log at which this leg ends
)


class Route(Record):
    """One schedule's visits to regions, in order. A visit never spans two legs."""

    fleet: FleetState
    region_of: RegionOfNode
    to_stop: Reach
    visits: Annotated[Rows, _VISIT]
    count: int
    """May exceed the room in `visits`: then `grow`, and trace again."""

    def __init__(self, fleet: FleetState, regions: Regions) -> None:
        self.fleet, self.region_of = fleet, regions.of_node
        self.to_stop = fleet.times.reach_to()
        self.visits = np.empty(1, _VISIT)

    def grow(self) -> None:
        self.visits = np.empty(max(2 * self.count, len(self.visits)), _VISIT)


@kernel
def trace(route: Route, vehicle: int) -> bool:
    """Follow a busy vehicle's latest schedule from its start. Returns whether the visits fit.

    Starting there, and not from where the vehicle is now, makes the result the same at any time.
    """
    stops, state = route.fleet.stops, route.fleet.vehicles[vehicle]
    roads, route.count = route.fleet.times.roads, 0
    for row in range(state.start + 1, state.end):
        node, time_ms, goal = stops[row - 1].node, stops[row - 1].departure_ms, stops[row]
        centre_on(route.to_stop, goal.node)
        visit, came_from = _enter(route, node, time_ms, row), node
        while time_ms < goal.arrival_ms:
            left_ms = goal.arrival_ms - time_ms
            arc = roads.arcs[next_arc(roads, route.to_stop, node, came_from, left_ms)]
            came_from, node, time_ms = node, arc.node, time_ms + arc.ms
            if route.region_of[node] != route.visits[visit].region:
                visit = _enter(route, node, time_ms, row)
            route.visits[visit].leave_ms = time_ms
        route.visits[visit].leave_ms = goal.departure_ms
    return route.count <= len(route.visits)


@inlined
def _enter(route: Route, node: int, time_ms: int, row: int) -> int:
    at = min(route.count, len(route.visits) - 1)
    visit = route.visits[at]
    visit.enter_ms, visit.leave_ms = time_ms, time_ms
    visit.region, visit.row = route.region_of[node], row
    route.count += 1
    return at

"""The regions that a vehicle's schedule takes it through."""

from typing import Annotated

import numpy as np

from geoprune.compiled import Record, Rows, inlined, kernel, rows_of
from geoprune.fleet.probe import Reach, centre_on, reach_ms
from geoprune.fleet.state import FleetState
from geoprune.pruning.rivals.regions import Regions

RegionOfNode = Annotated[Rows, np.dtype(np.int32)]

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
        self.to_stop = Reach(fleet.times.from_hubs, fleet.times.to_hubs)
        self.visits = np.empty(1, _VISIT)

    def grow(self) -> None:
        self.visits = np.empty(max(2 * self.count, len(self.visits)), _VISIT)


@kernel
def trace(route: Route, vehicle: int) -> bool:
    """Follow a busy vehicle's latest schedule from its start. Returns whether the visits fit.

    Starting there, and not from where the vehicle is now, makes the result the same at any time.
    """
    stops, state = route.fleet.stops, route.fleet.vehicles[vehicle]
    route.count = 0
    for row in range(state.start + 1, state.end):
        node, time_ms, goal = stops[row - 1].node + 0, stops[row - 1].arrival_ms, stops[row]
        centre_on(route.to_stop, goal.node)
        visit, came_from = _enter(route, node, time_ms, row), -1
        while time_ms < goal.arrival_ms:
            at = _onward_arc(route, node, came_from, goal.arrival_ms - time_ms)
            arc = route.fleet.times.roads.arcs[at]
            came_from, node, time_ms = node, arc.node + 0, time_ms + arc.ms
            if route.region_of[node] != route.visits[visit].region:
                visit = _enter(route, node, time_ms, row)
            route.visits[visit].leave_ms = time_ms
    return route.count <= len(route.visits)


@inlined
def _enter(route: Route, node: int, time_ms: int, row: int) -> int:
    at = min(route.count, len(route.visits) - 1)
    visit = route.visits[at]
    visit.enter_ms, visit.leave_ms = time_ms, time_ms
    visit.region, visit.row = route.region_of[node], row
    route.count += 1
    return at


@inlined
def _onward_arc(route: Route, node: int, came_from: int, left_ms: int) -> int:
    """The arc that `next_arc` picks, found with fewer look-ups: no fastest route turns back."""
    roads = route.fleet.times.roads
    last = roads.first[node + 1] - 1
    last -= roads.arcs[last].node == came_from
    for at in range(roads.first[node], last):
        arc = roads.arcs[at]
        if arc.node != came_from and arc.ms + reach_ms(route.to_stop, arc.node) == left_ms:
            return at
    return last

"""GeoPrune's rules: the three shapes, and the checks that each answer from an index must pass.

Both the pruner and the explanation of its decisions call these, and nothing else states them.
A question is asked about a row of the log: Q1 and Q2 about the leg that ends there, Q3 and Q4
about a vehicle's last row. Every check gives an excess, and fails if that is above zero.
"""

from geoprune.compiled import inlined, kernel
from geoprune.fleet.schedule import TARGET, arrival_after, driving_allowed_ms
from geoprune.fleet.state import FleetState, locate, slack_now_ms
from geoprune.geometry import (
    Box,
    Ellipse,
    bounding_box,
    distance_m,
    ellipse_within,
    point_box,
    via_m,
)
from geoprune.network.reach import reach_ms

QUESTIONS = Q1, Q2, Q3, Q4 = 0, 1, 2, 3
"""Can the pickup go in this leg? The drop-off? The pickup after this last stop? The drop-off?"""

CHECKS = BOX, SHAPE, SEATS, STRAIGHT_TIME, ROAD_TIME = 0, 1, 2, 3, 4
PASSED = 5

CASES = INSERT_INSERT, INSERT_APPEND, APPEND_APPEND = 1, 2, 4


@inlined
def _between(fleet: FleetState, a: int, b: int, time_ms: int, m_per_ms: float) -> Ellipse:
    x, y = fleet.times.x, fleet.times.y
    return ellipse_within(x[a], y[a], x[b], y[b], time_ms, m_per_ms)


@inlined
def detour_ellipse(fleet: FleetState, row: int, m_per_ms: float) -> Ellipse:
    """Where the leg may stray within its time and slack. Driving along it changes nothing."""
    stops = fleet.stops
    allowed_ms = driving_allowed_ms(stops, row)
    return _between(fleet, stops[row - 1].node, stops[row].node, allowed_ms, m_per_ms)


@inlined
def decided_ms(fleet: FleetState) -> int:
    """When the request is decided. In a batch, part of its wait is over by then."""
    return max(fleet.request.time_ms, fleet.now_ms)


@inlined
def waiting_circle(fleet: FleetState, m_per_ms: float) -> Ellipse:
    """Everywhere from which the pickup might be reached in time. Its major axis is two radii."""
    request = fleet.request
    wait_ms = request.latest_pickup_ms - decided_ms(fleet)
    return _between(fleet, request.origin, request.origin, 2 * wait_ms, m_per_ms)


@inlined
def request_ellipse(fleet: FleetState, m_per_ms: float) -> Ellipse:
    """Everywhere that the new rider might be taken on the way to the drop-off."""
    request = fleet.request
    allowed_ms = request.latest_dropoff_ms - decided_ms(fleet)
    return _between(fleet, request.origin, request.destination, allowed_ms, m_per_ms)


@inlined
def node_box(fleet: FleetState, node: int) -> Box:
    return point_box(fleet.times.x[node], fleet.times.y[node])


@inlined
def straight_ms(fleet: FleetState, a: int, b: int, m_per_ms: float) -> int:
    """The time between two nodes in a straight line, rounded down: no road is quicker."""
    x, y = fleet.times.x, fleet.times.y
    return int(distance_m(x[a], y[a], x[b], y[b]) / m_per_ms)


@inlined
def _new_stop(fleet: FleetState, question: int) -> tuple[int, int]:
    """The node and the deadline of the stop that the question would add."""
    request = fleet.request
    if question == Q1 or question == Q3:
        return request.origin, request.latest_pickup_ms
    return request.destination, request.latest_dropoff_ms


@inlined
def shape_and_node(
    fleet: FleetState, question: int, row: int, m_per_ms: float
) -> tuple[Ellipse, int]:
    """The question's shape, and the node that must lie in it."""
    if question <= Q2:
        return detour_ellipse(fleet, row, m_per_ms), _new_stop(fleet, question)[0]
    if question == Q3:
        last = fleet.stops[row]
        node = locate(fleet, last.vehicle)[0] if last.kind == TARGET else last.node
        return waiting_circle(fleet, m_per_ms), node
    return request_ellipse(fleet, m_per_ms), fleet.stops[row].node


@inlined
def excess_m(fleet: FleetState, shape: Ellipse, node: int) -> float:
    return via_m(shape, fleet.times.x[node], fleet.times.y[node]) - shape.major_m


@inlined
def excess_riders(fleet: FleetState, question: int, row: int) -> int:
    """The new party must fit beside whoever is on board as the leg begins."""
    onboard = fleet.stops[row - 1].onboard if question <= Q2 else 0
    return onboard + fleet.request.passengers - fleet.vehicles[fleet.stops[row].vehicle].capacity


@inlined
def leaving_from(fleet: FleetState, question: int, row: int) -> tuple[int, int, int]:
    """The node that the new stop would follow, with the arrival and the departure there.

    With no stop before the new one, that is where the vehicle can next turn, which is no halt.
    """
    at = row - 1 if question <= Q2 else row
    before = fleet.stops[at]
    if at < fleet.vehicles[before.vehicle].next:
        node, ready_ms = locate(fleet, before.vehicle)
        return node, ready_ms, ready_ms
    return before.node, before.arrival_ms, before.departure_ms


@inlined
def is_hopeless(fleet: FleetState, question: int, row: int) -> bool:
    """Whether the stop that the new one would follow is itself reached too late.

    Every such row fails the checks of time. This finds most that do, and measures nothing.
    """
    before = fleet.stops[row - 1 if question <= Q2 else row]
    return (before.arrival_ms > _new_stop(fleet, question)[1]) & (before.kind != TARGET)


@inlined
def lateness_ms(
    fleet: FleetState, question: int, row: int, by_road: bool, m_per_ms: float
) -> tuple[int, int]:
    """How late the new stop would be, and by how much the leg would overrun its slack.

    Once the new stop is late by road, the second is left at 0 to spare a look-up.
    """
    request, stop = fleet.request, fleet.stops[row]
    node, deadline_ms = _new_stop(fleet, question)
    is_pickup = question == Q1 or question == Q3
    start, arrival_ms, departure_ms = leaving_from(fleet, question, row)
    if by_road:
        drive_ms = reach_ms(request.to_origin if is_pickup else request.to_destination, start)
    else:
        drive_ms = straight_ms(fleet, start, node, m_per_ms)
    arrival_ms = arrival_after(start, arrival_ms, departure_ms, node, drive_ms)
    late_ms = arrival_ms - deadline_ms
    if question > Q2 or (by_road and late_ms > 0):
        return late_ms, 0
    if by_road:
        drive_ms = reach_ms(
            request.from_origin if is_pickup else request.from_destination, stop.node
        )
    else:
        drive_ms = straight_ms(fleet, node, stop.node, m_per_ms)
    arrival_ms = arrival_after(node, arrival_ms, arrival_ms + fleet.stop_ms, stop.node, drive_ms)
    return late_ms, arrival_ms - stop.arrival_ms - slack_now_ms(fleet, row)


@inlined
def passes(fleet: FleetState, question: int, check: int, row: int, m_per_ms: float) -> bool:
    """Whether an index's answer passes one of the checks after the box."""
    if check == SHAPE:
        shape, node = shape_and_node(fleet, question, row, m_per_ms)
        return excess_m(fleet, shape, node) <= 0
    if check == SEATS:
        return excess_riders(fleet, question, row) <= 0
    late_ms, overrun_ms = lateness_ms(fleet, question, row, check == ROAD_TIME, m_per_ms)
    return max(late_ms, overrun_ms) <= 0


@kernel
def first_failed(fleet: FleetState, question: int, row: int, m_per_ms: float, enough: int) -> int:
    """The first check after the box that the row fails, or `enough` if it gets that far."""
    check = SHAPE
    while check < enough and passes(fleet, question, check, row, m_per_ms):
        check += 1
    return check


@inlined
def passes_all(fleet: FleetState, question: int, row: int, m_per_ms: float) -> bool:
    return first_failed(fleet, question, row, m_per_ms, PASSED) == PASSED


@inlined
def insertion_cases(in_o1: bool, in_o2: bool, in_o3: bool, in_o4: bool) -> int:
    """The sum of the cases open to a vehicle, given which questions it has passed."""
    return INSERT_INSERT * (in_o1 & in_o2) + INSERT_APPEND * (in_o1 & in_o4) + APPEND_APPEND * in_o3


@kernel
def leg_box(fleet: FleetState, row: int, m_per_ms: float) -> Box:
    return bounding_box(detour_ellipse(fleet, row, m_per_ms))


@kernel
def last_box(fleet: FleetState, row: int, m_per_ms: float) -> Box:
    """What the index of last stops holds. For rebalancing, a box round every node on the way."""
    if fleet.stops[row].kind == TARGET:
        return leg_box(fleet, row, m_per_ms)
    return node_box(fleet, fleet.stops[row].node)

"""GeoPrune's rules: the three shapes, and the checks that each answer from an index must pass.

Both the pruner and the explanation of its decisions call these, and nothing else states them.
A question is asked about a row of the log: Q1 and Q2 about the leg that ends there, Q3 and Q4
about a vehicle's last stop. Every check gives an excess, and fails if that is above zero.
"""

from geoprune.compiled import inlined, kernel
from geoprune.fleet.probe import reach_ms
from geoprune.fleet.state import FleetState, locate
from geoprune.geometry import (
    Box,
    Ellipse,
    bounding_box,
    distance_m,
    ellipse_within,
    point_box,
    via_m,
)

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
    before, stop = fleet.stops[row - 1], fleet.stops[row]
    allowed_ms = stop.arrival_ms - before.arrival_ms + stop.slack_ms
    return _between(fleet, before.node, stop.node, allowed_ms, m_per_ms)


@inlined
def waiting_circle(fleet: FleetState, m_per_ms: float) -> Ellipse:
    """Everywhere from which the pickup might be reached in time. Its major axis is two radii."""
    probe = fleet.probe
    wait_ms = probe.latest_pickup_ms - probe.time_ms
    return _between(fleet, probe.origin, probe.origin, 2 * wait_ms, m_per_ms)


@inlined
def request_ellipse(fleet: FleetState, m_per_ms: float) -> Ellipse:
    """Everywhere that the new rider might be taken on the way to the drop-off."""
    probe = fleet.probe
    allowed_ms = probe.latest_dropoff_ms - probe.time_ms
    return _between(fleet, probe.origin, probe.destination, allowed_ms, m_per_ms)


@inlined
def node_box(fleet: FleetState, node: int) -> Box:
    return point_box(fleet.times.x[node], fleet.times.y[node])


@inlined
def straight_ms(fleet: FleetState, a: int, b: int, m_per_ms: float) -> int:
    """The time to fly between two nodes, rounded down: no road is quicker."""
    x, y = fleet.times.x, fleet.times.y
    return int(distance_m(x[a], y[a], x[b], y[b]) / m_per_ms)


@inlined
def _new_stop(fleet: FleetState, question: int) -> tuple[int, int]:
    """The node and the deadline of the stop that the question would add."""
    probe = fleet.probe
    if question == Q1 or question == Q3:
        return probe.origin, probe.latest_pickup_ms
    return probe.destination, probe.latest_dropoff_ms


@inlined
def shape_and_node(
    fleet: FleetState, question: int, row: int, m_per_ms: float
) -> tuple[Ellipse, int]:
    """The question's shape, and the node that must lie in it."""
    if question <= Q2:
        return detour_ellipse(fleet, row, m_per_ms), _new_stop(fleet, question)[0]
    if question == Q3:
        return waiting_circle(fleet, m_per_ms), fleet.stops[row].node
    return request_ellipse(fleet, m_per_ms), fleet.stops[row].node


@inlined
def excess_m(fleet: FleetState, shape: Ellipse, node: int) -> float:
    return via_m(shape, fleet.times.x[node], fleet.times.y[node]) - shape.major_m


@inlined
def excess_riders(fleet: FleetState, question: int, row: int) -> int:
    """The new party must fit beside whoever is on board as the leg begins."""
    onboard = fleet.stops[row - 1].onboard if question <= Q2 else 0
    return onboard + fleet.probe.passengers - fleet.vehicles[fleet.stops[row].vehicle].capacity


@inlined
def leg_start(fleet: FleetState, row: int) -> tuple[int, int]:
    """The node and time from which a leg can still be changed: for the first, the next turn."""
    before = fleet.stops[row - 1]
    node, ready_ms = locate(fleet, before.vehicle)
    is_begun = ready_ms > before.arrival_ms
    return node if is_begun else before.node, max(ready_ms, before.arrival_ms)


@inlined
def lateness_ms(
    fleet: FleetState, question: int, row: int, by_road: bool, m_per_ms: float
) -> tuple[int, int]:
    """How late the new stop would be, and by how much the leg would overrun its slack.

    Once the new stop is late by road, the second is left at 0 to spare a look-up.
    """
    probe, stop = fleet.probe, fleet.stops[row]
    node, deadline_ms = _new_stop(fleet, question)
    is_pickup = question == Q1 or question == Q3
    start, time_ms = stop.node, stop.arrival_ms
    if question <= Q2:
        start, time_ms = leg_start(fleet, row)
    if by_road:
        time_ms += reach_ms(probe.to_origin if is_pickup else probe.to_destination, start)
    else:
        time_ms += straight_ms(fleet, start, node, m_per_ms)
    late_ms = time_ms - deadline_ms
    if question > Q2 or (by_road and late_ms > 0):
        return late_ms, 0
    if by_road:
        time_ms += reach_ms(probe.from_origin if is_pickup else probe.from_destination, stop.node)
    else:
        time_ms += straight_ms(fleet, node, stop.node, m_per_ms)
    return late_ms, time_ms - stop.arrival_ms - stop.slack_ms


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


@inlined
def insertion_cases(in_o1: bool, in_o2: bool, in_o3: bool, in_o4: bool) -> int:
    """The sum of the cases open to a vehicle, given which questions it has passed."""
    return INSERT_INSERT * (in_o1 & in_o2) + INSERT_APPEND * (in_o1 & in_o4) + APPEND_APPEND * in_o3


@kernel
def leg_box(fleet: FleetState, row: int, m_per_ms: float) -> Box:
    return bounding_box(detour_ellipse(fleet, row, m_per_ms))

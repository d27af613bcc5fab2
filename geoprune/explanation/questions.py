"""Put GeoPrune's questions to every vehicle, and keep every check's numbers.

The pruner stops at the first answer that settles a vehicle. This asks the same rules everything.
"""

import numpy as np

from geoprune.compiled import Floats, Ints, OneRow, Rows, inlined, kernel, rows_of
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.fleet.schedule import NEVER_MS
from geoprune.fleet.state import FleetState
from geoprune.geometry import Ellipse, bounding_box, metres_per_ms, overlaps
from geoprune.network.reach import reach_ms
from geoprune.pruning.rules import (
    BOX,
    PASSED,
    Q1,
    Q2,
    Q3,
    Q4,
    detour_ellipse,
    excess_m,
    excess_riders,
    first_failed,
    insertion_cases,
    last_box,
    lateness_ms,
    node_box,
    request_ellipse,
    shape_and_node,
    waiting_circle,
)

ANSWER = rows_of(
    vehicle=np.int64,
    question=np.int64,
    leg=np.int64,  # from 1; for Q3 and Q4, the last, or 0 if there is none
    outcome=np.int64,  # the first check failed, or PASSED
    need_m=np.float64,  # the distances to the foci, added up; from the centre, for a circle
    allowed_m=np.float64,
    excess_riders=np.int64,
    straight_late_ms=np.int64,  # for the new stop
    straight_overrun_ms=np.int64,  # of the leg's slack
    road_late_ms=np.int64,
    road_overrun_ms=np.int64,
)


def answers_of_busy(fleet: Fleet, request: Request, bound_speed_kph: float, vehicles: Ints) -> Rows:
    """ANSWER rows for busy vehicles, in their order: Q1 and Q2 for each leg, then Q3 and Q4.

    One that is standing or rebalancing with no stops left is asked Q3 alone.
    """
    states = fleet.state.vehicles[vehicles]
    if (states["event_ms"] == NEVER_MS).any():
        raise ValueError("An idle vehicle is asked no questions.")
    legs = states["end"] - states["next"]
    answers = np.empty(int((2 * legs + 1 + (legs > 0)).sum()), ANSWER)
    _answer_all(fleet.state_for(request), vehicles, metres_per_ms(bound_speed_kph), answers)
    return answers


def measure_nodes(
    fleet: Fleet, request: Request, bound_speed_kph: float, nodes: Ints
) -> tuple[Floats, Ints]:
    """How far each node is outside the waiting circle, and its road time to the pickup."""
    outside_m, drive_ms = np.empty(len(nodes)), np.empty(len(nodes), np.int64)
    m_per_ms = metres_per_ms(bound_speed_kph)
    _measure_nodes(fleet.state_for(request), nodes, m_per_ms, outside_m, drive_ms)
    return outside_m, drive_ms


def furthest_outcomes(answers: Rows, vehicle_count: int) -> np.ndarray:
    """For each question and vehicle, the best outcome of any leg."""
    furthest = np.full((4, vehicle_count), BOX, np.int8)
    np.maximum.at(furthest, (answers["question"], answers["vehicle"]), answers["outcome"])
    return furthest


def cases_after(furthest: Ints, check: int) -> Ints:
    """The insertion cases still open to each vehicle once the checks up to this one are made."""
    return insertion_cases.py_func(*(furthest > check))  # type: ignore[attr-defined]


def request_shapes(
    fleet: Fleet, request: Request, bound_speed_kph: float
) -> tuple[Ellipse, Ellipse]:
    """The waiting circle and the request ellipse."""
    state, m_per_ms = fleet.state_for(request), metres_per_ms(bound_speed_kph)
    return waiting_circle(state, m_per_ms), request_ellipse(state, m_per_ms)


def detour_ellipses(fleet: Fleet, vehicle: int, bound_speed_kph: float) -> list[Ellipse]:
    """The vehicle's remaining legs' ellipses, as they are indexed."""
    m_per_ms = metres_per_ms(bound_speed_kph)
    return [detour_ellipse(fleet.state, row, m_per_ms) for row in fleet.legs(vehicle)]


@kernel
def _answer_all(fleet: FleetState, vehicles: Ints, m_per_ms: float, answers: Rows) -> None:
    at = 0
    for vehicle in vehicles:
        state = fleet.vehicles[vehicle]
        for question in (Q1, Q2, Q3, Q4):
            first = state.next if question <= Q2 else state.end - 1
            for row in range(max(first, state.next) if question == Q4 else first, state.end):
                answer = answers[at]
                answer.vehicle, answer.question = vehicle, question
                answer.leg = row - state.next + 1
                _answer(fleet, question, row, m_per_ms, answer)
                at += 1


@inlined
def _answer(fleet: FleetState, question: int, row: int, m_per_ms: float, answer: OneRow) -> None:
    shape, node = shape_and_node(fleet, question, row, m_per_ms)
    box = node_box(fleet, node) if question <= Q2 else last_box(fleet, row, m_per_ms)
    in_box = overlaps(bounding_box(shape), box)
    answer.outcome = first_failed(fleet, question, row, m_per_ms, PASSED) if in_box else BOX
    share = 0.5 if question == Q3 else 1.0
    answer.allowed_m = share * shape.major_m
    answer.need_m = answer.allowed_m + share * excess_m(fleet, shape, node)
    answer.excess_riders = excess_riders(fleet, question, row)
    straight = lateness_ms(fleet, question, row, False, m_per_ms)
    answer.straight_late_ms, answer.straight_overrun_ms = straight
    answer.road_late_ms, answer.road_overrun_ms = lateness_ms(fleet, question, row, True, m_per_ms)


@kernel
def _measure_nodes(
    fleet: FleetState, nodes: Ints, m_per_ms: float, outside_m: Floats, drive_ms: Ints
) -> None:
    circle = waiting_circle(fleet, m_per_ms)
    for at in range(len(nodes)):
        outside_m[at] = excess_m(fleet, circle, nodes[at]) / 2
        drive_ms[at] = reach_ms(fleet.request.to_origin, nodes[at])

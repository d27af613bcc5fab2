"""For each request, the check that stopped each busy vehicle, found by replaying the fleet."""

from collections.abc import Callable
from typing import Annotated

import numpy as np

from geoprune.compiled import (
    Ints,
    OneRow,
    Record,
    Rows,
    bind,
    inlined,
    kernel,
    long_kernel,
    rows_of,
)
from geoprune.fleet.insertion import best_slots
from geoprune.fleet.schedule import NEVER_MS, START
from geoprune.fleet.state import FleetState
from geoprune.geometry import Box, bounding_box, metres_per_ms, overlaps
from geoprune.progress import Progress, silent
from geoprune.pruning.rules import (
    BOX,
    PASSED,
    Q1,
    Q2,
    Q3,
    Q4,
    SEATS,
    SHAPE,
    STRAIGHT_TIME,
    first_failed,
    insertion_cases,
    is_hopeless,
    last_box,
    leg_box,
    node_box,
    passes,
    request_ellipse,
    waiting_circle,
)
from geoprune.results.replay import Replay, replay, step
from geoprune.results.service import OFF_DUTY_MS, Service
from geoprune.simulation.run import Run

FEASIBLE = PASSED + 1
_COLUMNS = FEASIBLE + 1
_REPORT_EVERY = 2000
_TASK = "Counting what each check removed"
_BOX = rows_of(left=np.int32, bottom=np.int32, right=np.int32, top=np.int32)


class _Counting(Record):
    fleet: FleetState
    m_per_ms: float
    legs: Annotated[Rows, _BOX]
    """What the indexes hold for each row of the log as a leg, and in `lasts` as a last stop."""
    lasts: Annotated[Rows, _BOX]
    boxed: int
    """How many rows have their boxes."""
    counts: Ints

    def __init__(self, fleet: FleetState, bound_speed_kph: float, counts: Ints) -> None:
        self.fleet, self.m_per_ms, self.counts = fleet, metres_per_ms(bound_speed_kph), counts
        self.legs, self.lasts = np.empty((2, len(fleet.stops)), _BOX)


def check_counts(service: Service, progress: Progress = silent) -> Ints | None:
    """For each request, the busy vehicles that each check removed, were kept in vain, and could
    serve. None if the pruner's candidates are not those of GeoPrune's checks.
    """
    if service.pruner not in ("geoprune", "paper"):
        return None
    progress(_TASK, None)
    counts = np.zeros(len(service) * _COLUMNS, np.int64)
    speed_kph = service.scenario.bound_speed_kph

    def worker(part: Replay) -> Callable[[int, int], None]:
        return bind(_count_range, part, _Counting(part.fleet, speed_kph, counts))

    if isinstance(service, Run):
        replay(service, np.arange(len(service)), worker, _TASK, progress)
    else:
        _count_logged(service, counts, progress)
    return counts.reshape(-1, _COLUMNS)


def _count_logged(service: Service, counts: Ints, progress: Progress) -> None:
    rows = None
    for request, fleet in service.replay(range(len(service))):
        if (state := fleet.state_for(request)).stops is not rows:
            rows = state.stops
            count = bind(
                _count_outcomes, _Counting(state, service.scenario.bound_speed_kph, counts)
            )
        count()
        if request.number % _REPORT_EVERY == 0:
            progress(_TASK, request.number / len(service))


@long_kernel
def _count_range(part: Replay, counting: _Counting, first: int, end: int) -> None:
    for at in range(first, end):
        step(part, at)
        _count_outcomes(counting)


@kernel
def _count_outcomes(counting: _Counting) -> None:
    """Each busy vehicle counts once."""
    fleet, m_per_ms, legs, lasts = counting.fleet, counting.m_per_ms, counting.legs, counting.lasts
    _box_new_rows(counting)
    counts = counting.counts[fleet.request.number * _COLUMNS :]
    pickup = node_box(fleet, fleet.request.origin)
    dropoff = node_box(fleet, fleet.request.destination)
    circle = bounding_box(waiting_circle(fleet, m_per_ms))
    ellipse = bounding_box(request_ellipse(fleet, m_per_ms))
    for vehicle in fleet.busy[: fleet.busy_count]:
        state = fleet.vehicles[vehicle]
        if state.ready_ms >= OFF_DUTY_MS:
            continue
        q1 = q2 = q3 = q4 = BOX
        if _meets(lasts[state.end - 1], circle):
            q3 = _outcome(fleet, Q3, state.end - 1, m_per_ms, BOX, PASSED)
        for row in range(state.next, state.end):
            if max(q1, q3) >= STRAIGHT_TIME and is_hopeless(fleet, Q1, row):
                break  # So is every later leg.
            if _meets(legs[row], pickup):
                q1 = _outcome(fleet, Q1, row, m_per_ms, max(q1, q3), PASSED)
        if q1 > q3:  # A place for the drop-off can take a vehicle only as far as its pickup got.
            if _meets(lasts[state.end - 1], ellipse):
                q4 = _outcome(fleet, Q4, state.end - 1, m_per_ms, q3, q1)
            for row in range(state.next, state.end):
                if _meets(legs[row], dropoff):
                    q2 = _outcome(fleet, Q2, row, m_per_ms, max(q2, q3, q4), q1)
        check = BOX
        for passed in range(PASSED):
            check += insertion_cases(q1 > passed, q2 > passed, q3 > passed, q4 > passed) > 0
        is_feasible = check == PASSED and best_slots(fleet, vehicle, NEVER_MS)[0] < NEVER_MS
        counts[FEASIBLE if is_feasible else check] += 1


@inlined
def _outcome(
    fleet: FleetState, question: int, row: int, m_per_ms: float, least: int, most: int
) -> int:
    """The row's `first_failed`, but held between two bounds, which spares most of the checks."""
    is_late = is_hopeless(fleet, question, row)
    if least >= most or (is_late and least >= STRAIGHT_TIME):
        return least
    if not passes(fleet, question, SHAPE, row, m_per_ms):
        return max(least, SHAPE)
    if not passes(fleet, question, SEATS, row, m_per_ms):
        return min(max(least, SEATS), most)
    if (
        is_late
        or most <= STRAIGHT_TIME
        or not passes(fleet, question, STRAIGHT_TIME, row, m_per_ms)
    ):
        return min(max(least, STRAIGHT_TIME), most)
    return first_failed(fleet, question, row, m_per_ms, most)


@inlined
def _box_new_rows(counting: _Counting) -> None:
    fleet = counting.fleet
    for row in range(counting.boxed, fleet.logged):
        if fleet.stops[row].kind != START:
            _keep(counting.legs[row], leg_box(fleet, row, counting.m_per_ms))
            _keep(counting.lasts[row], last_box(fleet, row, counting.m_per_ms))
    counting.boxed = fleet.logged


@inlined
def _keep(kept: OneRow, box: Box) -> None:
    kept.left, kept.bottom, kept.right, kept.top = box


@inlined
def _meets(kept: OneRow, box: Box) -> bool:
    return overlaps(Box(kept.left, kept.bottom, kept.right, kept.top), box)

"""What did pruning do: each request's funnel, by putting the checks to the fleet again."""

from typing import Any, NamedTuple

import numpy as np

from geoprune.compiled import Floats, Ints, bind, inlined, kernel
from geoprune.explanation.explanation import LAST_CHECK_OF
from geoprune.explanation.reasons import CHECK_NAMES, Stage
from geoprune.fleet.insertion import best_slots
from geoprune.fleet.schedule import NEVER_MS, START
from geoprune.fleet.state import FleetState
from geoprune.geometry import Box, bounding_box, metres_per_ms, overlaps
from geoprune.progress import Progress, silent
from geoprune.pruning.rules import (
    BOX,
    CHECKS,
    PASSED,
    Q1,
    Q2,
    Q3,
    Q4,
    first_failed,
    insertion_cases,
    last_box,
    leg_box,
    node_box,
    request_ellipse,
    waiting_circle,
)
from geoprune.results.service import OFF_DUTY_MS, Service
from geoprune.simulation.run import UNSERVED

_FEASIBLE = PASSED + 1
_REPORT_EVERY = 1000
_TASK = "Counting what each check removed"


class RunFunnel(NamedTuple):
    """Counts of vehicles, added up over some requests. They are those that Debug gives for each."""

    requests: int
    left: dict[Stage, int]
    """Only GeoPrune has the middle stages. Others have FEASIBLE if the run counted it."""
    removed: dict[str, int]
    """The busy vehicles whose last insertion case each of GeoPrune's checks closed."""

    @property
    def pruned_share(self) -> float | None:
        busy = self.left[Stage.BUSY]
        return 1 - self.left[Stage.CANDIDATE] / busy if busy else None

    def to_dict(self) -> dict[str, Any]:
        left = {stage.name.lower(): count for stage, count in self.left.items()}
        return {"funnel": left, "removed_by": self.removed, "pruned_share": self.pruned_share}

    def __str__(self) -> str:
        if self.pruned_share is None:
            return "No request met a busy vehicle, so there was nothing to prune."
        busy, kept = (self.left[stage] / self.requests for stage in (Stage.BUSY, Stage.CANDIDATE))
        return (
            f"A request met {busy:,.1f} busy vehicles on average. Pruning ruled out "
            f"{self.pruned_share:.1%} of them, and left {kept:,.1f} to try."
        )


def check_counts(run: Service, progress: Progress = silent) -> Ints | None:
    """For each request, the busy vehicles that each check removed, were kept in vain, and could
    serve. None if the run did not use GeoPrune.
    """
    if run.pruner not in ("geoprune", "paper"):
        return None
    progress(_TASK, None)
    counts, boxes = np.zeros((len(run), _FEASIBLE + 1), np.int64), np.empty(0)
    m_per_ms, known, filled = metres_per_ms(run.scenario.bound_speed_kph), None, 0
    for done, (request, fleet) in enumerate(run.replay(range(len(run)))):
        state = fleet.state_for(request)
        if state is not known or len(boxes) < 8 * state.logged:
            known, filled, boxes = state, 0, np.empty(8 * len(state.stops))
            fill, count = bind(_fill_boxes, state), bind(_count_outcomes, state)
        filled = fill(m_per_ms, boxes, filled)
        count(m_per_ms, boxes, counts[request.number])
        if done % _REPORT_EVERY == 0:
            progress(_TASK, done / len(run))
    return counts


def funnel_of(run: Service, counts: Ints | None, numbers: slice) -> RunFunnel:
    """Add up these requests, given the run's `check_counts`."""
    decisions = run.decisions[numbers]
    left = {
        Stage.FLEET: len(decisions) * len(run.scenario.vehicles),
        Stage.BUSY: int(decisions["busy"].sum()),
        Stage.CANDIDATE: int(decisions["candidates"].sum()),
        Stage.WINNER: int((decisions["vehicle"] != UNSERVED).sum()),
    }
    removed = {}
    if counts is not None:
        totals = counts[numbers].sum(axis=0).tolist()
        left |= {stage: sum(totals[check + 1 :]) for stage, check in LAST_CHECK_OF.items()}
        left[Stage.FEASIBLE] = totals[_FEASIBLE]
        removed = {CHECK_NAMES[check]: totals[check] for check in CHECKS}
    elif run.has_feasible_counts:
        left[Stage.FEASIBLE] = int((decisions["feasible"] - decisions["lost"]).sum())
    return RunFunnel(len(decisions), dict(sorted(left.items())), removed)


@kernel
def _fill_boxes(fleet: FleetState, m_per_ms: float, boxes: Floats, first: int) -> int:
    """What the indexes hold for the log's rows from `first` on, as a leg and as a last stop."""
    for row in range(first, fleet.logged):
        if fleet.stops[row].kind != START:
            leg, last = leg_box(fleet, row, m_per_ms), last_box(fleet, row, m_per_ms)
            for side in range(4):
                boxes[8 * row + side], boxes[8 * row + 4 + side] = leg[side], last[side]
    return fleet.logged


@inlined
def _box(boxes: Floats, row: int, is_last: bool) -> Box:
    at = 8 * row + 4 * is_last
    return Box(boxes[at], boxes[at + 1], boxes[at + 2], boxes[at + 3])


@kernel
def _count_outcomes(fleet: FleetState, m_per_ms: float, boxes: Floats, counts: Ints) -> None:
    """`boxes` stands in for the indexes. Each busy vehicle counts once."""
    request = fleet.request
    pickup, dropoff = node_box(fleet, request.origin), node_box(fleet, request.destination)
    circle = bounding_box(waiting_circle(fleet, m_per_ms))
    ellipse = bounding_box(request_ellipse(fleet, m_per_ms))
    for vehicle in fleet.busy[: fleet.busy_count]:
        state = fleet.vehicles[vehicle]
        if state.ready_ms >= OFF_DUTY_MS:
            continue
        q1 = q2 = q3 = q4 = BOX
        last = _box(boxes, state.end - 1, True)
        if overlaps(last, circle):
            q3 = first_failed(fleet, Q3, state.end - 1, m_per_ms, PASSED)
        for row in range(state.next, state.end):
            if max(q1, q3) < PASSED and overlaps(_box(boxes, row, False), pickup):
                q1 = max(q1, first_failed(fleet, Q1, row, m_per_ms, PASSED))
        if q1 > q3:  # A place for the drop-off can take a vehicle only as far as its pickup got.
            if overlaps(last, ellipse):
                q4 = first_failed(fleet, Q4, state.end - 1, m_per_ms, q1)
            for row in range(state.next, state.end):
                if max(q2, q4) < q1 and overlaps(_box(boxes, row, False), dropoff):
                    q2 = max(q2, first_failed(fleet, Q2, row, m_per_ms, q1))
        check = BOX
        while insertion_cases(q1 > check, q2 > check, q3 > check, q4 > check):
            check += 1
        counts[
            check + (check == PASSED and best_slots(fleet, vehicle, NEVER_MS)[0] < NEVER_MS)
        ] += 1

"""Kept or pruned? Real requests and vehicles, found by what they show and marked by the engine."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from geoprune import wording
from geoprune.errors import InputError
from geoprune.explanation.evidence import ShapeKind, evidence
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import Reason
from geoprune.explanation.verdicts import reason_of, verdict_sentence
from geoprune.lessons.manhattan import decide
from geoprune.lessons.telling_requests import readable_requests, stands_clear
from geoprune.pruning import rules
from geoprune.simulation.run import Run

_MAX_LEGS, _NEAR_M = 2, 1000
_ELLIPSE_M = 1500, 4500
_PLAIN_MARGIN = 0.1
_VISIBLE_TIME_MS = 20_000


class Topic(NamedTuple):
    """What one question tests."""

    idea: str
    step: str
    """The name of the step that teaches it."""
    shows: Callable[[Explanation, int], bool]


class Puzzle(NamedTuple):
    topic: Topic
    number: int
    vehicle: int
    is_kept: bool


def _misses_the_pickup(explanation: Explanation, vehicle: int) -> bool:
    """Its one ellipse comes nearest. The drop-off is in it, which makes it tempting."""
    return (
        explanation.furthest[rules.Q2, vehicle] > rules.SHAPE
        and len(explanation.fleet.legs(vehicle)) == 1
        and reason_of(explanation, vehicle) == Reason.PICKUP_OUTSIDE
        and evidence(explanation, vehicle).leg == 1
    )


def _misses_the_dropoff(explanation: Explanation, vehicle: int) -> bool:
    has_pickup = explanation.furthest[rules.Q1, vehicle] == rules.PASSED
    return has_pickup and reason_of(explanation, vehicle) == Reason.DROPOFF_OUTSIDE


def _fits_in_a_leg(explanation: Explanation, vehicle: int) -> bool:
    return explanation.feasible[vehicle] and explanation.cases(vehicle) == ["insert-insert"]


def _fits_only_afterwards(explanation: Explanation, vehicle: int) -> bool:
    """The pickup is in none of its ellipses, so that the picture leaves just the one case."""
    return explanation.feasible[vehicle] and explanation.furthest[rules.Q1, vehicle] <= rules.SHAPE


def _runs_out_of_time(explanation: Explanation, vehicle: int) -> bool:
    """Only its last stop is in a shape, and the circle of its time left is large enough to see."""
    if explanation.furthest[rules.Q1, vehicle] > rules.SHAPE:
        return False
    if reason_of(explanation, vehicle) != Reason.LATE_IN_STRAIGHT_LINE:
        return False
    test = evidence(explanation, vehicle).test
    return (
        test is not None
        and test.kind == ShapeKind.TIME_LEFT_CIRCLE
        and test.time_ms >= _VISIBLE_TIME_MS
        and test.need_m > 2 * test.allowed_m
    )


TOPICS = (
    Topic("A pickup outside every shape", "ellipse", _misses_the_pickup),
    Topic("Both new stops in a leg", "questions", _fits_in_a_leg),
    Topic("A place for the pickup alone", "cases", _misses_the_dropoff),
    Topic("A last stop in the circle", "limits", _fits_only_afterwards),
    Topic("In the circle, yet late", "late", _runs_out_of_time),
)


@lru_cache(maxsize=2)
def puzzles(run: Run) -> tuple[Puzzle, ...]:
    """One for each topic, each on a request of its own. Raises InputError if the run lacks one."""
    found: dict[Topic, Puzzle] = {}
    for number in readable_requests(run):
        wanted = [topic for topic in TOPICS if topic not in found]
        if puzzle := next(_puzzles_in(decide(run, number), wanted), None):
            found[puzzle.topic] = puzzle
        if len(found) == len(TOPICS):
            return tuple(found[topic] for topic in TOPICS)
    lacking = next(topic for topic in TOPICS if topic not in found)
    raise InputError(f"The lesson's run has no request that shows {lacking.idea.lower()}.")


def _puzzles_in(explanation: Explanation, topics: list[Topic]) -> Iterator[Puzzle]:
    near = explanation.busy & (explanation.outside_m < _NEAR_M)
    for vehicle in np.flatnonzero(near).tolist():
        if not 1 <= len(explanation.fleet.legs(vehicle)) <= _MAX_LEGS:
            continue
        for topic in topics:
            if topic.shows(explanation, vehicle) and _is_plain(explanation, vehicle):
                is_kept = bool(explanation.kept[vehicle])
                yield Puzzle(topic, explanation.request.number, vehicle, is_kept)


def _is_plain(explanation: Explanation, vehicle: int) -> bool:
    """Whether the eye can judge it: the shapes fit a map, and no point is close to an outline."""
    answers, (low, high) = explanation.answers_of(vehicle), _ELLIPSE_M
    return (
        bool((abs(answers["need_m"] / answers["allowed_m"] - 1) > _PLAIN_MARGIN).all())
        and all(low < shape.major_m < high for shape in explanation.detour_ellipses(vehicle))
        and stands_clear(explanation, vehicle)
    )


def facts(explanation: Explanation, vehicle: int) -> str:
    """What the map does not show about the vehicle at this position in the fleet."""
    schedule, request = explanation.fleet.schedule(vehicle), explanation.request
    return (
        f"Vehicle {explanation.vehicle_id(vehicle)} has {schedule['onboard'][0]} of its "
        f"{explanation.capacities[vehicle]} seats taken, and reaches its last stop in "
        f"{wording.duration(schedule['arrival_ms'][-1] - request.time_ms)}. "
        f"The new rider will wait {request.max_wait_s:g} s."
    )


def reason(explanation: Explanation, vehicle: int) -> str:
    """The engine's verdict and, for a vehicle that is kept, the cases that keep it."""
    message = verdict_sentence(explanation, vehicle)
    if explanation.kept[vehicle]:
        return f"Kept for {' and '.join(explanation.cases(vehicle))}. {message}"
    return message

"""Kept or pruned? Real requests and vehicles, with the engine's own answers."""

from typing import NamedTuple

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.verdicts import verdict
from geoprune.lessons.manhattan import decide
from geoprune.lessons.scenes import Question
from geoprune.simulation.run import Run


class Puzzle(NamedTuple):
    explanation: Explanation
    vehicle: int
    facts: str
    """What the map does not show."""
    is_kept: bool
    reason: str


def pose(run: Run, question: Question) -> Puzzle:
    explanation = decide(run, question.request_id)
    vehicle = run.scenario.vehicle_number(question.vehicle_id)
    is_kept, reason = bool(explanation.kept[vehicle]), verdict(explanation, vehicle).message
    if is_kept:
        reason = f"Kept for {' and '.join(explanation.cases(vehicle))}. {reason}"
    return Puzzle(explanation, vehicle, _facts(explanation, vehicle), is_kept, reason)


def _facts(explanation: Explanation, vehicle: int) -> str:
    schedule, request = explanation.fleet.schedule(vehicle), explanation.request
    return (
        f"Vehicle {explanation.vehicle_id(vehicle)} has {schedule['onboard'][0]} of its "
        f"{explanation.capacities[vehicle]} seats taken and "
        f"{wording.count(len(schedule) - 1, 'stop')} to go, and will finish in "
        f"{wording.duration(schedule['arrival_ms'][-1] - request.time_ms)}. The rider of request "
        f"{explanation.request_id(request.number)} will wait {request.max_wait_s:g} s."
    )

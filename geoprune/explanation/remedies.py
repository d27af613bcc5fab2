"""What would have changed it: each answer is found by applying it to the engine."""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geoprune import limits, wording
from geoprune.compiled import Floats, Ints
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.questions import audit_busy, audit_nodes, cases_after, furthest_outcomes
from geoprune.explanation.slots import describe_breach, insertions, severity
from geoprune.explanation.waiting import STEP_MS, least_waits_s
from geoprune.fleet.requests import Request
from geoprune.geometry import metres_per_ms
from geoprune.pruning import rules

STEPS_A_SECOND, STEPS_A_RATIO, STEPS_A_KPH = 1000 // STEP_MS, 1000, 10


class Remedy(NamedTuple):
    """The least wait limit, and the least detour ratio, that would each be enough alone."""

    max_wait_s: float | None
    detour: float | None
    message: str


def _least(is_enough: Callable[[float], bool], most: float, steps_a_unit: int) -> float | None:
    steps = range(math.ceil(most * steps_a_unit) + 1)
    step = bisect_left(steps, True, key=lambda step: is_enough(step / steps_a_unit))
    return step / steps_a_unit if step in steps else None


def _can_serve(explanation: Explanation, vehicle: int, request: Request) -> bool:
    return len(explanation.fleet.feasible(request, np.array([vehicle]))) > 0


def least_wait_s(explanation: Explanation, vehicle: int) -> float | None:
    wait_s = least_waits_s(explanation.fleet, explanation.request, np.array([vehicle]))[0]
    return None if math.isnan(wait_s) else float(wait_s)


def extra_waits_s(explanation: Explanation, vehicles: Ints) -> Floats:
    """How far each vehicle is from being able to serve, as the extra waiting that it needs.

    That is 0 for one that can serve, and NaN for one that no wait limit helps.
    """
    request = explanation.request
    extra_s = least_waits_s(explanation.fleet, request, vehicles) - request.max_wait_s
    return np.where(explanation.feasible[vehicles], 0.0, extra_s.round(3))


def extra_wait_text(extra_s: float) -> str:
    """The one way in which "how far from being able to serve" is said."""
    return f"{extra_s:,.{1 if extra_s >= 0.1 else 3}f}".removesuffix(".0") + " s more waiting"


def nearest_miss_sentence(explanation: Explanation, vehicle: int, wait_s: float) -> str:
    extra = extra_wait_text(wait_s - explanation.request.max_wait_s)
    name = explanation.vehicle_id(vehicle)
    return f"Vehicle {name} could serve with {extra}: a wait limit of {wait_s:,g} s."


def remedy(explanation: Explanation, vehicle: int) -> Remedy:
    """For a vehicle that could not serve the request."""
    request, seats = explanation.request, int(explanation.capacities[vehicle])
    if request.passengers > seats:
        return Remedy(
            None,
            None,
            f"Neither a longer wait nor a larger detour helps: the party is {request.passengers} "
            f"and the vehicle has {wording.count(seats, 'seat')}.",
        )
    wait_s = least_wait_s(explanation, vehicle)
    detour = _least(
        lambda ratio: _can_serve(explanation, vehicle, request.changed(detour=ratio)),
        limits.MAX_DETOUR,
        STEPS_A_RATIO,
    )
    wait_text = "No wait limit of up to a day helps."
    if wait_s is not None:
        wait_text = f"It could with a wait limit of {wait_s:,g} s (now {request.max_wait_s:,g} s)."
    if detour is None:
        detour_text = f"No detour ratio helps: {_obstacle(explanation, vehicle)}."
    else:
        detour_text = f"A detour ratio of {detour:g} (now {request.detour:.3g}) would do instead."
    return Remedy(wait_s, detour, f"{wait_text} {detour_text}")


def _obstacle(explanation: Explanation, vehicle: int) -> str:
    """The smallest breach that a later deadline for the new drop-off does not mend."""
    own = [(limit, explanation.request.number) for limit in ("dropoff", "ride")]
    firsts = [
        next((breach for breach in insertion.breaches if breach[:2] not in own), None)
        for insertion in insertions(explanation, vehicle)
    ]
    if None in firsts:
        return f"it would have to be above {limits.MAX_DETOUR:g}"
    least = min(filter(None, firsts), key=severity)
    return f"at best, {describe_breach(explanation, least)}"


def nearest_misses(explanation: Explanation, count: int = 3) -> list[tuple[int, float]]:
    """The infeasible vehicles that the least extra waiting would admit, each with that limit."""
    missed = np.flatnonzero(~explanation.feasible)
    waits_s = least_waits_s(explanation.fleet, explanation.request, missed)
    nearest = np.argsort(waits_s, kind="stable")[:count]
    nearest = nearest[~np.isnan(waits_s[nearest])]
    return list(zip(missed[nearest].tolist(), waits_s[nearest].tolist(), strict=True))


def speed_that_keeps(explanation: Explanation, vehicle: int) -> float | None:
    """The least bound speed at which GeoPrune would not have lost this feasible vehicle."""
    fleet, request = explanation.fleet, explanation.request
    just_it, node = np.array([vehicle]), explanation.nodes[vehicle : vehicle + 1]

    def keeps(speed_kph: float) -> bool:
        if speed_kph <= explanation.bound_speed_kph:
            return False
        if explanation.busy[vehicle]:
            answers = audit_busy(fleet, request, speed_kph, just_it)
            answers["vehicle"] = 0
            return bool(cases_after(furthest_outcomes(answers, 1), rules.ROAD_TIME)[0])
        if not explanation.kept[vehicle]:
            return bool(audit_nodes(fleet, request, speed_kph, node)[0][0] <= 0)
        least_ms = rules.straight_ms(fleet.state, node[0], request.origin, metres_per_ms(speed_kph))
        rival = explanation.nearest_idle
        return least_ms <= explanation.drive_ms[vehicle if rival is None else rival]

    return _least(keeps, fleet.times.top_speed_kph, STEPS_A_KPH)

"""What would have changed it: each answer is found by applying it to the engine."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from geoprune import limits, wording
from geoprune.compiled import Floats, Ints
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.questions import (
    answers_of_busy,
    cases_after,
    furthest_outcomes,
    measure_nodes,
)
from geoprune.explanation.rounds import last_round
from geoprune.explanation.slots import describe_breach
from geoprune.explanation.trials import KEEPS_ALL, LIMITS, first_breach, try_all
from geoprune.explanation.waiting import STEP_MS
from geoprune.fleet.requests import Request
from geoprune.geometry import metres_per_ms
from geoprune.pruning import rules

STEPS_A_SECOND, STEPS_A_RATIO, STEPS_A_KPH = 1000 // STEP_MS, 1000, 10
_MOST_REPLAYS = 8
"""How often a batch is played again in vain before the search for a wait limit gives up."""


class Remedy(NamedTuple):
    """The least wait limit, and the least detour ratio, that would each be enough alone.

    With batches, one is offered only if the request is then served.
    """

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
    wait_s = explanation.least_waits_s(np.array([vehicle]))[0]
    return None if math.isnan(wait_s) else float(wait_s)


def _batch_with(explanation: Explanation, **changes: Any) -> Explanation:
    """The last round of the batch, were the request changed so."""
    return last_round(explanation.first_round(explanation.request.changed(**changes)))


def _wait_that_serves_s(explanation: Explanation, vehicle: int, wait_s: float) -> float | None:
    """If its batch takes the vehicle first, it may still serve in a later round, with more time."""
    for _ in range(_MOST_REPLAYS):
        if explanation.round is None or (last := _batch_with(explanation, max_wait_s=wait_s)).match:
            return wait_s
        if (longer_s := least_wait_s(last, vehicle)) is None or longer_s <= wait_s:
            break
        wait_s = longer_s
    return None


def extra_waits_s(explanation: Explanation, vehicles: Ints) -> Floats:
    """How far each vehicle is from being able to serve, as the extra waiting that it needs.

    That is 0 for one that can serve, and NaN for one that no wait limit helps.
    """
    extra_s, is_short = np.zeros(len(vehicles)), ~explanation.feasible[vehicles]
    waits_s = explanation.least_waits_s(vehicles[is_short])
    extra_s[is_short] = (waits_s - explanation.request.max_wait_s).round(3)
    return extra_s


def extra_wait_text(extra_s: float) -> str:
    """The one way in which "how far from being able to serve" is said. It is never too little."""
    return _more_waiting(math.ceil(extra_s) if extra_s >= 100 else extra_s)


@lru_cache(maxsize=2048)
def _more_waiting(shown_s: float) -> str:
    """A large fleet has the same few amounts over and over."""
    return f"{wording.duration(1000 * shown_s)} more waiting"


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
    least_s = least_wait_s(explanation, vehicle)
    wait_s = None if least_s is None else _wait_that_serves_s(explanation, vehicle, least_s)
    detour = _least(
        lambda ratio: _can_serve(explanation, vehicle, request.changed(detour=ratio)),
        limits.MAX_DETOUR,
        STEPS_A_RATIO,
    )
    wait_text = "No wait limit of up to a day helps."
    if least_s is not None and wait_s is None:
        wait_text = "With a longer wait it could, but the batch would not spare it."
    elif wait_s is not None:
        why = "" if wait_s == least_s else ", as its batch needs it first"
        now = f"(now {request.max_wait_s:,g} s)"
        wait_text = f"It could with a wait limit of {wait_s:,g} s {now}{why}."
    if detour is None:
        detour_text = f"No detour ratio helps: {_obstacle(explanation, vehicle)}."
    elif explanation.round is not None and not _batch_with(explanation, detour=detour).match:
        detour = None
        detour_text = "With a larger detour it could, but the batch would not spare it."
    else:
        instead = " instead" if wait_s is not None else ""
        detour_text = f"A detour ratio of {detour:g} (now {request.detour:.3g}) would do{instead}."
    return Remedy(wait_s, detour, f"{wait_text} {detour_text}")


def _obstacle(explanation: Explanation, vehicle: int) -> str:
    """The smallest breach that a later deadline for the new drop-off does not mend."""
    trials = try_all(explanation.fleet, explanation.request, int(vehicle), any_detour=True)
    if (trials["limit"] == KEEPS_ALL).any():
        return f"it would have to be above {limits.MAX_DETOUR:g}"
    least = np.lexsort((trials["excess"], trials["limit"] == LIMITS.index("seats")))[0]
    return f"at best, {describe_breach(explanation, first_breach(trials[least]))}"


def nearest_misses(explanation: Explanation, count: int = 3) -> list[tuple[int, float]]:
    """The infeasible vehicles that the least extra waiting would admit, each with that limit.

    With batches, a limit is offered only if the request is then served. A vehicle that another
    request of the batch takes first may need a longer one, to serve in a later round.
    """
    if explanation.round is None:
        return list(islice(missed_by_waiting(explanation), count))
    found: dict[int, float] = {}
    untried, tried, failures = set[tuple[float, int]](), set[tuple[float, int]](), 0

    def consider(fleet_then: Explanation) -> None:
        misses = islice(missed_by_waiting(fleet_then), count)
        untried.update({(wait_s, vehicle) for vehicle, wait_s in misses} - tried)

    consider(explanation)
    consider(_batch_with(explanation))
    while untried and len(found) < count and failures < _MOST_REPLAYS:
        wait_s, vehicle = least = min(untried)
        untried.remove(least)
        tried.add(least)
        if vehicle in found:
            continue
        if (last := _batch_with(explanation, max_wait_s=wait_s)).match:
            found[vehicle] = wait_s
        else:
            failures += 1
            consider(last)
    return list(found.items())


def missed_by_waiting(explanation: Explanation) -> Iterator[tuple[int, float]]:
    """Each infeasible vehicle that a longer wait would make feasible, the least wait first."""
    missed = np.flatnonzero(~explanation.feasible)
    waits_s = explanation.least_waits_s(missed)
    nearest = np.argsort(waits_s, kind="stable")[: np.isfinite(waits_s).sum()]
    return zip(missed[nearest].tolist(), waits_s[nearest].tolist(), strict=True)


def no_remedy_sentence(explanation: Explanation) -> str:
    """For an unserved request with no nearest misses, why there are none."""
    if explanation.round_size > 1 and (
        explanation.is_outbid or any(missed_by_waiting(explanation))
    ):
        return "No longer wait was found that serves it: its batch gives the vehicles to others."
    return "No longer wait would let another vehicle serve it."


def speed_that_keeps(explanation: Explanation, vehicle: int) -> float | None:
    """The least bound speed at which GeoPrune would not have lost this feasible vehicle."""
    fleet, request = explanation.fleet, explanation.request
    just_it, node = np.array([vehicle]), explanation.nodes[vehicle : vehicle + 1]

    def keeps(speed_kph: float) -> bool:
        if speed_kph <= explanation.bound_speed_kph:
            return False
        if explanation.busy[vehicle]:
            answers = answers_of_busy(fleet, request, speed_kph, just_it)
            answers["vehicle"] = 0
            return bool(cases_after(furthest_outcomes(answers, 1), rules.ROAD_TIME)[0])
        if not explanation.kept[vehicle]:
            return bool(measure_nodes(fleet, request, speed_kph, node)[0][0] <= 0)
        least_ms = rules.straight_ms(fleet.state, node[0], request.origin, metres_per_ms(speed_kph))
        rival = explanation.nearest_idle
        return least_ms <= explanation.drive_ms[vehicle if rival is None else rival]

    return _least(keeps, fleet.times.top_speed_kph, STEPS_A_KPH)

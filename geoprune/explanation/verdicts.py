"""Each vehicle's verdict: a reason code, the rule that decided, the margin, and a sentence."""

from typing import NamedTuple

import numpy as np

from geoprune import wording
from geoprune.compiled import Rows
from geoprune.explanation.audit import cases_after
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import CHECK_NAMES, Reason
from geoprune.explanation.remedies import speed_that_keeps
from geoprune.explanation.slots import describe_breach, insertions, nearest_insertion, worst_breach
from geoprune.pruning.registry import pruner_name
from geoprune.pruning.rules import (
    BOX,
    CHECKS,
    Q1,
    Q2,
    Q3,
    Q4,
    SEATS,
    SHAPE,
    STRAIGHT_TIME,
)
from geoprune.wording import distance, duration

_SELECTION, _IER, _CIRCLE = "least added time", "nearest idle vehicle", "waiting circle"


class Verdict(NamedTuple):
    reason: Reason
    rule: str
    margin: float | None
    """By how much the vehicle missed the rule."""
    unit: str | None
    """"m", "s" or "seats"."""
    message: str
    keeping_speed_kph: float | None = None
    """For a vehicle that GeoPrune lost, the least bound speed that would have kept it."""


def verdict(explanation: Explanation, vehicle: int) -> Verdict:
    if explanation.is_candidate[vehicle] and explanation.feasible[vehicle]:
        return _selected(explanation, vehicle)
    if not explanation.busy[vehicle]:
        found = _idle(explanation, vehicle)
    elif explanation.is_candidate[vehicle]:
        found = _kept_in_vain(explanation, vehicle)
    elif explanation.uses_geoprune:
        found = _pruned(explanation, vehicle)
    else:
        name = pruner_name(explanation.pruner_choice)
        found = Verdict(Reason.PRUNED_BY_OTHER_PRUNER, name, None, None, f"Pruned by {name}.")
    return _wrongly(explanation, vehicle, found) if explanation.lost[vehicle] else found


def _wrongly(explanation: Explanation, vehicle: int, found: Verdict) -> Verdict:
    added = duration(explanation.added_ms[vehicle])
    message = f"{found.message} Wrongly: it could have served, adding {added}."
    speed_kph = speed_that_keeps(explanation, vehicle) if explanation.uses_geoprune else None
    if speed_kph is not None:
        message += f" A bound speed of {speed_kph:g} km/h would have kept it."
    return found._replace(message=message, keeping_speed_kph=speed_kph)


def _selected(explanation: Explanation, vehicle: int) -> Verdict:
    assert explanation.match is not None
    added_ms, winner = int(explanation.added_ms[vehicle]), explanation.match.vehicle
    added, extra_ms = duration(added_ms), added_ms - explanation.match.added_ms
    if vehicle == winner:
        message = f"Winner: it adds {added} of driving, the least of any candidate."
        return Verdict(Reason.WINNER, _SELECTION, None, None, message)
    other = f"vehicle {explanation.vehicle_id(winner)}"
    if extra_ms == 0:
        message = f"Could serve, adding {added}, but so can {other}, and ties go to the lower id."
        return Verdict(Reason.LOST_TIE, _SELECTION, 0.0, "s", message)
    message = f"Could serve, but adds {added} of driving: {duration(extra_ms)} more than {other}."
    return Verdict(Reason.COSTS_MORE, _SELECTION, extra_ms / 1000, "s", message)


def _too_small(explanation: Explanation, vehicle: int) -> Verdict | None:
    party, seats = explanation.request.passengers, int(explanation.capacities[vehicle])
    if party <= seats:
        return None
    message = f"Too small: the party is {party} and it has {wording.count(seats, 'seat')}."
    return Verdict(Reason.PARTY_TOO_LARGE, CHECK_NAMES[SEATS], party - seats, "seats", message)


def _idle(explanation: Explanation, vehicle: int) -> Verdict:
    request, drive_ms = explanation.request, int(explanation.drive_ms[vehicle])
    if not explanation.kept[vehicle]:
        outside_m = float(explanation.outside_m[vehicle])
        radius = distance(explanation.waiting_circle.major_m / 2)
        message = f"Idle, {distance(outside_m)} outside the waiting circle (radius {radius})."
        return Verdict(Reason.IDLE_OUTSIDE_CIRCLE, _CIRCLE, outside_m, "m", message)
    if too_small := _too_small(explanation, vehicle):
        return too_small
    drive = f"Idle, {duration(drive_ms)} from the pickup by road"
    if not explanation.feasible[vehicle]:
        stop, late_ms = "pickup", request.time_ms + drive_ms - request.latest_pickup_ms
        if late_ms <= 0:
            dropoff_ms = request.time_ms + drive_ms + request.direct_ms
            stop, late_ms = "drop-off", dropoff_ms - request.latest_dropoff_ms
        message = f"{drive}, so the {stop} would be {duration(late_ms)} late."
        return Verdict(Reason.IDLE_TOO_FAR_BY_ROAD, "road time", late_ms / 1000, "s", message)
    nearest = explanation.nearest_idle
    further_ms = 0 if nearest is None else drive_ms - int(explanation.drive_ms[nearest])
    if nearest is None or explanation.lost[vehicle]:
        message = f"{drive}, but the search for the nearest idle vehicle never got to it."
        return Verdict(Reason.IDLE_PASSED_OVER, _IER, further_ms / 1000, "s", message)
    rival = f"idle vehicle {explanation.vehicle_id(nearest)}"
    how = f"is {duration(further_ms)} nearer" if further_ms else "is as near and has a lower id"
    message = f"{drive}, but {rival} {how}."
    return Verdict(Reason.IDLE_NOT_NEAREST, _IER, further_ms / 1000, "s", message)


def _kept_in_vain(explanation: Explanation, vehicle: int) -> Verdict:
    if too_small := _too_small(explanation, vehicle):
        return too_small
    # Appending both stops always finds seats, so the nearest miss is a matter of time.
    nearest = worst_breach(nearest_insertion(insertions(explanation, vehicle)))
    message = (
        "Kept, but no pair of slots keeps every limit. "
        f"Nearest miss: {describe_breach(explanation, nearest)}."
    )
    return Verdict(Reason.KEPT_IN_VAIN, "insertion", nearest.excess / 1000, "s", message)


def _pruned(explanation: Explanation, vehicle: int) -> Verdict:
    """The deciding check is the one that closed the last insertion case."""
    furthest, answers = explanation.furthest[:, vehicle], explanation.answers_of(vehicle)
    check = next(check for check in CHECKS if not cases_after(furthest, check))
    if check <= SHAPE:
        return _outside(answers, check, is_pickup=furthest[Q1] <= check)
    # Only the questions of a case that was still open count.
    has_pickup, has_dropoff = furthest[Q1] >= check, max(furthest[Q2], furthest[Q4]) >= check
    mattered = np.array([has_dropoff, has_pickup, True, has_pickup]) & (furthest == check)
    if furthest[Q1] == check and max(furthest[Q2], furthest[Q4]) > check:
        mattered[[Q2, Q4]] = False
    failed = answers[(answers["outcome"] == check) & mattered[answers["question"]]]
    if check != SEATS:
        return _late(failed, check)
    answer = failed[failed["excess_riders"].argmin()]
    short = int(answer["excess_riders"])
    message = (
        f"Pruned: too full where it passes near enough. Nearest miss: leg {answer['leg']} is "
        f"{wording.count(short, 'seat')} short."
    )
    full = Verdict(Reason.NO_FREE_SEAT, CHECK_NAMES[SEATS], short, "seats", message)
    return _too_small(explanation, vehicle) or full


def _outside(answers: Rows, check: int, *, is_pickup: bool) -> Verdict:
    in_leg, after_last = (Q1, Q3) if is_pickup else (Q2, Q4)
    failed = answers[(answers["question"] == in_leg) | (answers["question"] == after_last)]
    answer = failed[(failed["need_m"] - failed["allowed_m"]).argmin()]
    legs, need_m, allowed_m = len(failed) - 1, float(answer["need_m"]), float(answer["allowed_m"])
    stop, shape = ("pickup", _CIRCLE) if is_pickup else ("drop-off", "request ellipse")
    every = "both" if legs == 2 else f"all {legs}"
    ellipses = "its detour ellipse" if legs == 1 else f"{every} of its detour ellipses"
    if answer["question"] == in_leg:
        miss = f"leg {answer['leg']} would need {distance(need_m)} and allows {distance(allowed_m)}"
    else:
        miss = f"the last stop would need {distance(need_m)} and is allowed {distance(allowed_m)}"
    message = (
        f"Pruned: the {stop} is outside {ellipses}, and its last stop is outside the {shape}"
        f"{', boxes and all' if check == BOX else ''}. Nearest miss: {miss}."
    )
    reason = Reason.PICKUP_OUTSIDE if is_pickup else Reason.DROPOFF_OUTSIDE
    return Verdict(reason, CHECK_NAMES[check], need_m - allowed_m, "m", message)


def _late(failed: Rows, check: int) -> Verdict:
    way = "straight" if check == STRAIGHT_TIME else "road"
    late_ms = np.maximum(failed[f"{way}_late_ms"], failed[f"{way}_overrun_ms"])
    answer, least_ms = failed[late_ms.argmin()], int(late_ms.min())
    stop = "pickup" if answer["question"] in (Q1, Q3) else "drop-off"
    place = f"in leg {answer['leg']}" if answer["question"] <= Q2 else "after the last stop"
    if answer[f"{way}_late_ms"] > 0:
        miss = f"a {stop} {place} would be {duration(least_ms)} late"
    else:
        miss = f"a {stop} {place} would overrun the leg's slack by {duration(least_ms)}"
    how, reason = "by road", Reason.LATE_BY_ROAD
    if check == STRAIGHT_TIME:
        how, reason = "even in a straight line", Reason.LATE_IN_STRAIGHT_LINE
    message = f"Pruned: inside the shapes, but too late {how}. Nearest miss: {miss}."
    return Verdict(reason, CHECK_NAMES[check], least_ms / 1000, "s", message)

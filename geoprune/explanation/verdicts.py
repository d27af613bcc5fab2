"""Each vehicle's verdict: a reason code, the rule that decided, the margin, and a sentence."""

import math
from typing import NamedTuple

import numpy as np

from geoprune import wording
from geoprune.explanation.deciding import deciding_check, first_to_suffer
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import CHECK_NAMES, Reason
from geoprune.explanation.remedies import extra_wait_text, extra_waits_s, speed_that_keeps
from geoprune.explanation.slots import best_insertion, describe_breach, worst_breach
from geoprune.pruning.registry import pruner_name
from geoprune.pruning.rules import BOX, ROAD_TIME, SEATS, SHAPE
from geoprune.wording import distance, duration

_IER, _CIRCLE, _BATCH = "nearest idle vehicle", "waiting circle", "best for the batch"
_COSTS = {
    "driving": ("least added time", "adds {} of driving"),
    "wait": ("least wait", "keeps the rider waiting {}"),
    "rider-time": ("least rider time", "costs riders {} in all"),
}
_OWN_COST = "least cost", "costs {}"


class Verdict(NamedTuple):
    reason: Reason
    rule: str
    margin: float | None
    """By how much the vehicle missed that one rule. Others may stand in its way as well."""
    unit: str | None
    """"m", "s", "seats" or, for a user's own objective, "cost"."""
    message: str
    keeping_speed_kph: float | None = None
    """For a vehicle that GeoPrune lost, the least bound speed that would have kept it."""


def margin_text(reason: str, margin: float | None, unit: str | None) -> str:
    """A verdict's margin with what it measures, such as "3.5 s late"; "" if it has none."""
    if margin is None or math.isnan(margin):
        return ""
    if unit == "seats":
        return f"{wording.count(int(margin), 'seat')} short"
    if unit == "m":
        return f"{distance(margin)} too far"
    amount = f"{abs(margin):,.6g}" if unit == "cost" else duration(abs(margin) * 1000)
    if reason == Reason.TAKEN_BY_BATCH:
        return f"{amount} saved overall" if margin else "a tie overall"
    if reason in (Reason.COSTS_MORE, Reason.LOST_TIE):
        return f"{amount} more" if margin else "a tie"
    if reason in (Reason.IDLE_NOT_NEAREST, Reason.IDLE_PASSED_OVER):
        return f"{amount} {'further' if margin > 0 else 'nearer'}" if margin else "as near"
    return f"{amount} late"


def cost_text(explanation: Explanation, cost: float) -> str:
    """An amount of the run's objective, such as "38 s"."""
    return f"{cost:,.6g}" if explanation.fleet.own_objective else duration(cost)


def cost_clause(explanation: Explanation, vehicle: int) -> str:
    """What a feasible vehicle's best insertion costs, such as "adds 38 s of driving"."""
    amount = cost_text(explanation, explanation.cost[vehicle])
    return _objective_words(explanation)[1].format(amount)


def cost_scale(explanation: Explanation) -> tuple[int, str]:
    """What costs are divided by for a reader, and the unit that they then have."""
    return (1, "cost") if explanation.fleet.own_objective else (1000, "s")


def _objective_words(explanation: Explanation) -> tuple[str, str]:
    return _COSTS.get(explanation.scenario.settings.objective_name, _OWN_COST)


def verdict(explanation: Explanation, vehicle: int) -> Verdict:
    """The verdict on the vehicle at this position in the fleet."""
    return verdicts(explanation, [vehicle])[0]


def verdicts(explanation: Explanation, vehicles: list[int]) -> list[Verdict]:
    """The verdicts on several vehicles. Each ends with how far it is from being able to serve."""
    extras_s = extra_waits_s(explanation, np.array(vehicles, np.int64)).tolist()
    found = []
    for vehicle, extra_s in zip(vehicles, extras_s, strict=True):
        reason = reason_of(explanation, vehicle)
        one = _WORDINGS[reason](explanation, vehicle, reason)
        if explanation.lost[vehicle]:
            one = _wrongly(explanation, vehicle, one)
        elif extra_s != 0 and reason != Reason.PARTY_TOO_LARGE:
            one = one._replace(message=f"{one.message} {_shortfall(extra_s)}")
        found.append(one)
    return found


def reason_of(explanation: Explanation, vehicle: int) -> Reason:
    """The verdict's code alone."""
    if explanation.is_candidate[vehicle] and explanation.feasible[vehicle]:
        return _selection_reason(explanation, vehicle)
    is_too_small = explanation.request.passengers > explanation.capacities[vehicle]
    if not explanation.busy[vehicle]:
        if not explanation.kept[vehicle]:
            return Reason.IDLE_OUTSIDE_CIRCLE
        if not explanation.feasible[vehicle]:
            return Reason.PARTY_TOO_LARGE if is_too_small else Reason.IDLE_TOO_FAR_BY_ROAD
        return Reason.IDLE_PASSED_OVER if explanation.lost[vehicle] else Reason.IDLE_NOT_NEAREST
    if explanation.is_candidate[vehicle]:
        return Reason.PARTY_TOO_LARGE if is_too_small else Reason.KEPT_IN_VAIN
    if not explanation.uses_geoprune:
        return Reason.PRUNED_BY_OTHER_PRUNER
    failed = deciding_check(explanation, vehicle)
    if failed.check <= SHAPE:
        return Reason.PICKUP_OUTSIDE if failed.is_pickup else Reason.DROPOFF_OUTSIDE
    if failed.check == SEATS:
        return Reason.PARTY_TOO_LARGE if is_too_small else Reason.NO_FREE_SEAT
    return Reason.LATE_BY_ROAD if failed.check == ROAD_TIME else Reason.LATE_IN_STRAIGHT_LINE


def _selection_reason(explanation: Explanation, vehicle: int) -> Reason:
    winner = explanation.winner
    if vehicle == winner:
        return Reason.WINNER
    is_preferred = winner is None or explanation.rank(vehicle) < explanation.rank(winner)
    if is_preferred and explanation.taken_by(vehicle) is not None:
        return Reason.TAKEN_BY_BATCH
    is_tie = explanation.cost[vehicle] <= explanation.cost[winner]
    return Reason.LOST_TIE if is_tie else Reason.COSTS_MORE


def _shortfall(extra_s: float) -> str:
    if math.isnan(extra_s):
        return "No wait limit would let it serve."
    return f"To pass every check and serve, it needs {extra_wait_text(extra_s)}."


def _wrongly(explanation: Explanation, vehicle: int, found: Verdict) -> Verdict:
    added = duration(explanation.added_ms[vehicle])
    message = f"{found.message} Wrongly: it could have served, adding {added}."
    speed_kph = speed_that_keeps(explanation, vehicle) if explanation.uses_geoprune else None
    if speed_kph is not None:
        message += f" A bound speed of {speed_kph:g} km/h would have kept it."
    return found._replace(message=message, keeping_speed_kph=speed_kph)


def _winner(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    rule, how = _objective_words(explanation)[0], "the least of any candidate"
    if (explanation.cost[explanation.candidates] < explanation.cost[vehicle]).any():
        rule, how = _BATCH, "the least of any candidate that its batch can spare"
    message = f"Winner: it {cost_clause(explanation, vehicle)}, {how}."
    return Verdict(reason, rule, None, None, message)


def _not_selected(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    assert explanation.match is not None
    winner, (scale, unit) = explanation.match.vehicle, cost_scale(explanation)
    rule, clause = _objective_words(explanation)[0], cost_clause(explanation, vehicle)
    other = f"vehicle {explanation.vehicle_id(winner)}"
    if reason == Reason.COSTS_MORE:
        extra = float(explanation.cost[vehicle] - explanation.cost[winner])
        message = f"Could serve, but {clause}: {cost_text(explanation, extra)} more than {other}."
        return Verdict(reason, rule, extra / scale, unit, message)
    message = f"Could serve, and {clause}. So does {other}, and {tie_break(explanation, vehicle)}."
    return Verdict(reason, rule, 0.0, unit, message)


def tie_break(explanation: Explanation, vehicle: int) -> str:
    """Why a vehicle that costs as much as the winner lost, such as "ties go to the lower id"."""
    winner = explanation.winner
    assert winner is not None
    if explanation.rank(vehicle) < explanation.rank(winner):
        return "the batch costs the same either way"
    if explanation.added_ms[vehicle] > explanation.added_ms[winner]:
        return "ties go to less added driving"
    return "ties go to the lower id"


def _taken(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    taker, loss = explanation.taken_by(vehicle), explanation.loss_if(vehicle)
    assert taker is not None
    cost, how = explanation.cost, "Could serve this request"
    if cost[vehicle] == cost[explanation.candidates].min():
        how = "Was cheapest for this request"
    elif explanation.winner is not None and cost[vehicle] < cost[explanation.winner]:
        how = "Was cheaper than the winner"
    went = f"{how} (it {cost_clause(explanation, vehicle)}), and went to request"
    went += f" {explanation.request_id(taker.number)}"
    if loss.fewer_placed:
        return Verdict(reason, _BATCH, None, None, f"{went}, which let the round place one more.")
    saved, (scale, unit) = max(loss.more_cost, 0.0), cost_scale(explanation)
    gain = f"saved {cost_text(explanation, saved)}" if saved else "costs the same"
    return Verdict(reason, _BATCH, saved / scale, unit, f"{went}, which {gain} overall.")


def _too_small(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    party, seats = explanation.request.passengers, int(explanation.capacities[vehicle])
    message = f"Too small: the party is {party} and it has {wording.count(seats, 'seat')}."
    return Verdict(reason, CHECK_NAMES[SEATS], party - seats, "seats", message)


def _idle_outside(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    outside_m = float(explanation.outside_m[vehicle])
    radius = distance(explanation.waiting_circle.major_m / 2)
    message = f"Idle, {distance(outside_m)} outside the waiting circle (radius {radius})."
    if explanation.waiting_circle.major_m < 0:
        message = "Idle, but the wait was over before the batch was decided, so there is no circle."
    return Verdict(reason, _CIRCLE, outside_m, "m", message)


def _idle_drive(explanation: Explanation, vehicle: int) -> str:
    return f"Idle, {duration(explanation.drive_ms[vehicle])} from the pickup by road"


def _idle_too_far(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    breach = best_insertion(explanation, vehicle).breaches[0]
    message = f"{_idle_drive(explanation, vehicle)}, so {describe_breach(explanation, breach)}."
    return Verdict(reason, CHECK_NAMES[ROAD_TIME], breach.excess / 1000, "s", message)


def _idle_not_tried(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    nearest, drive_ms = explanation.nearest_idle, explanation.drive_ms
    further_ms = 0 if nearest is None else int(drive_ms[vehicle] - drive_ms[nearest])
    why = "the search for the nearest idle vehicle never got to it"
    if nearest is not None and reason == Reason.IDLE_NOT_NEAREST:
        how = f"is {duration(further_ms)} nearer" if further_ms else "is as near and has a lower id"
        why = f"idle vehicle {explanation.vehicle_id(nearest)} {how}"
        if explanation.round_size > 1:
            why += f", and a round of {explanation.round_size} needs only that many of the nearest"
    message = f"{_idle_drive(explanation, vehicle)}, but {why}."
    return Verdict(reason, _IER, further_ms / 1000, "s", message)


def _kept_in_vain(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    # Appending both stops always finds seats, so the least breach is a matter of time.
    breach = worst_breach(best_insertion(explanation, vehicle))
    message = (
        "Kept, but no pair of slots keeps every limit: "
        f"at best, {describe_breach(explanation, breach)}."
    )
    return Verdict(reason, "insertion", breach.excess / 1000, "s", message)


def _by_other_pruner(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    name = pruner_name(explanation.pruner_choice)
    return Verdict(reason, name, None, None, f"Pruned by {name}.")


def _full(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    answer = deciding_check(explanation, vehicle).answer
    short = int(answer["excess_riders"])
    message = (
        f"Pruned: too full where it passes near enough. At that one check, leg {answer['leg']} is "
        f"{wording.count(short, 'seat')} short."
    )
    return Verdict(reason, CHECK_NAMES[SEATS], short, "seats", message)


def _outside(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    failed, legs = deciding_check(explanation, vehicle), len(explanation.fleet.legs(vehicle))
    need_m, allowed_m = float(failed.answer["need_m"]), float(failed.answer["allowed_m"])
    stop, shape = ("pickup", _CIRCLE) if failed.is_pickup else ("drop-off", "request ellipse")
    if failed.is_move_unseen:
        message = "Pruned: repositioning, and the box of its move misses the waiting circle."
        return Verdict(reason, CHECK_NAMES[BOX], None, None, message)
    if legs == 0:
        what = "standing" if explanation.fleet.heading_to(vehicle) is None else "repositioning"
        message = f"Pruned: {what}, {distance(need_m - allowed_m)} outside the waiting circle."
        return Verdict(reason, CHECK_NAMES[failed.check], need_m - allowed_m, "m", message)
    every = "both" if legs == 2 else f"all {legs}"
    ellipses = "its detour ellipse" if legs == 1 else f"{every} of its detour ellipses"
    need, allowed = distance(need_m), distance(allowed_m)
    miss = f"the last stop would need {need} and is allowed {allowed}"
    if failed.is_in_leg:
        miss = f"leg {failed.answer['leg']} would need {need} and allows {allowed}"
    message = (
        f"Pruned: the {stop} is outside {ellipses}, and its last stop is outside the {shape}"
        f"{', boxes and all' if failed.check == BOX else ''}. At that one check, {miss}."
    )
    return Verdict(reason, CHECK_NAMES[failed.check], need_m - allowed_m, "m", message)


def _late(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    failed = deciding_check(explanation, vehicle)
    excess_ms, is_overrun = failed.lateness
    stop = "pickup" if failed.is_pickup else "drop-off"
    place = f"in leg {failed.answer['leg']}" if failed.is_in_leg else "after the last stop"
    if not failed.answer["leg"]:
        place = "as its next stop"
    excess = duration(excess_ms)
    miss = f"overrun the leg's slack by {excess}" if is_overrun else f"be {excess} late"
    if is_overrun and explanation.scenario.settings.strict_detour:
        _, breach = first_to_suffer(explanation.fleet.schedule(vehicle), failed)
        miss += f", and {describe_breach(explanation, breach)}"
    how = "by road" if reason == Reason.LATE_BY_ROAD else "even in a straight line"
    message = (
        f"Pruned: inside the shapes, but too late {how}. "
        f"At that one check, a {stop} {place} would {miss}."
    )
    return Verdict(reason, CHECK_NAMES[failed.check], excess_ms / 1000, "s", message)


_WORDINGS = {
    Reason.WINNER: _winner,
    Reason.COSTS_MORE: _not_selected,
    Reason.LOST_TIE: _not_selected,
    Reason.TAKEN_BY_BATCH: _taken,
    Reason.KEPT_IN_VAIN: _kept_in_vain,
    Reason.PICKUP_OUTSIDE: _outside,
    Reason.DROPOFF_OUTSIDE: _outside,
    Reason.NO_FREE_SEAT: _full,
    Reason.PARTY_TOO_LARGE: _too_small,
    Reason.LATE_IN_STRAIGHT_LINE: _late,
    Reason.LATE_BY_ROAD: _late,
    Reason.IDLE_OUTSIDE_CIRCLE: _idle_outside,
    Reason.IDLE_TOO_FAR_BY_ROAD: _idle_too_far,
    Reason.IDLE_NOT_NEAREST: _idle_not_tried,
    Reason.IDLE_PASSED_OVER: _idle_not_tried,
    Reason.PRUNED_BY_OTHER_PRUNER: _by_other_pruner,
}

"""Each vehicle's verdict: a reason code, the rule that decided, the margin, and a sentence."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from geoprune import wording
from geoprune.compiled import OneRow
from geoprune.explanation.deciding_check import closing_check, deciding_check, first_to_suffer
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.places import at_corner
from geoprune.explanation.reasons import CHECK_NAMES, REASON_NAMES, Reason
from geoprune.explanation.remedies import extra_wait_text, extra_waits_s, speed_that_keeps
from geoprune.explanation.slots import best_insertion, describe_breach, worst_breach
from geoprune.explanation.trials import first_breach, try_all
from geoprune.pruning.declarations import Drop
from geoprune.pruning.registry import pruner_name
from geoprune.pruning.rules import BOX, PASSED, Q2, ROAD_TIME, SEATS, SHAPE
from geoprune.wording import distance, duration

_IER, _CIRCLE, _BATCH = "nearest idle vehicle", "waiting circle", "best for the batch"
_COSTS = {
    "driving": ("least added time", "adds {} of driving"),
    "wait": ("least wait", "keeps the rider waiting {}"),
    "rider-time": ("least rider time", "costs riders {} in all"),
}
_OWN_COST = "least cost", "costs {}"
_radius_text = lru_cache(maxsize=1)(distance)


class Verdict(NamedTuple):
    reason: Reason
    rule: str
    margin: float | None
    """By how much the vehicle missed that one rule. Others may stand in its way as well."""
    unit: str | None
    """"m", "s", "seats" or, for a user's own objective, "cost". A pruner may have its own."""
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
    if unit not in ("s", "cost"):
        return f"{margin:,.6g} {unit if isinstance(unit, str) else ''}".strip()
    amount = f"{abs(margin):,.6g}" if unit == "cost" else duration(abs(margin) * 1000)
    if reason == Reason.TAKEN_BY_BATCH:
        return f"{amount} saved overall" if margin else "a tie overall"
    if reason in (Reason.COSTS_MORE, Reason.LOST_TIE):
        return f"{amount} more" if margin else "a tie"
    if reason in (Reason.IDLE_NOT_NEAREST, Reason.IDLE_PASSED_OVER):
        return f"{amount} {'further' if margin > 0 else 'nearer'}" if margin else "as near"
    if reason == Reason.CANNOT_WIN:
        return f"{amount} behind"
    return f"by {amount}" if reason == Reason.PRUNED_BY_OTHER_PRUNER else f"{amount} late"


def short_verdict(explanation: Explanation, vehicle: int) -> str:
    """A few words, such as "Late by road: 12 s"."""
    reason = reason_of(explanation, vehicle)
    if reason == Reason.WINNER:
        return f"Winner: {cost_clause(explanation, vehicle)}"
    drop = explanation.declared.drop(vehicle)
    found = _bare_verdict(explanation, vehicle, reason, drop)
    name = drop.rule[:1].upper() + drop.rule[1:] if drop else REASON_NAMES[reason]
    margin = margin_text(reason, found.margin, found.unit)
    for said in ("late", "too far", "more", "a tie"):
        margin = margin.removesuffix(said).strip() if said in name.lower() else margin
    return f"{name}: {margin}" if margin else name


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
    chosen, drops = np.array(vehicles, np.int64), explanation.declared.drops(vehicles)
    extras_s = extra_waits_s(explanation, chosen).tolist()
    # Idle vehicles that were never tried are most of a large fleet, and many share a corner.
    is_parked = ~(explanation.busy | explanation.is_candidate | explanation.lost)[chosen]
    is_parked &= explanation.capacities[chosen] >= explanation.request.passengers
    is_parked &= np.array([drop is None for drop in drops], bool)
    kinds = np.where(is_parked, explanation.nodes[chosen], -1 - np.arange(len(chosen)))
    _, firsts, alike = np.unique(kinds, return_index=True, return_inverse=True)
    found = [
        _whole_verdict(explanation, vehicles[at], drops[at], extras_s[at]) for at in firsts.tolist()
    ]
    return [found[at] for at in alike.tolist()]


def _whole_verdict(
    explanation: Explanation, vehicle: int, drop: Drop | None, extra_s: float
) -> Verdict:
    reason = _reason(explanation, vehicle, drop)
    found = _bare_verdict(explanation, vehicle, reason, drop)
    if explanation.lost[vehicle]:
        return _with_loss(explanation, vehicle, found, drop)
    if extra_s == 0 or reason is Reason.PARTY_TOO_LARGE:
        return found
    return Verdict(*found[:4], f"{found.message} {_shortfall(explanation, extra_s)}")


def verdict_line(explanation: Explanation, vehicle: int) -> str:
    return f"Vehicle {explanation.vehicle_id(vehicle)}. {verdict(explanation, vehicle).message}"


def verdict_sentence(explanation: Explanation, vehicle: int) -> str:
    """The verdict's message, without how far the vehicle is from being able to serve."""
    drop = explanation.declared.drop(vehicle)
    found = _bare_verdict(explanation, vehicle, _reason(explanation, vehicle, drop), drop)
    return (
        _with_loss(explanation, vehicle, found, drop) if explanation.lost[vehicle] else found
    ).message


def reason_of(explanation: Explanation, vehicle: int) -> Reason:
    """The verdict's code alone."""
    return _reason(explanation, vehicle, explanation.declared.drop(vehicle))


def _reason(explanation: Explanation, vehicle: int, drop: Drop | None) -> Reason:
    if drop is not None and drop.cannot_win:
        return Reason.CANNOT_WIN
    is_candidate, is_feasible = explanation.is_candidate[vehicle], explanation.feasible[vehicle]
    if is_candidate and is_feasible:
        return _selection_reason(explanation, vehicle)
    is_busy = explanation.busy[vehicle]
    if not (is_busy or explanation.kept[vehicle]):
        return Reason.IDLE_OUTSIDE_CIRCLE
    is_too_small = explanation.request.passengers > explanation.capacities[vehicle]
    if not is_busy:
        if not is_feasible:
            return Reason.PARTY_TOO_LARGE if is_too_small else Reason.IDLE_TOO_FAR_BY_ROAD
        return Reason.IDLE_PASSED_OVER if explanation.lost[vehicle] else Reason.IDLE_NOT_NEAREST
    if is_candidate:
        return Reason.PARTY_TOO_LARGE if is_too_small else Reason.KEPT_IN_VAIN
    is_asked = explanation.uses_geoprune and drop is None
    if not is_asked or (check := closing_check(explanation, vehicle)) == PASSED:
        return Reason.PRUNED_BY_OTHER_PRUNER
    if check <= SHAPE:
        is_pickup = deciding_check(explanation, vehicle).is_pickup
        return Reason.PICKUP_OUTSIDE if is_pickup else Reason.DROPOFF_OUTSIDE
    if check == SEATS:
        return Reason.PARTY_TOO_LARGE if is_too_small else Reason.NO_FREE_SEAT
    return Reason.LATE_BY_ROAD if check == ROAD_TIME else Reason.LATE_IN_STRAIGHT_LINE


def _selection_reason(explanation: Explanation, vehicle: int) -> Reason:
    winner = explanation.winner
    if vehicle == winner:
        return Reason.WINNER
    is_preferred = winner is None or explanation.rank(vehicle) < explanation.rank(winner)
    if is_preferred and explanation.taken_by(vehicle) is not None:
        return Reason.TAKEN_BY_BATCH
    is_tie = explanation.cost[vehicle] <= explanation.cost[winner]
    return Reason.LOST_TIE if is_tie else Reason.COSTS_MORE


def _bare_verdict(
    explanation: Explanation, vehicle: int, reason: Reason, drop: Drop | None
) -> Verdict:
    """A rule that the pruner declares outranks ours."""
    if drop is None:
        return _WORDINGS[reason](explanation, vehicle, reason)
    how = "as unable to win" if drop.cannot_win else f"by {pruner_name(explanation.pruner_choice)}"
    worded_as = reason if drop.cannot_win else Reason.PRUNED_BY_OTHER_PRUNER
    margin = margin_text(worded_as, drop.margin, drop.unit)
    message = f"Pruned {how}: {drop.rule}{f' ({margin})' if margin else ''}."
    return Verdict(reason, drop.rule, drop.margin, drop.unit, message)


def _shortfall(explanation: Explanation, extra_s: float) -> str:
    if math.isnan(extra_s):
        return "No wait limit would let it serve."
    if explanation.round_size > 1:
        return f"It could serve with {extra_wait_text(extra_s)}, if its batch could spare it."
    return f"It could serve with {extra_wait_text(extra_s)}."


def _with_loss(
    explanation: Explanation, vehicle: int, found: Verdict, drop: Drop | None
) -> Verdict:
    if explanation.outdone[vehicle]:
        could = f"It could have served, but {cost_clause(explanation, vehicle)}"
        return found._replace(message=f"{found.message} {could}, and the decision is the same.")
    added = duration(explanation.added_ms[vehicle])
    message = f"{found.message} Wrongly: it could have served, adding {added}."
    is_asked = explanation.uses_geoprune and drop is None
    speed_kph = speed_that_keeps(explanation, vehicle) if is_asked else None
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
    radius = _radius_text(explanation.waiting_circle.major_m / 2)
    where = at_corner(explanation, explanation.nodes[vehicle])
    message = f"Idle{where}, {distance(outside_m)} outside the waiting circle (radius {radius})."
    if explanation.waiting_circle.major_m < 0:
        message = "Idle, but the wait was over before the batch was decided, so there is no circle."
    return Verdict(reason, _CIRCLE, outside_m, "m", message)


def _idle_drive(explanation: Explanation, vehicle: int) -> str:
    where = at_corner(explanation, explanation.nodes[vehicle])
    return f"Idle{where}, {duration(explanation.drive_ms.item(vehicle))} from the pickup by road"


def _idle_too_far(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    breach = first_breach(try_all(explanation.fleet, explanation.request, int(vehicle))[0])
    message = f"{_idle_drive(explanation, vehicle)}, so {describe_breach(explanation, breach)}."
    return Verdict(reason, CHECK_NAMES[ROAD_TIME], breach.excess / 1000, "s", message)


def _idle_not_tried(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    nearest, drive_ms = explanation.nearest_idle, explanation.drive_ms.item
    further_ms = 0 if nearest is None else drive_ms(vehicle) - drive_ms(nearest)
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
        "Tried, but no order of stops keeps every promise: "
        f"at best, {describe_breach(explanation, breach)}."
    )
    return Verdict(reason, "insertion", breach.excess / 1000, "s", message)


def _by_other_pruner(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    name = pruner_name(explanation.pruner_choice)
    return Verdict(reason, name, None, None, f"Pruned by {name}.")


def _leg_name(explanation: Explanation, answer: OneRow) -> str:
    """Such as "leg 2", "leg 2 (to Balmaceda & Amunátegui)" or, after that leg, "the last stop"."""
    leg, legs = int(answer["leg"]), explanation.fleet.legs(int(answer["vehicle"]))
    if not leg:
        return "the vehicle"
    node = explanation.fleet.state.stops["node"][legs[leg - 1]]
    is_in_leg = answer["question"] <= Q2
    where = at_corner(explanation, node, "to" if is_in_leg else "at").strip()
    return (f"leg {leg}" if is_in_leg else "the last stop") + (where and f" ({where})")


def _full(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    answer = deciding_check(explanation, vehicle).answer
    short = int(answer["excess_riders"])
    message = (
        "Pruned: too full where it passes near enough. Nearest miss: "
        f"{_leg_name(explanation, answer)} is {wording.count(short, 'seat')} short."
    )
    return Verdict(reason, CHECK_NAMES[SEATS], short, "seats", message)


def _outside(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    failed, legs = deciding_check(explanation, vehicle), len(explanation.fleet.legs(vehicle))
    need_m, allowed_m = float(failed.answer["need_m"]), float(failed.answer["allowed_m"])
    stop, shape = ("pickup", _CIRCLE) if failed.is_pickup else ("drop-off", "request ellipse")
    if failed.is_rebalancing_unseen:
        message = "Pruned: rebalancing, and the box of its drive misses the waiting circle."
        return Verdict(reason, CHECK_NAMES[BOX], None, None, message)
    if legs == 0:
        what = "standing" if explanation.fleet.heading_to(vehicle) is None else "rebalancing"
        message = f"Pruned: {what}, {distance(need_m - allowed_m)} outside the waiting circle."
        return Verdict(reason, CHECK_NAMES[failed.check], need_m - allowed_m, "m", message)
    every = "both" if legs == 2 else f"all {legs}"
    ellipses = "its detour ellipse" if legs == 1 else f"{every} of its detour ellipses"
    need, allowed = distance(need_m), distance(allowed_m)
    allows = "allows" if failed.is_in_leg else "is allowed"
    message = (
        f"Pruned: the {stop} is outside {ellipses}, and its last stop is outside the {shape}. "
        f"Nearest miss: {_leg_name(explanation, failed.answer)} would need {need} and {allows} "
        f"{allowed}."
    )
    return Verdict(reason, CHECK_NAMES[failed.check], need_m - allowed_m, "m", message)


def _late(explanation: Explanation, vehicle: int, reason: Reason) -> Verdict:
    failed = deciding_check(explanation, vehicle)
    excess_ms, is_overrun = failed.lateness
    stop = "pickup" if failed.is_pickup else "drop-off"
    place = "as its next stop"
    if failed.answer["leg"]:
        place = f"{'in' if failed.is_in_leg else 'after'} {_leg_name(explanation, failed.answer)}"
    excess = duration(excess_ms)
    miss = f"overrun its riders' time to spare by {excess}" if is_overrun else f"be {excess} late"
    if is_overrun and explanation.scenario.settings.strict_detour:
        _, breach = first_to_suffer(explanation.fleet.schedule(vehicle), failed)
        miss += f", and {describe_breach(explanation, breach)}"
    how = "by road" if reason == Reason.LATE_BY_ROAD else "even in a straight line"
    message = (
        f"Pruned: inside the shapes, but too late {how}. "
        f"Nearest miss: a {stop} {place} would {miss}."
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

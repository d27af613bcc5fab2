"""A whole request in a sentence or two."""

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.places import at_corner
from geoprune.explanation.reasons import STAGE_TITLES
from geoprune.explanation.unserved import Cause, diagnose
from geoprune.explanation.what_if import changes
from geoprune.fleet.fleet import Match


def outcome_sentence(explanation: Explanation) -> str:
    """Who won and how; or, for an unserved request, the cause."""
    match, request = explanation.match, explanation.request
    if match is None:
        return f"Unserved: {_cause(explanation)}."
    after = explanation.schedule_after(match)
    pickup, dropoff = match.pickup_slot + 1, match.dropoff_slot + 2
    wait_ms = after["arrival_ms"][pickup] - request.time_ms
    where, how = at_corner(explanation, request.origin), "idle until now"
    if explanation.fleet.heading_to(match.vehicle) is not None:
        how = "instead of rebalancing"
    elif explanation.busy[match.vehicle]:
        is_shared = after["onboard"][pickup:dropoff].max() > request.passengers
        how = "sharing the ride" if is_shared else "between or after its other riders"
    return (
        f"Vehicle {explanation.vehicle_id(match.vehicle)} takes it, {how}: pickup{where} in "
        f"{wording.duration(wait_ms)}, {wording.duration(match.added_ms)} of added driving."
    )


def _cause(explanation: Explanation) -> str:
    request = explanation.request
    found = diagnose(explanation.fleet, request, explanation.is_outbid)
    limit = wording.duration(request.latest_pickup_ms - request.time_ms)
    match found.cause:
        case Cause.PARTY_TOO_LARGE:
            seats = wording.count(int(explanation.capacities.max()), "seat")
            party = f"the party of {request.passengers}"
            return f"{party} is too large for any vehicle, as the largest has {seats}"
        case Cause.LOST_BY_PRUNING:
            lost = wording.count(int(explanation.feasible.sum()), "vehicle")
            return f"{lost} could have served it, but pruning lost every one"
        case Cause.TAKEN_BY_BATCH:
            offers = int((explanation.feasible & explanation.is_candidate).sum())
            them = "it to another request" if offers == 1 else "them all to other requests"
            could = f"{wording.count(offers, 'vehicle')} could have served it"
            return f"{could}, but its batch gave {them}"
        case Cause.DEADLINE_TOO_EARLY:
            return "its latest drop-off comes before even a direct trip could end"
        case Cause.NONE_IN_REACH:
            away = wording.duration(found.nearest_ms)
            return f"the nearest vehicle with enough seats is {away} away, and the limit is {limit}"
    return (
        f"{wording.count(found.in_reach, 'vehicle')} could reach the pickup within "
        f"{limit}, but not without breaking a deadline or running out of seats"
    )


def logged_sentence(explanation: Explanation) -> str:
    """What another dispatcher did with the request; "" if the decision is our own."""
    if (logged := explanation.logged) is None:
        return ""
    did = "refused it" if logged.vehicle_id is None else f"sent vehicle {logged.vehicle_id}"
    # An audit's own sentence compares the log with the real decision.
    told = logged.sentence if logged.sentence and not changes(explanation) else f"The log {did}."
    return f"{told} Finding: {logged.finding}. By our model:"


def funnel_sentence(explanation: Explanation) -> str:
    funnel = explanation.funnel().items()
    return " → ".join(f"{STAGE_TITLES[stage].lower()} {left:,}" for stage, left in funnel)


def brute_force_sentence(explanation: Explanation) -> str:
    """Whether trying every vehicle gives the same decision."""
    lost, outdone = int(explanation.wrongly_lost.sum()), int(explanation.outdone.sum())
    losses = f"Pruning lost {wording.count(lost, 'feasible vehicle') if lost else 'no vehicle'}"
    tried = f"Brute force, trying {wording.count(len(explanation.fleet), 'vehicle')},"
    best = explanation.brute_force
    if best == explanation.match:
        could = "" if lost else " that could win" if outdone else " that could serve"
        return f"{tried} agrees. {losses}{could}."
    if best is None:
        return f"{tried} disagrees: it serves others of the batch in its place. {losses}."
    return f"{tried} disagrees: it picks {_choice(explanation, best)}. {losses}."


def _choice(explanation: Explanation, match: Match) -> str:
    return (
        f"vehicle {explanation.vehicle_id(match.vehicle)}, "
        f"adding {wording.duration(match.added_ms)}"
    )

"""Every way to fit the request into one vehicle's schedule, and what each would break."""

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.fleet.fleet import Insertion
from geoprune.fleet.schedule import Breach


def insertions(explanation: Explanation, vehicle: int) -> list[Insertion]:
    return explanation.fleet.insertions(explanation.request, vehicle)


def worst_breach(insertion: Insertion) -> Breach:
    """A lack of seats outranks any lateness, since no deadline can mend it."""
    return max(insertion.breaches, key=severity)


def severity(breach: Breach) -> tuple[bool, int]:
    return breach.limit == "seats", breach.excess


def nearest_insertion(found: list[Insertion]) -> Insertion:
    """The cheapest feasible insertion or, failing that, the one whose worst breach is least."""
    return min(
        found,
        key=lambda one: (severity(worst_breach(one)) if one.breaches else (False, 0), one.added_ms),
    )


def best_insertion(explanation: Explanation, vehicle: int) -> Insertion:
    """The insertion that selection would take or, if there is none, the nearest to feasible."""
    if (match := explanation.best_match(vehicle)) is None:
        return nearest_insertion(insertions(explanation, vehicle))
    return Insertion(match.pickup_slot, match.dropoff_slot, match.added_ms, [])


def describe_breach(explanation: Explanation, breach: Breach) -> str:
    """A clause such as "the drop-off of request 7 would be 12 s late"."""
    return " would be ".join(breach_words(explanation, breach))


def breach_words(explanation: Explanation, breach: Breach) -> tuple[str, str]:
    """What breaks the limit, and by how much."""
    stop = {"dropoff": "drop-off", "ride": "ride"}.get(breach.limit, "pickup")
    if breach.request == explanation.request.number:
        stop = f"the new {stop}"
    else:
        stop = f"the {stop} of request {explanation.request_id(breach.request)}"
    if breach.limit == "ride":
        return stop, f"{wording.duration(breach.excess)} too long"
    if breach.limit == "seats":
        return stop, f"{wording.count(breach.excess, 'seat')} short"
    return stop, f"{wording.duration(breach.excess)} late"

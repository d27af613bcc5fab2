"""Every way to fit the request into one vehicle's schedule, and what each would break."""

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.trials import nearest_slots
from geoprune.fleet.fleet import Insertion
from geoprune.fleet.schedule import Breach, added_driving_ms, breaches


def insertions(explanation: Explanation, vehicle: int) -> list[Insertion]:
    return explanation.fleet.insertions(explanation.request, vehicle)


def worst_breach(insertion: Insertion) -> Breach:
    """A lack of seats outranks any lateness, since no deadline can mend it."""
    return max(insertion.breaches, key=severity)


def severity(breach: Breach) -> tuple[bool, int]:
    return breach.limit == "seats", breach.excess


def insertion_at(explanation: Explanation, vehicle: int, slots: tuple[int, int]) -> Insertion:
    fleet = explanation.fleet
    after = fleet.schedule_with(explanation.request, vehicle, *slots)
    added_ms = added_driving_ms(fleet.schedule(vehicle), after)
    return Insertion(*slots, added_ms, breaches(after, int(explanation.capacities[vehicle])))


def best_insertion(explanation: Explanation, vehicle: int) -> Insertion:
    """The insertion that selection would take or, if there is none, that which fails by least."""
    if explanation.feasible[vehicle] and (match := explanation.best_match(vehicle)):
        return Insertion(match.pickup_slot, match.dropoff_slot, match.added_ms, [])
    slots = nearest_slots(explanation.fleet, explanation.request, int(vehicle))
    return insertion_at(explanation, vehicle, slots)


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

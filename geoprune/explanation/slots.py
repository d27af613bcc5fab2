"""Every way to fit the request into one vehicle's schedule, and what each would break."""

from typing import NamedTuple

import numpy as np

from geoprune import wording
from geoprune.compiled import Rows
from geoprune.explanation.explanation import Explanation


class Breach(NamedTuple):
    """A limit that a schedule breaks."""

    limit: str
    """"pickup", "dropoff" or "seats"."""
    request: int
    """Whose deadline it is, or whose pickup overfills the vehicle."""
    excess: int
    """Milliseconds, or riders."""


class Insertion(NamedTuple):
    pickup_slot: int
    dropoff_slot: int
    added_ms: int
    breaches: list[Breach]
    """In the order in which the vehicle would meet them. None, if the insertion is feasible."""


def breaches(schedule: Rows, capacity: int) -> list[Breach]:
    found = []
    columns = ["request", "boarding", "onboard", "arrival_ms", "deadline_ms"]
    for request, boarding, onboard, arrival_ms, deadline_ms in schedule[columns][1:].tolist():
        if arrival_ms > deadline_ms:
            limit = "pickup" if boarding > 0 else "dropoff"
            found.append(Breach(limit, request, arrival_ms - deadline_ms))
        if boarding > 0 and onboard > capacity:
            found.append(Breach("seats", request, onboard - capacity))
    return found


def insertions(explanation: Explanation, vehicle: int) -> list[Insertion]:
    """All pairs of slots, each drafted by the function that writes real schedules."""
    fleet, capacity = explanation.fleet, int(explanation.capacities[vehicle])
    before = fleet.schedule(vehicle)
    found = []
    for pickup_slot, dropoff_slot in np.transpose(np.triu_indices(len(before))).tolist():
        after = fleet.schedule_with(explanation.request, vehicle, pickup_slot, dropoff_slot)
        added_ms = int(after["arrival_ms"][-1] - before["arrival_ms"][-1])
        found.append(Insertion(pickup_slot, dropoff_slot, added_ms, breaches(after, capacity)))
    return found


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
    stop = "drop-off" if breach.limit == "dropoff" else "pickup"
    if breach.request == explanation.request.number:
        stop = f"the new {stop}"
    else:
        stop = f"the {stop} of request {explanation.request_id(breach.request)}"
    if breach.limit == "seats":
        return stop, f"{wording.count(breach.excess, 'seat')} short"
    return stop, f"{wording.duration(breach.excess)} late"

"""The one cause of each unserved request, and the extra waiting that would have admitted it."""

import math
from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from geoprune.explanation.waiting import fleet_shortfall
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.fleet.schedule import NEVER_MS


class Cause(StrEnum):
    """Why a request went unserved. Where several hold, the first listed is the cause."""

    PARTY_TOO_LARGE = "party_too_large"
    LOST_BY_PRUNING = "lost_by_pruning"
    TAKEN_BY_BATCH = "taken_by_batch"
    DEADLINE_TOO_EARLY = "deadline_too_early"
    NONE_IN_REACH = "none_in_reach"
    NO_ROOM = "no_room"
    COULD_BE_SERVED = "could_be_served"
    """This and the next are for the results of an audit alone."""
    NOT_JUDGED = "not_judged"


CAUSE_TITLES = {
    Cause.PARTY_TOO_LARGE: "Party too large",
    Cause.LOST_BY_PRUNING: "Lost by pruning",
    Cause.TAKEN_BY_BATCH: "Taken by its batch",
    Cause.DEADLINE_TOO_EARLY: "Deadline too early",
    Cause.NONE_IN_REACH: "No vehicle in reach",
    Cause.NO_ROOM: "No room in a schedule",
    Cause.COULD_BE_SERVED: "Refused, though a vehicle could serve",
    Cause.NOT_JUDGED: "Not judged",
}

CAUSE_MEANINGS = {
    Cause.PARTY_TOO_LARGE: "No vehicle has enough seats, even when empty.",
    Cause.LOST_BY_PRUNING: "A vehicle could have served it, but the pruner dropped every such one.",
    Cause.TAKEN_BY_BATCH: "Every vehicle that could serve it went to other requests of its batch.",
    Cause.DEADLINE_TOO_EARLY: "Its latest drop-off comes before even a direct trip could end.",
    Cause.NONE_IN_REACH: "No vehicle could reach the pickup in time, even by dropping all else.",
    Cause.NO_ROOM: "Vehicles were near enough, but each would break a limit or run out of seats.",
    Cause.COULD_BE_SERVED: "The log refused it, though by our model a vehicle could serve it.",
    Cause.NOT_JUDGED: "The log does not say enough to judge it.",
}


class Diagnosis(NamedTuple):
    cause: Cause
    extra_wait_s: float
    """The least extra waiting that would admit it alone. Infinite where waiting is no cure."""
    nearest_ms: int
    """The wait for the nearest vehicle with enough seats, if it dropped all else."""
    in_reach: int
    """How many such vehicles could be at the pickup in time."""


def diagnose(fleet: Fleet, request: Request, is_outbid: bool = False) -> Diagnosis:
    """Why this fleet left the request unserved. It needs no pruner, and no objective.

    `is_outbid` says that the request had offers, which its batch gave to others.
    """
    return diagnosis_of(request, fleet_shortfall(fleet, request), is_outbid)


def diagnosis_of(request: Request, shortfall: Sequence[int], is_outbid: bool) -> Diagnosis:
    least_ms, nearest_ms, in_reach = shortfall
    extra_ms = least_ms - (request.latest_pickup_ms - request.time_ms)
    if nearest_ms == NEVER_MS:
        cause = Cause.PARTY_TOO_LARGE
    elif extra_ms == 0:
        cause = Cause.TAKEN_BY_BATCH if is_outbid else Cause.LOST_BY_PRUNING
    elif request.latest_dropoff_ms - request.time_ms < request.direct_ms + request.stop_ms:
        cause = Cause.DEADLINE_TOO_EARLY
    else:
        cause = Cause.NO_ROOM if in_reach else Cause.NONE_IN_REACH
    helps = extra_ms > 0 and least_ms < NEVER_MS
    return Diagnosis(cause, extra_ms / 1000 if helps else math.inf, nearest_ms, in_reach)

"""Play a batch again, round after round, with another request in the place of one."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from geoprune.fleet.requests import Request

if TYPE_CHECKING:
    from geoprune.explanation.explanation import Explanation


def settling_round(first: "Explanation") -> "Explanation":
    """From a batch's first round, the last in which the request has an offer, as a run records."""
    settled = first
    for now in rounds_from(first):
        # More stops never help a vehicle, so if none can serve, none can in a later round.
        if not now.feasible.any():
            break
        settled = now if now.match or now.is_outbid else settled
    return settled


def last_round(first: "Explanation") -> "Explanation":
    """The round that places the request or, failing that, the one that places nobody."""
    return deque(rounds_from(first), maxlen=1)[0]


def rounds_from(first: "Explanation") -> Iterator["Explanation"]:
    """This round and those that follow, until one places the request or places nobody."""
    yield (now := first)
    while now.match is None and now.round and now.round.matches:
        yield (now := _next_round(now, lambda: first))


def _next_round(now: "Explanation", first: Callable[[], "Explanation"]) -> "Explanation":
    assert now.round is not None
    fleet, others = now.fleet.copy(), list[Request]()
    for at, request in enumerate(now.round.requests):
        if (match := now.round.matches.get(at)) is not None:
            fleet.assign(request, match)
        elif at != now.position:
            others.append(request)
    fleet.advance_to(fleet.now_ms)
    return type(now)(
        now.scenario,
        fleet,
        now.request,
        pruner=now.pruner_choice,
        index=now.index,
        others=others,
        round_number=now.round_number + 1,
        first_round=first,
        overdue=now.overdue,
        logged=now.logged,
        title=now.title,
    )

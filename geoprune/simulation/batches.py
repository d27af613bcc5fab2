"""One round of a batch: its requests' offers from one fleet, and the best assignment of them."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geoprune import limits
from geoprune.compiled import Ints, Rows
from geoprune.fleet.fleet import Match
from geoprune.fleet.insertion import OFFER
from geoprune.fleet.requests import Request
from geoprune.simulation.assignment import UNPLACED, assign

FIRST_OFFERS = 8


class Loss(NamedTuple):
    """By how much another assignment is worse than a round's own."""

    fewer_placed: int
    more_cost: float


class Round:
    """A vehicle takes at most one request. Methods take a request's position in `requests`.

    A request's shortlist is its best offers, best first: one for each request of the round. It can
    need no others. Cutting every list so gives the solver the same pairs under every exact pruner,
    and so the same choice among ties.

    The solver first gets each request's FIRST_OFFERS best. If it leaves one of those vehicles
    free, no later offer could do better, so only the other requests need their whole shortlists.

    Args:
        requests: In dispatch order.
        shortlists: Each one's, from `Fleet.best_offers`.
        whole_shortlist: Gives that by position, if `shortlists` stop at FIRST_OFFERS.
    """

    def __init__(
        self,
        requests: Sequence[Request],
        shortlists: Sequence[Rows],
        whole_shortlist: Callable[[int], Rows] | None = None,
    ) -> None:
        self.requests, self.shortlists = requests, shortlists
        whole_shortlist = whole_shortlist or shortlists.__getitem__
        given = [offers[:FIRST_OFFERS] for offers in shortlists]
        is_cut = np.array([len(offers) == FIRST_OFFERS < len(requests) for offers in given])
        while True:
            offers, owners = _joined(given)
            chosen = _choose(offers, owners)
            is_free = ~np.isin(offers["vehicle"], offers["vehicle"][chosen], kind="table")
            needs_more = is_cut & (np.bincount(owners[is_free], minlength=len(given)) == 0)
            if not needs_more.any():
                break
            pairs = len(offers)
            for at in np.flatnonzero(needs_more).tolist():
                given[at], is_cut[at] = whole_shortlist(at), False
                check_pairs(pairs := pairs + len(given[at]))
        self._costs = offers["cost"][chosen]
        placed = zip(owners[chosen].tolist(), offers[chosen].tolist(), strict=True)
        self.matches = {at: Match(*offer[1:]) for at, offer in placed}
        """For each request that is placed, in order."""

    def taker(self, vehicle: int) -> int | None:
        """The request that this vehicle goes to."""
        return self._takers.get(vehicle)

    @cached_property
    def _takers(self) -> dict[int, int]:
        return {match.vehicle: at for at, match in self.matches.items()}

    def loss_if(self, position: int, vehicle: int, cost: float) -> Loss:
        """What the round would lose, at best, by giving this request this vehicle at this cost."""
        offers, owners = _joined(self.shortlists)
        is_left = (owners != position) & (offers["vehicle"] != vehicle)
        rest = offers[is_left]
        then = np.append(rest["cost"][_choose(rest, owners[is_left])], cost)
        return Loss(len(self._costs) - len(then), float(then.sum() - self._costs.sum()))


def _joined(shortlists: Sequence[Rows]) -> tuple[Rows, Ints]:
    """All the offers, and the position of each one's request."""
    # Joining structured arrays as bytes spares NumPy comparing their fields, pair by pair.
    offers = np.frombuffer(b"".join(offers.tobytes() for offers in shortlists), OFFER)
    return offers, np.repeat(np.arange(len(shortlists)), list(map(len, shortlists)))


def _choose(offers: Rows, owners: Ints) -> Ints:
    chosen = assign(np.bincount(owners), offers["vehicle"], offers["cost"])
    return chosen[chosen != UNPLACED]


def check_pairs(count: int) -> None:
    """Raise LimitError before a round outgrows the memory."""
    limits.check_limit(count, limits.MAX_PAIRS, "pairs of request and vehicle in one round")

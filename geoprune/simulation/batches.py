"""One round of a batch: its requests' offers from one fleet, and the best assignment of them."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geoprune import limits
from geoprune.compiled import Ints, Rows
from geoprune.fleet.fleet import Fleet, Match
from geoprune.fleet.insertion import OFFER
from geoprune.fleet.requests import Request
from geoprune.simulation.assignment import UNPLACED, assign


class Loss(NamedTuple):
    """By how much another assignment is worse than a round's own."""

    fewer_placed: int
    more_cost: float


def shortlist(request: Request, candidates: Ints, fleet: Fleet, size: int) -> Rows:
    """The request's best offers, best first: one for each of the `size` requests of its round.

    It can need no others. Cutting every list so gives the solver the same pairs under every exact
    pruner, and so the same choice among ties.
    """
    return fleet.best_offers(request, candidates, size)


class Round:
    """A vehicle takes at most one request. Methods take a request's position in `requests`."""

    def __init__(self, requests: Sequence[Request], shortlists: Sequence[Rows]) -> None:
        self.requests, self.shortlists = requests, shortlists
        self._counts = np.array([len(offers) for offers in shortlists])
        # Joining structured arrays as bytes spares NumPy comparing their fields, pair by pair.
        self._offers = np.frombuffer(b"".join(offers.tobytes() for offers in shortlists), OFFER)
        self._chosen = assign(self._counts, self._offers["vehicle"], self._offers["cost"])
        placed = np.flatnonzero(self._chosen != UNPLACED)
        chosen = self._offers[self._chosen[placed]].tolist()
        self.matches = {at: Match(*o[1:]) for at, o in zip(placed.tolist(), chosen, strict=True)}
        """For each request that is placed, in order."""

    def taker(self, vehicle: int) -> int | None:
        """The request that this vehicle goes to."""
        return self._takers.get(vehicle)

    @cached_property
    def _takers(self) -> dict[int, int]:
        return {match.vehicle: at for at, match in self.matches.items()}

    def loss_if(self, position: int, vehicle: int, cost: float) -> Loss:
        """What the round would lose, at best, by giving this request this vehicle at this cost."""
        owners = np.repeat(np.arange(len(self._counts)), self._counts)
        is_left = (owners != position) & (self._offers["vehicle"] != vehicle)
        rest, counts = self._offers[is_left], np.bincount(owners[is_left])
        chosen = assign(counts, rest["vehicle"], rest["cost"])
        then = np.append(rest["cost"][chosen[chosen != UNPLACED]], cost)
        now = self._offers["cost"][self._chosen[self._chosen != UNPLACED]]
        return Loss(len(now) - len(then), float(then.sum() - now.sum()))


def check_pairs(count: int) -> None:
    """Raise LimitError before a round outgrows the memory."""
    limits.check_limit(count, limits.MAX_PAIRS, "pairs of request and vehicle in one round")

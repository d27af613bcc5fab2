"""One round of a batch: its requests' offers from one fleet, and the best assignment of them."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from geoprune import limits
from geoprune.compiled import Floats, Ints, Rows
from geoprune.errors import LimitError
from geoprune.fleet.fleet import Match
from geoprune.fleet.requests import Request
from geoprune.progress import Progress, silent
from geoprune.pruning.geoprune import GeoPrune
from geoprune.pruning.pruner import Pruner
from geoprune.simulation.assignment import UNPLACED, assign
from geoprune.simulation.losses import Loss, Losses

__all__ = ["FIRST_OFFERS", "Bidding", "Loss", "Round", "play_round"]

FIRST_OFFERS = 8

_PAIR = np.dtype([("cost", np.float64), ("vehicle", np.int32)])
_SLOW_FROM_REQUESTS = 1_000
_SAMPLE_ONE_IN = 32
_SAMPLING_ERROR = 0.2


class Bidding:
    """Where the requests of a round get their offers: a pruner, on a fleet that stays as it is."""

    def __init__(self, pruner: Pruner, round_size: int) -> None:
        self.pruner, self.fleet, self._round_size = pruner, pruner.fleet, round_size
        # An exact search for idle vehicles begins a long list as it does a short one.
        is_exact = pruner.bound_speed_kph >= self.fleet.times.top_speed_kph
        self._can_cut = type(pruner) is GeoPrune and is_exact and not self.fleet.own_objective

    def candidates(self, request: Request, count: int) -> Ints:
        """The vehicles to try for this many of the request's best offers."""
        size = min(count, self._round_size) if self._can_cut else self._round_size
        candidates: Any = self.pruner.candidates_in_round(request, size)
        return candidates

    def best(self, request: Request, count: int) -> Rows:
        return self.fleet.best_offers(request, self.candidates(request, count), count)

    def match(self, request: Request, vehicle: int) -> Match:
        return Match(*self.fleet.offers(request, np.array([vehicle])).tolist()[0][1:])


class Round:
    """A vehicle takes at most one request. Methods take a request's position in `requests`.

    A request's shortlist is its best offers, best first: one for each request of the round. It can
    need no others. Cutting every list so gives the solver the same pairs under every exact pruner,
    and so the same choice among ties.

    The solver first gets each request's FIRST_OFFERS best. If it leaves one of those vehicles
    free, no later offer could do better, so only the other requests need their whole shortlists.
    Raises LimitError if that makes too many pairs.

    Args:
        requests: In dispatch order.
        shortlists: Each one's, from `Fleet.best_offers`.
        bidding: Gives the rest, if `shortlists` stop at FIRST_OFFERS.
        progress: Told of a large round's work.
    """

    def __init__(
        self,
        requests: Sequence[Request],
        shortlists: Sequence[Rows],
        bidding: Bidding | None = None,
        progress: Progress = silent,
    ) -> None:
        self.requests, self.shortlists, self._bidding = requests, shortlists, bidding
        self._progress = progress if len(requests) >= _SLOW_FROM_REQUESTS else silent
        self._given = [offers[:FIRST_OFFERS] for offers in shortlists]
        self._is_cut = np.array([len(one) == FIRST_OFFERS < len(requests) for one in self._given])
        self.matches = {at: self._match(at, rank) for at, rank in self._best_ranks().items()}
        """For each request that is placed, in order."""

    def taker(self, vehicle: int) -> int | None:
        """The request that this vehicle goes to."""
        return self._takers.get(vehicle)

    @cached_property
    def _takers(self) -> dict[int, int]:
        return {match.vehicle: at for at, match in self.matches.items()}

    def loss_if(self, position: int, vehicle: int, cost: float) -> Loss:
        """What the round would lose, at best, by giving this request this vehicle at this cost."""
        return self._losses.of(position, vehicle, cost) if self.matches else Loss(-1, cost)

    @cached_property
    def _losses(self) -> Losses:
        return Losses(*self._pairs())

    def _pairs(self) -> tuple[Ints, np.ndarray, Floats]:
        """How many offers each request has been given, and all their vehicles and costs."""
        counts = np.array([len(offers) for offers in self._given])
        vehicles = np.concatenate([offers["vehicle"] for offers in self._given], dtype=np.int32)
        return counts, vehicles, np.concatenate([offers["cost"] for offers in self._given])

    def _best_ranks(self) -> dict[int, int]:
        """For each request that is placed, the rank of its offer."""
        while True:
            counts, vehicles, costs = self._pairs()
            chosen = assign(counts, vehicles, costs, partial(self._report, "Assigning"))
            placed = np.flatnonzero(chosen != UNPLACED)
            taken, cut = (
                set(vehicles[chosen[placed]].tolist()),
                np.flatnonzero(self._is_cut).tolist(),
            )
            needy = [at for at in cut if taken.issuperset(self._given[at]["vehicle"].tolist())]
            if not needy:
                ranks = chosen - (np.cumsum(counts) - counts)
                return dict(zip(placed.tolist(), ranks[placed].tolist(), strict=True))
            del vehicles, costs  # The lists may grow to take much of the memory.
            self._lengthen(cut if self._is_scramble(len(needy)) else needy, int(counts.sum()))

    def _is_scramble(self, needy_count: int) -> bool:
        """Whether to give every request its whole shortlist now, and so solve only once more.

        Where the cost is the added driving, offers that were not needed change not even a tie.
        """
        is_driving = self._bidding and self._bidding.fleet.settings.objective == "driving"
        return bool(is_driving) and 2 * needy_count > len(self.requests)

    def _lengthen(self, needy: list[int], pairs: int) -> None:
        """Give these requests their whole shortlists. A sample shows soon if that is hopeless."""
        sample, before = needy[::_SAMPLE_ONE_IN], pairs
        rest = [at for place, at in enumerate(needy) if place % _SAMPLE_ONE_IN]
        for done, at in enumerate(sample + rest):
            if done == len(sample) >= _SAMPLE_ONE_IN:
                expected = before + (pairs - before) * len(needy) // done
                if expected > (1 + _SAMPLING_ERROR) * limits.MAX_PAIRS:
                    raise self._too_large(f"about {float(f'{expected:.2g}'):,.0f}")
            self._report("Finding offers for", done / len(needy))
            self._given[at], self._is_cut[at] = self._whole_shortlist(at), False
            pairs += len(self._given[at]) - FIRST_OFFERS
            if pairs > limits.MAX_PAIRS:
                raise self._too_large(f"over {limits.MAX_PAIRS:,}")

    def _whole_shortlist(self, at: int) -> Rows:
        if self._bidding is None:
            return self.shortlists[at]
        offers = self._bidding.best(self.requests[at], len(self.requests))
        return offers[list(_PAIR.names or ())].astype(_PAIR)

    def _match(self, at: int, rank: int) -> Match:
        offers = self._given[at]
        if self._bidding is not None and offers.dtype == _PAIR:
            return self._bidding.match(self.requests[at], int(offers["vehicle"][rank]))
        return Match(*offers[rank].tolist()[1:])

    def _report(self, work: str, share: float) -> None:
        self._progress(f"{work} a batch of {len(self.requests):,} requests", share)

    def _too_large(self, pairs: str) -> LimitError:
        return LimitError(
            f"Too many pairs of request and vehicle in one round: a batch of "
            f"{len(self.requests):,} requests makes {pairs}. The limit is {limits.MAX_PAIRS:,}.",
            advice="Shorten the batch with --batch.",
            option="--batch",
        )


def play_round(pruner: Pruner, requests: Sequence[Request], progress: Progress = silent) -> Round:
    """The round on the pruner's fleet. Its `shortlists` stop at FIRST_OFFERS."""
    bidding, count = Bidding(pruner, len(requests)), min(len(requests), FIRST_OFFERS)
    return Round(requests, [bidding.best(one, count) for one in requests], bidding, progress)

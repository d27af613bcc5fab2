"""The idle vehicle nearest to the pickup by road, by incremental Euclidean restriction (IER).

Nodes are taken in straight-line order until even a flight from the next would be slower than the
best drive so far. The index is asked for a small circle first, and a wider one only if needed.
"""

import math

import numpy as np

from geoprune.compiled import Ints, Record, bind, kernel
from geoprune.compiled.heap import Heap, pop, push
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.insertion import NEVER_MS
from geoprune.fleet.probe import reach_ms
from geoprune.fleet.requests import Request
from geoprune.geometry import Box, bounding_box, ellipse_within, metres_per_ms
from geoprune.pruning.indexes.interface import IDLE, Changes, Index, Queries, answer_span, ask
from geoprune.pruning.parking import Parking, lowest_at, repark_all
from geoprune.pruning.rules import excess_m, straight_ms, waiting_circle

_FIRST_RADIUS_M = 200.0
_WIDENING = 3


class _Search(Record):
    parking: Parking
    queries: Queries
    m_per_ms: float
    nearby: Heap
    seen_ms: int
    """Nodes within this straight-line time have been dealt with."""
    asked_ms: int
    best_ms: int
    best: int
    tried: Ints
    tried_count: int


class IdleVehicles:
    """Keeps the IDLE tree of an index, and searches it."""

    def __init__(self, fleet: Fleet, bound_speed_kph: float, index: Index, changes: Changes):
        self._fleet, self._index, self._changes = fleet, index, changes
        self.parking = Parking(fleet.state, changes)
        self._search = search = _Search()
        self._queries = Queries(1)
        search.parking, search.queries = self.parking, self._queries
        search.m_per_ms = metres_per_ms(bound_speed_kph)
        search.nearby, search.tried = Heap(len(fleet)), np.empty(len(fleet), np.int64)
        self._begin, self._examine = bind(_begin, search), bind(_examine, search)
        self.update(fleet.idle_vehicles())

    def update(self, vehicles: Ints) -> None:
        """Catch up with vehicles that may have become idle or busy."""
        repark_all(self.parking, vehicles)
        self._index.apply(self._changes)

    def nearest(self, request: Request) -> int:
        """The winner among idle vehicles with enough seats in the waiting circle, or -1."""
        self._fleet.focus(request)
        self._begin()
        self._index.search(self._queries)
        while not self._examine():
            self._index.search(self._queries)
        return self._search.best

    @property
    def tried(self) -> Ints:
        """The vehicles whose road time the last search looked up, in that order."""
        return self._search.tried[: self._search.tried_count].copy()


def network_box(fleet: Fleet) -> Box:
    """The bounds that an index for this fleet needs."""
    x, y = fleet.times.x, fleet.times.y
    return Box(math.floor(x.min()), math.floor(y.min()), math.ceil(x.max()), math.ceil(y.max()))


@kernel
def _begin(search: _Search) -> None:
    search.seen_ms, search.best_ms, search.best, search.tried_count = -1, NEVER_MS, -1, 0
    _ask_within(search, int(_FIRST_RADIUS_M / search.m_per_ms))


@kernel
def _ask_within(search: _Search, flight_ms: int) -> None:
    fleet = search.parking.fleet
    x, y = fleet.times.x[fleet.probe.origin], fleet.times.y[fleet.probe.origin]
    search.asked_ms = flight_ms
    circle = ellipse_within(x, y, x, y, 2 * (flight_ms + 1), search.m_per_ms)
    ask(search.queries, 0, IDLE, bounding_box(circle))


@kernel
def _examine(search: _Search) -> bool:
    """Try the nodes newly found. Returns True if that settles it, or else asks for more."""
    fleet, probe = search.parking.fleet, search.parking.fleet.probe
    circle = waiting_circle(fleet, search.m_per_ms)
    search.nearby.size = 0
    for node in search.queries.hits[answer_span(search.queries, 0)]:
        flight_ms = straight_ms(fleet, node, probe.origin, search.m_per_ms)
        if search.seen_ms < flight_ms <= search.asked_ms and excess_m(fleet, circle, node) <= 0:
            vehicle = lowest_at(search.parking, node, probe.passengers)
            if vehicle >= 0:
                push(search.nearby, flight_ms, vehicle)
    while search.nearby.size and search.nearby.keys[0] <= search.best_ms:
        _, vehicle = pop(search.nearby)
        search.tried[search.tried_count] = vehicle
        search.tried_count += 1
        drive_ms = reach_ms(probe.to_origin, fleet.vehicles[vehicle].node)
        if (drive_ms, vehicle) < (search.best_ms, search.best):
            search.best_ms, search.best = drive_ms, vehicle
    needed_ms = min(search.best_ms, int(circle.major_m / 2 / search.m_per_ms) + 1)
    if needed_ms <= search.asked_ms:
        return True
    search.seen_ms = search.asked_ms
    _ask_within(search, min(needed_ms, _WIDENING * search.asked_ms))
    return False

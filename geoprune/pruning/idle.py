"""The idle vehicles nearest to the pickup by road, by incremental Euclidean restriction (IER).

Nodes are taken in straight-line order, and a vehicle is settled once even a straight line from the
next node would be slower than its drive. The index is asked for a small circle first, and a wider
one only if needed.
"""

import math

import numpy as np

from geoprune.compiled import Ints, Record, bind, inlined, kernel
from geoprune.compiled.heap import Heap, pop, push
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.fleet.schedule import NEVER_MS
from geoprune.geometry import Box, bounding_box, ellipse_within, metres_per_ms
from geoprune.network.reach import reach_ms
from geoprune.pruning.indexes.interface import IDLE, Changes, Index, Queries, answer_span, ask
from geoprune.pruning.parking import Parking, lowest_at, lowest_of_size, repark_all
from geoprune.pruning.rules import excess_m, straight_ms, waiting_circle

_FIRST_RADIUS_M = 200.0
_WIDENING = 2


class IdleSearch(Record):
    parking: Parking
    queries: Queries
    m_per_ms: float
    wanted: int
    nearby: Heap
    """For each node not yet looked up, its best vehicle, by straight-line time."""
    timed: Heap
    """Vehicles by road time, until they are settled."""
    seen_ms: int
    """Nodes within this straight-line time have been dealt with."""
    asked_ms: int
    found: Ints
    found_count: int
    tried: Ints
    tried_count: int


class IdleVehicles:
    """Keeps the IDLE tree of an index, and searches it. `found` receives each search's answer."""

    def __init__(
        self, fleet: Fleet, bound_speed_kph: float, index: Index, changes: Changes, found: Ints
    ) -> None:
        self._fleet, self._index, self._changes = fleet, index, changes
        self.parking = Parking(fleet.state, changes)
        self.search = search = IdleSearch()
        self._queries = Queries(1)
        search.parking, search.queries, search.found = self.parking, self._queries, found
        search.m_per_ms = metres_per_ms(bound_speed_kph)
        search.nearby, search.timed = Heap(len(fleet)), Heap(len(fleet))
        search.tried = np.empty(len(fleet), np.int64)
        self._begin, self._examine = bind(begin_search, search), bind(examine_answers, search)
        self.update(fleet.idle_vehicles())

    def update(self, vehicles: Ints) -> None:
        """Catch up with vehicles that may have become idle or busy."""
        repark_all(self.parking, vehicles)
        self._index.apply(self._changes)

    def find(self, request: Request, round_size: int = 1) -> int:
        """Find and count those that could win. They have the seats, and are in the circle."""
        self._fleet.state_for(request)
        self._begin(idle_wanted(self._fleet, round_size))
        self._index.search(self._queries)
        while (count := self._examine()) < 0:
            self._index.search(self._queries)
        return count

    def nearest(self, request: Request) -> int:
        """The winner among idle vehicles with enough seats in the waiting circle, or -1."""
        return int(self.search.found[0]) if self.find(request) else -1

    @property
    def tried(self) -> Ints:
        """The vehicles whose road time the last search looked up, in that order."""
        return self.search.tried[: self.search.tried_count].copy()


def idle_wanted(fleet: Fleet, round_size: int) -> int:
    """How many of the nearest idle vehicles could win: one for each request that competes.

    A user's own objective may prefer any of them.
    """
    return round_size if fleet.own_objective is None else len(fleet)


def network_box(fleet: Fleet) -> Box:
    """The bounds that an index for this fleet needs."""
    x, y = fleet.times.x, fleet.times.y
    return Box(math.floor(x.min()), math.floor(y.min()), math.ceil(x.max()), math.ceil(y.max()))


@kernel
def begin_search(search: IdleSearch, wanted: int) -> None:
    search.wanted, search.seen_ms, search.timed.size = wanted, -1, 0
    search.found_count = search.tried_count = 0
    _ask_within(search, int(_FIRST_RADIUS_M / search.m_per_ms) + 1)


@kernel
def _ask_within(search: IdleSearch, within_ms: int) -> None:
    fleet = search.parking.fleet
    x, y = fleet.times.x[fleet.request.origin], fleet.times.y[fleet.request.origin]
    search.asked_ms = within_ms
    circle = ellipse_within(x, y, x, y, 2 * (within_ms + 1), search.m_per_ms)
    ask(search.queries, 0, IDLE, bounding_box(circle))


@kernel
def examine_answers(search: IdleSearch) -> int:
    """Try the nodes newly found. Returns the count if that settles it, or -1 to ask for more."""
    fleet, request = search.parking.fleet, search.parking.fleet.request
    circle = waiting_circle(fleet, search.m_per_ms)
    search.nearby.size = 0
    for node in search.queries.hits[answer_span(search.queries, 0)]:
        least_ms = straight_ms(fleet, node, request.origin, search.m_per_ms)
        if search.seen_ms < least_ms <= search.asked_ms and excess_m(fleet, circle, node) <= 0:
            vehicle = lowest_at(search.parking, node, request.passengers)
            if vehicle >= 0:
                push(search.nearby, least_ms, vehicle)
    radius_ms = int(circle.major_m / 2 / search.m_per_ms) + 1
    unseen_ms = search.asked_ms + 1 if search.asked_ms < radius_ms else NEVER_MS
    while search.found_count < search.wanted:
        bound_ms = search.nearby.keys[0] if search.nearby.size else unseen_ms
        best_ms = search.timed.keys[0] if search.timed.size else NEVER_MS
        if best_ms < bound_ms:
            _settle(search)
        elif search.nearby.size:
            _look_up(search)
        elif unseen_ms == NEVER_MS:
            break
        else:
            is_last = search.found_count + 1 == search.wanted
            needed_ms = min(best_ms, radius_ms) if is_last else radius_ms
            search.seen_ms = search.asked_ms
            _ask_within(search, min(needed_ms, _WIDENING * search.asked_ms))
            return -1
    return search.found_count


@inlined
def _look_up(search: IdleSearch) -> None:
    """Time the drive from the next node, for the first vehicle there of each large enough size."""
    parking, request = search.parking, search.parking.fleet.request
    _, vehicle = pop(search.nearby)
    search.tried[search.tried_count] = vehicle
    search.tried_count += 1
    node = parking.spots[vehicle].node
    drive_ms = reach_ms(request.to_origin, node)
    for size in range(len(parking.seats)):
        vehicle = lowest_of_size(parking, node, size)
        if vehicle >= 0 and parking.seats[size] >= request.passengers:
            push(search.timed, drive_ms, vehicle)


@inlined
def _settle(search: IdleSearch) -> None:
    """Take the nearest timed vehicle. Those next in its node's heap are just as near."""
    drive_ms, vehicle = pop(search.timed)
    search.found[search.found_count] = vehicle
    search.found_count += 1
    spot = search.parking.spots[vehicle]
    for follower in (spot.left, spot.right):
        if follower >= 0:
            push(search.timed, drive_ms, follower)

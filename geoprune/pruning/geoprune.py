"""The GeoPrune pruner: four questions for the busy vehicles, and IER for the idle ones.

`paper.py` is the same method in plain Python, and is the one to read first.
"""

from typing import Annotated

import numpy as np

from geoprune.compiled import Ints, OneRow, Record, Rows, bind, inlined, kernel, rows_of
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.fleet.state import FleetState, is_idle
from geoprune.geometry import bounding_box, metres_per_ms
from geoprune.pruning.idle import IdleVehicles, network_box
from geoprune.pruning.indexes import DEFAULT_INDEX, INDEXES
from geoprune.pruning.indexes.interface import (
    LAST_STOPS,
    LEGS,
    Changes,
    Index,
    Queries,
    answer_span,
    ask,
    change,
)
from geoprune.pruning.parking import Parking, repark
from geoprune.pruning.rules import (
    Q1,
    Q2,
    Q3,
    Q4,
    ROAD_TIME,
    SEATS,
    SHAPE,
    STRAIGHT_TIME,
    insertion_cases,
    is_hopeless,
    last_box,
    leg_box,
    node_box,
    passes,
    passes_all,
    waiting_circle,
)
from geoprune.pruning.shapes import WithShapes

# By vehicle: the legs that the index holds, the row that it has among the last stops (or 0), and
# the last search in which it was settled.
_ENTRY = rows_of(next=np.int32, end=np.int32, last=np.int32, search=np.int32)
_QUERIES = AT_PICKUP, IN_CIRCLE = 0, 1


class GeoPruneState(Record):
    fleet: FleetState
    parking: Parking
    changes: Changes
    queries: Queries
    m_per_ms: float
    entries: Annotated[Rows, _ENTRY]
    search: int
    kept: Ints


class GeoPrune(WithShapes):
    """While no road is faster than the bound speed, it never drops the best vehicle.

    It keeps every busy vehicle that could serve the request, and the nearest idle one.
    """

    def __init__(
        self, fleet: Fleet, bound_speed_kph: float, index: str | type[Index] = DEFAULT_INDEX
    ) -> None:
        super().__init__(fleet, bound_speed_kph)
        self.index = (INDEXES[index] if isinstance(index, str) else index)(network_box(fleet))
        self._changes, self._queries = Changes(0), Queries(len(_QUERIES))
        self._make_room()
        self._kept = np.empty(len(fleet), np.int64)
        self.idle = IdleVehicles(fleet, bound_speed_kph, self.index, self._changes, self._kept)
        self.state = state = GeoPruneState()
        state.fleet, state.parking = fleet.state, self.idle.parking
        state.changes, state.queries, state.kept = self._changes, self._queries, self._kept
        state.m_per_ms = metres_per_ms(bound_speed_kph)
        state.entries = np.zeros(len(fleet), _ENTRY)
        self._ask, self._sift = bind(ask_index, state), bind(sift_answers, state)
        self._update_all = bind(update_all, state)
        self._update_after_match = bind(update_after_match, state)
        self.on_move(fleet.busy_vehicles())
        self._changes.total = 0

    def candidates(self, request: Request) -> Ints:
        """Valid until the next call."""
        return self.candidates_in_round(request, 1)

    def candidates_in_round(self, request: Request, size: int) -> Ints:
        idle_count = self.idle.find(request, size)
        self._ask()
        self.index.search(self._queries)
        return self._kept[: self._sift(idle_count)]

    def on_match(self, vehicle: int) -> None:
        while not self._update_after_match(vehicle):
            self._make_room()
        self.index.apply(self._changes)

    def on_move(self, vehicles: Ints) -> None:
        if len(vehicles):
            self._update_all(np.ascontiguousarray(vehicles, np.int64))
            self.index.apply(self._changes)

    @property
    def index_writes(self) -> int:
        return self._changes.total

    @property
    def index_bytes(self) -> int:
        return self.index.nbytes + self.idle.parking.nbytes + self.state.entries.nbytes

    def _make_room(self) -> None:
        self._changes.reserve(2 * max_changes.py_func(self.fleet.state))  # type: ignore[attr-defined]


@inlined
def max_changes(fleet: FleetState) -> int:
    """A bound on the changes that this match, or the moves before the next, can make."""
    return 2 * fleet.pending + 3 * len(fleet.vehicles)


@kernel
def ask_index(state: GeoPruneState) -> None:
    fleet, queries = state.fleet, state.queries
    ask(queries, AT_PICKUP, LEGS, node_box(fleet, fleet.request.origin))
    ask(queries, IN_CIRCLE, LAST_STOPS, bounding_box(waiting_circle(fleet, state.m_per_ms)))


@kernel
def sift_answers(state: GeoPruneState, count: int) -> int:
    """Put the busy candidates in `kept` after the first `count`, and return where they end.

    A place for the drop-off matters only to the few vehicles that have one for the pickup in a
    leg, so Q2 and Q4 are put to those directly, and not to the index.
    """
    state.search += 1
    return _sift(state, Q1, AT_PICKUP, _sift(state, Q3, IN_CIRCLE, count))


@inlined
def _sift(state: GeoPruneState, question: int, query: int, count: int) -> int:
    """Run the index's answers through the checks, and settle the vehicles that survive.

    An answer that is already zeroed stays so.
    """
    fleet, rows = state.fleet, state.queries.hits[answer_span(state.queries, query)]
    for at, row in enumerate(rows):
        rows[at] = 0 if is_hopeless(fleet, question, row) else row
    left = _keep_passing(state, question, SEATS, rows[: _close_gaps(rows)])
    left = _keep_passing(state, question, SHAPE, rows[:left])
    left = _keep_passing(state, question, STRAIGHT_TIME, rows[:left])
    for row in rows[:left]:
        entry = state.entries[fleet.stops[row].vehicle]
        if entry.search != state.search and passes(fleet, question, ROAD_TIME, row, state.m_per_ms):
            entry.search, state.kept[count] = state.search, fleet.stops[row].vehicle
            count += question == Q3 or _has_place_for_dropoff(state, entry)
    return count


@inlined
def _keep_passing(state: GeoPruneState, question: int, check: int, rows: Ints) -> int:
    fleet, m_per_ms = state.fleet, state.m_per_ms
    for at, row in enumerate(rows):
        rows[at] = row * passes(fleet, question, check, row, m_per_ms)
    return _close_gaps(rows)


@kernel
def _close_gaps(rows: Ints) -> int:
    """Move the rows that were not zeroed to the front, and count them. No leg ends at row 0.

    Zeroing first and moving later lets the processor check many rows at once: no branch, and no
    address, waits on a check.
    """
    count = 0
    for row in rows:
        rows[count] = row
        count += row > 0
    return count


@kernel
def _has_place_for_dropoff(state: GeoPruneState, entry: OneRow) -> bool:
    """Whether an insertion case is open to a vehicle that has passed Q1 and not Q3."""
    fleet, in_o2 = state.fleet, False
    in_o4 = passes_all(fleet, Q4, entry.end - 1, state.m_per_ms)
    for leg in range(entry.next, entry.next if in_o4 else entry.end):
        in_o2 = in_o2 or passes_all(fleet, Q2, leg, state.m_per_ms)
    return insertion_cases(True, in_o2, False, in_o4) > 0


@kernel
def update_after_match(state: GeoPruneState, vehicle: int) -> bool:
    has_room = max_changes(state.fleet) <= len(state.changes.rows)
    if has_room:
        _update(state, vehicle)
    return has_room


@kernel
def update_all(state: GeoPruneState, vehicles: Ints) -> None:
    for vehicle in vehicles:
        _update(state, vehicle)


@kernel
def _update(state: GeoPruneState, vehicle: int) -> None:
    """A new schedule replaces all of the vehicle's entries. Reaching a stop drops one leg."""
    fleet, changes = state.fleet, state.changes
    old, new = state.entries[vehicle], fleet.vehicles[vehicle]
    is_new, last = old.end != new.end, 0 if is_idle(fleet, vehicle) else new.end - 1
    for row in range(old.next, old.end if is_new else new.next):
        change(changes, LEGS, False, row, leg_box(fleet, row, state.m_per_ms))
    if old.last and old.last != last:
        change(changes, LAST_STOPS, False, old.last, last_box(fleet, old.last, state.m_per_ms))
    for row in range(new.next if is_new else new.end, new.end):
        change(changes, LEGS, True, row, leg_box(fleet, row, state.m_per_ms))
    if last and old.last != last:
        change(changes, LAST_STOPS, True, last, last_box(fleet, last, state.m_per_ms))
    old.next, old.end, old.last = new.next, new.end, last
    repark(state.parking, vehicle)

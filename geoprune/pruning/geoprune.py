"""The GeoPrune pruner: four questions for the busy vehicles, and IER for the idle ones."""

from typing import Annotated

import numpy as np

from geoprune.compiled import Ints, Record, Rows, bind, inlined, kernel, rows_of
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.fleet.state import FleetState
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
from geoprune.pruning.pruner import Pruner
from geoprune.pruning.rules import (
    Q1,
    Q2,
    Q3,
    Q4,
    QUESTIONS,
    ROAD_TIME,
    SEATS,
    SHAPE,
    STRAIGHT_TIME,
    insertion_cases,
    leg_box,
    node_box,
    passes,
    request_ellipse,
    waiting_circle,
)

# By vehicle: the legs that the index holds, and the questions passed in round `round`.
_ENTRY = rows_of(next=np.int32, end=np.int32, round=np.int32, passed=np.int32)


class _State(Record):
    fleet: FleetState
    parking: Parking
    changes: Changes
    queries: Queries
    m_per_ms: float
    entries: Annotated[Rows, _ENTRY]
    round: int
    kept: Ints
    kept_count: int


class GeoPrune(Pruner):
    """While no road is faster than the bound speed, it never drops the best vehicle.

    It keeps every busy vehicle that could serve the request, and the nearest idle one.
    """

    def __init__(
        self, fleet: Fleet, bound_speed_kph: float, index: str | type[Index] = DEFAULT_INDEX
    ) -> None:
        super().__init__(fleet, bound_speed_kph)
        self.index = (INDEXES[index] if isinstance(index, str) else index)(network_box(fleet))
        self._changes, self._queries = Changes(0), Queries(len(QUESTIONS))
        self._make_room()
        self.idle = IdleVehicles(fleet, bound_speed_kph, self.index, self._changes)
        self._kept = np.empty(len(fleet) + 1, np.int64)
        self._state = state = _State()
        state.fleet, state.parking = fleet.state, self.idle.parking
        state.changes, state.queries, state.kept = self._changes, self._queries, self._kept
        state.m_per_ms = metres_per_ms(bound_speed_kph)
        state.entries = np.zeros(len(fleet), _ENTRY)
        self._ask, self._sift = bind(_ask_questions, state), bind(_sift_answers, state)
        self._update_after_match = bind(_update_after_match, state)
        self.on_move(fleet.busy_vehicles())
        self._changes.total = 0

    def candidates(self, request: Request) -> Ints:
        """Valid until the next call."""
        self._kept[0] = idle = self.idle.nearest(request)
        self._ask()
        self.index.search(self._queries)
        return self._kept[int(idle < 0) : self._sift()]

    def on_match(self, vehicle: int) -> None:
        while not self._update_after_match(vehicle):
            self._make_room()
        self.index.apply(self._changes)

    def on_move(self, vehicles: Ints) -> None:
        if len(vehicles):
            _update_all(self._state, vehicles)
            self.index.apply(self._changes)

    @property
    def index_writes(self) -> int:
        return self._changes.total

    @property
    def index_bytes(self) -> int:
        return self.index.nbytes + self.idle.parking.nbytes + self._state.entries.nbytes

    def _make_room(self) -> None:
        self._changes.reserve(2 * _most_changes(self.fleet.state))


@inlined
def _most_changes(fleet: FleetState) -> int:
    """A bound on the changes that this match, or the moves before the next, can make."""
    return 2 * fleet.pending + 3 * len(fleet.vehicles)


@kernel
def _ask_questions(state: _State) -> None:
    fleet, queries = state.fleet, state.queries
    ask(queries, Q1, LEGS, node_box(fleet, fleet.probe.origin))
    ask(queries, Q2, LEGS, node_box(fleet, fleet.probe.destination))
    ask(queries, Q3, LAST_STOPS, bounding_box(waiting_circle(fleet, state.m_per_ms)))
    ask(queries, Q4, LAST_STOPS, bounding_box(request_ellipse(fleet, state.m_per_ms)))


@kernel
def _sift_answers(state: _State) -> int:
    """Put the busy candidates in `kept` after its first place, and return where they end."""
    state.round += 1
    state.kept_count = 1
    _sift(state, Q1)
    _sift(state, Q3)
    _sift(state, Q2)
    _sift(state, Q4)
    return state.kept_count


@inlined
def _sift(state: _State, question: int) -> None:
    """Run the answers to a question through the checks, and note the vehicles that survive."""
    rows = state.queries.hits[answer_span(state.queries, question)]
    count = len(rows)
    if question == Q2 or question == Q4:
        count = _keep_undecided(state, rows)
    count = _keep_passing(state, question, SHAPE, rows[:count])
    count = _keep_passing(state, question, SEATS, rows[:count])
    count = _keep_passing(state, question, STRAIGHT_TIME, rows[:count])
    count = _keep_passing(state, question, ROAD_TIME, rows[:count])
    for row in rows[:count]:
        vehicle = state.fleet.stops[row].vehicle
        before = _passed(state, vehicle)
        entry = state.entries[vehicle]
        entry.round, entry.passed = state.round, before | 1 << question
        if _cases(entry.passed) and not _cases(before):
            state.kept[state.kept_count] = vehicle
            state.kept_count += 1


@inlined
def _keep_passing(state: _State, question: int, check: int, rows: Ints) -> int:
    fleet, m_per_ms = state.fleet, state.m_per_ms
    for at, row in enumerate(rows):
        rows[at] = row * passes(fleet, question, check, row, m_per_ms)
    return _close_gaps(rows)


@inlined
def _keep_undecided(state: _State, rows: Ints) -> int:
    """A place for the drop-off matters only to a vehicle that has one for the pickup, no more."""
    for at, row in enumerate(rows):
        rows[at] = row * (_passed(state, state.fleet.stops[row].vehicle) == 1 << Q1)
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


@inlined
def _passed(state: _State, vehicle: int) -> int:
    """A bit for each question that the vehicle has passed for this request."""
    return state.entries[vehicle].passed * (state.entries[vehicle].round == state.round)


@inlined
def _cases(passed: int) -> int:
    return insertion_cases(
        passed & 1 << Q1 > 0, passed & 1 << Q2 > 0, passed & 1 << Q3 > 0, passed & 1 << Q4 > 0
    )


@kernel
def _update_after_match(state: _State, vehicle: int) -> bool:
    has_room = _most_changes(state.fleet) <= len(state.changes.rows)
    if has_room:
        _update(state, vehicle)
    return has_room


@kernel
def _update_all(state: _State, vehicles: Ints) -> None:
    for vehicle in vehicles:
        _update(state, vehicle)


@kernel
def _update(state: _State, vehicle: int) -> None:
    """A new schedule replaces all of the vehicle's entries. Reaching a stop drops one leg."""
    fleet, changes = state.fleet, state.changes
    old, new = state.entries[vehicle], fleet.vehicles[vehicle]
    is_new = old.end != new.end
    for row in range(old.next, old.end if is_new else new.next):
        change(changes, LEGS, False, row, leg_box(fleet, row, state.m_per_ms))
        if row == old.end - 1:
            change(changes, LAST_STOPS, False, row, node_box(fleet, fleet.stops[row].node))
    if is_new:
        for row in range(new.next, new.end):
            change(changes, LEGS, True, row, leg_box(fleet, row, state.m_per_ms))
            if row == new.end - 1:
                change(changes, LAST_STOPS, True, row, node_box(fleet, fleet.stops[row].node))
    old.next, old.end = new.next, new.end
    repark(state.parking, vehicle)

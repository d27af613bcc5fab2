"""The dispatch loop as one kernel, for GeoPrune or best-first on grids, with a built-in objective.

It calls the same kernels in the same order as the loop in `dispatch`, and spares the Python
between them. A kernel cannot grow an array, so it leaves any request that needs that to the other.
"""

from typing import Annotated

from geoprune.compiled import OneRow, Record, Rows, bind, inlined, kernel
from geoprune.fleet.fleet import assign_request
from geoprune.fleet.insertion import count_busy, select
from geoprune.fleet.requests import REQUEST, load_request
from geoprune.fleet.state import advance
from geoprune.pruning.best_first import BestFirst, Bound, ask_within, sift_within
from geoprune.pruning.geoprune import (
    GeoPrune,
    GeoPruneState,
    ask_index,
    max_changes,
    sift_answers,
    update_after_match,
    update_all,
)
from geoprune.pruning.idle import IdleSearch, begin_search, examine_answers
from geoprune.pruning.indexes.grid import GridIndex, Grids, answer_queries, apply_changes
from geoprune.pruning.pruner import Pruner
from geoprune.simulation.run import DECISION, UNKNOWN, UNSERVED

_NO_ROOM = -1
_CHANGES_FOR_NEW_STOPS = 4


class _LoopState(Record):
    pruner: GeoPruneState
    bound: Bound
    idle: IdleSearch
    grids: Grids
    requests: Annotated[Rows, REQUEST]
    decisions: Annotated[Rows, DECISION]


class CompiledLoop:
    """Decides `requests` on the pruner's fleet, and writes the same rows of `decisions`."""

    def __init__(self, pruner: Pruner, requests: Rows, decisions: Rows) -> None:
        assert isinstance(pruner, GeoPrune) and isinstance(pruner.index, GridIndex)
        self._pruner, parts = pruner, _LoopState()
        parts.pruner, parts.idle, parts.grids = pruner.state, pruner.idle.search, pruner.index.grids
        parts.bound = pruner.bound if isinstance(pruner, BestFirst) else Bound()
        parts.requests, parts.decisions = requests, decisions
        self._decide = bind(_decide, parts)

    @staticmethod
    def suits(pruner: Pruner) -> bool:
        has_grids = isinstance(pruner, GeoPrune) and isinstance(pruner.index, GridIndex)
        return has_grids and pruner.fleet.own_objective is None

    def decide(self, first: int, end: int) -> int:
        """Decide requests from `first` towards `end`, and return the first that is left."""
        self._pruner.fleet.forget_request()
        left = self._decide(first, end)
        self._pruner.index.apply(self._pruner.state.changes)
        return left


@kernel
def _decide(parts: _LoopState, first: int, end: int) -> int:
    pruner, fleet, changes = parts.pruner, parts.pruner.fleet, parts.pruner.changes
    for number in range(first, end):
        request, decision = parts.requests[number], parts.decisions[number]
        if not apply_changes(parts.grids, changes):
            return number
        update_all(pruner, fleet.moved[: advance(fleet, request.time_ms)])
        count = _find_candidates(parts, request)
        if count == _NO_ROOM or max_changes(fleet) + _CHANGES_FOR_NEW_STOPS > len(changes.rows):
            return number
        added_ms, vehicle, pickup_slot, dropoff_slot = select(fleet, pruner.kept[:count])
        decision.added_ms, decision.vehicle, decision.round, decision.outbid = 0, UNSERVED, 0, False
        decision.busy, decision.candidates = (
            fleet.busy_count,
            count_busy(fleet, pruner.kept[:count]),
        )
        decision.feasible = decision.lost = UNKNOWN
        if vehicle >= 0:
            if not assign_request(fleet, vehicle, pickup_slot, dropoff_slot):
                return number
            decision.added_ms, decision.vehicle = added_ms, vehicle
            update_after_match(pruner, vehicle)
    return end


@inlined
def _find_candidates(parts: _LoopState, request: OneRow) -> int:
    """How many there are in `kept`, or _NO_ROOM."""
    pruner, idle, grids = parts.pruner, parts.idle, parts.grids
    if not apply_changes(grids, pruner.changes):
        return _NO_ROOM
    load_request(
        pruner.fleet.request,
        request.number,
        request.time_ms,
        request.origin,
        request.destination,
        request.passengers,
        request.direct_ms,
        request.latest_pickup_ms,
        request.latest_dropoff_ms,
    )
    begin_search(idle, 1)
    idle_count = -1
    while idle_count < 0:
        if answer_queries(grids, idle.queries):
            return _NO_ROOM
        idle_count = examine_answers(idle)
    if parts.bound.is_proved:
        ask_within(parts.bound, idle_count, 1)
        has_room = not answer_queries(grids, pruner.queries)
        return sift_within(parts.bound, idle_count) if has_room else _NO_ROOM
    ask_index(pruner)
    return _NO_ROOM if answer_queries(grids, pruner.queries) else sift_answers(pruner, idle_count)

"""Decide each request a second time, exactly, to find the decisions that a pruner changed."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from geoprune.compiled import Ints
from geoprune.fleet.fleet import Fleet, Match, cheapest_insertion
from geoprune.fleet.requests import Request
from geoprune.pruning.idle import IdleVehicles, network_box
from geoprune.pruning.indexes import DEFAULT_INDEX, INDEXES
from geoprune.pruning.indexes.interface import Changes
from geoprune.pruning.pruner import Pruner
from geoprune.simulation.batches import play_round

ExactPruner = Callable[[Fleet, float], Pruner]


class Change(NamedTuple):
    """A request that went otherwise than it would have on the same fleet with no pruning."""

    round: int
    match: Match | None
    best: Match | None


class Referee:
    """Follows a run's fleet with a pruner of its own, which must lose nothing at a safe speed."""

    def __init__(self, fleet: Fleet, exact: ExactPruner) -> None:
        self.pruner = exact(fleet, fleet.times.top_speed_kph)
        self.changes: dict[int, Change] = {}
        """By request, in the order of their first changes."""

    def judge(self, request: Request, match: Match | None) -> None:
        candidates: Any = self.pruner.candidates(request)
        if match != (best := cheapest_insertion(request, candidates, self.pruner.fleet)):
            self.changes[request.number] = Change(0, match, best)

    def judge_round(
        self, requests: Sequence[Request], matches: Mapping[int, Match], number: int
    ) -> None:
        best = play_round(self.pruner, requests).matches
        for at, request in enumerate(requests):
            if matches.get(at) != best.get(at):
                change = Change(number, matches.get(at), best.get(at))
                self.changes.setdefault(request.number, change)


class EveryBusy(Pruner):
    """Brute force, less the idle vehicles beyond the nearest. There may be a million."""

    def __init__(self, fleet: Fleet, bound_speed_kph: float) -> None:
        super().__init__(fleet, bound_speed_kph)
        index = INDEXES[DEFAULT_INDEX](network_box(fleet))
        self._found = np.empty(len(fleet), np.int64)
        self._idle = IdleVehicles(fleet, bound_speed_kph, index, Changes(len(fleet)), self._found)

    def candidates(self, request: Request) -> Ints:
        return self.candidates_in_round(request, 1)

    def candidates_in_round(self, request: Request, size: int) -> Ints:
        state = self.fleet.state
        idle = self._found[: self._idle.find(request, size)]
        return np.concatenate([idle, state.busy[: state.busy_count]])

    def on_match(self, vehicle: int) -> None:
        self._idle.update(np.array([vehicle], np.int64))

    def on_move(self, vehicles: Ints) -> None:
        if len(vehicles):
            self._idle.update(vehicles)

"""Run one scenario under a pruner, with brute force deciding each request again beside it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from geoprune.compiled import Ints
from geoprune.explanation.sources import explain_at
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.progress import Progress, silent
from geoprune.pruning.pruner import BruteForce, Pruner
from geoprune.pruning.registry import PrunerChoice, make_pruner
from geoprune.simulation.dispatch import Simulation
from geoprune.simulation.scenario import Scenario
from geoprune.snapshots import Snapshot, snapshot_of

USER_ERRORS = Exception, SystemExit

_EXPLAIN_ONE_IN = 10
_MOST_EXPLAINED = 8


class Crash(NamedTuple):
    error: BaseException
    number: int
    round: int


class Trial:
    """It ends early if the pruner raises, or with `until_changed` if it changes a decision."""

    def __init__(
        self,
        scenario: Scenario,
        pruner: PrunerChoice,
        *,
        until_changed: bool = False,
        progress: Progress = silent,
    ) -> None:
        self.pruner = pruner
        self.crash: Crash | None = None
        self._simulation: Simulation | None = None
        watched = partial(_Watched, pruner, self._note_crash)
        simulation = Simulation(scenario, pruner=watched, count_feasible=True, judged_by=BruteForce)
        assert simulation.referee is not None
        self._simulation, self.changes = simulation, simulation.referee.changes
        while True:
            simulation.advance(progress)
            progress("Checking decisions", simulation.decided / len(scenario.requests))
            if simulation.is_finished or self.crash or (until_changed and self.changes):
                break
        self.run = replace(simulation.result(), pruner="brute-force")

    @property
    def requests(self) -> int:
        """How many the pruner decided."""
        return len(self.run) if self.crash is None else self.crash.number

    @property
    def false_negatives(self) -> int:
        return int(self.run.decisions["lost"].sum())

    def snapshot(self) -> Snapshot:
        """Of the decision in which the pruner raised, or else of the first that it changed."""
        number, batch_round = self.crash[1:] if self.crash else self._first_change()
        whole = snapshot_of(explain_at(self.run, number, batch_round=batch_round))
        return whole.replace(pruner=self.pruner)

    def _first_change(self) -> tuple[int, int]:
        """In a round one loss moves others, so prefer a request that should have been served."""
        first, change = next(iter(self.changes.items()))
        batch = self.run.scenario.batch_of(first)
        changed = [n for n, one in self.changes.items() if n in batch and one.round == change.round]
        return min(changed, key=lambda n: self.changes[n].best is None), change.round

    def _note_crash(self, error: BaseException) -> None:
        self.crash = Crash(error, *(self._simulation.under_way if self._simulation else (0, 0)))


class _Watched(Pruner):
    """The pruner until it raises, and then brute force, so that the run's log stays whole."""

    def __init__(
        self,
        choice: PrunerChoice,
        on_crash: Callable[[BaseException], None],
        fleet: Fleet,
        bound_speed_kph: float,
    ) -> None:
        super().__init__(fleet, bound_speed_kph)
        self._on_crash = on_crash
        self._inner: Pruner = BruteForce(fleet, bound_speed_kph)
        try:
            self._inner = make_pruner(choice, fleet, bound_speed_kph)
        except USER_ERRORS as error:
            on_crash(error)

    def candidates(self, request: Request) -> Ints:
        return self._try(lambda inner: _explained(inner, request, inner.candidates(request)))

    def candidates_in_round(self, request: Request, size: int) -> Ints:
        return self._try(
            lambda inner: _explained(inner, request, inner.candidates_in_round(request, size))
        )

    def on_match(self, vehicle: int) -> None:
        self._try(lambda inner: inner.on_match(vehicle))

    def on_move(self, vehicles: Ints) -> None:
        self._try(lambda inner: inner.on_move(vehicles))

    def _try(self, call: Callable[[Pruner], Any]) -> Any:
        try:
            return call(self._inner)
        except USER_ERRORS as error:
            self._on_crash(error)
            self._inner = BruteForce(self.fleet, self.bound_speed_kph)
            return call(self._inner)


def _explained(pruner: Pruner, request: Request, answer: Any) -> Ints:
    """The candidates. Now and then the hooks that only pages call are tried as well."""
    candidates = np.array(answer, np.int64)
    if request.number % _EXPLAIN_ONE_IN == 0:
        list(pruner.shapes_searched(request))
        dropped = np.setdiff1d(np.arange(len(pruner.fleet)), candidates)
        for vehicle in dropped[:_MOST_EXPLAINED].tolist():
            pruner.why_dropped(request, vehicle)
            list(pruner.shapes_of_vehicle(request, vehicle))
    return candidates

"""The dispatch loop."""

from collections.abc import Iterable
from time import perf_counter
from typing import Any

import numpy as np

from geoprune.city import City
from geoprune.fleet.fleet import cheapest_insertion
from geoprune.fleet.requests import Request
from geoprune.progress import Progress, silent
from geoprune.pruning.indexes import DEFAULT_INDEX
from geoprune.pruning.registry import PrunerChoice, check_choice, make_pruner
from geoprune.settings import Settings
from geoprune.simulation.practice import practice_scenario
from geoprune.simulation.run import DECISION, UNKNOWN, UNSERVED, Costs, Run
from geoprune.simulation.scenario import Scenario, prepare

_REPORT_EVERY_S = 0.05
_warm: set[tuple[str, str]] = set()


class Simulation:
    """A run in the making. With `count_feasible`, every busy vehicle is also tried, untimed."""

    def __init__(
        self,
        scenario: Scenario,
        *,
        pruner: PrunerChoice = "geoprune",
        index: str = DEFAULT_INDEX,
        count_feasible: bool = False,
    ) -> None:
        self.scenario = scenario
        self.decided = 0
        self._choice, self._index, self._count_feasible = pruner, index, count_feasible
        self._fleet = scenario.new_fleet()
        self._pruner = make_pruner(pruner, self._fleet, scenario.bound_speed_kph, index)
        self._decisions = np.empty(len(scenario.requests), DECISION)
        self._phase_s = np.zeros(4)
        self._simulate_s = 0.0
        self._audit_lookups = 0
        self._batch = 16

    @property
    def is_finished(self) -> bool:
        return self.decided == len(self._decisions)

    def advance(self) -> None:
        """Decide the next requests: as many as take about a twentieth of a second."""
        began = perf_counter()
        rows = self.scenario.requests[self.decided : self.decided + self._batch]
        decisions = self._dispatch(map(Request._make, rows.tolist()))
        self._decisions[self.decided : self.decided + len(rows)] = decisions
        self.decided += len(rows)
        took_s = perf_counter() - began
        self._simulate_s += took_s
        self._batch = 2 * self._batch if took_s < _REPORT_EVERY_S else max(self._batch // 2, 1)

    def finish(self, progress: Progress = silent) -> Run:
        while not self.is_finished:
            self.advance()
            progress("Dispatching requests", self.decided / len(self._decisions))
        return self.result()

    def result(self) -> Run:
        """The run so far. Going on does not change it."""
        move_update_s, prune_s, select_s, match_update_s = self._phase_s.tolist()
        costs = Costs(
            simulate_s=self._simulate_s,
            prune_s=prune_s,
            select_s=select_s,
            match_update_s=match_update_s,
            move_update_s=move_update_s,
            lookups=self._fleet.state.probe.lookups - self._audit_lookups,
            index_writes=self._pruner.index_writes,
            index_bytes=self._pruner.index_bytes,
        )
        decisions = self._decisions[: self.decided]
        return Run(self.scenario, self._fleet.log, decisions, self._choice, self._index, costs)

    def _dispatch(self, requests: Iterable[Request]) -> list[tuple[int, ...]]:
        fleet, pruner = self._fleet, self._pruner
        decisions: list[tuple[int, ...]] = []
        move_s = prune_s = select_s = match_s = 0.0
        for request in requests:
            moved = fleet.advance_to(request.time_ms)
            began = perf_counter()
            pruner.on_move(moved)
            updated = perf_counter()
            candidates: Any = pruner.candidates(request)
            pruned = perf_counter()
            match = cheapest_insertion(request, candidates, fleet)
            selected = perf_counter()
            counts = self._count(request, candidates)
            if match is not None:
                fleet.assign(request, match)
                assigned = perf_counter()
                pruner.on_match(match.vehicle)
                match_s += perf_counter() - assigned
            decisions.append((*(match[:2] if match else (0, UNSERVED)), *counts))
            move_s += updated - began
            prune_s += pruned - updated
            select_s += selected - pruned
        self._phase_s += move_s, prune_s, select_s, match_s
        return decisions

    def _count(self, request: Request, candidates: Any) -> tuple[int, int, int, int]:
        """Busy vehicles: all, the candidates, the feasible, and the feasible that were pruned."""
        fleet = self._fleet
        busy, kept = fleet.state.busy_count, fleet.count_busy(candidates)
        if not self._count_feasible:
            return busy, kept, UNKNOWN, UNKNOWN
        lookups = fleet.state.probe.lookups
        feasible = fleet.count_feasible(request, fleet.state.busy[:busy])
        lost = feasible - fleet.count_feasible(request, candidates)
        self._audit_lookups += fleet.state.probe.lookups - lookups
        return busy, kept, feasible, lost


def warm_up(
    pruner: PrunerChoice = "geoprune", index: str = DEFAULT_INDEX, *, progress: Progress = silent
) -> None:
    """Compile or load the kernels that a run will need, so that its timings leave that out."""
    name = pruner if isinstance(pruner, str) else "brute-force"
    if (name, index) not in _warm:
        progress("Preparing the engine (the first start compiles it)", None)
        Simulation(practice_scenario(), pruner=name, index=index, count_feasible=True).finish()
        _warm.add((name, index))


def run(
    city: City,
    settings: Settings | None = None,
    *,
    pruner: PrunerChoice = "geoprune",
    index: str = DEFAULT_INDEX,
    count_feasible: bool = False,
    progress: Progress = silent,
) -> Run:
    """Dispatch a city's trips. `pruner` is a name or a Pruner class. Raises InputError."""
    check_choice(pruner, index)
    scenario = prepare(city, settings or Settings(), progress=progress)
    warm_up(pruner, index, progress=progress)
    simulation = Simulation(scenario, pruner=pruner, index=index, count_feasible=count_feasible)
    return simulation.finish(progress)

"""The dispatch loop."""

from collections.abc import Callable, Sequence
from itertools import count
from time import perf_counter
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from geoprune.city import City
from geoprune.compiled import Ints
from geoprune.fleet.fleet import Match, cheapest_insertion
from geoprune.fleet.requests import Request
from geoprune.fleet.schedule import NEVER_MS
from geoprune.network.sketch import sketch_network
from geoprune.progress import Progress, silent
from geoprune.pruning.indexes import DEFAULT_INDEX
from geoprune.pruning.registry import PrunerChoice, check_choice, make_pruner
from geoprune.settings import Settings
from geoprune.simulation.batches import FIRST_OFFERS, Bidding, Round
from geoprune.simulation.compiled_loop import CompiledLoop
from geoprune.simulation.rebalancing import plan_rebalancing
from geoprune.simulation.referee import ExactPruner, Referee
from geoprune.simulation.run import DECISION, UNKNOWN, UNSERVED, Costs, Run
from geoprune.simulation.scenario import Scenario, prepare

Function = TypeVar("Function", bound=Callable[..., Any])
Hook = Callable[[Any], None]
Counts = tuple[int, int, int, int]

_REPORT_EVERY_S = 0.05
_SAMPLE_ONE_IN = 64
_warm: set[tuple[object, ...]] = set()


class Simulation:
    """A run in the making.

    With `count_feasible`, every busy vehicle is also tried, untimed. With `time_all`, every request
    goes through the plain loop, so that the phases of `Costs` are measured and not sampled. With
    `judged_by`, `referee` decides each request again with that pruner, on the same fleet.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        pruner: PrunerChoice = "geoprune",
        index: str = DEFAULT_INDEX,
        count_feasible: bool = False,
        time_all: bool = False,
        judged_by: ExactPruner | None = None,
    ) -> None:
        self.scenario = scenario
        self.decided = 0
        self.under_way = 0, 0
        """The request that the plain loop last took up, and the round of its batch."""
        self._choice, self._index, self._count_feasible = pruner, index, count_feasible
        self._fleet = scenario.new_fleet()
        self._pruner = make_pruner(pruner, self._fleet, scenario.bound_speed_kph, index)
        self._decisions = np.empty(len(scenario.requests), DECISION)
        self._unserved: list[Request] = []
        self._rebalance_at_ms = NEVER_MS
        self._audit_lookups, self._simulate_s, self._stretch = 0, 0.0, 16
        self._compiled: CompiledLoop | None = None
        self._compiled_s = 0.0
        self.referee = None if judged_by is None else Referee(self._fleet, judged_by)
        is_plain = time_all or count_feasible or judged_by or scenario.settings.batch_ms
        if CompiledLoop.suits(self._pruner) and not is_plain:
            self._compiled = CompiledLoop(self._pruner, scenario.requests, self._decisions)

        self._watch = watch = _Stopwatch()
        self._candidates = watch.timing("prune_s", self._pruner.candidates)
        self._candidates_in_round = watch.timing("prune_s", Bidding.candidates)
        self._cheapest_insertion = watch.timing("select_s", cheapest_insertion)
        self._best_offers = watch.timing("select_s", self._fleet.best_offers)
        self._round = watch.timing("select_s", Round)
        self._on_match: Hook = watch.timing("match_update_s", self._pruner.on_match)
        self._on_move: Hook = watch.timing("move_update_s", self._pruner.on_move)
        if self.referee is not None:
            self._on_match = _both(self.referee.pruner.on_match, self._on_match)
            self._on_move = _both(self.referee.pruner.on_move, self._on_move)

    @property
    def is_finished(self) -> bool:
        return self.decided == len(self._decisions)

    def advance(self, progress: Progress = silent) -> None:
        """Decide the next requests: whole batches, as many as take a twentieth of a second."""
        began, scenario = perf_counter(), self.scenario
        end = min(self.decided + self._stretch, len(self._decisions))
        if scenario.settings.batch_ms:
            while self.decided < end:
                self._decide_batch(scenario.requests_in(scenario.batch_of(self.decided)), progress)
        elif self._compiled is None:
            self._decide_each(scenario.requests_in(range(self.decided, end)))
        else:
            sample_end = self.decided + (end - self.decided) // _SAMPLE_ONE_IN
            self._decide_each(scenario.requests_in(range(self.decided, sample_end)))
            while self.decided < end:
                self._decide_compiled(self._compiled, end)
        took_s = perf_counter() - began
        self._simulate_s += took_s
        is_quick = took_s < _REPORT_EVERY_S
        self._stretch = min(2 * self._stretch, 1 << 20) if is_quick else max(self._stretch // 2, 1)

    def finish(self, progress: Progress = silent) -> Run:
        while not self.is_finished:
            self.advance(progress)
            progress("Dispatching requests", self.decided / len(self._decisions))
        return self.result()

    def result(self) -> Run:
        """The run so far. Going on does not change it."""
        fleet, decisions = self._fleet, self._decisions[: self.decided]
        scale = 1 + self._compiled_s / (sum(self._watch.seconds.values()) or 1)
        costs = Costs(
            simulate_s=self._simulate_s,
            **{phase: seconds * scale for phase, seconds in self._watch.seconds.items()},
            lookups=fleet.state.request.lookups - self._audit_lookups,
            index_writes=self._pruner.index_writes,
            index_bytes=self._pruner.index_bytes,
        )
        how = self._choice, self._index, costs
        return Run(self.scenario, fleet.log, decisions, *how, schedules=fleet.schedules)

    def _decide_each(self, requests: Sequence[Request]) -> None:
        fleet, decisions = self._fleet, []
        for request in requests:
            self.under_way = request.number, 0
            if self._rebalance_at_ms <= request.time_ms:
                self._rebalance()
            self._on_move(fleet.advance_to(request.time_ms))
            candidates: Any = self._candidates(request)
            match = self._cheapest_insertion(request, candidates, fleet)
            decisions.append(_decision(match, self._count(request, candidates)))
            if self.referee is not None:
                self.referee.judge(request, match)
            if match is None:
                self._leave_unserved(request, since_ms=request.time_ms + 1)
            else:
                fleet.assign(request, match)
                self._on_match(match.vehicle)
        self._record(decisions)

    def _decide_compiled(self, loop: CompiledLoop, end: int) -> None:
        """One request by the plain loop, which rebalances and makes room, and then many more."""
        began = self.decided
        self._decide_each([self.scenario.request(began)])
        first, times_ms = self.decided, self.scenario.decided_ms
        if period_ms := self.scenario.settings.rebalance_ms:
            due_ms = _next_tick_ms(int(times_ms[began]) + 1, period_ms)
            end = min(end, int(times_ms.searchsorted(due_ms)))
        began_s = perf_counter()
        self.decided = loop.decide(first, end)
        self._compiled_s += perf_counter() - began_s
        if period_ms:
            for at in np.flatnonzero(self._decisions["vehicle"][first : self.decided] == UNSERVED):
                request = self.scenario.request(first + int(at))
                self._leave_unserved(request, since_ms=request.time_ms + 1)

    def _decide_batch(self, requests: Sequence[Request], progress: Progress) -> None:
        """Rounds repeat on the requests that are left, until one places nothing."""
        fleet, now_ms = self._fleet, int(self.scenario.decided_ms[requests[0].number])
        decisions: dict[int, tuple[int, ...]] = {}
        self.under_way = requests[0].number, 0
        if self._rebalance_at_ms < now_ms:
            self._rebalance()
        for number in count():
            self.under_way = requests[0].number, number
            self._on_move(fleet.advance_to(now_ms))
            this, counts = self._play_round(requests, number, progress)
            for at, request in enumerate(requests):
                match, has_offer = this.matches.get(at), len(this.shortlists[at]) > 0
                if has_offer or number == 0:
                    decisions[request.number] = _decision(match, counts[at], number, has_offer)
                if match is not None:
                    fleet.assign(request, match)
                    self._on_match(match.vehicle)
            requests = [request for at, request in enumerate(requests) if at not in this.matches]
            if not (requests and this.matches):
                break
        for request in requests:
            self._leave_unserved(request, since_ms=now_ms)
        if self._rebalance_at_ms == now_ms:
            self._rebalance()
        self._record(list(decisions.values()))

    def _play_round(
        self, requests: Sequence[Request], number: int, progress: Progress
    ) -> tuple[Round, list[Counts]]:
        """As `play_round`, with each phase timed and each request's candidates counted."""
        bidding, size = Bidding(self._pruner, len(requests)), min(len(requests), FIRST_OFFERS)
        shortlists, counts = [], []
        for request in requests:
            self.under_way = request.number, number
            candidates = self._candidates_in_round(bidding, request, size)
            shortlists.append(self._best_offers(request, candidates, size))
            counts.append(self._count(request, candidates))
        this = self._round(requests, shortlists, bidding, progress)
        if self.referee is not None:
            self.referee.judge_round(requests, this.matches, number)
        return this, counts

    def _leave_unserved(self, request: Request, since_ms: int) -> None:
        """The first rebalancing from `since_ms` on answers it."""
        if period_ms := self.scenario.settings.rebalance_ms:
            self._unserved.append(request)
            self._rebalance_at_ms = _next_tick_ms(since_ms, period_ms)

    def _rebalance(self) -> None:
        fleet = self._fleet
        self._on_move(fleet.advance_to(self._rebalance_at_ms))
        for vehicle, request in plan_rebalancing(fleet, self._unserved):
            fleet.send(vehicle, request.origin, request.number)
            self._on_match(vehicle)
        self._unserved, self._rebalance_at_ms = [], NEVER_MS

    def _record(self, decisions: list[tuple[int, ...]]) -> None:
        self._decisions[self.decided : self.decided + len(decisions)] = decisions
        self.decided += len(decisions)

    def _count(self, request: Request, candidates: Ints) -> Counts:
        """Busy vehicles: all, the candidates, the feasible, and the feasible that were pruned."""
        fleet = self._fleet
        busy, kept = fleet.state.busy_count, fleet.count_busy(candidates)
        if not self._count_feasible:
            return busy, kept, UNKNOWN, UNKNOWN
        lookups = fleet.state.request.lookups
        feasible = fleet.count_feasible(request, fleet.state.busy[:busy])
        lost = feasible - fleet.count_feasible(request, candidates)
        self._audit_lookups += fleet.state.request.lookups - lookups
        return busy, kept, feasible, lost


def _both(first: Hook, second: Hook) -> Hook:
    def call_both(argument: Any) -> None:
        first(argument)
        second(argument)

    return call_both


def _next_tick_ms(since_ms: int, period_ms: int) -> int:
    return -(-since_ms // period_ms) * period_ms


def _decision(
    match: Match | None, counts: Counts, round_number: int = 0, has_offer: bool = False
) -> tuple[int, ...]:
    if match is None:
        return 0, UNSERVED, *counts, round_number, has_offer
    return match.added_ms, match.vehicle, *counts, round_number, False


class _Stopwatch:
    """Adds up the time that functions take, by the phases of `Costs`."""

    def __init__(self) -> None:
        self.seconds: dict[str, Any] = {}

    def timing(self, phase: str, function: Function) -> Function:
        seconds = self.seconds
        seconds[phase] = 0.0

        def timed(*arguments: Any) -> Any:
            began = perf_counter()
            result = function(*arguments)
            seconds[phase] += perf_counter() - began
            return result

        return timed  # type: ignore[return-value]


def warm_up_scenario(settings: Settings | None = None) -> Scenario:
    """A tiny scenario that takes the engine through all that a run with these settings does."""
    corners = [(0, 0), (5_000, 0), (5_000, 5_000), (0, 5_000)]
    network = sketch_network(corners, [(node, (node + 1) % 4, 5_000) for node in range(4)])
    times_ms, origins = [0, 1_000, 2_000, 900_000], [0, 0, 3, 2]
    trips = pd.DataFrame(
        {"request_id": range(4), "time_ms": times_ms, "origin": origins, "destination": 1}
    )
    fleet = pd.DataFrame({"vehicle_id": range(3), "node": 0, "capacity": 4})
    rebalances, batches = _extra_kernels(settings)
    tiny = Settings(rebalance_s=rebalances * 10, batch_s=batches * 10)
    return prepare(City("warm-up", network, trips, fleet=fleet), tiny)


def _extra_kernels(settings: Settings | None) -> tuple[bool, bool]:
    settings = settings or Settings()
    return bool(settings.rebalance_ms), bool(settings.batch_ms or settings.has_own_objective)


def warm_up(
    pruner: PrunerChoice = "geoprune",
    index: str = DEFAULT_INDEX,
    *,
    settings: Settings | None = None,
    progress: Progress = silent,
) -> None:
    """Compile or load the kernels that a run will need, so that its timings leave that out."""
    name = pruner if isinstance(pruner, str) else "brute-force"
    if (key := (name, index, _extra_kernels(settings))) not in _warm:
        progress("Preparing the engine (the first start compiles it)", None)
        Simulation(warm_up_scenario(settings), pruner=name, index=index).finish()
        _warm.add(key)


def run(
    city: City,
    settings: Settings | None = None,
    *,
    pruner: PrunerChoice = "geoprune",
    index: str = DEFAULT_INDEX,
    count_feasible: bool = False,
    progress: Progress = silent,
) -> Run:
    """Dispatch a city's trips. Raises InputError.

    Args:
        city: The streets, the trips and perhaps a fleet.
        settings: By default, those that the city was saved with, or else the paper's.
        pruner: A built-in pruner's name, or a subclass of Pruner.
        index: The form of the indexes of GeoPrune and best-first: "grid" or "rtree".
        count_feasible: Also try every busy vehicle, to count any that pruning lost.
        progress: Told each task, and the share of it that is done.

    >>> import geoprune
    >>> run(geoprune.load_city(), Settings(vehicles=500, requests=20)).summary()["requests"]
    20
    """
    check_choice(pruner, index)
    settings = settings or Settings.from_dict(city.settings)
    scenario = prepare(city, settings, progress=progress)
    warm_up(pruner, index, settings=settings, progress=progress)
    simulation = Simulation(scenario, pruner=pruner, index=index, count_feasible=count_feasible)
    return simulation.finish(progress)

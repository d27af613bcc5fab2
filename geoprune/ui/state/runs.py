"""Runs that visitors share, each simulated as far as someone needs, and ahead if it is slow."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, cast

from geoprune.city import City
from geoprune.errors import InputError
from geoprune.explanation.sources import explain_at
from geoprune.progress import Progress, silent
from geoprune.pruning.registry import PrunerChoice
from geoprune.settings import Settings
from geoprune.simulation.dispatch import Simulation, warm_up, warm_up_scenario
from geoprune.simulation.run import Run
from geoprune.simulation.scenario import Scenario, prepare
from geoprune.snapshots import Snapshot

if TYPE_CHECKING:
    from geoprune.auditing import Audit

MAX_RUNS = 40
MAX_ROWS = 1_500_000
"""Requests, vehicles and nodes, added up over the runs that are kept."""

CATCH_UP_S = 1.5
"""A run is simulated ahead until its rest would take no longer than this. That rest costs no
memory until someone goes there."""

_ABANDONED_AFTER_S = 20
_GIVE_WAY_S = 0.2
_PACE_SHOWS_AFTER_S = 0.02


class LiveRun:
    """A run that may still be growing. Any thread may ask for a part of it."""

    def __init__(self, scenario: Scenario, source: "Simulation | Run | Audit | Snapshot") -> None:
        self.scenario = scenario
        self.total = len(scenario.requests)
        self.wanted_at = time.monotonic()
        self._simulation = source if isinstance(source, Simulation) else None
        run = source.result() if isinstance(source, Simulation) else source
        self._run = cast(Run, run)
        self.snapshot = run if isinstance(run, Snapshot) else None
        """One decision, which stands in for a run that has no other."""
        self.audit = None if isinstance(run, Run | Snapshot) else run
        """Another dispatcher's log. It is finished, and reads as a Run does."""
        self.pruner = run.pruner
        self.fault: InputError | None = None
        """Why it cannot go on, as when the operator's own objective has failed."""
        self._lock = threading.Lock()
        self._worked_s = 0.0

    @property
    def opening_number(self) -> int | None:
        """The request to open on, if the source has a say in that."""
        if self.snapshot is not None:
            return self.total - 1 - (len(self.snapshot.batch.later) if self.snapshot.batch else 0)
        return None if self.audit is None else self.audit.opening_number

    @property
    def share_done(self) -> float:
        simulation = self._simulation
        return 1.0 if simulation is None else simulation.decided / self.total

    @property
    def is_growing(self) -> bool:
        """Whether it is being simulated ahead, since at its pace so far the end is a long wait."""
        if (simulation := self._simulation) is None or self.fault is not None:
            return False
        return self._worked_s * (self.total - simulation.decided) > CATCH_UP_S * simulation.decided

    def find_pace(self) -> None:
        """Work long enough for `is_growing` to tell. The first few requests are no guide."""
        with suppress(InputError):  # It is kept as the fault.
            while self._worked_s < _PACE_SHOWS_AFTER_S and self._simulation is not None:
                self.covering(len(self._run) + 1)

    def covering(self, count: int, progress: Progress = silent) -> Run:
        """The run with at least its first `count` requests decided."""
        self.wanted_at, count = time.monotonic(), min(count, self.total)
        while self._simulation is not None and len(self._run) < count:
            if (decided := self.advance(count)) < count:
                progress("Dispatching requests", decided / count)
        return self._run

    def so_far(self) -> Run:
        """As much of the run as has been decided by now."""
        simulation = self._simulation
        return self.covering(self.total if simulation is None else simulation.decided)

    def whole(self, progress: Progress = silent) -> Run:
        return self.covering(self.total, progress)

    def advance(self, wanted: int) -> int:
        """Work a moment towards `wanted` requests, and return how many are decided."""
        with self._lock:
            if (simulation := self._simulation) is None:
                return self.total
            if self.fault is not None:
                raise self.fault.with_traceback(None)
            if simulation.decided < wanted:
                began_s = time.thread_time()  # Other visitors' work does not make this run slow.
                try:
                    simulation.advance()
                except InputError as error:
                    self.fault = error
                    raise
                self._worked_s += time.thread_time() - began_s
            if simulation.decided >= wanted or simulation.is_finished:
                self._run = simulation.result()
            if simulation.is_finished:
                self._simulation = None
            return simulation.decided


@dataclass
class _Start:
    """A run that one thread is setting up, and what it tells those who wait for the same one."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    doing: tuple[str, float | None] = ("Preparing the run", None)


class RunStore:
    """The most recently used runs. One thread works ahead on all, so pages are not crowded out."""

    def __init__(self) -> None:
        self._runs: OrderedDict[Hashable, LiveRun] = OrderedDict()
        self._lock = threading.Lock()
        self._starts: dict[Hashable, _Start] = {}
        self._worker: threading.Thread | None = None

    def __len__(self) -> int:
        return len(self._runs)

    def simulated(
        self,
        city: City,
        settings: Settings,
        index: str,
        progress: Progress = silent,
        *,
        pruner: PrunerChoice = "geoprune",
    ) -> LiveRun:
        """Only someone who holds the same City object can be given the same run."""

        def start(progress: Progress) -> LiveRun:
            scenario = prepare(city, settings, progress=progress)
            warm_up(pruner, index, progress=progress)
            _warm_up_explanations(progress)
            return LiveRun(scenario, Simulation(scenario, pruner=pruner, index=index))

        return self._get((city, settings, index, pruner), start, progress)

    def saved(self, run: "Run | Audit", progress: Progress = silent) -> LiveRun:
        _warm_up_explanations(progress)
        return self._get(id(run), lambda _: LiveRun(run.scenario, run))

    def counted(self, scenario: Scenario, pruner: PrunerChoice) -> LiveRun:
        """The same run with every busy vehicle tried, to count the feasible and the lost."""
        return self._get(
            (scenario, pruner),
            lambda _: LiveRun(scenario, Simulation(scenario, pruner=pruner, count_feasible=True)),
        )

    def forget(self, city: City) -> None:
        with self._lock:
            for key in [key for key, live in self._runs.items() if live.scenario.city is city]:
                del self._runs[key]

    def _get(
        self, key: Hashable, make: Callable[[Progress], LiveRun], progress: Progress = silent
    ) -> LiveRun:
        if (live := self._runs.get(key)) is not None:
            return self._keep(key, live)
        start = self._starts.setdefault(key, _Start())

        def report(task: str, share: float | None) -> None:
            start.doing = task, share
            progress(task, share)

        while not start.lock.acquire(timeout=0.3):
            progress(*start.doing)
        try:
            live = self._runs.get(key) or make(report)
            live.find_pace()
            return self._keep(key, live)
        finally:
            self._starts.pop(key, None)
            start.lock.release()

    def _keep(self, key: Hashable, live: LiveRun) -> LiveRun:
        with self._lock:
            live = self._runs.setdefault(key, live)
            live.wanted_at = time.monotonic()
            self._runs.move_to_end(key)
            while len(self._runs) > MAX_RUNS or (len(self._runs) > 2 and self._rows() > MAX_ROWS):
                self._runs.popitem(last=False)
            if live.is_growing and not (self._worker and self._worker.is_alive()):
                self._worker = threading.Thread(target=self._work_ahead, name="runs", daemon=True)
                self._worker.start()
        return live

    def _rows(self) -> int:
        scenarios = [live.scenario for live in self._runs.values()]
        return sum(len(s.requests) + len(s.vehicles) + len(s.city.network) for s in scenarios)

    def _work_ahead(self) -> None:
        while True:
            with self._lock:
                since = time.monotonic() - _ABANDONED_AFTER_S
                waiting = [
                    live
                    for live in self._runs.values()
                    if live.is_growing and live.wanted_at > since
                ]
                if not waiting:
                    self._worker = None
                    return
            for live in waiting:
                # Python runs one thread at a time, so work ahead gives way to those who wait now.
                time.sleep(_GIVE_WAY_S if self._is_in_demand() else 0.002)
                with suppress(InputError):  # It is kept as the run's fault.
                    live.advance(live.total)

    def _is_in_demand(self) -> bool:
        with self._lock:
            since = time.monotonic() - _GIVE_WAY_S
            return any(live.wanted_at > since for live in self._runs.values())


@lru_cache(maxsize=16)
def run_of_snapshot(snapshot: Snapshot) -> LiveRun:
    """These come and go with every edit, so they do not take the places of runs in the store."""
    _warm_up_explanations(silent)
    return LiveRun(snapshot.scenario, snapshot)


def _warm_up_explanations(progress: Progress) -> None:
    if not _is_warm.is_set():
        progress("Preparing explanations (the first start compiles them)", None)
        practice = Simulation(warm_up_scenario()).finish()
        explain_at(practice, 1).detour_ellipses(0)
        _is_warm.set()


_is_warm = threading.Event()
RUNS = RunStore()

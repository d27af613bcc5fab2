"""Measure one pruner on one scenario."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median

import psutil

from geoprune.errors import InputError
from geoprune.progress import Progress, silent
from geoprune.pruning.registry import PrunerChoice, check_choice, pruner_name
from geoprune.simulation.dispatch import Simulation, warm_up
from geoprune.simulation.referee import EveryBusy
from geoprune.simulation.scenario import Scenario

PHASES = ("prune_s", "select_s", "match_update_s", "move_update_s")
MAX_REPEATS = 100

SHARED_MACHINE = (
    "Some timings shared their machine with other work (see shared_machine), so compare them "
    "with care. Counts do not depend on the machine."
)

_OTHER_WORK_CORES = 0.5
_CPU_TICK_S = 0.03


@dataclass(frozen=True)
class Measures:
    """Candidates, feasible vehicles and false negatives count busy vehicles only."""

    name: str
    requests: int
    served: int
    served_share: float
    total_driving_s: float
    mean_busy: float
    mean_candidates: float
    mean_feasible: float
    false_negatives: int
    prune_s: float
    select_s: float
    match_update_s: float
    move_update_s: float
    index_mb: float
    lookups: int
    index_writes: int
    shared_machine: bool
    changed_decisions: int | None = None
    """Requests that went otherwise than with no pruning, on the same fleet. Old sweeps lack it."""


def measure(
    scenario: Scenario, pruner: PrunerChoice, *, repeats: int = 1, progress: Progress = silent
) -> Measures:
    """Each phase's time is its median over `repeats` runs.

    False negatives and changed decisions come from one more run, since trying every vehicle would
    warm the caches of a timed one, and do some of its work.
    """
    name = pruner_name(pruner)
    task = f"Measuring {name}"
    warm_up(pruner, settings=scenario.settings, progress=progress)
    progress(task, 0.0)
    audit = Simulation(scenario, pruner=pruner, count_feasible=True, judged_by=EveryBusy)
    assert audit.referee is not None
    summary = audit.finish(part_of(progress, 0, repeats + 1, task)).summary()
    costs, shared = [], False
    for repeat in range(repeats):
        simulation = Simulation(scenario, pruner=pruner, time_all=True)
        began_s, others_s = time.perf_counter(), _other_work_s()
        costs.append(simulation.finish(part_of(progress, repeat + 1, repeats + 1, task)).costs)
        took_s = time.perf_counter() - began_s
        shared |= _other_work_s() - others_s > _OTHER_WORK_CORES * took_s + _CPU_TICK_S
    counted = ("requests", "served", "total_driving_s", "mean_busy", "mean_candidates")
    return Measures(
        name=name,
        **{key: summary[key] for key in (*counted, "mean_feasible", "false_negatives")},
        served_share=summary["served"] / summary["requests"],
        **{phase: median(getattr(cost, phase) for cost in costs) for phase in PHASES},
        index_mb=float(costs[0].index_bytes) / 1e6,
        lookups=costs[0].lookups,
        index_writes=int(costs[0].index_writes),
        shared_machine=shared,
        changed_decisions=len(audit.referee.changes),
    )


def check_pruners(pruners: Iterable[PrunerChoice], repeats: int) -> Sequence[PrunerChoice]:
    """The pruners, each once. Raises InputError if they cannot be measured."""
    if not (isinstance(repeats, int) and 1 <= repeats <= MAX_REPEATS):
        raise InputError(
            f"--repeats must be a whole number from 1 to {MAX_REPEATS}, not {repeats!r}."
        )
    listed = [pruners] if isinstance(pruners, str) or callable(pruners) else list(pruners)
    by_name: dict[str, PrunerChoice] = {}
    for pruner in listed:
        check_choice(pruner)
        if by_name.setdefault(pruner_name(pruner), pruner) != pruner:
            raise InputError(f"Two different pruners are both called {pruner_name(pruner)}.")
    if not by_name:
        raise InputError("Choose at least one pruner.")
    return list(by_name.values())


def part_of(progress: Progress, part: int, parts: int, task: str | None = None) -> Progress:
    """Report one of several equal parts as a share of the whole."""
    return lambda own_task, share: progress(task or own_task, (part + (share or 0)) / parts)


def _other_work_s() -> float:
    """A running total of the processor time that has gone to anything but this thread."""
    machine = psutil.cpu_times()
    return machine.user + machine.system + getattr(machine, "nice", 0) - time.thread_time()

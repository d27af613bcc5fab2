"""`Run.replay` for kernels, a long run on several cores at once."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated

import numpy as np

from geoprune.compiled import Ints, Record, Rows, kernel
from geoprune.fleet.requests import REQUEST, load_request
from geoprune.fleet.state import FleetState, adopt, advance
from geoprune.progress import Progress
from geoprune.simulation.run import Run

_AT_ONCE = 4000
_MOST_THREADS = 4
"""Each has its own copy of the log."""


class Replay(Record):
    """Some of a run's requests in the order of their decisions, and a fleet to move past them."""

    fleet: FleetState
    requests: Annotated[Rows, REQUEST]
    times_ms: Ints
    in_force: Ints
    """By request: how many schedules it meets."""
    ends: Ints
    """By schedule: the row of the log at which it ends."""

    def __init__(self, run: Run, numbers: Ints) -> None:
        self.fleet, self.ends = run.unplayed_fleet().state, run.schedules["end"].astype(np.int64)
        self.requests, self.times_ms = (
            run.scenario.requests[numbers],
            run.scenario.decided_ms[numbers],
        )
        self.in_force = run.schedules_before(numbers)


def replay(
    run: Run,
    numbers: Ints,
    worker: Callable[[Replay], Callable[[int, int], None]],
    task: str,
    progress: Progress,
) -> None:
    """Have these requests worked through.

    `worker` is given a Replay of a part of them. What it returns is then called with one range of
    that part after another, and should be a `long_kernel` that calls `step` for each.
    """
    numbers = numbers[np.argsort(run.schedules_before(numbers), kind="stable")]
    threads = max(min(len(numbers) // _AT_ONCE, os.cpu_count() or 1, _MOST_THREADS), 1)
    parts = [(worker(Replay(run, part)), len(part)) for part in np.array_split(numbers, threads)]
    longest = parts[0][1]
    with ThreadPoolExecutor(threads) as pool:
        for first in range(0, longest, _AT_ONCE):
            progress(task, first / longest)
            jobs = [pool.submit(work, first, min(first + _AT_ONCE, end)) for work, end in parts]
            for job in jobs:
                job.result()


@kernel
def step(replay: Replay, at: int) -> None:
    """Bring the fleet to just before the decision of a request, and load that."""
    fleet, one = replay.fleet, replay.requests[at]
    while fleet.schedule_count < replay.in_force[at]:
        adopt(fleet, replay.ends[fleet.schedule_count])
        fleet.schedule_count += 1
    advance(fleet, replay.times_ms[at])
    load_request(
        fleet.request,
        one.number,
        one.time_ms,
        one.origin,
        one.destination,
        one.passengers,
        one.direct_ms,
        one.latest_pickup_ms,
        one.latest_dropoff_ms,
    )

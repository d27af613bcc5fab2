"""The request that a run opens on, found by what it shows."""

from weakref import WeakKeyDictionary

import numpy as np

from geoprune.fleet.schedule import MATCH
from geoprune.progress import Progress, silent
from geoprune.ui.state.place import Place
from geoprune.ui.state.runs import LiveRun

_WARMED_UP_AFTER, _OPENINGS_TRIED = 1200, 600
_READABLE_SCHEDULE_MS, _READABLE_LEG_MS = 540_000, 30_000
_found: WeakKeyDictionary[LiveRun, Place] = WeakKeyDictionary()


def opening_place(live: LiveRun, progress: Progress = silent) -> Place:
    if live not in _found:
        _found[live] = Place.of(live.scenario, opening_number(live, progress))
    return _found[live]


def opening_number(live: LiveRun, progress: Progress = silent) -> int:
    """A central request in a busy spell that joins a shared ride, with a readable schedule."""
    first = min(_WARMED_UP_AFTER, live.total // 3)
    end = min(first + _OPENINGS_TRIED, live.total)
    run = live.covering(end, progress)
    matches = run.schedules[run.schedules["cause"] == MATCH]
    starts, ends = matches["first"], matches["end"]
    tried = (first <= run.log["request"][starts]) & (run.log["request"][starts] < end)
    x, y, origins = live.scenario.times.x, live.scenario.times.y, live.scenario.requests["origin"]
    centre_x, centre_y = np.median(x[origins]), np.median(y[origins])
    best: tuple[tuple[float, ...], int] = ((), first)
    for start, stop in zip(starts[tried], ends[tried], strict=True):
        schedule = run.log[start:stop]
        number = int(schedule["request"][0])
        pickup = schedule[(schedule["request"] == number) & (schedule["boarding"] > 0)][0]
        appeal = (
            pickup["onboard"] > pickup["boarding"],
            len(schedule) == 5,
            schedule["arrival_ms"][-1] - schedule["arrival_ms"][0] <= _READABLE_SCHEDULE_MS,
            min(int(run.decisions["candidates"][number]), 4),
            run.decisions["added_ms"][number] >= _READABLE_LEG_MS,
            np.diff(schedule["arrival_ms"]).min() >= _READABLE_LEG_MS,
            -np.hypot(x[pickup["node"]] - centre_x, y[pickup["node"]] - centre_y),
        )
        if appeal > best[0]:
            best = appeal, number
    return best[1]

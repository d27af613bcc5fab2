"""The request that a run opens on, found by what it shows."""

from weakref import WeakKeyDictionary

import numpy as np

from geoprune.compiled import Rows
from geoprune.explanation.near_misses import near_misses
from geoprune.explanation.sources import explain_at
from geoprune.fleet.requests import Request
from geoprune.fleet.schedule import MATCH
from geoprune.progress import Progress, silent
from geoprune.ui.state.bookmark import Bookmark
from geoprune.ui.state.runs import LiveRun

_WARMED_UP_AFTER, _OPENINGS_TRIED = 1200, 600
_READABLE_WAITS, _READABLE_LEG_MS = 3, 30_000
_MAX_EXPLAINED, _MAX_VEHICLES_EXPLAINED = 6, 10_000
_found: WeakKeyDictionary[LiveRun, Bookmark] = WeakKeyDictionary()


def opening_bookmark(live: LiveRun, progress: Progress = silent) -> Bookmark:
    if live.opening_number is not None:
        return Bookmark.of(live.scenario, live.opening_number)
    if live not in _found:
        _found[live] = Bookmark.of(live.scenario, opening_number(live, progress))
    return _found[live]


def opening_number(live: LiveRun, progress: Progress = silent) -> int:
    """A central request that joins a shared ride, on a short route, beside many kinds of miss."""
    first = min(_WARMED_UP_AFTER, live.total // 3)
    end = min(first + _OPENINGS_TRIED, live.total)
    run = live.covering(end, progress)
    matches = run.schedules[run.schedules["cause"] == MATCH]
    starts, ends = matches["first"], matches["end"]
    tried = (first <= run.log["request"][starts]) & (run.log["request"][starts] < end)
    x, y, origins = live.scenario.times.x, live.scenario.times.y, live.scenario.requests["origin"]
    centre_x, centre_y = np.median(x[origins]), np.median(y[origins])
    appeals: dict[int, tuple[float, ...]] = {}
    for start, stop in zip(starts[tried], ends[tried], strict=True):
        schedule = run.log[start:stop]
        number = int(schedule["request"][0])
        pickup = schedule[(schedule["request"] == number) & (schedule["boarding"] > 0)][0]
        request = live.scenario.request(number)
        appeals[number] = (
            pickup["onboard"] > pickup["boarding"],
            len(schedule) == 5,
            _is_readable(request, schedule),
            min(int(run.decisions["candidates"][number]), 3),
            run.decisions["added_ms"][number] >= _READABLE_LEG_MS,
            np.diff(schedule["arrival_ms"]).min() >= _READABLE_LEG_MS,
            -np.hypot(x[pickup["node"]] - centre_x, y[pickup["node"]] - centre_y),
        )
    count = min(_MAX_EXPLAINED, max(_MAX_VEHICLES_EXPLAINED // len(live.scenario.vehicles), 1))
    best = sorted(appeals, key=appeals.__getitem__, reverse=True)[:count]
    if len(best) < 2:
        return best[0] if best else first
    return max(best, key=lambda n: (appeals[n][:3], len(near_misses(explain_at(run, n)))))


def _is_readable(request: Request, schedule: Rows) -> bool:
    """Whether the ride leaves the waiting circle, and the whole route stays near it."""
    wait_ms = request.latest_pickup_ms - request.time_ms
    route_ms = schedule["arrival_ms"][-1] - schedule["arrival_ms"][0]
    return bool(request.direct_ms >= wait_ms and route_ms <= _READABLE_WAITS * wait_ms)

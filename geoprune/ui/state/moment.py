"""Turn a visit into what the pages draw: a run, a request, a clock and a chosen vehicle."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoprune.errors import InputError
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.report import explain_at
from geoprune.fleet.fleet import Fleet
from geoprune.progress import Progress, silent
from geoprune.simulation.run import Run
from geoprune.simulation.scenario import Scenario
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.state.visit import Visit

_WARMED_UP_AFTER, _OPENINGS_TRIED = 1200, 600
_READABLE_SCHEDULE_MS, _READABLE_LEG_MS = 540_000, 30_000


@dataclass(frozen=True)
class Moment:
    run: Run
    """Decided at least as far as the request."""
    number: int
    time_ms: int
    vehicle: int | None
    notes: tuple[str, ...] = ()

    @property
    def scenario(self) -> Scenario:
        return self.run.scenario

    @property
    def since_request_ms(self) -> int:
        return self.time_ms - int(self.scenario.requests["time_ms"][self.number])

    @cached_property
    def explanation(self) -> Explanation:
        return explain_at(self.run, self.number)

    @cached_property
    def fleet(self) -> Fleet:
        """At the request's own time, the fleet just before the decision; later, as it then is."""
        if self.since_request_ms == 0:
            return self.explanation.fleet
        return self.run.fleet_at(self.time_ms, decided=self.number + 1)


def moment_of(visit: Visit, live: LiveRun, progress: Progress = silent) -> Moment:
    """Settle the visit on a moment that this run has. The clock outranks the request."""
    scenario, notes = live.scenario, []
    number = None
    if visit.request_id is not None:
        try:
            number = scenario.request_number(visit.request_id)
        except InputError as error:
            # With a clock to go by, a request that new settings left out needs no remark.
            notes += [f"{error} Showing another."] if visit.time_ms is None else []
    if visit.time_ms is None:
        visit.go_to_request(scenario, opening_number(live, progress) if number is None else number)
    elif number is None or not _is_current(scenario, number, visit.time_ms):
        visit.go_to_time(scenario, visit.time_ms)
    else:
        visit.arrive(scenario, number, visit.time_ms)
    number = scenario.request_number(visit.request_id)
    vehicle = None
    if visit.vehicle_id is not None:
        try:
            vehicle = scenario.vehicle_number(visit.vehicle_id)
        except InputError as error:
            notes.append(str(error))
            visit.vehicle_id = None
    assert visit.time_ms is not None
    return Moment(live.covering(number + 1, progress), number, visit.time_ms, vehicle, tuple(notes))


def _is_current(scenario: Scenario, number: int, time_ms: int) -> bool:
    """Whether the request is being decided at that time, or is the latest before it."""
    own_ms, *next_ms = scenario.requests["time_ms"][number : number + 2].tolist()
    return own_ms == time_ms or (bool(next_ms) and own_ms < time_ms < next_ms[0])


def opening_number(live: LiveRun, progress: Progress = silent) -> int:
    """A central request in a busy spell that joins a shared ride, with a readable schedule."""
    first = min(_WARMED_UP_AFTER, live.total // 3)
    end = min(first + _OPENINGS_TRIED, live.total)
    run = live.covering(end, progress)
    starts = np.flatnonzero(run.log["boarding"] == 0)
    ends = np.append(starts[1:], len(run.log))[: len(starts)]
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

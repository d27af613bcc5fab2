"""Turn a visit into what the pages draw: a run, a request, a clock and a chosen vehicle."""

import copy
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, cast

from geoprune.errors import InputError
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.sources import explain_at
from geoprune.fleet.fleet import Fleet
from geoprune.progress import Progress, silent
from geoprune.simulation.run import Run
from geoprune.simulation.scenario import Scenario
from geoprune.snapshots import Snapshot
from geoprune.ui.state.bookmark import Bookmark
from geoprune.ui.state.opening import opening_bookmark
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.state.visit import Visit

if TYPE_CHECKING:
    from geoprune.auditing import Audit

_MAX_KEPT, _MAX_KEPT_VEHICLES = 8, 140_000
_kept: dict[tuple[weakref.ref[LiveRun], int], Explanation] = {}
_keeping = threading.Lock()


@dataclass(frozen=True)
class RunAtClock:
    run: Run
    """Decided at least as far as the request."""
    number: int
    time_ms: int
    vehicle: int | None
    notes: tuple[str, ...] = ()

    @property
    def audit(self) -> "Audit | None":
        """The run, if it is another dispatcher's log."""
        return None if isinstance(self.run, Run | Snapshot) else cast("Audit", self.run)

    @property
    def snapshot(self) -> Snapshot | None:
        """The run, if it is only this decision."""
        run: object = self.run
        return run if isinstance(run, Snapshot) else None

    @property
    def scenario(self) -> Scenario:
        """An audit's leaves out the vehicles that are off shift, so their positions differ."""
        audit = self.audit
        return self.run.scenario if audit is None else audit.scenario_at(self.number)

    @property
    def bookmark(self) -> Bookmark:
        return Bookmark.of(self.scenario, self.number, self.time_ms)

    @property
    def request_id(self) -> str:
        return str(self.scenario.request_ids[self.number])

    @property
    def vehicle_id(self) -> str | None:
        return None if self.vehicle is None else str(self.scenario.vehicle_ids[self.vehicle])

    @property
    def since_decision_ms(self) -> int:
        return self.time_ms - int(self.scenario.decided_ms[self.number])

    def with_vehicle(self, vehicle: int | None) -> "RunAtClock":
        """The same moment, and all that is known of it, with another vehicle chosen."""
        other = copy.copy(self)
        vars(other)["vehicle"] = vehicle
        return other

    @cached_property
    def explanation(self) -> Explanation:
        if self.snapshot is not None:
            return self.snapshot.explanation()
        audit = self.audit
        return (
            explain_at(self.run, self.number) if audit is None else audit.explanation(self.number)
        )

    @property
    def fleet(self) -> Fleet:
        """At the time of the decision, the fleet just before it; later, as it then is."""
        return self.fleet_afterwards if self.since_decision_ms else self.explanation.fleet

    @cached_property
    def fleet_afterwards(self) -> Fleet:
        return self.run.fleet_at(self.time_ms, decided=self.number + 1)


def run_at_clock(visit: Visit, live: LiveRun, progress: Progress = silent) -> RunAtClock:
    """The visit's place in this run. What the run does not have falls back, with a note."""
    scenario, notes = live.scenario, []
    found = vehicle = None
    if live.snapshot is not None:
        found = live.opening_number or 0, live.snapshot.now_ms
    elif visit.bookmark != Bookmark():
        try:
            found = visit.bookmark.find(scenario)
        except InputError as error:
            notes.append(f"{error} Showing another.")
    number, time_ms = found or opening_bookmark(live, progress).find(scenario)
    run_at = RunAtClock(live.covering(number + 1, progress), number, time_ms, None)
    if visit.vehicle_id is not None:
        try:
            scenario.vehicle_number(visit.vehicle_id)
        except InputError as error:
            notes.append(str(error))
        else:
            with suppress(InputError):  # In an audit it may be off shift.
                vehicle = run_at.scenario.vehicle_number(visit.vehicle_id)
    return replace(run_at, vehicle=vehicle, notes=tuple(notes))


@contextmanager
def borrowing(live: LiveRun, run_at: RunAtClock) -> Iterator[None]:
    """Lend the moment its explanation, which is kept for a while afterwards.

    Hovering and dragging ask about one request many times. A fleet serves one thread at a time.
    """
    key = weakref.ref(live), run_at.number
    with _keeping:
        if key in _kept:
            vars(run_at)["explanation"] = _kept.pop(key)
    lent = run_at.explanation
    yield
    with _keeping:
        _kept[key] = lent
        for old in list(_kept):
            vehicles = sum(len(explanation.fleet) for explanation in _kept.values())
            if len(_kept) > _MAX_KEPT or vehicles > _MAX_KEPT_VEHICLES or old[0]() is None:
                del _kept[old]

"""A visitor's place in time, as a link gives it, and where that is in a scenario."""

from dataclasses import dataclass

import numpy as np

from geoprune.errors import InputError
from geoprune.simulation.scenario import Scenario


@dataclass(frozen=True)
class Bookmark:
    """A request by its id, a clock, or both. With neither, it is wherever the run opens."""

    request_id: str | None = None
    time_ms: int | None = None
    """It outranks the request, which then only tells apart those decided in the same instant."""
    clock: str | None = None
    """The time as the run's clock reads, such as "08:14". It outranks both."""

    @classmethod
    def of(cls, scenario: Scenario, number: int, time_ms: int | None = None) -> "Bookmark":
        """A request as it is decided, or at a later time before the next decision."""
        is_own_time = time_ms == int(scenario.decided_ms[number])
        return cls(str(scenario.request_ids[number]), None if is_own_time else time_ms)

    def find(self, scenario: Scenario) -> tuple[int, int]:
        """The number of the request, and the clock. Raises InputError for an id or a clock."""
        times_ms = scenario.decided_ms
        if self.clock is not None:
            return Bookmark(time_ms=scenario.time_at(self.clock)).find(scenario)
        if self.time_ms is None:
            number = scenario.request_number(self.request_id)
            return number, int(times_ms[number])
        time_ms = min(max(self.time_ms, int(times_ms[0])), end_of_day_ms(scenario))
        latest = int(np.searchsorted(times_ms, time_ms, side="right")) - 1
        try:
            named = latest if self.request_id is None else scenario.request_number(self.request_id)
        except InputError:
            named = latest
        return (named if times_ms[named] == time_ms else latest), time_ms


def end_of_day_ms(scenario: Scenario) -> int:
    """A time by which the last rider has arrived."""
    return int(max(scenario.requests["latest_dropoff_ms"].max(), scenario.decided_ms[-1]))

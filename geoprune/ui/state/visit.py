"""One visitor's choices, which every page reads: city, settings, moment and vehicle."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from geoprune.city import City
from geoprune.progress import Progress, silent
from geoprune.pruning.indexes import DEFAULT_INDEX
from geoprune.settings import Settings
from geoprune.simulation.scenario import Scenario, first_trip
from geoprune.ui.state import sources
from geoprune.ui.state.choices import OPENING, within_app_limits
from geoprune.ui.state.runs import RUNS, LiveRun


@dataclass(frozen=True)
class WhatIf:
    """Changes to the request on the Debug page. `places` are the node ids of a new trip."""

    max_wait_s: float | None = None
    detour: float | None = None
    passengers: int | None = None
    places: tuple[str, str] | None = None


def usual_settings(source: str) -> Settings:
    run = sources.offered_run()
    return run.scenario.settings if run is not None and source == sources.SAVED_RUN else OPENING


@dataclass
class Visit:
    """Requests and vehicles go by the input's own ids, which mean the same after any change."""

    source: str = field(default_factory=lambda: next(iter(sources.titles())))
    settings: Settings = field(default_factory=lambda: usual_settings(next(iter(sources.titles()))))
    index: str = DEFAULT_INDEX
    own_city: City | None = None
    """Held here and nowhere else that another visitor could reach."""
    request_id: str | None = None
    time_ms: int | None = None
    """The clock. None means the time of the request; with no request either, the opening."""
    is_between_requests: bool = False
    vehicle_id: str | None = None
    what_if: WhatIf = field(default_factory=WhatIf)

    @property
    def city(self) -> City:
        if self.source == sources.OWN_CITY and self.own_city is not None:
            return self.own_city
        return sources.public_city(self.source)

    def city_titles(self) -> dict[str, str]:
        own = {} if self.own_city is None else {sources.OWN_CITY: f"Yours: {self.own_city.name}"}
        return sources.titles() | own

    def choose_city(self, source: str) -> None:
        """Keep the settings that make sense in any city, and open on a good moment."""
        self.source = source
        self.request_id = self.time_ms = self.vehicle_id = None
        self.what_if = WhatIf()
        if source == sources.SAVED_RUN:
            self.settings, self.index = usual_settings(source), DEFAULT_INDEX
        else:
            road_speeds = self.settings.road_speeds and self.city.network.speed_kph is not None
            self.change(start=None, rate=None, road_speeds=road_speeds)

    def use_own_city(self, city: City) -> None:
        """Make a city this visitor's own, private to them, and the one that every page shows."""
        self.own_city = city
        self.choose_city(sources.OWN_CITY)

    def change(self, **settings: Any) -> None:
        self.settings = replace(self.settings, **settings)

    def start_at(self, start: str | None) -> None:
        """Raises InputError, and changes nothing, if no trip would be left."""
        settings = replace(self.settings, start=start)
        first_trip(self.city, settings)
        self.settings = settings

    def reset(self) -> None:
        self.settings, self.index = usual_settings(self.source), DEFAULT_INDEX
        self.choose_city(self.source)

    def live_run(self, progress: Progress = silent) -> LiveRun:
        run = sources.offered_run()
        as_saved = sources.SAVED_RUN, usual_settings(self.source), DEFAULT_INDEX
        if run is not None and (self.source, self.settings, self.index) == as_saved:
            return RUNS.saved(run, progress)
        settings = within_app_limits(self.settings, self.city)
        return RUNS.simulated(self.city, settings, self.index, progress)

    def go_to_request(self, scenario: Scenario, number: int) -> None:
        number = min(max(number, 0), len(scenario.requests) - 1)
        self.arrive(scenario, number, int(scenario.requests["time_ms"][number]))

    def go_to_time(self, scenario: Scenario, time_ms: int) -> None:
        """Set the clock, and show the latest request made by then."""
        times_ms = scenario.requests["time_ms"]
        time_ms = min(max(time_ms, int(times_ms[0])), end_of_day_ms(scenario))
        self.arrive(scenario, int(np.searchsorted(times_ms, time_ms, side="right")) - 1, time_ms)

    def choose_vehicle(self, scenario: Scenario, vehicle: int) -> None:
        self.vehicle_id = str(scenario.vehicle_ids[vehicle])

    def arrive(self, scenario: Scenario, number: int, time_ms: int) -> None:
        """Show a request at its own time, or at a later one before the next request."""
        request_id = str(scenario.request_ids[number])
        if request_id != self.request_id:
            self.what_if = WhatIf()
        self.request_id, self.time_ms = request_id, time_ms
        self.is_between_requests = time_ms != scenario.request(number).time_ms


def end_of_day_ms(scenario: Scenario) -> int:
    """A time by which the last rider has arrived."""
    return int(max(scenario.requests["latest_dropoff_ms"].max(), scenario.requests[-1]["time_ms"]))

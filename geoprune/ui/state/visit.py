"""One visitor's choices, which every page reads: city, settings, moment and vehicle."""

from dataclasses import dataclass, field, replace
from typing import Any

from geoprune.city import City
from geoprune.progress import Progress, silent
from geoprune.pruning.indexes import DEFAULT_INDEX
from geoprune.settings import Settings
from geoprune.simulation.scenario import Scenario, first_trip
from geoprune.ui.state import sources
from geoprune.ui.state.choices import OPENING, USUAL, within_app_limits
from geoprune.ui.state.opening import opening_place
from geoprune.ui.state.place import Place
from geoprune.ui.state.runs import RUNS, LiveRun
from geoprune.ui.state.uploads import UPLOADS, Upload


@dataclass(frozen=True)
class WhatIf:
    """Changes to the request. `places` are the node ids of a new trip."""

    max_wait_s: float | None = None
    detour: float | None = None
    passengers: int | None = None
    places: tuple[str, str] | None = None


def usual_settings(source: str) -> Settings:
    """What a link to this city means by the settings that it leaves out."""
    run = sources.offered_run()
    return run.scenario.settings if run is not None and source == sources.SAVED_RUN else USUAL


@dataclass
class Visit:
    """Requests and vehicles go by the input's own ids, which mean the same after any change."""

    source: str = field(default_factory=lambda: next(iter(sources.titles())))
    settings: Settings = field(default_factory=lambda: usual_settings(next(iter(sources.titles()))))
    index: str = DEFAULT_INDEX
    place: Place = field(default_factory=Place)
    vehicle_id: str | None = None
    what_if: WhatIf = field(default_factory=WhatIf)
    upload: Upload | None = None
    """The visitor's own city, whether or not it is the one shown."""
    browser: str | None = field(default=None, repr=False)
    """The secret in their cookie, by which a later session finds their uploads."""

    @classmethod
    def opening(cls) -> "Visit":
        """What a bare address shows: the saved run if there is one, or else the readable scene."""
        if sources.offered_run() is not None:
            return cls()
        return cls(settings=replace(OPENING, objective=sources.offered_objective()))

    @property
    def own_city(self) -> City | None:
        return None if self.upload is None else self.upload.city

    @property
    def city(self) -> City:
        if self.source == sources.OWN_CITY and self.own_city is not None:
            return self.own_city
        return sources.public_city(self.source)

    def copy(self) -> "Visit":
        return replace(self)

    def at(
        self, *, request: object = None, time_ms: int | None = None, vehicle: object = None
    ) -> "Visit":
        """The same run at a request's id or a clock, with a vehicle's id chosen and no what-if."""
        request_id, vehicle_id = (None if id_ is None else str(id_) for id_ in (request, vehicle))
        place = Place(request_id, None if time_ms is None else int(time_ms))
        return replace(self, place=place, vehicle_id=vehicle_id, what_if=WhatIf())

    def city_titles(self) -> dict[str, str]:
        own = {} if self.own_city is None else {sources.OWN_CITY: f"Yours: {self.own_city.name}"}
        return sources.titles() | own

    def choose_city(self, source: str) -> None:
        """Keep the settings that make sense in any city, and open on a good moment."""
        self.source = source
        self.place, self.vehicle_id, self.what_if = Place(), None, WhatIf()
        if source == sources.SAVED_RUN:
            self.settings, self.index = usual_settings(source), DEFAULT_INDEX
        else:
            road_speeds = self.settings.road_speeds and self.city.network.speed_kph is not None
            self.change(start=None, rate=None, road_speeds=road_speeds)

    def use_own_city(self, city: City) -> None:
        """Make a city this visitor's own, private to them, and the one that every page shows."""
        self.upload = UPLOADS.keep(city, self.browser)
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

    def settle(self, live: LiveRun, progress: Progress = silent) -> None:
        """Name the request that is shown, so that it stays put when a setting changes."""
        if self.place == Place():
            self.place = opening_place(live, progress)
        elif self.place.time_ms is not None:
            self.place = Place.of(live.scenario, *self.place.find(live.scenario))

    def go_to_request(self, scenario: Scenario, number: int) -> None:
        place = Place.of(scenario, number)
        if place != self.place:
            self.place, self.what_if = place, WhatIf()

    def choose_vehicle(self, scenario: Scenario, vehicle: int) -> None:
        self.vehicle_id = str(scenario.vehicle_ids[vehicle])

"""One visitor's choices, which every page reads: city, settings, moment and vehicle."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from geoprune.city import City
from geoprune.errors import InputError
from geoprune.progress import Progress, silent
from geoprune.pruning.indexes import DEFAULT_INDEX
from geoprune.pruning.registry import PrunerChoice
from geoprune.settings import Settings
from geoprune.simulation.run import Run
from geoprune.simulation.scenario import Scenario, first_trip
from geoprune.snapshots import Snapshot
from geoprune.ui.state import sources
from geoprune.ui.state.bookmark import Bookmark
from geoprune.ui.state.choices import OPENING, USUAL, within_app_limits
from geoprune.ui.state.opening import opening_bookmark
from geoprune.ui.state.runs import RUNS, LiveRun, run_of_snapshot
from geoprune.ui.state.snapshots import is_shareable, read_snapshot_text, snapshot_text
from geoprune.ui.state.uploads import UPLOADS, Upload

if TYPE_CHECKING:
    from geoprune.auditing import Audit


@dataclass(frozen=True)
class WhatIf:
    """Changes to the request. `places` are the node ids of a new trip."""

    max_wait_s: float | None = None
    detour: float | None = None
    passengers: int | None = None
    places: tuple[str, str] | None = None


def _first_city() -> str:
    return next(iter(sources.titles()))


def _first_settings() -> Settings:
    run = sources.offered_run()
    return USUAL if run is None else run.scenario.settings


@dataclass
class Visit:
    """Requests and vehicles go by the input's own ids, which mean the same after any change."""

    source: str = field(default_factory=_first_city)
    settings: Settings = field(default_factory=_first_settings)
    index: str = DEFAULT_INDEX
    pruner: PrunerChoice = field(default_factory=lambda: sources.usual_pruner(_first_city()))
    bookmark: Bookmark = field(default_factory=Bookmark)
    vehicle_id: str | None = None
    what_if: WhatIf = field(default_factory=WhatIf)
    snapshot: str | None = None
    """On Debug, the text of a snapshot that is shown in place of the run."""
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
        if self.snapshot is not None:
            return read_snapshot_text(self.snapshot, self.browser).city
        if self.source == sources.OWN_CITY and self.own_city is not None:
            return self.own_city
        return sources.public_city(self.source)

    @property
    def finished_run(self) -> "Run | Audit | None":
        """The saved run or the audit that its city came with."""
        if self.source == sources.OWN_CITY and self.upload is not None:
            return self.upload.audit
        return sources.offered_run() if self.source == sources.SAVED_RUN else None

    @property
    def audit(self) -> "Audit | None":
        """With one, nothing is simulated, and so no setting can be changed."""
        run = self.finished_run
        return None if isinstance(run, Run) else run

    @property
    def own_settings(self) -> Settings | None:
        """Those that its city was saved or run with."""
        if (run := self.finished_run) is not None:
            return run.scenario.settings
        city = self.own_city if self.source == sources.OWN_CITY else None
        return Settings.from_dict(city.settings) if city is not None and city.settings else None

    @property
    def usual_settings(self) -> Settings:
        """What a link to this city means by the settings that it leaves out."""
        return self.own_settings or USUAL

    @property
    def link_note(self) -> str:
        """Why a link to this would not open in another browser, if it would not."""
        if self.snapshot is not None:
            is_private = not is_shareable(self.snapshot)
        else:
            is_private = self.source == sources.OWN_CITY
        return "Your upload is private, so this link opens only in this browser." * is_private

    def copy(self) -> "Visit":
        return replace(self)

    def at(
        self, *, request: object = None, time_ms: int | None = None, vehicle: object = None
    ) -> "Visit":
        """The same run at a request's id or a clock, with a vehicle's id chosen and no what-if."""
        request_id, vehicle_id = (None if id_ is None else str(id_) for id_ in (request, vehicle))
        bookmark = Bookmark(request_id, None if time_ms is None else int(time_ms))
        return replace(self, bookmark=bookmark, vehicle_id=vehicle_id, what_if=WhatIf())

    def city_titles(self) -> dict[str, str]:
        if self.upload is None:
            return sources.titles()
        whose = "Yours" if self.upload.audit is None else "Your log"
        return sources.titles() | {sources.OWN_CITY: f"{whose}: {self.upload.city.name}"}

    def settings_for(self, city: City) -> Settings:
        """The present ones, as far as they make sense in another city."""
        settings = self.settings if self.audit is None else OPENING  # A log's were never chosen.
        road_speeds = settings.road_speeds and city.network.speed_kph is not None
        return replace(settings, start=None, rate=None, road_speeds=road_speeds)

    def choose_city(self, source: str) -> None:
        """Take the city's own settings if it has any, and open on a good moment."""
        self._move_to(source, self.upload)

    def use_own_city(self, city: City, audit: "Audit | None" = None) -> None:
        """Make a city this visitor's own, private to them, and the one that every page shows."""
        self._move_to(sources.OWN_CITY, UPLOADS.keep(city, self.browser, audit))

    def _move_to(self, source: str, upload: Upload | None) -> None:
        before = self.copy()
        self.source, self.upload = source, upload
        self.close_snapshot()
        self.settings = self.own_settings or before.settings_for(self.city)
        if self.finished_run is not None:
            self.index = DEFAULT_INDEX
        if self.finished_run is not None or before.pruner == sources.usual_pruner(before.source):
            self.pruner = sources.usual_pruner(source)

    def open_snapshot(self, snapshot: Snapshot) -> None:
        self.close_snapshot()
        self.snapshot = snapshot_text(snapshot, self.browser)

    def close_snapshot(self) -> None:
        """Go to wherever the run opens."""
        self.snapshot, self.bookmark, self.vehicle_id, self.what_if = (
            None,
            Bookmark(),
            None,
            WhatIf(),
        )

    def change(self, **settings: Any) -> None:
        self.settings = replace(self.settings, **settings)

    def start_at(self, start: str | None) -> None:
        """Raises InputError, and changes nothing, if no trip would be left."""
        settings = replace(self.settings, start=start)
        first_trip(self.city, settings)
        self.settings = settings

    def reset(self) -> None:
        self.settings, self.index, self.pruner = (
            self.usual_settings,
            DEFAULT_INDEX,
            sources.usual_pruner(self.source),
        )
        self.choose_city(self.source)

    @property
    def is_as_saved(self) -> bool:
        """Whether it shows its `finished_run`, and not a new one in that city."""
        as_usual = self.usual_settings, DEFAULT_INDEX, sources.usual_pruner(self.source)
        is_as_usual = (self.settings, self.index, self.pruner) == as_usual
        return self.audit is not None or (self.finished_run is not None and is_as_usual)

    def live_run(self, progress: Progress = silent) -> LiveRun:
        if self.snapshot is not None:
            return run_of_snapshot(read_snapshot_text(self.snapshot, self.browser))
        if (run := self.finished_run) is not None and self.is_as_saved:
            return RUNS.saved(run, progress)
        settings = within_app_limits(self.settings, self.city)
        return RUNS.simulated(self.city, settings, self.index, progress, pruner=self.pruner)

    def settle(self, live: LiveRun, progress: Progress = silent) -> None:
        """Name the request that is shown, so that it stays put when a setting changes."""
        if self.snapshot is not None:
            self.bookmark = Bookmark.of(live.scenario, live.opening_number or 0)
        elif self.bookmark == Bookmark():
            self.bookmark = opening_bookmark(live, progress)
        elif self.bookmark != Bookmark(self.bookmark.request_id):
            with suppress(InputError):  # A clock that cannot be read gets its note from the moment.
                self.bookmark = Bookmark.of(live.scenario, *self.bookmark.find(live.scenario))

    def go_to_request(self, scenario: Scenario, number: int) -> None:
        bookmark = Bookmark.of(scenario, number)
        if bookmark != self.bookmark:
            self.bookmark, self.what_if = bookmark, WhatIf()

    def choose_vehicle(self, scenario: Scenario, vehicle: int) -> None:
        self.vehicle_id = str(scenario.vehicle_ids[vehicle])

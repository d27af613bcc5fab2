"""A scenario as a command names it: where its city comes from, and the settings that it gave."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from geoprune import wording
from geoprune.city import City
from geoprune.data.city_file import BUNDLED_CITIES, load_city, open_city, saved_settings
from geoprune.data.networks import Area
from geoprune.data.options import USUAL_SEATS, ReadOptions
from geoprune.data.reader import for_other_trips, read_city
from geoprune.notes import Note
from geoprune.progress import Progress, silent
from geoprune.settings import OPTIONS, Settings


@dataclass(frozen=True, kw_only=True)
class ScenarioChoice:
    """The settings, and where the city is to come from."""

    settings: Settings
    city: str | None = None
    network: Path | Area | None = None
    trips: Path | None = None
    zones: Path | None = None
    fleet: Path | None = None
    options: ReadOptions | None = None
    given: Mapping[str, Any] = field(default_factory=dict)
    """The fields of `settings` that flags gave. The rest are a saved city's, or the defaults."""

    @property
    def random_fleet(self) -> bool:
        """Whether `--vehicles` was given, which outranks a city's own fleet."""
        return "vehicles" in self.given

    def streets(self) -> Path | Area | City | None:
        """What `read_city` takes as a network, or None if no option names any."""
        return self.network if self.city is None else _named_city(self.city)

    def load(self, progress: Progress = silent) -> City:
        """Read the city. Raises InputError if it cannot be used."""
        streets = self.streets() or load_city()
        # A run takes its window from a whole city, so that the app can move that window later.
        whole = isinstance(streets, City) and self.trips is None
        seats = self.settings.capacity
        city = read_city(
            streets,
            self.trips,
            fleet=self.fleet,
            zones=self.zones,
            start=None if whole else self.settings.start,
            requests=None if whole else self.settings.requests,
            seed=self.settings.seed,
            capacity=seats if "capacity" in self.given or seats != USUAL_SEATS else USUAL_SEATS,
            options=self.options,
            progress=progress,
        )
        if self.settings.road_speeds and city.network.speed_kph is None:
            for note in city.notes:
                if note.code == "speed_unit":
                    raise note.as_error()
        if not (whole or self.settings.party_sizes):
            city = replace(city, notes=(*city.notes, *_report_parties(city)))
        if self.random_fleet:
            notes = tuple(note for note in city.notes if note.option != "--fleet")
            city = replace(city, fleet=None, notes=notes)
        return replace(
            city, notes=(*city.notes, *self._report_saved(city), *self._report_outranked(city))
        )

    def _report_outranked(self, city: City) -> list[Note]:
        """Name the flags that the city's own values leave nothing to do."""

        def all_have(*columns: str) -> bool:
            return bool(city.trips.filter(columns).notna().any(axis="columns").all())

        is_read_now = self.fleet is not None or self.city is None
        lacks_seats = is_read_now and any(note.code == "assumed_seats" for note in city.notes)
        outranked = {
            "capacity": city.fleet is not None and not lacks_seats and "vehicle has its own seats",
            "max_wait_s": all_have("max_wait_s", "pickup_within_s") and "trip has its own wait",
            "detour": all_have("detour", "dropoff_within_s") and "trip has its own limit",
        }
        return [
            Note("unused_option", f"{OPTIONS[name].flag} changed nothing: every {why}.")
            for name, why in outranked.items()
            if why and name in self.given
        ]

    def _report_saved(self, city: City) -> list[Note]:
        """Name the settings that are neither the defaults nor the user's."""
        taken = [
            _as_flag(name, value)
            for name, value in city.settings.items()
            if name not in self.given and value != OPTIONS[name].default
        ]
        message = f"{city.name} was saved with {' '.join(taken)}. Your own flags outrank these."
        return [Note("saved_settings", message)] if taken else []


def settings_under(given: Mapping[str, Any], city: str | None, *, own_trips: bool) -> Settings:
    """Those `given`, over a saved `city`'s. Its time window holds only for its `own_trips`.

    >>> settings_under({"vehicles": 5}, "manhattan", own_trips=True).vehicles
    5
    """
    saved = saved_settings(city) if city is not None and _names_file(city) else {}
    return Settings(**{**(saved if own_trips else for_other_trips(saved)), **given})


def _as_flag(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return OPTIONS[name].flag
    return f"{OPTIONS[name].flag} {shlex.quote(str(value).removesuffix('.0'))}"


def _report_parties(city: City) -> list[Note]:
    if "passengers" not in city.trips or not (count := (city.trips["passengers"] > 1).sum()):
        return []
    finding = f"The passenger count is above 1 on {wording.count(count, 'trip')}."
    advice = "Each request takes one seat, unless you use --party-sizes."
    return [Note("parties", finding, int(count)).advising(advice, option="--party-sizes")]


def _names_file(city: str) -> bool:
    return city.lower() not in BUNDLED_CITIES and bool(Path(city).suffix or Path(city).exists())


def _named_city(name: str) -> City:
    return open_city(name) if _names_file(name) else load_city(name)

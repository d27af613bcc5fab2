"""The SCENARIO options, shared by every command that runs a city."""

import functools
import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from geoprune import wording
from geoprune.city import City
from geoprune.data import BUNDLED_CITIES, Area, ReadOptions, load_city, open_city, read_city
from geoprune.data.city_file import is_saved_city, saved_settings
from geoprune.data.options import DEFAULT_MODES, TIME_UNITS, USUAL_SEATS, USUAL_SNAP_M
from geoprune.data.reader import for_other_trips
from geoprune.errors import InputError
from geoprune.notes import Note
from geoprune.progress import Progress, silent
from geoprune.settings import OBJECTIVES, Settings, load_objective

_DEFAULT = Settings()
_CITY, _MODEL, _READING = "City", "Fleet, riders and time", "How to read your files"
_SERVICE = "Service and dispatch (the paper has none of these)"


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
    random_fleet: bool = False
    """Whether `--vehicles` was given, which outranks a saved city's own fleet."""
    given: Mapping[str, Any] = field(default_factory=dict)
    """The fields of `settings` that flags gave. The rest are a saved city's, or the defaults."""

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
        flags = {name: "--" + name.removesuffix("_s").replace("_", "-") for name in outranked}
        return [
            Note("unused_option", f"{flags[name]} changed nothing: every {why}.")
            for name, why in outranked.items()
            if why and name in self.given
        ]

    def _report_saved(self, city: City) -> list[Note]:
        """Name the settings that are neither the defaults nor the user's."""
        taken = [
            f"{name} {value}"
            for name, value in city.settings.items()
            if name not in self.given and value != getattr(_DEFAULT, name)
        ]
        message = f"{city.name} was saved with settings that flags outrank: {', '.join(taken)}."
        return [Note("saved_settings", message)] if taken else []


def with_scenario(command: Callable[..., Any], without: Collection[str] = ()) -> Callable[..., Any]:
    """Give a command the SCENARIO options in place of its first parameter, a ScenarioChoice.

    Those that `without` names, such as "max_wait", are left out.
    """
    shared = {k: v for k, v in inspect.signature(_choose).parameters.items() if k not in without}
    own = list(inspect.signature(command, eval_str=True).parameters.values())[1:]

    @functools.wraps(command)
    def with_choice(**values: Any) -> Any:
        choice = _choose(**{name: values.pop(name) for name in shared})
        return command(choice, **values)

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own, *shared.values())]
    with_choice.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_choice.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_choice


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


def _option(panel: str, metavar: str, text: str, default: object = None) -> Any:
    shown = False if default is None else str(default)
    return typer.Option(metavar=metavar, help=text, rich_help_panel=panel, show_default=shown)


def _switch(name: str, text: str, panel: str = _MODEL) -> Any:
    return typer.Option(name, help=text, rich_help_panel=panel, show_default=False)


def _choose(
    *,
    city: Annotated[
        str | None,
        _option(_CITY, "NAME", f"{', '.join(BUNDLED_CITIES)}, or a saved city.", "manhattan"),
    ] = None,
    network: Annotated[
        Path | None,
        _option(_CITY, "PATH", "OSMnx, OSM, MATSim, GMNS, centrelines, or node and edge tables."),
    ] = None,
    place: Annotated[
        str | None, _option(_CITY, "NAME", "Download a place's streets from OpenStreetMap.")
    ] = None,
    bbox: Annotated[
        str | None, _option(_CITY, "W,S,E,N", "Download the streets in a box, in degrees.")
    ] = None,
    trips: Annotated[
        Path | None,
        _option(
            _CITY, "PATH", "CSV, Parquet, Excel or MATSim plans. With none, they are generated."
        ),
    ] = None,
    zones: Annotated[
        Path | None, _option(_CITY, "PATH", "Polygons, for trips that give zone ids.")
    ] = None,
    vehicles: Annotated[
        int | None, _option(_MODEL, "N", "Vehicles on seeded random nodes.", _DEFAULT.vehicles)
    ] = None,
    fleet: Annotated[
        Path | None,
        _option(
            _MODEL, "PATH", "A table of vehicle_id, node (or lon, lat), capacity, or DVRP's XML."
        ),
    ] = None,
    capacity: Annotated[
        int | None, _option(_MODEL, "SEATS", "Seats in each vehicle.", _DEFAULT.capacity)
    ] = None,
    max_wait: Annotated[
        float | None,
        _option(_MODEL, "SECONDS", "The longest wait for a pickup.", _DEFAULT.max_wait_s),
    ] = None,
    detour: Annotated[
        float | None, _option(_MODEL, "RATIO", "Extra time, over the direct trip.", _DEFAULT.detour)
    ] = None,
    speed: Annotated[
        float | None, _option(_MODEL, "KMH", "One speed on every road.", _DEFAULT.speed_kph)
    ] = None,
    road_speeds: Annotated[bool, _switch("--road-speeds", "Use the network's own speeds.")] = False,
    bound_speed: Annotated[
        float | None,
        _option(_MODEL, "KMH", "Turns time into distance for pruning.", "the lowest safe one"),
    ] = None,
    start: Annotated[
        str | None, _option(_MODEL, "TIME", 'Such as "2015-12-01 18:00", or seconds.')
    ] = None,
    requests: Annotated[
        int | None, _option(_MODEL, "N", "The first N usable requests from the start.", "all")
    ] = None,
    rate: Annotated[
        float | None, _option(_MODEL, "R", "Replay R trips a second; 0 keeps their own times.")
    ] = None,
    party_sizes: Annotated[
        bool | None, _switch("--party-sizes/--no-party-sizes", "Use the passenger counts.")
    ] = None,
    seed: Annotated[int | None, _option(_MODEL, "N", "For everything random.", 0)] = None,
    stop_time: Annotated[
        float | None, _option(_SERVICE, "SECONDS", "How long a vehicle stands at each halt.", 0)
    ] = None,
    strict_detour: Annotated[
        bool | None,
        _switch(
            "--strict-detour/--no-strict-detour", "Limit each ride from its pickup, too.", _SERVICE
        ),
    ] = None,
    rebalance: Annotated[
        float | None,
        _option(_SERVICE, "SECONDS", "Send idle vehicles to unserved demand.", "never"),
    ] = None,
    objective: Annotated[
        str | None,
        _option(_SERVICE, "NAME", f"{', '.join(OBJECTIVES)}, or module:function.", "driving"),
    ] = None,
    batch: Annotated[
        float | None,
        _option(_SERVICE, "SECONDS", "Gather requests, and assign them together.", "none"),
    ] = None,
    column: Annotated[
        list[str] | None,
        _option(_READING, "ROLE=NAME", "Name a column, such as time=when. Repeat as needed."),
    ] = None,
    crs: Annotated[
        str | None,
        _option(
            _READING,
            "CODE",
            "The projection of x and y, such as EPSG:32632, or local for plain metres.",
        ),
    ] = None,
    date_order: Annotated[
        str | None, _option(_READING, "dmy|mdy|ymd", "How to read a date like 03/04/2016.")
    ] = None,
    time_unit: Annotated[
        str | None,
        _option(_READING, "UNIT", f"What a number in the time column is: {', '.join(TIME_UNITS)}."),
    ] = None,
    day_starts: Annotated[
        str | None, _option(_READING, "HH:MM", "Earlier times with no date are of the next day.")
    ] = None,
    no_header: Annotated[
        bool,
        _switch(
            "--no-header", "A table starts with data: use --column time=1 and so on.", _READING
        ),
    ] = False,
    mode: Annotated[
        str | None,
        _option(_READING, "MODES", "Which legs or rows are requests.", f"{DEFAULT_MODES} in plans"),
    ] = None,
    timezone: Annotated[
        str | None, _option(_READING, "ZONE", "The city's zone, such as America/New_York.")
    ] = None,
    repeated_hour: Annotated[
        str | None, _option(_READING, "first|second", "Which is meant when clocks go back.")
    ] = None,
    decimal: Annotated[
        str | None, _option(_READING, "point|comma", "How to read a number like 1,234.")
    ] = None,
    encoding: Annotated[
        str | None, _option(_READING, "NAME", "The code page of text that is not Unicode.")
    ] = None,
    length_unit: Annotated[
        str | None, _option(_READING, "m|km|ft|mi", "The unit of the edges' lengths.")
    ] = None,
    speed_unit: Annotated[
        str | None, _option(_READING, "km/h|mph|m/s", "The unit of the edges' speeds.")
    ] = None,
    travel_time_unit: Annotated[
        str | None, _option(_READING, "s|ms|min|h", "The unit of the edges' travel times.")
    ] = None,
    oneway: Annotated[
        str | None, _option(_READING, "CODES", "One-way codes, such as F=forward,T=backward.")
    ] = None,
    snap_distance: Annotated[
        float | None,
        _option(_READING, "METRES", "How far a place may be from a node.", USUAL_SNAP_M),
    ] = None,
) -> ScenarioChoice:
    _at_most_one(city=city, network=network, place=place, bbox=bbox)
    _at_most_one(vehicles=vehicles, fleet=fleet)
    _at_most_one(speed=speed, road_speeds=road_speeds or None)
    if network is not None and is_saved_city(network.expanduser()):
        city, network = str(network.expanduser().resolve()), None
    streets: Path | Area | None = network
    if place is not None:
        streets = Area(place=place)
    if bbox is not None:
        streets = Area.from_box(bbox)
    if trips is not None and (city, streets) == (None, None):
        raise InputError("--trips needs streets to drive on. Give --network or --city too.")
    flags = {
        "vehicles": vehicles,
        "capacity": capacity,
        "max_wait_s": max_wait,
        "detour": detour,
        "speed_kph": speed,
        "road_speeds": road_speeds if road_speeds or speed is not None else None,
        "bound_speed_kph": bound_speed,
        "start": start,
        "requests": requests,
        "rate": rate,
        "party_sizes": party_sizes,
        "seed": seed,
        "stop_time_s": stop_time,
        "strict_detour": strict_detour,
        "rebalance_s": rebalance,
        "objective": None if objective is None else load_objective(objective),
        "batch_s": batch,
    }
    given = {name: value for name, value in flags.items() if value is not None}
    saved = saved_settings(city) if city is not None and _names_file(city) else {}
    if trips is not None:
        saved = for_other_trips(saved)
    options = ReadOptions(
        columns=_columns(column or []),
        crs=crs,
        date_order=date_order,
        time_unit=time_unit,
        timezone=timezone,
        repeated_hour=repeated_hour,
        decimal=decimal,
        encoding=encoding,
        snap_distance_m=USUAL_SNAP_M if snap_distance is None else snap_distance,
        length_unit=length_unit,
        speed_unit=speed_unit,
        travel_time_unit=travel_time_unit,
        oneway=oneway,
        no_header=no_header,
        day_starts=day_starts,
        mode=mode,
    )
    return ScenarioChoice(
        settings=Settings(**saved | given),
        given=given,
        city=city,
        network=streets,
        trips=trips,
        zones=zones,
        fleet=fleet,
        options=options,
        random_fleet=vehicles is not None,
    )


def _at_most_one(**values: object) -> None:
    given = [f"--{name.replace('_', '-')}" for name, value in values.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"Give {given[0]} or {given[1]}, not both.")


def _columns(pairs: list[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for pair in pairs:
        role, equals, name = (part.strip() for part in pair.partition("="))
        if not equals:
            raise InputError(f'--column "{pair}" needs a role and a name, like time=when.')
        if columns.setdefault(role.lower(), name) != name:
            raise InputError(f"--column gives {role} two different names.")
    return columns

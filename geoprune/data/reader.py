"""Make a City from a user's network, trips, zones and fleet."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from geoprune import wording
from geoprune.city import City, parse_start
from geoprune.data.city_file import is_saved_city, open_city
from geoprune.data.files import File, zip_members
from geoprune.data.fleet import FLEET, read_fleet
from geoprune.data.matsim.folder import fleets_in, scenario_files
from geoprune.data.matsim.plans import PlansTable
from geoprune.data.matsim.vehicles import DEFAULT_SEATS, VehiclesTable
from geoprune.data.networks import read_streets
from geoprune.data.networks.centrelines import LINES
from geoprune.data.networks.edge_columns import EDGES
from geoprune.data.networks.node_edge_tables import NODES
from geoprune.data.options import USUAL_SEATS, ReadOptions, Usual
from geoprune.data.places import Places
from geoprune.data.streets import StreetData
from geoprune.data.tables import Layout, Table, open_table
from geoprune.data.trips import log
from geoprune.data.trips.generate import DEFAULT_TRIPS, generate_trips
from geoprune.data.trips.layout import TRIPS, TRIPS_WITH_ZONES
from geoprune.data.trips.read import read_trips
from geoprune.data.zones import ZONES, read_zones
from geoprune.errors import InputError
from geoprune.notes import Note
from geoprune.progress import Progress, silent
from geoprune.settings import Settings
from geoprune.simulation.scenario import first_trip

FilePath = str | os.PathLike[str]

_LAYOUTS = log.LOG, NODES, EDGES, LINES, FLEET, ZONES
ROLES = tuple(dict.fromkeys(one.prefix + role for one in _LAYOUTS for role in one.names))
"""Everything that `--column` can name."""


def read_city(
    network: Any,
    trips: FilePath | None = None,
    *,
    fleet: FilePath | None = None,
    zones: FilePath | None = None,
    start: str | None = None,
    requests: int | None = None,
    seed: int = 0,
    capacity: int = USUAL_SEATS,
    name: str | None = None,
    options: ReadOptions | None = None,
    progress: Progress = silent,
    as_log: bool = False,
) -> City:
    """Read a city. What was dropped, repaired or assumed is in its `notes` and `dropped`.

    Raises InputError, naming the cause, if an input cannot be used.

    Args:
        network: A path, an OSMnx graph, an Area to download, or a City whose streets to use.
        trips: A table or MATSim plans. With none, a City or a MATSim folder gives its own, and
            any other network gets generated ones.
        fleet: A table of vehicles, or DVRP's XML.
        zones: Polygons, for trips that give zone ids.
        start: The time from which to read trips, on their own clock.
        requests: How many usable trips to read. By default, all.
        seed: For generated trips, and for the nodes drawn within zones.
        capacity: The seats of a vehicle that `fleet` gives none. In MATSim's files, the default
            is one seat.
        name: The city's name. By default, the network's.
        options: What the files do not say themselves.
        progress: Told of each step, and of the share of it that is done.
        as_log: Whether `trips` is another dispatcher's log. The trips then keep their `row`,
            `vehicle_id`, `status`, `pickup_ms`, `dropoff_ms` and `earliest_pickup_ms`.

    >>> from geoprune.data import load_city
    >>> city = read_city(load_city("manhattan"), name="New York")
    >>> city.name, len(city.trips)
    ('New York', 17966)
    """
    options = replace(options or ReadOptions())  # With a new record of which of them are used.
    window = Settings(start=start, requests=requests, seed=seed, capacity=capacity)
    _check_choices(options, trips, zones)
    if isinstance(network, str | os.PathLike) and is_saved_city(Path(network)):
        network = open_city(network)
    streets = _streets_of(network, options, progress)
    options.used.update(streets.used)
    places = Places(streets, options)

    trips_file, found = _given_or_found(trips, streets, "plans", "--trips")
    fleet_file, found_fleet = _given_or_found(fleet, streets, "vehicles", "--fleet")
    if trips_file is not None:
        areas = None if zones is None else read_zones(Path(zones).expanduser(), streets, options)
        layout = TRIPS if areas is None else TRIPS_WITH_ZONES
        table = _open(trips_file, log.as_log(layout) if as_log else layout, streets, options)
        city = read_trips(table, streets, places, areas, window, progress)
        if isinstance(network, City):
            city = replace(city, fleet=network.fleet, settings=for_other_trips(network.settings))
    elif isinstance(network, City):
        city = _in_window(network, window)
    else:
        city = _with_generated_trips(streets, window)
    if fleet_file is not None:
        table = _open(fleet_file, FLEET, streets, options)
        if isinstance(table, VehiclesTable) and isinstance(capacity, Usual):
            capacity = DEFAULT_SEATS
        vehicles, notes = read_fleet(table, places, capacity=capacity)
        city = replace(city, fleet=vehicles, notes=(*city.notes, *notes))
    if notes_first := (*found, *found_fleet, *options.report_unused()):
        city = replace(city, notes=(*notes_first, *city.notes))
    return city if name is None else replace(city, name=name)


def for_other_trips(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A city's `settings`, less those that were about its own trips.

    >>> for_other_trips({"vehicles": 400, "start": "08:00"})
    {'vehicles': 400}
    """
    return {k: v for k, v in settings.items() if k not in ("start", "requests", "rate")}


def _in_window(city: City, window: Settings) -> City:
    """The city with those of its own trips that lie in the `window`."""
    if window.start is None and window.requests is None:
        return city
    first, start_ms = first_trip(city, window)
    trips = city.trips.iloc[first:].iloc[: window.requests].reset_index(drop=True)
    dropped = city.dropped
    if window.start is not None:
        dropped = dropped[dropped["time_ms"] >= start_ms]
    if len(trips) == window.requests:
        dropped = dropped[dropped["time_ms"] <= trips["time_ms"].iloc[-1]]
    kept = f"Kept the time window: {len(trips):,} of {wording.count(len(city.trips), 'trip')}."
    return replace(
        city,
        trips=trips,
        dropped=dropped.reset_index(drop=True),
        settings={k: v for k, v in city.settings.items() if k not in ("start", "requests")},
        notes=(*city.notes, Note("window", kept, len(trips))),
    )


def _check_choices(options: ReadOptions, trips: FilePath | None, zones: FilePath | None) -> None:
    if zones is not None and trips is None:
        raise InputError("--zones places the trips of --trips, and there are none.")
    for role in options.columns:
        if role not in ROLES:
            raise InputError(f'--column has no role "{role}". The roles are {", ".join(ROLES)}.')


def _given_or_found(
    given: FilePath | None, streets: StreetData, kind: str, option: str
) -> tuple[File | None, list[Note]]:
    """The user's file, or else the first of its `kind` in a MATSim scenario's folder."""
    if given is not None:
        return File(Path(given).expanduser()), []
    if (folder := streets.folder) is None:
        return None, []
    files = scenario_files(folder).get("MATSim plans") if kind == "plans" else fleets_in(folder)
    if not files:
        return None, []
    others = "".join(f", not {file.name}" for file in files[1:6])
    note = Note("chosen_file", f"The scenario's {kind} are {files[0].name}{others}.")
    return files[0], [note.advising(f"Name others with {option}.", option=option)]


def _open(file: File, layout: Layout, streets: StreetData, options: ReadOptions) -> Table:
    kind = file.kind(layout.expected)
    if kind == "zip" and len(members := zip_members(file.path)) == 1:
        kind = (file := File(file.path, members[0])).kind(layout.expected)
    if kind == "MATSim plans" and layout is TRIPS_WITH_ZONES:
        raise InputError(f"{file.name} needs no zones.", advice="Leave out --zones.")
    if kind == "MATSim plans" and layout is TRIPS:
        return PlansTable(file, streets, options)
    if kind in ("DVRP vehicles", "MATSim vehicle types") and layout is FLEET:
        return VehiclesTable(file, layout, streets, options)
    return open_table(file.path, layout, options, member=file.member)


def _streets_of(network: Any, options: ReadOptions, progress: Progress) -> StreetData:
    if isinstance(network, StreetData):
        return network
    if isinstance(network, City):
        return StreetData.of_city(network)
    return read_streets(network, options, progress)


def _with_generated_trips(streets: StreetData, window: Settings) -> City:
    count = window.requests or DEFAULT_TRIPS
    start_ms = 0 if window.start is None else parse_start(window.start, dated=False)
    trips = generate_trips(streets.network, count, seed=window.seed, start_ms=start_ms)
    message = (
        f"No trips were given, so the demand is generated: {count:,} made-up trips around hot "
        f"spots, from seed {window.seed}."
    )
    notes = [Note("generated", message, count)]
    if names := ", ".join(streets.spare_trips[:5]):
        finding = f"Some of the streets' files seem to be trips, and were not read: {names}."
        advice = "Give them with --trips."
        notes.insert(0, Note("spare_trips", finding).advising(advice, option="--trips"))
    return streets.with_trips(trips, notes, generated=True)

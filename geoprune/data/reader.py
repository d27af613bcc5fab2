"""Make a City from a user's network, trips, zones and fleet."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from geoprune.city import City, parse_start
from geoprune.data.city_file import is_saved_city, open_city
from geoprune.data.fleet import FLEET, read_fleet
from geoprune.data.networks import read_streets
from geoprune.data.networks.edge_columns import EDGES
from geoprune.data.networks.node_edge_tables import NODES
from geoprune.data.options import ReadOptions
from geoprune.data.places import Places
from geoprune.data.streets import OSM_CREDIT, Streets
from geoprune.data.trips.generate import DEFAULT_TRIPS, generate_trips
from geoprune.data.trips.layout import TRIPS
from geoprune.data.trips.read import read_trips
from geoprune.data.zone_files import ZONES, read_zones
from geoprune.errors import InputError
from geoprune.notes import Note
from geoprune.progress import Progress, silent
from geoprune.settings import Settings

FilePath = str | os.PathLike[str]

ROLES = tuple(
    layout.prefix + role for layout in (TRIPS, NODES, EDGES, FLEET, ZONES) for role in layout.names
)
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
    capacity: int = 4,
    name: str | None = None,
    options: ReadOptions | None = None,
    progress: Progress = silent,
) -> City:
    """Read a city. What was dropped, repaired or assumed is in its `notes` and `dropped`.

    `network` is a path, an OSMnx graph, an Area to download, or a City whose streets to use.
    Only the first `requests` usable trips from `start` are read. With no `trips`, a City keeps its
    own and any other network gets generated ones. `capacity` is for a fleet that gives no seats.
    Raises InputError, naming the cause, if an input cannot be used.
    """
    options = options or ReadOptions()
    window = Settings(start=start, requests=requests, seed=seed, capacity=capacity)
    _check_choices(options, trips, zones)
    if isinstance(network, str | os.PathLike) and is_saved_city(Path(network)):
        network = open_city(network)
    streets = _streets_of(network, options, progress)
    places = Places(streets, options)

    if trips is not None:
        areas = None if zones is None else read_zones(Path(zones).expanduser(), streets, options)
        city = read_trips(
            Path(trips).expanduser(), streets, places, areas, options, window, progress
        )
        if isinstance(network, City):
            city = replace(city, land=network.land, fleet=network.fleet)
    elif isinstance(network, City):
        city = network
    else:
        city = _with_generated_trips(streets, window)
    if fleet is not None:
        vehicles, notes = read_fleet(Path(fleet).expanduser(), places, options, capacity=capacity)
        city = replace(city, fleet=vehicles, notes=(*city.notes, *notes))
    return city if name is None else replace(city, name=name)


def _check_choices(options: ReadOptions, trips: FilePath | None, zones: FilePath | None) -> None:
    if zones is not None and trips is None:
        raise InputError("--zones places the trips of --trips, and there are none.")
    for role in options.columns:
        if role not in ROLES:
            raise InputError(f'--column has no role "{role}". The roles are {", ".join(ROLES)}.')


def _streets_of(network: Any, options: ReadOptions, progress: Progress) -> Streets:
    if isinstance(network, Streets):
        return network
    if isinstance(network, City):
        credit = OSM_CREDIT if "OpenStreetMap" in network.credit else ""
        return Streets(network.network, name=network.name, credit=credit)
    return read_streets(network, options, progress)


def _with_generated_trips(streets: Streets, window: Settings) -> City:
    count = window.requests or DEFAULT_TRIPS
    start_ms = 0 if window.start is None else parse_start(window.start, dated=False)
    trips = generate_trips(streets.network, count, seed=window.seed, start_ms=start_ms)
    message = (
        f"No trips were given, so the demand is generated: {count:,} made-up trips around hot "
        f"spots, from seed {window.seed}."
    )
    return streets.with_trips(trips, [Note("generated", message, count)], generated=True)

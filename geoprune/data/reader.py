"""Make a City from a user's network, trips, zones and fleet."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from geoprune import limits
from geoprune.city import City, Note, parse_start
from geoprune.data.fleet import read_fleet
from geoprune.data.networks import read_streets
from geoprune.data.options import ReadOptions
from geoprune.data.places import Places
from geoprune.data.streets import Streets
from geoprune.data.trips.generate import DEFAULT_TRIPS, generate_trips
from geoprune.data.trips.read import read_trips
from geoprune.errors import InputError
from geoprune.progress import Progress, silent
from geoprune.settings import Settings

FilePath = str | os.PathLike[str]


def read_city(
    network: "FilePath | City | Any",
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

    Only the first `requests` usable trips from `start` are kept. With no `trips`, a City keeps its
    own and any other network gets generated ones. `capacity` is for a fleet that gives no seats.
    Raises InputError, naming the cause, if an input cannot be used.
    """
    options = options or ReadOptions()
    Settings(requests=requests, seed=seed, capacity=capacity)
    if zones is not None and trips is None:
        raise InputError("--zones places the trips of --trips, and there are none.")
    if isinstance(network, City):
        city, streets = network, Streets(network.network, credit=network.credit)
    else:
        streets = read_streets(Path(network), options, progress)
        city = City(
            name=Path(network).resolve().name.partition(".")[0] or "My city",
            network=streets.network,
            trips=None,
            credit=streets.credit,
            notes=streets.notes,
        )
    places = Places(streets, options)
    if trips is not None:
        read = read_trips(
            Path(trips),
            places,
            None,
            options,
            start=start,
            requests=requests,
            seed=seed,
            progress=progress,
        )
        kept_notes = () if isinstance(network, City) else city.notes
        city = replace(
            city,
            trips=read.trips,
            dropped=read.dropped,
            dated=read.dated,
            timezone=read.timezone,
            rate=None,
            generated=False,
            notes=(*kept_notes, *read.notes),
        )
    elif not isinstance(network, City):
        count = requests or DEFAULT_TRIPS
        limits.check_limit(count, limits.MAX_TRIPS, "trips")
        start_ms = 0 if start is None else parse_start(start, dated=False)
        made = generate_trips(city.network, count, seed=seed, start_ms=start_ms)
        note = Note("generated", f"No trips were given, so {count:,} were generated (seed {seed}).")
        city = replace(city, trips=made, generated=True, notes=(*city.notes, note))
    if fleet is not None:
        vehicles, notes = read_fleet(Path(fleet), places, options, capacity=capacity)
        city = replace(city, fleet=vehicles, notes=(*city.notes, *notes))
    return replace(city, name=name or city.name)

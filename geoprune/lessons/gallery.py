"""The Sandbox's examples: small situations in the made-up town, each of which shows one thing."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from geoprune import town
from geoprune.lessons import scenes
from geoprune.settings import Settings
from geoprune.snapshots import Snapshot, Stop, Trip, Vehicle, named_city
from geoprune.town import Corner, node_at

_MINUTE_MS = 60_000
_NINE_O_CLOCK_MS = scenes.EXAMPLE_HOUR * 60 * _MINUTE_MS


class Example(NamedTuple):
    snapshot: Snapshot
    hint: str
    """One thing to try."""


@cache
def examples() -> Mapping[str, Example]:
    """By their names in a link. The first is the one that the Sandbox opens on."""
    along, beyond, after = scenes.THREE_WAYS
    return {
        "paper": Example(
            _paper(),
            "Drag the pickup away from A's route, and watch the detour use up A's slack.",
        ),
        "insert-insert": Example(
            _one_ride("Picked up and dropped off on the way", along),
            "Both new stops fit in A's leg. Drag the drop-off out of that leg's ellipse.",
        ),
        "insert-append": Example(
            _one_ride("Picked up on the way, dropped off last", beyond),
            "Only the pickup has to fit in A's leg. Drag it out of that leg's ellipse.",
        ),
        "append-append": Example(
            _one_ride("Picked up after the last stop", after._replace(wait_min=10)),
            "A's last stop is in the waiting circle. Drag that stop until A comes too late.",
        ),
        "river": Example(
            _river(),
            "A is nearest in a straight line, but has to find a bridge. Drag it over the river.",
        ),
        "full": Example(
            _full(),
            "A has no seat to spare. Choose it and give it one, or drag its stop to the pickup.",
        ),
        "low-bound": Example(
            _low_bound(),
            "The shapes are drawn for 20 km/h, and A drives at 30. Raise the bound speed in the "
            "rules until A is kept.",
        ),
    }


def _paper() -> Snapshot:
    """The paper's schedule as it stands at nine, and a new rider who fits in its second leg."""
    first, second = scenes.EXAMPLE_TRIPS
    stops = (
        _stop(1, "pickup", first.pickup, due_min=5),
        _stop(2, "pickup", second.pickup, due_min=12),
        _stop(1, "dropoff", first.dropoff, due_min=23),
        _stop(2, "dropoff", second.dropoff, due_min=30),
    )
    return _scene(
        "The paper's worked example",
        scenes.Trip((12, 17), (27, 11), wait_min=6, detour=0.2),
        _vehicle("A", scenes.EXAMPLE_START, *stops),
        _vehicle("B", (10, 10)),
        _vehicle("C", (24, 4), _stop(3, "dropoff", (36, 3), due_min=8)),
    )


def _one_ride(title: str, trip: scenes.Trip) -> Snapshot:
    start, last_stop, slack_min = scenes.ONE_RIDE
    due_min = _drive_min(start, last_stop) + slack_min
    return _scene(title, trip, _vehicle("A", start, _stop(1, "dropoff", last_stop, due_min)))


def _river() -> Snapshot:
    vehicles = (_vehicle(name, corner) for name, corner in scenes.IDLE_VEHICLES.items())
    return _scene("A river makes the nearest vehicle lose", scenes.RIVERSIDE_TRIP, *vehicles)


def _full() -> Snapshot:
    party = _stop(1, "dropoff", (34, 10), due_min=13)._replace(passengers=scenes.SEATS)
    return _scene(
        "A full vehicle passes the door",
        scenes.NEW_TRIP,
        _vehicle("A", (14, 10), party),
        _vehicle("B", (20, 5)),
    )


def _low_bound() -> Snapshot:
    return _scene(
        "A bound speed so low that the winner is lost",
        scenes.NEW_TRIP,
        _vehicle("A", (12, 10), _stop(1, "dropoff", (34, 11), due_min=13)),
        _vehicle("B", (19, 6)),
        bound_speed_kph=20,
    )


def _scene(
    title: str, trip: scenes.Trip, *vehicles: Vehicle, bound_speed_kph: float | None = None
) -> Snapshot:
    settings = Settings(
        capacity=scenes.SEATS,
        max_wait_s=trip.wait_min * 60,
        detour=trip.detour,
        speed_kph=town.SPEED_KPH,
        bound_speed_kph=bound_speed_kph,
    )
    request = Trip(node_at(trip.pickup), node_at(trip.dropoff))
    city = named_city("town")
    return Snapshot(city, request, vehicles, settings, title, clock_ms=_NINE_O_CLOCK_MS)


def _vehicle(name: str, corner: Corner, *stops: Stop) -> Vehicle:
    return Vehicle(name, node_at(corner), stops)


def _stop(rider: int, kind: str, corner: Corner, due_min: float) -> Stop:
    return Stop(rider, kind, node_at(corner), round(due_min * _MINUTE_MS))


def _drive_min(start: Corner, end: Corner) -> float:
    """On one side of the river."""
    blocks = abs(start[0] - end[0]) + abs(start[1] - end[1])
    return blocks * town.BLOCK_M / 1000 / town.SPEED_KPH * 60

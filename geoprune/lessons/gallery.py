"""The Sandbox's examples: small situations in the made-up town, each of which shows one thing."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from geoprune.lessons import scenes
from geoprune.lessons.town import MINUTE_MS, scene
from geoprune.lessons.worked_example import example_vehicle
from geoprune.snapshots import Snapshot, Stop, Vehicle
from geoprune.town import Corner, node_at

_NINE_O_CLOCK_MS = scenes.EXAMPLE_HOUR * 60 * MINUTE_MS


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
    vehicles: dict[str, Corner | Vehicle] = {
        "A": example_vehicle(),
        "B": (10, 10),
        "C": Vehicle("C", node_at((24, 4)), (_stop(3, "dropoff", (36, 3), due_min=8),)),
    }
    trip = scenes.Trip((12, 17), (27, 11), wait_min=6, detour=0.2)
    return _titled("The paper's worked example", scene(trip, vehicles))


def _one_ride(title: str, trip: scenes.Trip) -> Snapshot:
    return _titled(title, scene(trip, {"A": scenes.ONE_RIDE}))


def _river() -> Snapshot:
    riverside = scene(scenes.RIVERSIDE_TRIP, scenes.IDLE_VEHICLES)
    return _titled("A river makes the nearest vehicle lose", riverside)


def _full() -> Snapshot:
    party = _stop(1, "dropoff", (34, 10), due_min=13)._replace(passengers=4)
    full = Vehicle("A", node_at((14, 10)), (party,))
    return _titled(
        "A full vehicle passes the door", scene(scenes.NEW_TRIP, {"A": full, "B": (20, 5)})
    )


def _low_bound() -> Snapshot:
    safe = scene(scenes.NEW_TRIP, {"A": scenes.Ride((12, 10), (34, 11), 1.5), "B": (19, 6)})
    unsafe = safe.replace(settings=replace(safe.settings, bound_speed_kph=20))
    return _titled("A bound speed so low that the winner is lost", unsafe)


def _titled(title: str, snapshot: Snapshot) -> Snapshot:
    return snapshot.replace(title=title, clock_ms=_NINE_O_CLOCK_MS)


def _stop(rider: int, kind: str, corner: Corner, due_min: int) -> Stop:
    return Stop(rider, kind, node_at(corner), due_min * MINUTE_MS)

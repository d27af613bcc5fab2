"""The paper's worked example: what a delay does to it, and where one of its legs may stray."""

from typing import NamedTuple

from geoprune.compiled import Rows
from geoprune.explanation.questions import detour_ellipses
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.schedule import Breach, breaches
from geoprune.geometry import Ellipse, distance_m, via_m
from geoprune.lessons import scenes
from geoprune.lessons.town import MINUTE_MS, request_for, scene
from geoprune.snapshots import Stop, Vehicle
from geoprune.town import node_at


class Delay(NamedTuple):
    planned: Rows
    delayed: Rows
    broken: list[Breach]


class Leg(NamedTuple):
    start: int
    stop: int
    drive_ms: int
    slack_ms: int
    ellipse: Ellipse


class Detour(NamedTuple):
    """A leg by way of one point, in straight lines."""

    there_m: float
    onward_m: float
    spare_m: float

    @property
    def fits(self) -> bool:
        return self.spare_m >= 0


def example_vehicle(later_dropoffs_ms: int = 0) -> Vehicle:
    """It picks up both riders, and then drops them off in the same order."""
    riders = list(enumerate(map(request_for, scenes.EXAMPLE_TRIPS), 1))
    pickups = (Stop(id_, "pickup", one.origin, one.latest_pickup_ms) for id_, one in riders)
    dropoffs = (
        Stop(id_, "dropoff", one.destination, one.latest_dropoff_ms + later_dropoffs_ms)
        for id_, one in riders
    )
    return Vehicle("A", node_at(scenes.EXAMPLE_START), (*pickups, *dropoffs))


def example_fleet(later_dropoffs_ms: int = 0) -> Fleet:
    return scene(scenes.NEW_TRIP, {"A": example_vehicle(later_dropoffs_ms)}).fleet()


def delayed_at(stop: int, minutes: float) -> Delay:
    """Reach a stop (from 1) late, and with it all those that follow."""
    planned = example_fleet().schedule(0)
    delayed = planned.copy()
    delayed["arrival_ms"][stop:] += round(minutes * MINUTE_MS)
    return Delay(planned, delayed, breaches(delayed, scenes.SEATS))


def example_leg(slack_min: float | None = None) -> Leg:
    """The leg as in the paper, or with both drop-off deadlines moved to give it this slack."""
    leg, fleet = scenes.EXAMPLE_LEG, example_fleet()
    if slack_min is not None:
        fleet = example_fleet(
            round(slack_min * MINUTE_MS) - int(fleet.schedule(0)["slack_ms"][leg])
        )
    start, stop = fleet.schedule(0)[leg - 1 : leg + 1]
    return Leg(
        start=int(start["node"]),
        stop=int(stop["node"]),
        drive_ms=int(stop["arrival_ms"] - start["arrival_ms"]),
        slack_ms=int(stop["slack_ms"]),
        ellipse=detour_ellipses(fleet, 0, scenes.TOWN_SPEED_KPH)[leg - 1],
    )


def detour(ellipse: Ellipse, x: float, y: float) -> Detour:
    return Detour(
        there_m=distance_m(ellipse.ax, ellipse.ay, x, y),
        onward_m=distance_m(x, y, ellipse.bx, ellipse.by),
        spare_m=ellipse.major_m - via_m(ellipse, x, y),
    )

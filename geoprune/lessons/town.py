"""The lesson's scenes in the made-up town as snapshots, and places in it as metres."""

from collections.abc import Mapping
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from geoprune import snapshots
from geoprune.compiled import Floats
from geoprune.errors import InputError
from geoprune.fleet.requests import Request
from geoprune.lessons.scenes import Ride, Trip
from geoprune.network.travel_times import TravelTimes
from geoprune.settings import Settings
from geoprune.snapshots import Snapshot, Stop, Vehicle
from geoprune.town import SPEED_KPH, Corner, node_at, town

MINUTE_MS = 60_000


@cache
def town_times() -> TravelTimes:
    return TravelTimes(town().network, SPEED_KPH)


def points_m(nodes: ArrayLike) -> Floats:
    network, at = town().network, np.asarray(nodes)
    return np.stack([network.x[at], network.y[at]], axis=-1)


def route_m(stops: ArrayLike) -> Floats:
    """Every corner on the way that a vehicle drives through these nodes."""
    times, nodes = town_times(), np.asarray(stops).tolist()
    ways = [times.roads.arcs["node"][times.route(a, b)] for a, b in pairwise(nodes)]
    return points_m(np.concatenate([nodes[:1], *ways]))


def scene(trip: Trip, vehicles: Mapping[str, Ride | Corner | Vehicle]) -> Snapshot:
    """A request, and vehicles by name. One that is given as a corner is idle there."""
    if trip.pickup == trip.dropoff:
        raise InputError("The pickup and the drop-off are on the same street corner.")
    now_ms = round(trip.issued_min * MINUTE_MS)
    request = snapshots.Trip(node_at(trip.pickup), node_at(trip.dropoff), time_ms=now_ms)
    fleet = tuple(_vehicle(name, one, now_ms) for name, one in vehicles.items())
    settings = Settings(speed_kph=SPEED_KPH, max_wait_s=60 * trip.wait_min, detour=trip.detour)
    return Snapshot(town(), request, fleet, settings)


def request_for(trip: Trip) -> Request:
    return scene(trip, {"A": trip.pickup}).scenario.request(0)


def on_one_leg(name: str, times: TravelTimes, start: int, stop: int, slack_ms: int) -> Vehicle:
    """A vehicle that leaves `start` at time 0 with one rider on board."""
    if start == stop:
        raise InputError("A leg needs two different corners: keep its ends apart.")
    deadline_ms = int(times.between(start, stop)) + slack_ms
    return Vehicle(name, start, (Stop(f"{name}1", "dropoff", stop, deadline_ms),))


def _vehicle(name: str, given: Ride | Corner | Vehicle, now_ms: int) -> Vehicle:
    if isinstance(given, Vehicle):
        return given
    if isinstance(given, Ride):
        ends = node_at(given.start), node_at(given.last_stop)
        return on_one_leg(name, town_times(), *ends, now_ms + round(given.slack_min * MINUTE_MS))
    return Vehicle(name, node_at(given))

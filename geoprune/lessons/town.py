"""The made-up town as a real network, and the lesson's scenes as real requests and fleets."""

from collections.abc import Iterable
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from geoprune.compiled import Floats
from geoprune.errors import InputError
from geoprune.fleet.fleet import Fleet, Match
from geoprune.fleet.requests import Request
from geoprune.lessons import scenes
from geoprune.lessons.scenes import Corner, Ride, Trip
from geoprune.network.travel_times import TravelTimes
from geoprune.town import node_at, town

MINUTE_MS = 60_000


@cache
def town_times() -> TravelTimes:
    return TravelTimes(town().network, scenes.TOWN_SPEED_KPH)


def points_m(nodes: ArrayLike) -> Floats:
    times, at = town_times(), np.asarray(nodes)
    return np.stack([times.x[at], times.y[at]], axis=-1)


def route_m(stops: ArrayLike) -> Floats:
    """Every corner on the way that a vehicle drives through these nodes."""
    times, nodes = town_times(), np.asarray(stops).tolist()
    ways = [times.roads.arcs["node"][times.route(a, b)] for a, b in pairwise(nodes)]
    return points_m(np.concatenate([nodes[:1], *ways]))


def direct_request(times: TravelTimes, origin: int, destination: int, time_ms: int = 0) -> Request:
    """One rider who accepts no wait and no detour."""
    direct_ms = times.between(origin, destination)
    return Request(0, time_ms, origin, destination, 1, direct_ms, time_ms, time_ms + direct_ms)


def request_for(trip: Trip, number: int = 0) -> Request:
    if trip.pickup == trip.dropoff:
        raise InputError("The pickup and the drop-off are on the same street corner.")
    ends = node_at(trip.pickup), node_at(trip.dropoff)
    request = direct_request(town_times(), *ends, round(trip.issued_min * MINUTE_MS))
    return request.changed(max_wait_s=trip.wait_min * 60, detour=trip.detour)._replace(
        number=number
    )


def legs_of(rides: Iterable[Ride]) -> list[tuple[int, int, float]]:
    """The rides as `fleet_on_legs` takes them."""
    return [(node_at(ride.start), node_at(ride.last_stop), ride.slack_min * 60) for ride in rides]


def idle_fleet(corners: Iterable[Corner]) -> Fleet:
    return Fleet(town_times(), [node_at(corner) for corner in corners], scenes.SEATS)


def fleet_on_legs(
    times: TravelTimes, legs: list[tuple[int, int, float]], idle_at: Iterable[int] = ()
) -> Fleet:
    """A vehicle for each (start, stop, slack in seconds), whose rider has just got in.

    After them comes an idle one for each node of `idle_at`.
    """
    if any(start == stop for start, stop, _ in legs):
        raise InputError("A leg needs two different corners: keep its ends apart.")
    fleet = Fleet(times, [*(start for start, _, _ in legs), *idle_at], scenes.SEATS)
    for vehicle, (start, stop, slack_s) in enumerate(legs):
        request = direct_request(times, start, stop).changed(max_wait_s=slack_s)
        fleet.assign(request._replace(number=vehicle), Match(0, vehicle, 0, 0))
    fleet.advance_to(0)
    return fleet

"""Every change that the Sandbox makes, as a function from one snapshot to another.

One that cannot stand raises InputError. Stops go by their place in a vehicle's list, from 0.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, count
from string import ascii_uppercase
from typing import Any

import numpy as np

from geoprune.errors import InputError
from geoprune.fleet.requests import Request
from geoprune.fleet.schedule import NEVER_MS
from geoprune.snapshots import Snapshot, Stop, Trip, Vehicle
from geoprune.snapshots.parts import Id
from geoprune.snapshots.scenario import request_of

_NEAR = 0.35
"""How far from the pickup a vehicle is put if no place is given, as a share of the wait."""
_AHEAD, _RIDE = 0.3, 1.0
"""The same for a new rider's pickup from its vehicle, and for their drop-off from that."""
_LEAST_REACH_M = 400
_MOST_NODES_TRIED = 400


def whole_request(snapshot: Snapshot) -> Request:
    """With both deadlines, whether they are its own or follow from the rules."""
    return request_of(snapshot.request, 0, snapshot.settings, snapshot.scenario.times)


def move_request(snapshot: Snapshot, **ends: int) -> Snapshot:
    """Give it another `origin` or `destination`. Its wait limit and detour ratio stay."""
    trip = snapshot.request._replace(**ends)
    if trip.origin == trip.destination:
        raise InputError("The pickup and the drop-off cannot be on the same street corner.")
    return _keeping_detour(snapshot, snapshot.replace(request=trip))


def set_party(snapshot: Snapshot, passengers: int) -> Snapshot:
    return snapshot.replace(request=snapshot.request._replace(passengers=passengers))


def set_rules(snapshot: Snapshot, **settings: Any) -> Snapshot:
    """A wait limit or a detour ratio that is set here also replaces the request's own."""
    trip, vehicles = snapshot.request, snapshot.vehicles
    if "max_wait_s" in settings:
        trip = trip._replace(latest_pickup_ms=None)
    if "detour" in settings:
        trip = trip._replace(latest_dropoff_ms=None)
    else:
        vehicles = tuple(_rescheduled(one, one.stops) for one in vehicles)
    changed = snapshot.replace(
        request=trip, vehicles=vehicles, settings=replace(snapshot.settings, **settings)
    )
    return _keeping_detour(snapshot, changed)


def decide_alone(snapshot: Snapshot) -> Snapshot:
    """Take the request out of its batch. It is decided at the same time, with the same limits."""
    request = whole_request(snapshot)
    if request.latest_pickup_ms < snapshot.now_ms:
        raise InputError("Its wait is over by the time of the batch. Give it a longer one first.")
    trip = snapshot.request._replace(
        time_ms=snapshot.now_ms,
        latest_pickup_ms=request.latest_pickup_ms,
        latest_dropoff_ms=request.latest_dropoff_ms,
    )
    return snapshot.replace(
        request=trip, batch=None, settings=replace(snapshot.settings, batch_s=0.0)
    )


def move_vehicle(snapshot: Snapshot, vehicle_id: Id, node: int) -> Snapshot:
    """It can leave its new place at once. Its riders' deadlines stay, so some may now be late."""
    old = snapshot.vehicle(vehicle_id)
    heading_to = None if old.heading_to == node else old.heading_to
    moved = Vehicle(old.vehicle_id, node, capacity=old.capacity, heading_to=heading_to)
    return snapshot.with_vehicle(_rescheduled(moved, old.stops))


def set_seats(snapshot: Snapshot, vehicle_id: Id, seats: int) -> Snapshot:
    return snapshot.with_vehicle(snapshot.vehicle(vehicle_id)._replace(capacity=seats))


def next_vehicle_id(snapshot: Snapshot) -> Id:
    """The next number in a fleet that is numbered, and else the first free letter."""
    ids = [vehicle.vehicle_id for vehicle in snapshot.vehicles]
    if isinstance(ids[-1], str):
        return _first_free(chain(ascii_uppercase, (f"V{n}" for n in count(1))), ids)
    return int(ids[-1]) + 1


def add_vehicle(snapshot: Snapshot, node: int | None = None) -> Snapshot:
    """An idle one, by default on a clear spot near the pickup."""
    if node is None:
        node = _clear_node(snapshot, snapshot.request.origin, _NEAR)
    return snapshot.with_vehicle(Vehicle(next_vehicle_id(snapshot), node))


def remove_vehicle(snapshot: Snapshot, vehicle_id: Id) -> Snapshot:
    if snapshot.vehicles == (snapshot.vehicle(vehicle_id),):
        raise InputError("This is the only vehicle. Add another before you remove it.")
    return snapshot.without_vehicle(vehicle_id)


def add_rider(
    snapshot: Snapshot, vehicle_id: Id, pickup: int | None = None, dropoff: int | None = None
) -> Snapshot:
    """Fit one more in, with the least driving that makes nobody late.

    They bear a delay as long as the wait limit, and their drop-off the detour ratio besides.
    """
    vehicle, settings = snapshot.vehicle(vehicle_id), snapshot.settings
    pickup = _clear_node(snapshot, vehicle.node, _AHEAD) if pickup is None else pickup
    dropoff = _clear_node(snapshot, pickup, _RIDE) if dropoff is None else dropoff
    trip = Trip(pickup, dropoff, time_ms=snapshot.now_ms)
    request = request_of(trip, 0, settings, snapshot.scenario.times)
    patient = request._replace(latest_pickup_ms=NEVER_MS // 4, latest_dropoff_ms=NEVER_MS // 2)
    fleet, position = snapshot.fleet(), snapshot.vehicles.index(vehicle)
    # The last pair of slots is after every other stop, and so it always fits.
    fitting = [one for one in fleet.insertions(patient, position) if not one.breaches]
    first, second, *_ = min(fitting, key=lambda one: one.added_ms)
    arrivals_ms = fleet.schedule_with(patient, position, first, second)["arrival_ms"]
    wait_ms = request.latest_pickup_ms - request.time_ms
    detour_ms = settings.detour * request.direct_ms
    rider, stops = _next_rider_id(snapshot), list(vehicle.stops)
    due_ms = _whole_second(arrivals_ms[second + 2] + wait_ms + detour_ms)
    stops.insert(second, Stop(rider, "dropoff", dropoff, due_ms))
    stops.insert(
        first, Stop(rider, "pickup", pickup, _whole_second(arrivals_ms[first + 1] + wait_ms))
    )
    return snapshot.with_vehicle(_rescheduled(vehicle._replace(heading_to=None), stops))


def remove_rider(snapshot: Snapshot, vehicle_id: Id, stop: int) -> Snapshot:
    """Both stops of the rider whose stop this is."""
    vehicle, rider = snapshot.vehicle(vehicle_id), _stop(snapshot, vehicle_id, stop).request_id
    stops = [one for one in vehicle.stops if one.request_id != rider]
    if not stops:  # Else it would stand until it was due at its next corner.
        vehicle = Vehicle(vehicle.vehicle_id, vehicle.node, capacity=vehicle.capacity)
    return _with_stops(snapshot, vehicle, stops)


def put_on_board(snapshot: Snapshot, vehicle_id: Id, stop: int) -> Snapshot:
    """Have the rider whose stop this is be in the vehicle already."""
    vehicle, rider = snapshot.vehicle(vehicle_id), _stop(snapshot, vehicle_id, stop).request_id
    stops = _rescheduled(vehicle, vehicle.stops).stops
    return _with_stops(snapshot, vehicle, [one for one in stops if one[:2] != (rider, "pickup")])


def set_riders(snapshot: Snapshot, vehicle_id: Id, stop: int, passengers: int) -> Snapshot:
    """The size of the party whose stop this is."""
    vehicle, rider = snapshot.vehicle(vehicle_id), _stop(snapshot, vehicle_id, stop).request_id
    stops = [
        one._replace(passengers=passengers) if one.request_id == rider else one
        for one in vehicle.stops
    ]
    return _with_stops(snapshot, vehicle, stops)


def move_stop(snapshot: Snapshot, vehicle_id: Id, stop: int, node: int) -> Snapshot:
    """Its deadline stays."""
    return _with_stop(snapshot, vehicle_id, stop, node=node)


def set_deadline(snapshot: Snapshot, vehicle_id: Id, stop: int, deadline_ms: int) -> Snapshot:
    """It takes the place of a ride limit too, which would otherwise hide the change."""
    return _with_stop(snapshot, vehicle_id, stop, deadline_ms=deadline_ms, ride_deadline_ms=None)


def swap_stops(snapshot: Snapshot, vehicle_id: Id, stop: int) -> Snapshot:
    """Make this stop after the one that follows it."""
    vehicle = snapshot.vehicle(vehicle_id)
    first, second = (_stop(snapshot, vehicle_id, at) for at in (stop, stop + 1))
    if first.request_id == second.request_id:
        raise InputError(f"Rider {first.request_id} must be picked up before the drop-off.")
    stops = *vehicle.stops[:stop], second, first, *vehicle.stops[stop + 2 :]
    return _with_stops(snapshot, vehicle, stops)


def _stop(snapshot: Snapshot, vehicle_id: Id, stop: int) -> Stop:
    stops = snapshot.vehicle(vehicle_id).stops
    if not 0 <= stop < len(stops):
        raise InputError(f"Vehicle {vehicle_id} has no stop {stop + 1}.")
    return stops[stop]


def _with_stop(snapshot: Snapshot, vehicle_id: Id, stop: int, **changes: Any) -> Snapshot:
    vehicle = snapshot.vehicle(vehicle_id)
    stops = list(vehicle.stops)
    stops[stop] = _stop(snapshot, vehicle_id, stop)._replace(**changes)
    return _with_stops(snapshot, vehicle, stops)


def _with_stops(snapshot: Snapshot, vehicle: Vehicle, stops: Iterable[Stop]) -> Snapshot:
    return snapshot.with_vehicle(_rescheduled(vehicle, stops))


def _rescheduled(vehicle: Vehicle, stops: Iterable[Stop]) -> Vehicle:
    """A ride limit counts from its pickup, so it is worked out anew if that is still to come."""
    stops = tuple(stops)
    waiting = {stop.request_id for stop in stops if stop.kind == "pickup"}
    return vehicle._replace(
        stops=tuple(
            stop._replace(ride_deadline_ms=None) if stop.request_id in waiting else stop
            for stop in stops
        )
    )


def _keeping_detour(before: Snapshot, after: Snapshot) -> Snapshot:
    """A request's own latest drop-off fits one trip and one wait. Its ratio carries over."""
    if after.request.latest_dropoff_ms is None:
        return after
    request = whole_request(after).changed(detour=whole_request(before).detour)
    trip = after.request._replace(latest_dropoff_ms=request.latest_dropoff_ms)
    return after.replace(request=trip)


def _next_rider_id(snapshot: Snapshot) -> Id:
    riders = [stop.request_id for vehicle in snapshot.vehicles for stop in vehicle.stops]
    return _first_free(count(1), [*riders, *(trip.request_id for trip in snapshot.trips)])


def _first_free(names: Iterable[Id], taken: Iterable[Id]) -> Id:
    texts = set(map(str, taken))
    return next(name for name in names if str(name) not in texts)


def _whole_second(time_ms: float) -> int:
    return math.ceil(time_ms / 1000) * 1000


def _clear_node(snapshot: Snapshot, around: int, share: float) -> int:
    """Another node, about this share of the wait's drive away, that is far from all on the map."""
    network, trip, settings = snapshot.city.network, snapshot.request, snapshot.settings
    reach_m = max(settings.max_wait_s * settings.speed_kph / 3.6, _LEAST_REACH_M) * share
    points = network.x + 1j * network.y
    off_m = np.abs(np.abs(points - points[around]) - reach_m)
    off_m[around] = np.inf
    ring = np.argsort(off_m, kind="stable")[:_MOST_NODES_TRIED]
    ring = ring[off_m[ring] <= off_m[ring[0]] + reach_m / 5]
    taken = [trip.origin, trip.destination]
    for vehicle in snapshot.vehicles:
        taken += [vehicle.node, *(stop.node for stop in vehicle.stops)]
    room_m = np.abs(points[ring, None] - points[np.unique(taken)]).min(axis=1)
    # Of those with room enough, the nearest to the request is the most likely to be in view.
    roomy = ring[room_m >= min(room_m.max(), reach_m / 2)]
    return int(
        roomy[np.abs(points[roomy] - points[[trip.origin, trip.destination]].mean()).argmin()]
    )

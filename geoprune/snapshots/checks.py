"""What must hold of a snapshot, since kernels check no bounds. Messages use the file's keys."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from geoprune import wording
from geoprune.errors import InputError
from geoprune.limits import MAX_SEATS, MAX_VEHICLES, MAX_WAIT_S, check_limit
from geoprune.pruning.registry import check_choice
from geoprune.snapshots import limits
from geoprune.snapshots.parts import Stop, Trip, Vehicle

if TYPE_CHECKING:
    from geoprune.snapshots.snapshot import Snapshot

_LATEST_MS = limits.MAX_TIME_S * 1000


def check_snapshot(snapshot: "Snapshot") -> None:
    """Raise InputError, naming the vehicle or the request and the key, at the first fault."""
    check_text(snapshot.title, "title", limits.MAX_TITLE_CHARS)
    check_choice(snapshot.pruner, snapshot.index)
    check_limit(sum(len(one.stops) for one in snapshot.vehicles), limits.MAX_STOPS, "stops")
    check_limit(len(snapshot.trips), limits.MAX_ROUND, "requests in a round")
    if snapshot.clock_ms is not None:
        _check_time("The snapshot", "clock_s", snapshot.clock_ms, 0, 86_400_000)
    if snapshot.settings.road_speeds and snapshot.city.network.speed_kph is None:
        raise fault('"settings"', "road_speeds", "is true, but the city has no speeds")
    checker = _Checker(snapshot)
    for trip in snapshot.trips:
        checker.check_trip(trip)
    _check_batch(snapshot)
    if snapshot.decided_ms is not None:
        _check_time("The snapshot", "decided_s", snapshot.decided_ms, 0)
    now_ms = snapshot.now_ms
    for trip in snapshot.trips:
        if trip.time_ms > now_ms:
            decided = f"it is decided, at {_seconds(now_ms)}"
            raise fault(f'Request "{trip.request_id}"', "time_s", f"comes after {decided}")
    for vehicle in snapshot.vehicles:
        checker.check_vehicle(vehicle, now_ms)


def in_order(vehicles: Sequence[Vehicle]) -> tuple[Vehicle, ...]:
    """Sorted by id, as ties are settled. If any id is text, they all become text."""
    check_limit(len(vehicles), MAX_VEHICLES, "vehicles")
    if not vehicles:
        raise InputError('A snapshot needs at least one vehicle in "vehicles".')
    for number, vehicle in enumerate(vehicles, 1):
        check_id(f"Vehicle {number} of the list", "vehicle_id", vehicle.vehicle_id)
    if len({isinstance(vehicle.vehicle_id, str) for vehicle in vehicles}) > 1:
        vehicles = [one._replace(vehicle_id=str(one.vehicle_id)) for one in vehicles]
    ordered = sorted(vehicles, key=lambda vehicle: vehicle.vehicle_id)
    for one, following in zip(ordered, ordered[1:], strict=False):  # noqa: RUF007
        if one.vehicle_id == following.vehicle_id:
            raise fault(f'Vehicle "{one.vehicle_id}"', "vehicle_id", "is repeated")
    return tuple(ordered)


def fault(where: str, key: str, problem: str) -> InputError:
    return InputError(f'{where}: "{key}" {problem}.')


def check_id(where: str, key: str, value: object) -> None:
    if _is_whole(value, -(2**63), 2**63 - 1):
        return
    if not (isinstance(value, str) and value.strip()):
        raise fault(where, key, f"must be a whole number or some text, not {value!r:.60}")
    check_text(value, key, limits.MAX_ID_CHARS)


def check_text(value: object, key: str, longest: int) -> None:
    if not isinstance(value, str) or len(value) > longest:
        raise InputError(
            f'"{key}" must be text of at most {longest:,} characters, not {value!r:.60}.'
        )
    try:
        value.encode()
    except UnicodeEncodeError:
        raise InputError(f'"{key}" has half of a Unicode character: {value!a:.60}.') from None


class _Checker:
    """Remembers the requests that it has met, so that none is listed twice."""

    def __init__(self, snapshot: "Snapshot") -> None:
        self._seats, self._last_node = snapshot.settings.capacity, len(snapshot.city.network) - 1
        self._places: dict[str, str] = {}

    def check_trip(self, trip: Trip) -> None:
        check_id("A request", "request_id", trip.request_id)
        where = f'Request "{trip.request_id}"'
        self._claim(where, trip.request_id, "a request that is being decided")
        self._check_nodes(where, trip, ("origin", "destination"))
        if trip.origin == trip.destination:
            raise fault(where, "destination", 'is on the same street corner as "origin"')
        _check_count(where, "passengers", trip.passengers)
        _check_time(where, "time_s", trip.time_ms, 0)
        if (pickup_ms := trip.latest_pickup_ms) is not None:
            longest_ms = trip.time_ms + int(MAX_WAIT_S * 1000)
            _check_time(where, "latest_pickup_s", pickup_ms, trip.time_ms, longest_ms)
        if trip.latest_dropoff_ms is not None:
            _check_time(where, "latest_dropoff_s", trip.latest_dropoff_ms)

    def check_vehicle(self, vehicle: Vehicle, now_ms: int) -> None:
        where = f'Vehicle "{vehicle.vehicle_id}"'
        self._check_nodes(where, vehicle, ("node",), ("heading_to", "leg_from", "came_from"))
        if vehicle.capacity is not None:
            _check_count(where, "capacity", vehicle.capacity)
        if vehicle.ready_ms is not None:
            _check_time(where, "ready_s", vehicle.ready_ms)
            if vehicle.ready_ms < now_ms:
                decided = f"the request is decided, at {_seconds(now_ms)}"
                raise fault(where, "ready_s", f"is {_seconds(vehicle.ready_ms)}, before {decided}")
        check_limit(len(vehicle.passed), limits.MAX_STOPS_A_VEHICLE, '"passed" stops')
        for passed in vehicle.passed:
            self._check_nodes(f'{where}, "passed"', passed, ("node",))
            _check_time(f'{where}, "passed"', "deadline_s", passed.deadline_ms)
        if vehicle.stops:
            if vehicle.heading_to is not None:
                raise fault(where, "heading_to", "is for a vehicle with no stops")
            check_limit(len(vehicle.stops), limits.MAX_STOPS_A_VEHICLE, f'"stops" in {where}')
            self._check_stops(where, vehicle.stops, vehicle.capacity or self._seats)

    def _check_stops(self, vehicle: str, stops: Sequence[Stop], seats: int) -> None:
        waiting: dict[str, Stop] = {}
        onboard = 0
        for number, stop in enumerate(stops, 1):
            where, name = f"{vehicle}, stop {number}", str(stop.request_id)
            self._check_stop(where, stop)
            if stop.kind == "dropoff" and name in waiting:
                if (party := waiting.pop(name).passengers) != stop.passengers:
                    raise fault(where, "passengers", f"is {stop.passengers}, but {party} got in")
                continue
            self._claim(where, stop.request_id, f"the rider of {where[0].lower()}{where[1:]}")
            if stop.kind == "pickup":
                waiting[name] = stop
            else:
                onboard += stop.passengers
        for name in waiting:
            raise fault(
                vehicle, "stops", f'has a pickup of request "{name}" with no drop-off after it'
            )
        for number, stop in enumerate(stops):
            if onboard > seats:
                when = f"after stop {number}" if number else "now"
                riders = f"{wording.count(onboard, 'rider')} on board {when}"
                problem = f'is {wording.count(seats, "seat")}, but "passengers" put {riders}'
                raise fault(vehicle, "capacity", problem)
            onboard += stop.passengers if stop.kind == "pickup" else -stop.passengers

    def _check_stop(self, where: str, stop: Stop) -> None:
        check_id(where, "request_id", stop.request_id)
        if stop.kind not in ("pickup", "dropoff"):
            raise fault(where, "kind", f'must be "pickup" or "dropoff", not {stop.kind!r:.60}')
        self._check_nodes(where, stop, ("node",))
        _check_count(where, "passengers", stop.passengers)
        _check_time(where, "deadline_s", stop.deadline_ms)
        if stop.ride_deadline_ms is not None:
            if stop.kind == "pickup":
                raise fault(where, "ride_deadline_s", "is for a drop-off")
            _check_time(where, "ride_deadline_s", stop.ride_deadline_ms)

    def _claim(self, where: str, request_id: object, place: str) -> None:
        if (name := str(request_id)) in self._places:
            raise fault(where, "request_id", f'is repeated: "{name}" is also {self._places[name]}')
        self._places[name] = place

    def _check_nodes(
        self, where: str, part: object, keys: Sequence[str], optional: Sequence[str] = ()
    ) -> None:
        for key in (*keys, *optional):
            node = getattr(part, key)
            if not ((node is None and key in optional) or _is_whole(node, 0, self._last_node)):
                raise fault(where, key, f"is not a node of the city: {node!r:.60}")


def _check_batch(snapshot: "Snapshot") -> None:
    if (batch := snapshot.batch) is None:
        return
    if not snapshot.settings.batch_ms:
        raise fault("The snapshot", "batch", 'needs a "batch_s" above 0 in "settings"')
    if not _is_whole(batch.round, 1, limits.MAX_ROUND):
        raise fault("The batch", "round", f"must be from 1 to {limits.MAX_ROUND:,}")


def _is_whole(value: Any, low: int, high: int) -> bool:
    return (type(value) is int or isinstance(value, np.integer)) and low <= int(value) <= high


def _check_count(where: str, key: str, value: object) -> None:
    if not _is_whole(value, 1, MAX_SEATS):
        raise fault(where, key, f"must be a whole number from 1 to {MAX_SEATS}, not {value!r:.60}")


def _check_time(
    where: str, key: str, ms: Any, low: int = -_LATEST_MS, high: int = _LATEST_MS
) -> None:
    if not _is_whole(ms, low, high):
        is_time = isinstance(ms, int | np.integer)
        given = _seconds(ms) if is_time else f"{ms!r:.60}, which is no whole millisecond"
        raise fault(where, key, f"must be from {_seconds(low)} to {_seconds(high)}, not {given}")


def _seconds(ms: int) -> str:
    return f"{ms / 1000:,.13g} s"

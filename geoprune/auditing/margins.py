"""By how much a request misses, or could be served with time to spare."""

from typing import NamedTuple

import numpy as np

from geoprune.auditing.findings import LIMITS
from geoprune.compiled import Ints, Rows, inlined, kernel
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.insertion import draft_schedule
from geoprune.fleet.requests import Request
from geoprune.fleet.schedule import NEVER_MS, PICKUP, STOP
from geoprune.fleet.state import FleetState, locate
from geoprune.network.reach import reach_ms
from geoprune.results.service import OFF_DUTY_MS

_PICKUP, _DROPOFF, _RIDE, _SEATS = range(len(LIMITS))


class Lateness(NamedTuple):
    ms: int | None
    """Negative for time to spare. None if no insertion has the seats."""
    limit: str
    """The one of LIMITS that is broken by most, or kept by least."""


def least_lateness(fleet: Fleet, request: Request, vehicles: Ints) -> Lateness:
    """Of these vehicles' insertions that have the seats, the one whose worst stop is best."""
    rows = np.empty(len(fleet.state.pickups) + 3, STOP)
    late_ms, limit = _least_lateness(fleet.state_for(request), vehicles, rows)
    return Lateness(None if limit == _SEATS else late_ms, LIMITS[limit])


@kernel
def _least_lateness(fleet: FleetState, vehicles: Ints, rows: Rows) -> tuple[int, int]:
    request, best = fleet.request, (NEVER_MS, _SEATS)
    for vehicle in vehicles:
        node, ready_ms = locate(fleet, vehicle)
        soonest_ms = ready_ms + reach_ms(request.to_origin, node)
        if ready_ms >= OFF_DUTY_MS or soonest_ms - request.latest_pickup_ms >= best[0]:
            continue
        state = fleet.vehicles[vehicle]
        remaining = state.end - state.next
        for pickup_slot in range(remaining + 1):
            for dropoff_slot in range(pickup_slot, remaining + 1):
                length = draft_schedule(fleet, vehicle, pickup_slot, dropoff_slot, rows)
                pickup = rows[pickup_slot + 1]
                is_hopeless = pickup.arrival_ms - pickup.deadline_ms >= best[0]
                if is_hopeless or rows[dropoff_slot + 1].onboard > state.capacity:
                    break
                worst = _worst_stop(rows[pickup_slot + 1 : length])
                best = worst if worst[0] < best[0] else best
    return best


@inlined
def _worst_stop(stops: Rows) -> tuple[int, int]:
    late_ms, limit = -NEVER_MS, _SEATS
    for stop in stops:
        if stop.arrival_ms - stop.deadline_ms > late_ms:
            late_ms = stop.arrival_ms - stop.deadline_ms
            limit = _PICKUP if stop.kind == PICKUP else _DROPOFF
        if stop.arrival_ms - stop.ride_deadline_ms >= late_ms:
            late_ms, limit = stop.arrival_ms - stop.ride_deadline_ms, _RIDE
    return late_ms, limit

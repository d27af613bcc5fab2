"""By how much a request misses, or could be served with time to spare."""

from typing import NamedTuple

import numpy as np

from geoprune.auditing.findings import LIMITS
from geoprune.compiled import Ints, Rows, inlined, kernel
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.insertion import draft_schedule
from geoprune.fleet.requests import Request
from geoprune.fleet.schedule import NEVER_MS, PICKUP, STOP
from geoprune.fleet.state import FleetState, is_idle
from geoprune.geometry import metres_per_ms
from geoprune.pruning.rules import Q1, Q3, lateness_ms, straight_ms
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
    m_per_ms = metres_per_ms(fleet.times.top_speed_kph)
    late_ms, limit = _least_lateness(fleet.state_for(request), vehicles, m_per_ms, rows)
    return Lateness(None if limit == _SEATS else late_ms, LIMITS[limit])


@kernel
def _least_lateness(
    fleet: FleetState, vehicles: Ints, m_per_ms: float, rows: Rows
) -> tuple[int, int]:
    """Pickups after the last stop are tried first, as they soon set a bound that few legs pass."""
    request, best = fleet.request, (NEVER_MS, _SEATS)
    for vehicle in vehicles:
        state = fleet.vehicles[vehicle]
        if is_idle(fleet, vehicle):
            soonest_ms = fleet.now_ms + straight_ms(fleet, state.node, request.origin, m_per_ms)
            may_beat = soonest_ms - request.latest_pickup_ms < best[0]
        else:
            is_on_duty = state.ready_ms < OFF_DUTY_MS
            may_beat = is_on_duty and _may_beat(fleet, Q3, state.end - 1, m_per_ms, best[0])
        if may_beat:
            best = _try_pickup(fleet, vehicle, state.end - state.next, rows, best)
    for vehicle in vehicles:
        state = fleet.vehicles[vehicle]
        for row in range(state.next, state.end):
            if fleet.stops[row - 1].arrival_ms - request.latest_pickup_ms >= best[0]:
                break
            if _may_beat(fleet, Q1, row, m_per_ms, best[0]):
                best = _try_pickup(fleet, vehicle, row - state.next, rows, best)
    return best


@inlined
def _may_beat(fleet: FleetState, question: int, row: int, m_per_ms: float, best_ms: int) -> bool:
    """Whether the pickup alone is less late than this, in a straight line and then by road."""
    late_ms, overrun_ms = lateness_ms(fleet, question, row, False, m_per_ms)
    if late_ms >= best_ms or (question == Q1 and overrun_ms >= best_ms):
        return False
    return lateness_ms(fleet, question, row, True, m_per_ms)[0] < best_ms


@kernel
def _try_pickup(
    fleet: FleetState, vehicle: int, pickup_slot: int, rows: Rows, best: tuple[int, int]
) -> tuple[int, int]:
    state = fleet.vehicles[vehicle]
    for dropoff_slot in range(pickup_slot, state.end - state.next + 1):
        length = draft_schedule(fleet, vehicle, pickup_slot, dropoff_slot, rows)
        if rows[dropoff_slot + 1].onboard > state.capacity:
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

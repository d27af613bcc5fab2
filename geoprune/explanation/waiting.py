"""The least wait limit at which a vehicle could serve a request, found by trying insertions.

A longer wait moves both of the request's deadlines and nothing else, so a vehicle that can serve
at one limit can at every longer one, and bisection finds the least.
"""

import numpy as np

from geoprune import limits
from geoprune.compiled import Floats, Ints, inlined, kernel
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.insertion import best_slots
from geoprune.fleet.requests import Request
from geoprune.fleet.schedule import NEVER_MS
from geoprune.fleet.state import FleetState, is_idle, locate
from geoprune.geometry import metres_per_ms
from geoprune.network.reach import reach_ms
from geoprune.pruning.rules import Q1, SEATS, SHAPE, lateness_ms, passes, straight_ms

STEP_MS = 100
"""Wait limits are tried in steps of this size."""

_LONGEST_MS = int(limits.MAX_WAIT_S * 1000)


def least_waits_s(fleet: Fleet, request: Request, vehicles: Ints) -> Floats:
    """For each of these vehicles, the least wait limit at which it could serve; NaN if none."""
    waits_ms = np.empty(len(vehicles), np.int64)
    _fill_least_waits(fleet.state_for(request), np.asarray(vehicles, np.int64), waits_ms)
    return np.where(waits_ms < NEVER_MS, waits_ms / 1000, np.nan)


def fleet_shortfall(fleet: Fleet, request: Request) -> tuple[int, int, int]:
    """How the vehicles with enough seats stand towards a request, in one pass over the fleet.

    Returns the least wait limit at which any could serve, which is the request's own if one can
    already; the soonest that any could be at the pickup by dropping all else; and how many could
    be there in time that way. Times are milliseconds after the request, or NEVER_MS.
    """
    m_per_ms = metres_per_ms(fleet.times.top_speed_kph)
    return find_shortfall(fleet.state_for(request), m_per_ms, NEVER_MS)


@inlined
def _soonest_ms(fleet: FleetState, vehicle: int) -> int:
    """The wait if the vehicle drove straight to the pickup. No insertion gives a shorter one."""
    node, ready_ms = locate(fleet, vehicle)
    return ready_ms + reach_ms(fleet.request.to_origin, node) - fleet.request.time_ms


@kernel
def _serves_within(fleet: FleetState, vehicle: int, wait_ms: int) -> bool:
    request = fleet.request
    longer_ms = request.time_ms + wait_ms - request.latest_pickup_ms
    request.latest_pickup_ms += longer_ms
    request.latest_dropoff_ms += longer_ms
    serves = best_slots(fleet, vehicle, NEVER_MS)[0] < NEVER_MS
    request.latest_pickup_ms -= longer_ms
    request.latest_dropoff_ms -= longer_ms
    return serves


@kernel
def _least_wait_ms(fleet: FleetState, vehicle: int, shortest_ms: int, longest_ms: int) -> int:
    """The least whole step in this range at which the vehicle can serve, or NEVER_MS."""
    low, high = -(-shortest_ms // STEP_MS), longest_ms // STEP_MS
    if low > high or not _serves_within(fleet, vehicle, high * STEP_MS):
        return NEVER_MS
    middle = low  # the answer for most idle vehicles
    while low < high:
        if _serves_within(fleet, vehicle, middle * STEP_MS):
            high = middle
        else:
            low = middle + 1
        middle = (low + high) // 2
    return low * STEP_MS


@kernel
def _fill_least_waits(fleet: FleetState, vehicles: Ints, waits_ms: Ints) -> None:
    for at, vehicle in enumerate(vehicles):
        if not 0 <= vehicle < len(fleet.vehicles):
            raise IndexError("There is no such vehicle.")
        waits_ms[at] = _least_wait_ms(fleet, vehicle, _soonest_ms(fleet, vehicle), _LONGEST_MS)


@kernel
def find_shortfall(fleet: FleetState, m_per_ms: float, enough: int) -> tuple[int, int, int]:
    """`fleet_shortfall`, whose last two are taken no further once `enough` vehicles are in reach.

    Straight lines at the top speed, `m_per_ms`, spare most vehicles any look-up.
    """
    request = fleet.request
    own_ms = request.latest_pickup_ms - request.time_ms
    nearest_ms, in_reach, likeliest, free_ms = NEVER_MS, 0, -1, NEVER_MS
    for vehicle, state in enumerate(fleet.vehicles):
        if state.capacity < request.passengers:
            continue
        worth_ms = max(own_ms, nearest_ms)
        if (
            in_reach < enough
            and _straight_wait_ms(fleet, vehicle, state.next, m_per_ms) <= worth_ms
        ):
            soonest_ms = _soonest_ms(fleet, vehicle)
            nearest_ms = min(nearest_ms, soonest_ms)
            in_reach += soonest_ms <= own_ms
        wait_ms = _straight_wait_ms(fleet, vehicle, state.end, m_per_ms)
        if wait_ms < free_ms:
            likeliest, free_ms = vehicle, wait_ms
    if likeliest < 0:
        return NEVER_MS, nearest_ms, in_reach
    least_ms = _lowered_ms(fleet, likeliest, NEVER_MS)
    for vehicle, state in enumerate(fleet.vehicles):
        if state.capacity >= request.passengers and _may_beat(fleet, vehicle, least_ms, m_per_ms):
            least_ms = _lowered_ms(fleet, vehicle, least_ms)
    return least_ms, nearest_ms, in_reach


@inlined
def _straight_wait_ms(fleet: FleetState, vehicle: int, row: int, m_per_ms: float) -> int:
    """A floor on the wait for a pickup just before this row. The vehicle need not be located."""
    state = fleet.vehicles[vehicle]
    node, from_ms = state.node, fleet.now_ms if is_idle(fleet, vehicle) else state.ready_ms
    if row > state.next:
        node, from_ms = fleet.stops[row - 1].node, fleet.stops[row - 1].arrival_ms
    return (
        from_ms + straight_ms(fleet, node, fleet.request.origin, m_per_ms) - fleet.request.time_ms
    )


@inlined
def _may_beat(fleet: FleetState, vehicle: int, least_ms: int, m_per_ms: float) -> bool:
    """Whether the pickup could come sooner than this, in a leg that it fits or after the last."""
    state, request = fleet.vehicles[vehicle], fleet.request
    for row in range(state.next, state.end):
        if _straight_wait_ms(fleet, vehicle, row, m_per_ms) >= least_ms:
            return False
        if passes(fleet, Q1, SEATS, row, m_per_ms) and passes(fleet, Q1, SHAPE, row, m_per_ms):
            late_ms, overrun_ms = lateness_ms(fleet, Q1, row, False, m_per_ms)
            if overrun_ms <= 0 and request.latest_pickup_ms + late_ms < request.time_ms + least_ms:
                return True
    return _straight_wait_ms(fleet, vehicle, state.end, m_per_ms) < least_ms


@kernel
def _lowered_ms(fleet: FleetState, vehicle: int, least_ms: int) -> int:
    """The least wait limit at which the vehicle can serve, if that is below `least_ms`."""
    own_ms = fleet.request.latest_pickup_ms - fleet.request.time_ms
    soonest_ms = _soonest_ms(fleet, vehicle)
    if soonest_ms >= least_ms:
        return least_ms
    shortest_ms, longest_ms = max(soonest_ms, own_ms), min(least_ms - 1, _LONGEST_MS)
    least_ms = min(least_ms, _least_wait_ms(fleet, vehicle, shortest_ms, longest_ms))
    # The request's own limit need not be a whole step.
    is_close = least_ms < own_ms + STEP_MS
    return own_ms if is_close and _serves_within(fleet, vehicle, own_ms) else least_ms

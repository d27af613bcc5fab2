"""Try pairs of slots in compiled code, since a long schedule has hundreds of thousands.

Each is drafted by the function that writes real schedules, and read as `breaches` reads one.
"""

import numpy as np

from geoprune.compiled import Ints, OneRow, Rows, inlined, kernel, rows_of
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.insertion import draft_schedule
from geoprune.fleet.requests import Request
from geoprune.fleet.schedule import NEVER_MS, PICKUP, STOP, Breach, driving_ms, legs_driving_ms
from geoprune.fleet.state import FleetState
from geoprune.pruning.rules import Q1, Q2, lateness_ms

LIMITS = "pickup", "dropoff", "ride", "seats"
_PICKUP, _DROPOFF, _RIDE, _SEATS = range(4)
KEEPS_ALL = -1

TRIAL = rows_of(
    pickup_slot=np.int32,
    dropoff_slot=np.int32,
    added_ms=np.int64,
    limit=np.int32,  # of the first breach: a place in LIMITS, or KEEPS_ALL
    request=np.int32,
    excess=np.int64,
)


def try_all(fleet: Fleet, request: Request, vehicle: int, *, any_detour: bool = False) -> Rows:
    """A TRIAL row for every pair of slots. `any_detour` lifts the limits of the new drop-off."""
    slots = len(fleet.legs(vehicle)) + 1
    trials = np.empty(slots * (slots + 1) // 2, TRIAL)
    _try_all(fleet.state_for(request), vehicle, int(any_detour), np.empty(slots + 2, STOP), trials)
    if slots > 1:
        trials["added_ms"] -= legs_driving_ms(fleet.schedule(vehicle)).sum()
    return trials


def first_breach(trial: OneRow) -> Breach:
    *_, limit, request, excess = trial.tolist()
    return Breach(LIMITS[limit], request, excess)


def nearest_slots(fleet: Fleet, request: Request, vehicle: int) -> tuple[int, int]:
    """The pair whose worst breach is least, seats before time; then that with the least driving."""
    if not (stops := len(fleet.legs(vehicle))):
        return 0, 0
    rows, floors_ms = np.empty(stops + 3, STOP), np.zeros(stops + 1, np.int64)
    return _nearest(fleet.state_for(request), vehicle, rows, floors_ms, np.empty(1, TRIAL))


@kernel
def _try(
    fleet: FleetState, vehicle: int, any_detour: int, rows: Rows, trial: OneRow
) -> tuple[int, int]:
    """Complete a trial, with all of its driving as `added_ms`. Returns its worst seats and time."""
    length = draft_schedule(fleet, vehicle, trial.pickup_slot, trial.dropoff_slot, rows)
    trial.added_ms, trial.limit, trial.request, trial.excess = 0, KEEPS_ALL, 0, 0
    short = late_ms = 0
    for row in range(1, length):
        stop = rows[row]
        trial.added_ms += driving_ms(rows[row - 1].departure_ms, stop.arrival_ms)
        if any_detour and row == trial.dropoff_slot + 2:
            continue
        if stop.deadline_ms != stop.ride_deadline_ms:
            limit = _PICKUP if stop.kind == PICKUP else _DROPOFF
            late_ms = max(late_ms, _note(trial, limit, stop, stop.arrival_ms - stop.deadline_ms))
        late_ms = max(late_ms, _note(trial, _RIDE, stop, stop.arrival_ms - stop.ride_deadline_ms))
        if stop.kind == PICKUP:
            excess = stop.onboard - fleet.vehicles[vehicle].capacity
            short = max(short, _note(trial, _SEATS, stop, excess))
    return short, 0 if short else late_ms


@inlined
def _note(trial: OneRow, limit: int, stop: OneRow, excess: int) -> int:
    if excess > 0 and trial.limit == KEEPS_ALL:
        trial.limit, trial.request, trial.excess = limit, stop.request, excess
    return excess


@kernel
def _try_all(fleet: FleetState, vehicle: int, any_detour: int, rows: Rows, trials: Rows) -> None:
    at, slots = 0, len(rows) - 2
    for pickup_slot in range(slots):
        for dropoff_slot in range(pickup_slot, slots):
            trials[at].pickup_slot, trials[at].dropoff_slot = pickup_slot, dropoff_slot
            _try(fleet, vehicle, any_detour, rows, trials[at])
            at += 1


@kernel
def _nearest(
    fleet: FleetState, vehicle: int, rows: Rows, floors_ms: Ints, trials: Rows
) -> tuple[int, int]:
    """A pair is drafted only if neither of its new stops, alone, does worse than the best."""
    state, trial, last = fleet.vehicles[vehicle], trials[0], len(floors_ms) - 1
    for slot in range(last):
        floors_ms[slot] = max(lateness_ms(fleet, Q2, state.next + slot, True, 1.0))
    best = NEVER_MS, NEVER_MS, NEVER_MS, 0, 0
    # From the end, where there are always seats, so that the first trial rules out many others.
    for pickup_slot in range(last, -1, -1):
        row, floor_ms, riders = state.next + pickup_slot, 0, 0
        if pickup_slot < last:
            floor_ms = max(lateness_ms(fleet, Q1, row, True, 1.0))
        for slot in range(pickup_slot, last + 1):
            riders = max(riders, fleet.stops[state.next + slot - 1].onboard)
            if riders + fleet.request.passengers - state.capacity > best[0]:
                break
            if best[0] == 0 and max(floor_ms, floors_ms[slot]) > best[1]:
                continue
            trial.pickup_slot, trial.dropoff_slot = pickup_slot, slot
            short, late_ms = _try(fleet, vehicle, 0, rows, trial)
            if (short, late_ms, trial.added_ms, pickup_slot, slot) < best:
                best = short, late_ms, trial.added_ms, pickup_slot, slot
    return best[3], best[4]

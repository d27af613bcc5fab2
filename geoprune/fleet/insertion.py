"""Fit a request into a schedule, keeping the order of the stops already there.

Slot `k` is the gap after the vehicle's `k`-th remaining stop, and slot 0 the gap after its START.
Nobody waits for a rider, so a new stop delays every later one by the same time.
"""

from typing import Annotated

import numpy as np

from geoprune.compiled import Ints, OneRow, Rows, inlined, kernel, rows_of
from geoprune.fleet.schedule import (
    DROPOFF,
    NEVER_MS,
    arrival_after,
    driving_ms,
    limit_ride,
    longest_ride_ms,
    pickup_row,
    write_slack,
    write_stop,
)
from geoprune.fleet.state import (
    DRIVING,
    RIDER_TIME,
    WAIT,
    FleetState,
    is_idle,
    locate,
    start_here,
)
from geoprune.network.reach import reach_ms

OFFER = rows_of(
    cost=np.float64,  # milliseconds, for a built-in objective
    added_ms=np.int64,
    vehicle=np.int64,
    pickup_slot=np.int64,
    dropoff_slot=np.int64,
)
"""A vehicle's best way to serve a request. Offers rank by their columns, in this order."""

Offers = Annotated[Rows, OFFER]

_IMPOSSIBLE = NEVER_MS, NEVER_MS, 0, 0


@kernel
def best_slots(fleet: FleetState, vehicle: int, max_cost: int) -> tuple[int, int, int, int]:
    """The least (cost, added driving, pickup slot, drop-off slot); NEVER_MS if there is none.

    One pass over the slots tries the drop-off in each, behind every pickup carried that far.
    A pickup that alone costs more than `max_cost` is not tried, so dearer answers may be missed.
    """
    request, stops, state = fleet.request, fleet.stops, fleet.vehicles[vehicle]
    node, leave_ms = locate(fleet, vehicle)
    here_ms, best, carried = leave_ms, _IMPOSSIBLE, 0
    pickup_by_ms = min(request.latest_pickup_ms, _latest_worthwhile_ms(fleet, max_cost))
    max_added_ms = max_cost if fleet.objective == DRIVING else NEVER_MS
    for slot in range(state.end - state.next + 1):
        row = state.next + slot
        if slot > 0:
            before = stops[row - 1]
            node, here_ms, leave_ms = before.node, before.arrival_ms, before.departure_ms
        if not carried and here_ms > pickup_by_ms:
            break
        is_leg = row < state.end
        if (stops[row - 1].onboard if is_leg else 0) + request.passengers > state.capacity:
            carried = 0
            continue
        leg_ms = driving_ms(leave_ms, stops[row].arrival_ms) if is_leg else 0
        for pickup in fleet.pickups[:carried]:
            drive_ms = reach_ms(request.to_destination, node)
            dropoff_ms = arrival_after(node, here_ms, leave_ms, request.destination, drive_ms)
            dropoff_ms, drive_ms = dropoff_ms + pickup.delay_ms, drive_ms - leg_ms
            best = _better(best, _with_dropoff(fleet, state, pickup, slot, dropoff_ms, drive_ms))
        if here_ms > pickup_by_ms:
            continue
        pickup, drive_ms = fleet.pickups[carried], reach_ms(request.to_origin, node)
        pickup.arrival_ms = arrival_after(node, here_ms, leave_ms, request.origin, drive_ms)
        if pickup.arrival_ms > pickup_by_ms:
            continue
        pickup.slot, pickup.delay_ms, pickup.added_ms = slot, 0, drive_ms - leg_ms
        onward_ms = reach_ms(request.from_origin, stops[row].node) if is_leg else request.direct_ms
        if pickup.added_ms + onward_ms > min(
            max_added_ms, stops[row].slack_ms if is_leg else NEVER_MS
        ):
            continue
        drive_ms = request.direct_ms
        dropoff_ms = _onward(
            fleet, request.origin, pickup.arrival_ms, request.destination, drive_ms
        )
        best = _better(best, _with_dropoff(fleet, state, pickup, slot, dropoff_ms, drive_ms))
        if is_leg:
            carried = _carry(fleet, carried, stops[row], onward_ms)
    return best


@inlined
def _latest_worthwhile_ms(fleet: FleetState, max_cost: int) -> int:
    """After this, the wait for the pickup puts any insertion above the cost."""
    request = fleet.request
    if fleet.objective == DRIVING:
        return NEVER_MS
    return request.time_ms + max_cost - (request.direct_ms if fleet.objective == RIDER_TIME else 0)


@inlined
def _better(
    a: tuple[int, int, int, int], b: tuple[int, int, int, int]
) -> tuple[int, int, int, int]:
    return b if b < a else a


@inlined
def _onward(fleet: FleetState, node: int, arrival_ms: int, goal: int, drive_ms: int) -> int:
    """The arrival at the stop that follows a new one."""
    return arrival_after(node, arrival_ms, arrival_ms + fleet.stop_ms, goal, drive_ms)


@inlined
def _carry(fleet: FleetState, carried: int, following: OneRow, drive_ms: int) -> int:
    """Keep the pickup just tried for later drop-offs, if it is worth it. Returns the new count.

    When only driving counts, the pickup with less of it is both cheaper and easier on every
    deadline than another that adds as much standing. It adds 0, 1 or 2 halts, so three are enough
    to carry, and insertion is linear in the number of stops.
    """
    request, pickups, new = fleet.request, fleet.pickups, fleet.pickups[carried]
    new.added_ms += drive_ms
    new.delay_ms = _onward(fleet, request.origin, new.arrival_ms, following.node, drive_ms)
    new.delay_ms -= following.arrival_ms
    if new.delay_ms > following.slack_ms:
        return carried
    if fleet.objective == DRIVING and not fleet.is_strict:
        for at in range(carried):
            if pickups[at].delay_ms - pickups[at].added_ms == new.delay_ms - new.added_ms:
                if new.added_ms < pickups[at].added_ms:
                    pickups[at] = new
                return carried
    return carried + 1


@kernel
def _with_dropoff(
    fleet: FleetState, state: OneRow, pickup: OneRow, slot: int, dropoff_ms: int, added_ms: int
) -> tuple[int, int, int, int]:
    """What `best_slots` compares, given the drop-off's arrival and the driving added up to it."""
    request, row = fleet.request, state.next + slot
    if dropoff_ms > request.latest_dropoff_ms:
        return _IMPOSSIBLE
    added_ms, delay_ms = added_ms + pickup.added_ms, 0
    if row < state.end:
        following = fleet.stops[row]
        drive_ms = reach_ms(request.from_destination, following.node)
        added_ms += drive_ms
        delay_ms = _onward(fleet, request.destination, dropoff_ms, following.node, drive_ms)
        delay_ms -= following.arrival_ms
        if delay_ms > following.slack_ms:
            return _IMPOSSIBLE
    cost = pickup.arrival_ms - request.time_ms if fleet.objective == WAIT else added_ms
    if fleet.is_strict or fleet.objective == RIDER_TIME:
        others_ms = _delay_to_riders_ms(fleet, state, pickup, row, delay_ms)
        is_too_long = fleet.is_strict and dropoff_ms - pickup.arrival_ms > new_ride_limit_ms(fleet)
        if is_too_long or others_ms == NEVER_MS:
            return _IMPOSSIBLE
        if fleet.objective == RIDER_TIME:
            cost = dropoff_ms - request.time_ms + others_ms
    return cost, added_ms, pickup.slot, slot


@inlined
def new_ride_limit_ms(fleet: FleetState) -> int:
    request = fleet.request
    return longest_ride_ms(
        request.latest_pickup_ms, request.latest_dropoff_ms, request.direct_ms, fleet.stop_ms
    )


@inlined
def _delay_to_riders_ms(
    fleet: FleetState, state: OneRow, pickup: OneRow, after_dropoff: int, delay_ms: int
) -> int:
    """The delays to all other drop-offs, added up; NEVER_MS if a ride would be too long.

    Rows from the pickup's slot on have its delay, and rows from `after_dropoff` on `delay_ms`.
    """
    stops, after_pickup, total_ms = fleet.stops, state.next + pickup.slot, 0
    for row in range(after_pickup, state.end):
        if stops[row].kind == DROPOFF:
            late_ms = pickup.delay_ms if row < after_dropoff else delay_ms
            total_ms += late_ms
            boarded = pickup_row(stops, row)
            if boarded >= after_pickup:
                late_ms -= pickup.delay_ms if boarded < after_dropoff else delay_ms
            if stops[row].arrival_ms + late_ms > stops[row].ride_deadline_ms:
                return NEVER_MS
    return total_ms


@inlined
def check_vehicle(fleet: FleetState, vehicle: int) -> None:
    if not 0 <= vehicle < len(fleet.vehicles):
        raise IndexError("There is no such vehicle in the fleet.")


@kernel
def select(fleet: FleetState, candidates: Ints) -> tuple[int, int, int, int]:
    """The best offer's (added driving, vehicle, pickup slot, drop-off slot); vehicle -1 if none."""
    least_cost, best = NEVER_MS, (NEVER_MS, -1, 0, 0)
    for vehicle in candidates:
        check_vehicle(fleet, vehicle)
        cost, added_ms, pickup_slot, dropoff_slot = best_slots(fleet, vehicle, least_cost)
        if (cost, added_ms, vehicle) < (least_cost, best[0], best[1]):
            least_cost, best = cost, (added_ms, vehicle, pickup_slot, dropoff_slot)
    return best


@kernel
def fill_offers(fleet: FleetState, vehicles: Ints, offers: Rows) -> int:
    """An OFFER row for each of the vehicles that can serve. Returns how many there are."""
    count = 0
    for vehicle in vehicles:
        check_vehicle(fleet, vehicle)
        cost, added_ms, pickup_slot, dropoff_slot = best_slots(fleet, vehicle, NEVER_MS)
        offer = offers[count]
        offer.cost, offer.added_ms, offer.vehicle = cost, added_ms, vehicle
        offer.pickup_slot, offer.dropoff_slot = pickup_slot, dropoff_slot
        count += cost < NEVER_MS
    return count


@kernel
def rank_offers(fleet: FleetState, vehicles: Ints, offers: Offers) -> int:
    """Fill `offers` with the vehicles' best, in order. Returns how many there are."""
    count, max_cost = 0, NEVER_MS
    for vehicle in vehicles:
        check_vehicle(fleet, vehicle)
        cost, added_ms, pickup_slot, dropoff_slot = best_slots(fleet, vehicle, max_cost)
        at = count
        while at and cost < NEVER_MS and (cost, added_ms, vehicle) < _rank(offers[at - 1]):
            if at < len(offers):
                offers[at] = offers[at - 1]
            at -= 1
        if cost < NEVER_MS and at < len(offers):
            offer, count = offers[at], min(count + 1, len(offers))
            offer.cost, offer.added_ms, offer.vehicle = cost, added_ms, vehicle
            offer.pickup_slot, offer.dropoff_slot = pickup_slot, dropoff_slot
            max_cost = int(offers[count - 1].cost) if count == len(offers) else NEVER_MS
    return count


@inlined
def _rank(offer: OneRow) -> tuple[int, int, int]:
    return int(offer.cost), offer.added_ms, offer.vehicle


@kernel
def count_busy(fleet: FleetState, vehicles: Ints) -> int:
    count = 0
    for vehicle in vehicles:
        check_vehicle(fleet, vehicle)
        count += not is_idle(fleet, vehicle)
    return count


@kernel
def draft_schedule(
    fleet: FleetState, vehicle: int, pickup_slot: int, dropoff_slot: int, rows: Rows
) -> int:
    """Write the schedule with the request in it, and return its length. No limit is checked.

    `rows` needs room for three more than the remaining stops.
    """
    request, stops, state = fleet.request, fleet.stops, fleet.vehicles[vehicle]
    remaining = state.end - state.next
    if not 0 <= pickup_slot <= dropoff_slot <= remaining:
        raise IndexError("The slots are not in the schedule, or not in order.")
    start_here(fleet, vehicle, request.number, rows[0])
    pickup, dropoff, old = pickup_slot + 1, dropoff_slot + 2, state.next
    for row in range(1, remaining + 3):
        before, number = rows[row - 1], request.number
        if row == pickup:
            node, boarding, due_ms = request.origin, request.passengers, request.latest_pickup_ms
            drive_ms = reach_ms(request.to_origin, before.node)
        elif row == dropoff:
            node, boarding = request.destination, -request.passengers
            due_ms, drive_ms = (
                request.latest_dropoff_ms,
                reach_ms(request.to_destination, before.node),
            )
        else:
            stop = stops[old]
            node, number, boarding, due_ms = (
                stop.node,
                stop.request,
                stop.boarding,
                stop.deadline_ms,
            )
            left_ms = stops[old - 1].departure_ms if row > 1 else before.departure_ms
            drive_ms = driving_ms(left_ms, stop.arrival_ms)
            if row - 1 == pickup or row - 1 == dropoff:
                reach = request.from_origin if row - 1 == pickup else request.from_destination
                drive_ms = reach_ms(reach, node)
            old += 1
        write_stop(rows, row, node, number, boarding, due_ms, drive_ms, fleet.stop_ms)
    if fleet.is_strict:
        _limit_rides(fleet, state, pickup_slot, dropoff_slot, rows)
    write_slack(rows, remaining + 3)
    return remaining + 3


@inlined
def _limit_rides(
    fleet: FleetState, state: OneRow, pickup_slot: int, dropoff_slot: int, rows: Rows
) -> None:
    """Give every drop-off of a draft its ride limit, which is a deadline once the rider is in."""
    stops = fleet.stops
    limit_ride(rows, dropoff_slot + 2, pickup_slot + 1, new_ride_limit_ms(fleet))
    for old in range(state.next, state.end):
        row = _new_row(old - state.next, pickup_slot, dropoff_slot)
        boarded, ride_deadline_ms = pickup_row(stops, old), stops[old].ride_deadline_ms
        if boarded >= state.next:
            pickup = _new_row(boarded - state.next, pickup_slot, dropoff_slot)
            limit_ride(rows, row, pickup, ride_deadline_ms - stops[boarded].arrival_ms)
        else:
            rows[row].ride_deadline_ms = ride_deadline_ms
            rows[row].deadline_ms = min(rows[row].deadline_ms, ride_deadline_ms)


@inlined
def _new_row(stop: int, pickup_slot: int, dropoff_slot: int) -> int:
    """Where the remaining stop with this position, from 0, goes in a draft."""
    return 1 + stop + (stop >= pickup_slot) + (stop >= dropoff_slot)

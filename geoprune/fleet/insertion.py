"""Fit a request into a schedule, keeping the order of the stops already there.

Slot `k` is the gap after the vehicle's `k`-th remaining stop, and slot 0 the gap after `p0`.
"""

from geoprune.compiled import Ints, inlined, kernel
from geoprune.fleet.probe import reach_ms
from geoprune.fleet.state import FleetState, is_idle, locate
from geoprune.network.travel_times import road_ms

NEVER_MS = 1 << 60
"""The added time of an insertion that breaks a limit."""


@kernel
def best_slots(fleet: FleetState, vehicle: int) -> tuple[int, int, int]:
    """The least (added time, pickup slot, drop-off slot) for the probe's request, in one pass.

    Of all pickups before a given drop-off, the one that delays the schedule least is both the
    cheapest and the easiest on every deadline, so only that one is carried along.
    """
    probe, stops, state = fleet.probe, fleet.stops, fleet.vehicles[vehicle]
    node, leave_ms = locate(fleet, vehicle)
    best = (NEVER_MS, 0, 0)
    delay_ms, pickup_slot = NEVER_MS, 0
    for slot in range(state.end - state.next + 1):
        row = state.next + slot
        if slot > 0:
            node, leave_ms = stops[row - 1].node, stops[row - 1].arrival_ms
        if delay_ms == NEVER_MS and leave_ms > probe.latest_pickup_ms:
            break
        onboard = stops[row - 1].onboard if row < state.end else 0
        if onboard + probe.passengers > state.capacity:
            delay_ms = NEVER_MS
            continue
        if delay_ms < NEVER_MS:
            dropoff_ms = leave_ms + delay_ms + reach_ms(probe.to_destination, node)
            added_ms = _added_ms(fleet, dropoff_ms, leave_ms, row, state.end)
            if (added_ms, pickup_slot, slot) < best:
                best = (added_ms, pickup_slot, slot)
        if leave_ms > probe.latest_pickup_ms:
            continue
        pickup_ms = leave_ms + reach_ms(probe.to_origin, node)
        if pickup_ms > probe.latest_pickup_ms:
            continue
        added_ms = _added_ms(fleet, pickup_ms + probe.direct_ms, leave_ms, row, state.end)
        if (added_ms, slot, slot) < best:
            best = (added_ms, slot, slot)
        if row < state.end:
            late_ms = pickup_ms + reach_ms(probe.from_origin, stops[row].node)
            late_ms -= stops[row].arrival_ms
            if late_ms <= stops[row].slack_ms and late_ms < delay_ms:
                delay_ms, pickup_slot = late_ms, slot
    return best


@inlined
def _added_ms(fleet: FleetState, dropoff_ms: int, leave_ms: int, row: int, end: int) -> int:
    """How much later the schedule ends, given the time of a drop-off just before `row`."""
    if dropoff_ms > fleet.probe.latest_dropoff_ms:
        return NEVER_MS
    if row == end:
        return dropoff_ms - leave_ms
    stop = fleet.stops[row]
    late_ms = dropoff_ms + reach_ms(fleet.probe.from_destination, stop.node) - stop.arrival_ms
    return late_ms if late_ms <= stop.slack_ms else NEVER_MS


@kernel
def select(fleet: FleetState, candidates: Ints) -> tuple[int, int, int, int]:
    """The least (added time, vehicle, pickup slot, drop-off slot) among the candidates."""
    best = (NEVER_MS, -1, 0, 0)
    for vehicle in candidates:
        if not 0 <= vehicle < len(fleet.vehicles):
            raise IndexError("A candidate is not a vehicle of the fleet.")
        added_ms, pickup_slot, dropoff_slot = best_slots(fleet, vehicle)
        if (added_ms, vehicle) < (best[0], best[1]):
            best = (added_ms, vehicle, pickup_slot, dropoff_slot)
    return best


@kernel
def count_busy(fleet: FleetState, vehicles: Ints) -> int:
    count = 0
    for vehicle in vehicles:
        count += not is_idle(fleet, vehicle)
    return count


@kernel
def count_feasible_busy(fleet: FleetState, vehicles: Ints) -> int:
    count = 0
    for vehicle in vehicles:
        count += not is_idle(fleet, vehicle) and best_slots(fleet, vehicle)[0] < NEVER_MS
    return count


@kernel
def fill_added_times(fleet: FleetState, added_ms: Ints) -> None:
    for vehicle in range(len(added_ms)):
        added_ms[vehicle] = best_slots(fleet, vehicle)[0]


@kernel
def draft_schedule(fleet: FleetState, vehicle: int, pickup_slot: int, dropoff_slot: int) -> int:
    """Write the schedule with the probe's request after the rows in use, and return its end.

    No limit is checked. Returns -1 if the log needs more room.
    """
    if not 0 <= vehicle < len(fleet.vehicles):
        raise IndexError("There is no such vehicle.")
    probe, stops, state = fleet.probe, fleet.stops, fleet.vehicles[vehicle]
    remaining = state.end - state.next
    if not 0 <= pickup_slot <= dropoff_slot <= remaining:
        raise IndexError("The slots are not in the schedule, or not in order.")
    if fleet.logged + remaining + 3 > len(stops):
        return -1
    p0 = stops[fleet.logged]
    p0.node, p0.arrival_ms = locate(fleet, vehicle)
    p0.vehicle, p0.request, p0.came_from = vehicle, probe.number, state.came_from
    p0.boarding, p0.deadline_ms, p0.slack_ms = 0, p0.arrival_ms, 0
    p0.onboard = stops[state.next - 1].onboard if remaining else 0
    end, party = fleet.logged + 1, probe.passengers
    for slot in range(remaining + 1):
        if slot == pickup_slot:
            end = _append(fleet, end, probe.origin, probe.number, party, probe.latest_pickup_ms)
        if slot == dropoff_slot:
            deadline_ms = probe.latest_dropoff_ms
            end = _append(fleet, end, probe.destination, probe.number, -party, deadline_ms)
        if slot < remaining:
            old = stops[state.next + slot]
            end = _append(fleet, end, old.node, old.request, old.boarding, old.deadline_ms)
    slack_ms = NEVER_MS
    for row in range(end - 1, fleet.logged, -1):
        slack_ms = min(slack_ms, stops[row].deadline_ms - stops[row].arrival_ms)
        stops[row].slack_ms = slack_ms
    return end


@kernel
def _append(
    fleet: FleetState, row: int, node: int, request: int, boarding: int, deadline_ms: int
) -> int:
    before, stop = fleet.stops[row - 1], fleet.stops[row]
    stop.vehicle, stop.node, stop.came_from = before.vehicle, node, node
    stop.request, stop.boarding, stop.onboard = request, boarding, before.onboard + boarding
    stop.arrival_ms = before.arrival_ms + road_ms(fleet.times, before.node, node)
    stop.deadline_ms = deadline_ms
    return row + 1

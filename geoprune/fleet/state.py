"""The fleet's memory: an append-only log of schedules, and each vehicle's place in it.

A match appends the vehicle's whole new schedule: one row for where it can next turn (`p0`), then
a row a stop. Rows never change afterwards, so a row's position names the leg that ends there.
"""

from typing import Annotated

import numpy as np

from geoprune.compiled import Ints, Record, Rows, inlined, kernel, rows_of
from geoprune.compiled.heap import Heap, pop, push
from geoprune.fleet.probe import Probe
from geoprune.network.travel_times import TravelTimes, next_arc

STOP = rows_of(
    arrival_ms=np.int64,
    deadline_ms=np.int64,
    slack_ms=np.int64,
    vehicle=np.int32,
    node=np.int32,
    request=np.int32,  # in a p0 row, the request whose match wrote the schedule
    boarding=np.int32,  # the party: positive at a pickup, negative at a drop-off, 0 in a p0 row
    onboard=np.int32,  # on leaving
    came_from=np.int32,  # in a p0 row, the node that the vehicle had last passed
)

VEHICLE = rows_of(
    ready_ms=np.int64,  # when it gets to `node`; both lag behind the clock until `locate`
    node=np.int32,
    came_from=np.int32,
    capacity=np.int32,
    start=np.int32,  # the p0 row of its latest schedule
    next=np.int32,  # the first stop not yet reached; equal to `end` if it is idle
    end=np.int32,
)


class FleetState(Record):
    """What kernels know of the fleet. A vehicle is its position in `vehicles`."""

    times: TravelTimes
    probe: Probe
    now_ms: int
    vehicles: Annotated[Rows, VEHICLE]
    stops: Annotated[Rows, STOP]
    logged: int
    """How many rows of `stops` are in use."""
    pending: int
    """How many stops are yet to be reached."""
    busy: Ints
    """The first `busy_count` are the busy vehicles, in no order."""
    busy_count: int
    busy_place: Ints
    arrivals: Heap
    """Each busy vehicle's next stop by time, among stale ones from replaced schedules."""
    moved: Ints


@inlined
def is_idle(fleet: FleetState, vehicle: int) -> bool:
    return fleet.vehicles[vehicle].next == fleet.vehicles[vehicle].end


@inlined
def locate(fleet: FleetState, vehicle: int) -> tuple[int, int]:
    """The node where a vehicle can next turn, and when. Driving costs nothing until asked about."""
    state = fleet.vehicles[vehicle]
    if state.next == state.end:
        return state.node, fleet.now_ms
    if state.ready_ms < fleet.now_ms:
        _drive(fleet, vehicle)
    return state.node, state.ready_ms


@kernel
def _drive(fleet: FleetState, vehicle: int) -> None:
    state = fleet.vehicles[vehicle]
    goal = fleet.stops[state.next]
    while state.ready_ms < fleet.now_ms:
        left_ms = goal.arrival_ms - state.ready_ms
        arc = fleet.times.roads.arcs[next_arc(fleet.times, state.node, goal.node, left_ms)]
        state.came_from, state.node = state.node, arc.node
        state.ready_ms += arc.ms


@kernel
def locate_busy(fleet: FleetState) -> None:
    for vehicle in fleet.busy[: fleet.busy_count]:
        locate(fleet, vehicle)


@kernel
def adopt(fleet: FleetState, start: int, end: int) -> None:
    """Give a vehicle the schedule in these rows, which follow the rows in use."""
    p0 = fleet.stops[start]
    state = fleet.vehicles[p0.vehicle]
    if state.next == state.end:
        fleet.busy[fleet.busy_count] = p0.vehicle
        fleet.busy_place[p0.vehicle] = fleet.busy_count
        fleet.busy_count += 1
    fleet.pending += (end - start - 1) - (state.end - state.next)
    fleet.logged = end
    state.start, state.next, state.end = start, start + 1, end
    state.node, state.ready_ms, state.came_from = p0.node, p0.arrival_ms, p0.came_from
    push(fleet.arrivals, fleet.stops[state.next].arrival_ms, state.next)


@kernel
def advance(fleet: FleetState, now_ms: int) -> int:
    """Complete every stop due by now. Fills `moved` with those vehicles and returns their count."""
    if now_ms < fleet.now_ms:
        raise ValueError("A fleet cannot go back in time.")
    fleet.now_ms = now_ms
    count = 0
    while fleet.arrivals.size and fleet.arrivals.keys[0] <= now_ms:
        _, row = pop(fleet.arrivals)
        vehicle = fleet.stops[row].vehicle
        if fleet.vehicles[vehicle].next == row:
            _complete_stops(fleet, vehicle)
            fleet.moved[count] = vehicle
            count += 1
    return count


@inlined
def _complete_stops(fleet: FleetState, vehicle: int) -> None:
    state = fleet.vehicles[vehicle]
    while state.next < state.end and fleet.stops[state.next].arrival_ms <= fleet.now_ms:
        stop = fleet.stops[state.next]
        state.node, state.came_from, state.ready_ms = stop.node, stop.node, stop.arrival_ms
        state.next += 1
        fleet.pending -= 1
    if state.next < state.end:
        push(fleet.arrivals, fleet.stops[state.next].arrival_ms, state.next)
    else:
        fleet.busy_count -= 1
        last = fleet.busy[fleet.busy_count]
        fleet.busy[fleet.busy_place[vehicle]] = last
        fleet.busy_place[last] = fleet.busy_place[vehicle]

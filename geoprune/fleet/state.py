"""The fleet's memory: an append-only log of schedules, and each vehicle's place in it.

A match or rebalancing appends the vehicle's whole new schedule. Rows never change afterwards, so a
row's position names the leg that ends there. A vehicle is busy until its last row's departure.
"""

from enum import IntEnum
from typing import Annotated

import numpy as np

from geoprune.compiled import Ints, OneRow, Record, Rows, inlined, kernel, rows_of
from geoprune.compiled.heap import Heap, pop, push
from geoprune.fleet.requests import RequestState
from geoprune.fleet.schedule import (
    NEVER_MS,
    SCHEDULE,
    STOP,
    TARGET,
    deadline_from,
    slack_from,
    write_start,
)
from geoprune.network.reach import Reach, centre_on, next_arc
from geoprune.network.travel_times import TravelTimes

VEHICLE = rows_of(
    ready_ms=np.int64,  # when it can leave `node`; both lag behind the clock until `locate`
    event_ms=np.int64,  # when it reaches its next stop or falls idle; NEVER_MS if it is idle
    node=np.int32,
    came_from=np.int32,
    capacity=np.int32,
    start=np.int32,  # the START of its latest schedule
    next=np.int32,  # the first stop not yet reached; equal to `end` if there is none
    end=np.int32,
)

TRIED_PICKUP = rows_of(slot=np.int64, arrival_ms=np.int64, delay_ms=np.int64, added_ms=np.int64)

BUILT_IN_OBJECTIVES = DRIVING, WAIT, RIDER_TIME = 0, 1, 2
"""In the order of `settings.OBJECTIVES`."""


class Activity(IntEnum):
    IDLE = 0
    DRIVING = 1
    STANDING = 2
    REBALANCING = 3


class FleetState(Record):
    """What kernels know of the fleet. A vehicle is its position in `vehicles`."""

    times: TravelTimes
    request: RequestState
    now_ms: int
    stop_ms: int
    is_strict: int
    objective: int
    vehicles: Annotated[Rows, VEHICLE]
    stops: Annotated[Rows, STOP]
    logged: int
    """How many rows of `stops` are in use."""
    schedules: Annotated[Rows, SCHEDULE]
    schedule_count: int
    pending: int
    """How many stops are yet to be reached."""
    busy: Ints
    """The first `busy_count` are the busy vehicles, in no order."""
    busy_count: int
    busy_place: Ints
    events: Heap
    """Busy vehicles by `event_ms`, among stale entries from replaced schedules."""
    moved: Ints
    to_goal: Reach
    pickups: Annotated[Rows, TRIED_PICKUP]
    """Working memory for insertion, at least as long as any schedule."""


@inlined
def is_idle(fleet: FleetState, vehicle: int) -> bool:
    return fleet.vehicles[vehicle].event_ms == NEVER_MS


@inlined
def locate(fleet: FleetState, vehicle: int) -> tuple[int, int]:
    """The node where a vehicle can next turn, and when. Driving costs nothing until asked about."""
    state = fleet.vehicles[vehicle]
    if state.event_ms == NEVER_MS:
        return state.node, fleet.now_ms
    if state.ready_ms < fleet.now_ms:
        _drive(fleet, vehicle)
    return state.node, state.ready_ms


@kernel
def _drive(fleet: FleetState, vehicle: int) -> None:
    state, roads = fleet.vehicles[vehicle], fleet.times.roads
    goal = fleet.stops[min(state.next, state.end - 1)]
    centre_on(fleet.to_goal, goal.node)
    # A new schedule may well begin by turning back.
    is_new = state.ready_ms == fleet.stops[state.start].departure_ms
    behind = state.node if is_new else state.came_from
    while state.ready_ms < fleet.now_ms:
        left_ms = goal.arrival_ms - state.ready_ms
        arc = roads.arcs[next_arc(roads, fleet.to_goal, state.node, behind, left_ms)]
        behind = state.came_from = state.node
        state.node = arc.node
        state.ready_ms += arc.ms


@kernel
def locate_busy(fleet: FleetState) -> None:
    for vehicle in fleet.busy[: fleet.busy_count]:
        locate(fleet, vehicle)


@inlined
def slack_now_ms(fleet: FleetState, row: int) -> int:
    """A remaining stop's slack. Under the strict detour it shrinks as riders board."""
    if not fleet.is_strict:
        return fleet.stops[row].slack_ms
    state = fleet.vehicles[fleet.stops[row].vehicle]
    return slack_from(fleet.stops, row, state.next, state.end)


@kernel
def start_here(fleet: FleetState, vehicle: int, request: int, start: OneRow) -> None:
    """Fill in a START row for the vehicle as it is now."""
    state = fleet.vehicles[vehicle]
    node, ready_ms = locate(fleet, vehicle)
    onboard = fleet.stops[state.next - 1].onboard if state.next < state.end else 0
    write_start(start, vehicle, request, node, ready_ms, state.came_from, onboard)


@kernel
def copy_schedule(fleet: FleetState, vehicle: int, rows: Rows) -> None:
    """What is left of the vehicle's schedule, with the deadlines and slack that hold now."""
    stops, state = fleet.stops, fleet.vehicles[vehicle]
    last_request = stops[state.next - 1].request if state.next < state.end else 0
    start_here(fleet, vehicle, last_request, rows[0])
    for row in range(state.next, state.end):
        rows[1 + row - state.next] = stops[row]
        stop = rows[1 + row - state.next]
        stop.deadline_ms = deadline_from(stops, row, state.next)
        stop.slack_ms = slack_now_ms(fleet, row)
        stop.rows_since_pickup *= row - stop.rows_since_pickup >= state.next


@kernel
def adopt(fleet: FleetState, end: int) -> None:
    """Give a vehicle the schedule that follows the rows in use, and ends at this row."""
    start = fleet.stops[fleet.logged]
    state = fleet.vehicles[start.vehicle]
    if state.event_ms == NEVER_MS:
        fleet.busy[fleet.busy_count] = start.vehicle
        fleet.busy_place[start.vehicle] = fleet.busy_count
        fleet.busy_count += 1
    fleet.pending -= state.end - state.next
    state.start, state.end = fleet.logged, end
    state.next = end if fleet.stops[end - 1].kind == TARGET else fleet.logged + 1
    fleet.pending += state.end - state.next
    state.node, state.ready_ms, state.came_from = start.node, start.departure_ms, start.came_from
    state.event_ms = fleet.stops[fleet.logged + 1].arrival_ms
    push(fleet.events, state.event_ms, start.vehicle)
    fleet.logged = end


@kernel
def advance(fleet: FleetState, now_ms: int) -> int:
    """Complete every stop due by now, and let vehicles fall idle.

    Fills `moved` with the vehicles that did either, and returns their count.
    """
    if now_ms < fleet.now_ms:
        raise ValueError("A fleet cannot go back in time.")
    fleet.now_ms = now_ms
    count = 0
    while fleet.events.size and fleet.events.keys[0] <= now_ms:
        event_ms, vehicle = pop(fleet.events)
        if fleet.vehicles[vehicle].event_ms == event_ms:
            _complete_stops(fleet, vehicle)
            fleet.moved[count] = vehicle
            count += 1
    return count


@inlined
def _complete_stops(fleet: FleetState, vehicle: int) -> None:
    stops, state = fleet.stops, fleet.vehicles[vehicle]
    while state.next < state.end and stops[state.next].arrival_ms <= fleet.now_ms:
        state.next += 1
        fleet.pending -= 1
    reached = stops[state.next - 1]
    state.node, state.came_from, state.ready_ms = reached.node, reached.node, reached.departure_ms
    state.event_ms = stops[state.next].arrival_ms if state.next < state.end else state.ready_ms
    if state.event_ms > fleet.now_ms:
        push(fleet.events, state.event_ms, vehicle)
        return
    state.event_ms = NEVER_MS
    fleet.busy_count -= 1
    last = fleet.busy[fleet.busy_count]
    fleet.busy[fleet.busy_place[vehicle]] = last
    fleet.busy_place[last] = fleet.busy_place[vehicle]

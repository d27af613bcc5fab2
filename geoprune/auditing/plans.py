"""The fleet as it stood at any moment of a log, rebuilt from what its vehicles went on to do.

A vehicle's plan is its visits that are still to come, of the riders assigned so far. It starts
from the log's track if there is one, and else from our route out of its last halt, turning at each
decision that changed the plan. Arrivals are ours from there, and a stop that is late by them gets
its arrival for a deadline.
"""

from collections.abc import Iterable, Iterator
from typing import Annotated

import numpy as np
import pandas as pd

from geoprune.auditing.log import NOBODY, NOWHERE, PLACE
from geoprune.auditing.visits import VISIT
from geoprune.compiled import Ints, OneRow, Record, Rows, bind, inlined, kernel
from geoprune.explanation.overdue import Overdue, OverdueStops
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import REQUEST, Request
from geoprune.fleet.schedule import (
    DROPOFF,
    NEVER_MS,
    limit_ride,
    longest_ride_ms,
    write_slack,
    write_start,
    write_stop,
    write_target,
)
from geoprune.fleet.state import FleetState, adopt
from geoprune.network.reach import centre_on, next_arc, reach_ms
from geoprune.pruning.geoprune import GeoPrune
from geoprune.results.service import OFF_DUTY_MS
from geoprune.simulation.scenario import Scenario

_STALE_MS = -NEVER_MS
_USUAL_ROWS = 4
"""Of a vehicle's schedule."""
_FEWEST_ROWS, _MOST_STALE = 20_000, 4
"""A fleet's log only grows. It is begun afresh at this many rows, and times its first length."""


class Plans(Record):
    """A log as kernels read it. It never changes, so threads may share it."""

    requests: Annotated[Rows, REQUEST]
    decided_ms: Ints
    visits: Annotated[Rows, VISIT]
    first_visit: Ints
    """By vehicle, with one more for the end, as is `first_place`."""
    least_ahead: Ints
    """By visit: the lowest request number among it and its vehicle's later ones."""
    ride_ms: Ints
    """By request: its longest ride under the strict detour."""
    ride_deadline_ms: Ints
    """By request: when that runs out, counted from its logged pickup."""
    places: Annotated[Rows, PLACE]
    first_place: Ints
    has_tracks: int

    def __init__(
        self, scenario: Scenario, visits: Rows, places: Rows, has_tracks: bool, tick_ms: int
    ) -> None:
        vehicles = np.arange(len(scenario.vehicles) + 1)
        self.requests, self.decided_ms = scenario.requests, scenario.decided_ms
        self.visits, self.first_visit = visits, np.searchsorted(visits["vehicle"], vehicles)
        self.places, self.first_place = places, np.searchsorted(places["vehicle"], vehicles)
        backwards = pd.Series(visits["request"][::-1]).groupby(visits["vehicle"][::-1])
        self.least_ahead = backwards.cummin().to_numpy(np.int64)[::-1].copy()
        self.has_tracks, self.tick_ms = int(has_tracks), tick_ms
        self.ride_ms, self.ride_deadline_ms = np.zeros((2, len(self.requests)), np.int64)
        _fill_longest_rides(self, scenario.settings.stop_ms)
        pickups = visits[visits["boarding"] > 0]
        due_ms = pickups["arrival_ms"] + self.ride_ms[pickups["request"]]
        self.ride_deadline_ms[pickups["request"]] = due_ms // tick_ms * tick_ms

    def visits_by(self, vehicle: int) -> Rows:
        return self.visits[self.first_visit[vehicle] : self.first_visit[vehicle + 1]]

    def on_duty(self, time_ms: int) -> Ints:
        """The vehicles that are on shift, and that the log has come to know."""
        mask = np.empty(len(self.first_visit) - 1, np.int64)
        _fill_on_duty(self, time_ms, mask)
        return np.flatnonzero(mask)

    def overdue(self, fleet: Fleet) -> OverdueStops:
        """The limits that were eased in a fleet that has been written once, as they were given."""
        log = fleet.log
        is_tight = log["arrival_ms"] >= np.minimum(log["deadline_ms"], log["ride_deadline_ms"])
        at = np.flatnonzero(is_tight & (log["boarding"] != 0))
        stops, numbers = log[at], log["request"][at]
        requests, is_pickup = self.requests[numbers], stops["boarding"] > 0
        due_ms = np.where(is_pickup, requests["latest_pickup_ms"], requests["latest_dropoff_ms"])
        planned_ms = log["arrival_ms"][at - stops["rows_since_pickup"]] + self.ride_ms[numbers]
        ride_due_ms = np.where(
            stops["rows_since_pickup"], planned_ms, self.ride_deadline_ms[numbers]
        )
        has_ride_limit = stops["ride_deadline_ms"] < NEVER_MS
        eased_ms = np.where(has_ride_limit, stops["ride_deadline_ms"] - ride_due_ms, 0)
        limits = map(Overdue, due_ms.tolist(), eased_ms.tolist())
        return dict(zip(stops[["request", "kind"]].tolist(), limits, strict=True))


class LoggedFleet:
    """A Fleet that is kept as the log says, from one moment to a later one.

    Args:
        plans: The log.
        scenario: Its vehicles are the fleet.
        vehicles: Their positions in the log's whole fleet, if they are only some of it.
        away_until_ms: A vehicle that is off duty has no stops, and is held where it is until then.
    """

    def __init__(
        self,
        plans: Plans,
        scenario: Scenario,
        vehicles: Ints | None = None,
        *,
        away_until_ms: int = OFF_DUTY_MS,
    ) -> None:
        self.fleet: Fleet = scenario.new_fleet()
        self._state = state = _Following()
        state.plans, state.fleet, state.away_until_ms = plans, self.fleet.state, away_until_ms
        state.vehicles = np.arange(len(self.fleet)) if vehicles is None else vehicles
        state.stale_ms = np.full(len(self.fleet), _STALE_MS)
        state.rewritten = np.empty(len(self.fleet), np.int64)
        self._stale_ms, self._rewritten = state.stale_ms, state.rewritten
        self._rewrite = bind(_rewrite_stale, state)
        self.fleet.reserve(_USUAL_ROWS * len(self.fleet), 0)

    def rewrite(self, time_ms: int, decided: int) -> Ints:
        """Bring the plans to a time, and to the first `decided` requests. Then advance the fleet.

        Returns the vehicles that have a new schedule, valid until the next call.
        """
        self._state.rewritten_count = 0
        while length := self._rewrite(time_ms, decided):
            needed = self.fleet.state.logged + length + len(self.fleet)
            self.fleet.reserve(2 * needed, length + 2)
        return self._rewritten[: self._state.rewritten_count]

    def at(self, time_ms: int, decided: int) -> Fleet:
        """The fleet, rewritten and advanced."""
        self.rewrite(time_ms, decided)
        self.fleet.advance_to(time_ms)
        return self.fleet

    def assigned(self, vehicle: int) -> None:
        """The request just decided went to this vehicle."""
        self._stale_ms[vehicle] = _STALE_MS


def follow(
    plans: Plans, scenario: Scenario, numbers: Iterable[int]
) -> Iterator[tuple[Request, Fleet, GeoPrune]]:
    """These requests, in ascending order, each with the whole fleet just before its decision.

    That is far cheaper than a look-up for each. The fleet and its pruner are moved on, and now and
    then replaced: assign them nothing.
    """
    served_by = np.full(len(plans.requests), NOBODY)
    served_by[plans.visits["request"]] = plans.visits["vehicle"]
    logged, done, most_rows = None, 0, 0
    for number in numbers:
        now_ms = int(plans.decided_ms[number])
        if logged is None or logged.fleet.state.logged > most_rows:
            logged = LoggedFleet(plans, scenario)
            pruner = GeoPrune(logged.at(now_ms, number), scenario.bound_speed_kph)
            most_rows = _FEWEST_ROWS + _MOST_STALE * logged.fleet.state.logged
        else:
            for vehicle in served_by[done:number].tolist():
                if vehicle != NOBODY:
                    logged.assigned(vehicle)
            for vehicle in logged.rewrite(now_ms, number).tolist():
                pruner.on_match(vehicle)
            pruner.on_move(logged.fleet.advance_to(now_ms))
        done = number
        yield scenario.request(number), logged.fleet, pruner


def turns(plans: Plans, scenario: Scenario, vehicles: Ints, numbers: Ints) -> tuple[Ints, Ints]:
    """Where and when each of these vehicles could turn, as it was given each of these requests."""
    nodes, times_ms = np.empty((2, len(numbers)), np.int64)
    _fill_turns(plans, scenario.new_fleet().state, vehicles, numbers, nodes, times_ms)
    return nodes, times_ms


class _Following(Record):
    plans: Plans
    fleet: FleetState
    vehicles: Ints
    away_until_ms: int
    stale_ms: Ints
    """By vehicle: when its schedule stops being what the log says."""
    rewritten: Ints
    rewritten_count: int


@kernel
def _rewrite_stale(state: _Following, now_ms: int, decided: int) -> int:
    """Returns 0 when done, or else the length of a schedule that it needs room for."""
    plans, fleet = state.plans, state.fleet
    for position in range(len(state.vehicles)):
        if state.stale_ms[position] > now_ms:
            continue
        vehicle = state.vehicles[position]
        first, end = _visits_ahead(plans, vehicle, now_ms, decided)
        length = end - first + 2
        if length > len(fleet.stops) - fleet.logged or length + 2 > len(fleet.pickups):
            return length
        stale_ms = _write_plan(state, position, first, end, now_ms, decided)
        state.stale_ms[position] = max(stale_ms, now_ms + 1)
        state.rewritten[state.rewritten_count] = position
        state.rewritten_count += 1
    return 0


@kernel
def _visits_ahead(plans: Plans, vehicle: int, now_ms: int, decided: int) -> tuple[int, int]:
    """The rows from the first visit not yet made to the last one planned. Not all are planned."""
    visits, start, stop = plans.visits, plans.first_visit[vehicle], plans.first_visit[vehicle + 1]
    first, high = start, stop
    while first < high:
        middle = (first + high) // 2
        if visits[middle].arrival_ms <= now_ms:
            first = middle + 1
        else:
            high = middle
    while first > start and visits[first - 1].request >= decided:
        first -= 1
    end = first
    while end < stop and plans.least_ahead[end] < decided:
        end += 1
    return first, end


@kernel
def _place_at(plans: Plans, vehicle: int, now_ms: int) -> int:
    low, high = plans.first_place[vehicle], plans.first_place[vehicle + 1] - 1
    while low < high:
        middle = (low + high + 1) // 2
        if plans.places[middle].since_ms <= now_ms:
            low = middle
        else:
            high = middle - 1
    return low


@inlined
def _first_planned(plans: Plans, first: int, end: int, decided: int) -> int:
    while first < end and plans.visits[first].request >= decided:
        first += 1
    return first


@kernel
def _whereabouts(
    plans: Plans, fleet: FleetState, vehicle: int, now_ms: int, decided: int
) -> tuple[int, int, int]:
    """The node from which the vehicle's plan runs, when it leaves there, and the node before."""
    first, end = _visits_ahead(plans, vehicle, now_ms, decided)
    at = _place_at(plans, vehicle, now_ms)
    place, has_halted = plans.places[at], first > plans.first_visit[vehicle]
    left_ms = plans.visits[first - 1].departure_ms if has_halted else place.ready_ms
    if plans.has_tracks:
        is_arriving = place.ready_ms > now_ms and at > plans.first_place[vehicle]
        came_from = plans.places[at - 1].node if is_arriving else place.node
        return place.node, max(place.ready_ms, left_ms, now_ms), came_from
    node = came_from = plans.visits[first - 1].node if has_halted else place.node
    number = _next_turn(plans, first, end, decided, left_ms)
    while number < decided:
        goal, turn_ms = _first_planned(plans, first, end, number), plans.decided_ms[number]
        if goal < end and plans.visits[goal].node != node:
            node, left_ms, came_from = _drive(
                fleet, node, left_ms, plans.visits[goal].node, turn_ms
            )
        left_ms = max(left_ms, turn_ms)
        number = _next_turn(plans, first, end, decided, left_ms)
    return node, left_ms, came_from


@kernel
def _drive(
    fleet: FleetState, node: int, left_ms: int, goal: int, until_ms: int
) -> tuple[int, int, int]:
    """The first node of our route that is reached no earlier than a time, or else the goal."""
    roads, arrival_ms, came_from = fleet.times.roads, left_ms + _drive_ms(fleet, node, goal), node
    while left_ms < min(until_ms, arrival_ms):
        arc = roads.arcs[next_arc(roads, fleet.to_goal, node, came_from, arrival_ms - left_ms)]
        came_from, node = node, arc.node
        left_ms += arc.ms
    return node, left_ms, came_from


@inlined
def _next_turn(plans: Plans, first: int, end: int, decided: int, after_ms: int) -> int:
    """The first request of the plan that was decided after a time, or else `decided`."""
    number = decided
    for visit in plans.visits[first:end]:
        if visit.request < number and plans.decided_ms[visit.request] > after_ms:
            number = visit.request
    return number


@kernel
def _write_plan(
    state: _Following, position: int, first: int, end: int, now_ms: int, decided: int
) -> int:
    """Put the vehicle's schedule into force, and return when that will be stale."""
    plans, fleet, vehicle = state.plans, state.fleet, state.vehicles[position]
    rows, at = fleet.stops[fleet.logged :], _place_at(plans, vehicle, now_ms)
    place, is_last = plans.places[at], at + 1 == plans.first_place[vehicle + 1]
    stale_ms = NEVER_MS if is_last else plans.places[at + 1].since_ms
    if not place.is_on_duty:
        write_start(
            rows[0], position, 0, place.node, max(state.away_until_ms, now_ms), place.node, 0
        )
        write_target(rows, place.node, 0)
        adopt(fleet, fleet.logged + 2)
        return stale_ms
    node, ready_ms, came_from = _whereabouts(plans, fleet, vehicle, now_ms, decided)
    if first == end:
        ready_ms = max(ready_ms, now_ms)
        write_start(rows[0], position, 0, node, ready_ms, came_from, 0)
        if first > plans.first_visit[vehicle] and plans.visits[first - 1].departure_ms > now_ms:
            _write_halt(rows, plans.visits[first - 1])
            stale_ms = min(stale_ms, ready_ms)
        elif place.heading_to == NOWHERE:
            write_target(rows, node, 0)
        else:
            write_target(rows, place.heading_to, _drive_ms(fleet, node, place.heading_to))
            stale_ms = min(stale_ms, ready_ms + 1)
        adopt(fleet, fleet.logged + 2)
        return stale_ms
    goal = plans.visits[_first_planned(plans, first, end, decided)]
    if ready_ms + _drive_ms(fleet, node, goal.node) <= now_ms:
        node = came_from = goal.node
        ready_ms = max(now_ms + 1, _held_until_ms(plans, first, decided))
    write_start(rows[0], position, 0, node, ready_ms, came_from, 0)
    adopt(fleet, fleet.logged + _write_stops(plans, fleet, rows, first, end, decided))
    stale_ms = min(stale_ms, plans.visits[first].arrival_ms, rows[1].arrival_ms)
    return min(stale_ms, ready_ms + 1) if plans.has_tracks else stale_ms


@kernel
def _drive_ms(fleet: FleetState, node: int, goal: int) -> int:
    centre_on(fleet.to_goal, goal)
    return reach_ms(fleet.to_goal, node)


@inlined
def _held_until_ms(plans: Plans, first: int, decided: int) -> int:
    """A vehicle that our route brings early to its next stop waits there for the log to catch up.

    That is until the logged arrival, or until a later rider's stop is put before this one.
    """
    until_ms = 0 if plans.has_tracks else NEVER_MS
    while plans.visits[first].request >= decided:
        until_ms = min(until_ms, plans.decided_ms[plans.visits[first].request] + 1)
        first += 1
    return min(until_ms, plans.visits[first].arrival_ms)


@inlined
def _write_halt(rows: Rows, visit: OneRow) -> None:
    """Make the START in row 0 the last drop-off, reached already, at which the vehicle stands."""
    rows[1] = rows[0]
    rows[1].kind, rows[1].request, rows[1].came_from = DROPOFF, visit.request, rows[0].node
    rows[0].arrival_ms = rows[0].departure_ms = rows[1].arrival_ms = visit.arrival_ms


@kernel
def _write_stops(
    plans: Plans, fleet: FleetState, rows: Rows, first: int, end: int, decided: int
) -> int:
    """Write the planned visits after the START in row 0, and return the schedule's length."""
    for visit in plans.visits[first:end]:
        rows[0].onboard -= visit.boarding * (visit.request < decided)
    row = 1
    for visit in plans.visits[first:end]:
        if visit.request >= decided:
            continue
        request = plans.requests[visit.request]
        due_ms = request.latest_pickup_ms if visit.boarding > 0 else request.latest_dropoff_ms
        drive_ms = _drive_ms(fleet, rows[row - 1].node, visit.node)
        write_stop(
            rows, row, visit.node, visit.request, visit.boarding, due_ms, drive_ms, fleet.stop_ms
        )
        rows[row].deadline_ms = max(due_ms, rows[row].arrival_ms)
        if fleet.is_strict and visit.boarding < 0:
            _limit_ride(plans, rows, row)
        row += 1
    write_slack(rows, row)
    return row


@inlined
def _limit_ride(plans: Plans, rows: Rows, row: int) -> None:
    stop, pickup = rows[row], row - 1
    while pickup and rows[pickup].request != stop.request:
        pickup -= 1
    if pickup:
        planned_ms = stop.arrival_ms - rows[pickup].arrival_ms
        limit_ride(rows, row, pickup, max(plans.ride_ms[stop.request], planned_ms))
    else:
        stop.ride_deadline_ms = max(plans.ride_deadline_ms[stop.request], stop.arrival_ms)
        stop.deadline_ms = min(stop.deadline_ms, stop.ride_deadline_ms)


@kernel
def _fill_longest_rides(plans: Plans, stop_ms: int) -> None:
    for request in plans.requests:
        plans.ride_ms[request.number] = longest_ride_ms(
            request.latest_pickup_ms, request.latest_dropoff_ms, request.direct_ms, stop_ms
        )


@kernel
def _fill_on_duty(plans: Plans, now_ms: int, mask: Ints) -> None:
    for vehicle in range(len(mask)):
        mask[vehicle] = plans.places[_place_at(plans, vehicle, now_ms)].is_on_duty


@kernel
def _fill_turns(
    plans: Plans, fleet: FleetState, vehicles: Ints, numbers: Ints, nodes: Ints, times_ms: Ints
) -> None:
    for at, number in enumerate(numbers):
        found = _whereabouts(plans, fleet, vehicles[at], plans.decided_ms[number], number + 1)
        nodes[at], times_ms[at] = found[0], found[1]

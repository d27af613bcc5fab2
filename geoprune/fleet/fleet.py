"""The fleet as Python sees it: move it on in time, try a request against it, assign one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoprune.compiled import Ints, Rows, bind, kernel
from geoprune.compiled.heap import Heap, resized
from geoprune.fleet.insertion import (
    NEVER_MS,
    count_busy,
    count_feasible_busy,
    draft_schedule,
    fill_added_times,
    select,
)
from geoprune.fleet.probe import Probe, aim
from geoprune.fleet.requests import Request
from geoprune.fleet.state import STOP, VEHICLE, FleetState, adopt, advance, locate, locate_busy
from geoprune.network.travel_times import TravelTimes


class Match(NamedTuple):
    """A way to serve a request. Slot `k` follows the vehicle's `k`-th remaining stop."""

    added_ms: int
    vehicle: int
    pickup_slot: int
    dropoff_slot: int


class Fleet:
    """Vehicles, numbered from 0, that start idle on the given nodes at time 0.

    Even a look at a fleet updates its memory, so each thread needs its own.
    """

    def __init__(self, times: TravelTimes, nodes: ArrayLike, capacities: ArrayLike) -> None:
        vehicles = np.zeros(np.size(nodes), VEHICLE)
        vehicles["node"] = vehicles["came_from"] = nodes
        vehicles["capacity"] = capacities
        if not 0 <= vehicles["node"].min() <= vehicles["node"].max() < len(times.x):
            raise IndexError("A vehicle starts on a node that is not in the network.")
        self.times = times
        self.state = state = FleetState()
        state.times, state.probe, state.vehicles = times, Probe(times), vehicles
        state.stops, state.arrivals = np.empty(0, STOP), Heap(0)
        state.busy, state.busy_place, state.moved = np.empty((3, len(vehicles)), np.int64)
        self._moved = state.moved
        self._aim, self._advance = bind(aim, state.probe), bind(advance, state)
        self._assign = bind(_assign, state)
        self._focused: Request | None = None

    def __len__(self) -> int:
        return len(self._moved)

    @property
    def now_ms(self) -> int:
        return self.state.now_ms

    @property
    def capacities(self) -> Ints:
        return self.state.vehicles["capacity"].astype(np.int64)

    @property
    def log(self) -> Rows:
        """Every schedule so far, as STOP rows."""
        return self.state.stops[: self.state.logged]

    def busy_vehicles(self) -> Ints:
        return np.sort(self.state.busy[: self.state.busy_count])

    def idle_vehicles(self) -> Ints:
        return np.flatnonzero(self.state.vehicles["next"] == self.state.vehicles["end"])

    def whereabouts(self) -> tuple[Ints, Ints]:
        """For every vehicle, the node where it can next turn and when it gets there."""
        locate_busy(self.state)
        vehicles = self.state.vehicles
        return vehicles["node"].astype(np.int64), np.maximum(vehicles["ready_ms"], self.now_ms)

    def legs(self, vehicle: int) -> range:
        """The rows of the log at which the vehicle's remaining legs end."""
        state = self.state.vehicles[vehicle]
        return range(state["next"], state["end"])

    def schedule(self, vehicle: int) -> Rows:
        """STOP rows: `p0` as it is now, then the remaining stops."""
        legs = self.legs(vehicle)
        rows = self.log[legs.start - 1 : legs.stop].copy() if legs else np.zeros(1, STOP)
        p0 = rows[0]
        p0["node"], p0["arrival_ms"] = locate(self.state, int(vehicle) % len(self))
        p0["vehicle"], p0["came_from"] = vehicle, self.state.vehicles[vehicle]["came_from"]
        p0["deadline_ms"], p0["boarding"], p0["slack_ms"] = p0["arrival_ms"], 0, 0
        return rows

    def focus(self, request: Request) -> FleetState:
        """The state for kernels, with its probe on this request."""
        if request is not self._focused:
            self._aim(*request)
            self._focused = request
        return self.state

    def advance_to(self, time_ms: int) -> Ints:
        """Complete the stops due by then. Returns their vehicles, valid until the next call."""
        return self._moved[: self._advance(time_ms)]

    def added_times(self, request: Request) -> Ints:
        """Each vehicle's least added driving time, or NEVER_MS where it cannot serve."""
        added_ms = np.empty(len(self), np.int64)
        fill_added_times(self.focus(request), added_ms)
        return added_ms

    def count_busy(self, vehicles: Ints) -> int:
        return count_busy(self.state, vehicles)

    def count_feasible(self, request: Request, vehicles: Ints) -> int:
        """How many of these vehicles are busy and could serve the request."""
        return count_feasible_busy(self.focus(request), vehicles)

    def schedule_with(
        self, request: Request, vehicle: int, pickup_slot: int, dropoff_slot: int
    ) -> Rows:
        """The schedule that an insertion would give, whether or not it keeps the limits."""
        state = self.focus(request)
        while (end := draft_schedule(state, vehicle, pickup_slot, dropoff_slot)) < 0:
            self._reserve(2 * len(state.stops))
        return state.stops[state.logged : end].copy()

    def assign(self, request: Request, match: Match) -> None:
        state = self.focus(request)
        while not self._assign(match.vehicle, match.pickup_slot, match.dropoff_slot):
            self._reserve(2 * len(state.stops))

    def restore(self, schedules: Rows) -> None:
        """Take on whole schedules from another fleet's log, before any time has passed."""
        self._reserve(self.state.logged + len(schedules))
        self.state.stops[self.state.logged :][: len(schedules)] = schedules
        _adopt_all(self.state, self.state.logged + len(schedules))

    def _reserve(self, rows: int) -> None:
        rows = max(rows, 256)
        self.state.stops = resized(self.state.stops, self.state.logged, rows)
        # A schedule has at least three rows, and at most one entry among the arrivals.
        self.state.arrivals.reserve(rows // 3 + 1)


def cheapest_insertion(request: Request, candidates: Ints, fleet: Fleet) -> Match | None:
    """The least added driving time; ties go to the lower vehicle, then to the earlier slots."""
    best = select(fleet.focus(request), candidates)
    return Match(*best) if best[0] < NEVER_MS else None


@kernel
def _assign(fleet: FleetState, vehicle: int, pickup_slot: int, dropoff_slot: int) -> bool:
    end = draft_schedule(fleet, vehicle, pickup_slot, dropoff_slot)
    if end >= 0:
        adopt(fleet, fleet.logged, end)
    return end >= 0


@kernel
def _adopt_all(fleet: FleetState, end: int) -> None:
    for row in range(fleet.logged + 1, end + 1):
        if row == end or fleet.stops[row].boarding == 0:
            adopt(fleet, fleet.logged, row)

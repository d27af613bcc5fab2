"""The fleet as Python sees it: move it on in time, try a request against it, assign one."""

from collections.abc import Callable
from functools import cached_property
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoprune.compiled import Ints, Rows, bind, inlined, kernel
from geoprune.compiled.heap import Heap, resized
from geoprune.fleet.insertion import (
    OFFER,
    check_vehicle,
    count_busy,
    draft_schedule,
    fill_offers,
    rank_offers,
    select,
)
from geoprune.fleet.own_objective import OwnObjective
from geoprune.fleet.requests import Request, RequestState, load_request
from geoprune.fleet.schedule import (
    MATCH,
    NEVER_MS,
    REBALANCE,
    SCHEDULE,
    START,
    STOP,
    TARGET,
    Breach,
    added_driving_ms,
    breaches,
    write_target,
)
from geoprune.fleet.state import (
    DRIVING,
    TRIED_PICKUP,
    VEHICLE,
    Activity,
    FleetState,
    adopt,
    advance,
    copy_schedule,
    locate_busy,
    start_here,
)
from geoprune.network.reach import centre_on, reach_ms
from geoprune.network.travel_times import TravelTimes
from geoprune.settings import OBJECTIVES, Settings

_LONGEST_SHORT_LIST = 128
"""`rank_offers` sorts by insertion, which suits only a short list."""


class Match(NamedTuple):
    """A way to serve a request. Slot `k` follows the vehicle's `k`-th remaining stop."""

    added_ms: int
    vehicle: int
    pickup_slot: int
    dropoff_slot: int


class Insertion(NamedTuple):
    """One pair of slots in one vehicle, feasible or not."""

    pickup_slot: int
    dropoff_slot: int
    added_ms: int
    breaches: list[Breach]


class Fleet:
    """Vehicles, numbered from 0, that start idle on the given nodes at time 0.

    Even a look at a fleet updates its memory, so each thread needs its own.

    Args:
        times: The network at the run's speeds.
        nodes: Where each vehicle starts.
        capacities: The seats of each, or of all.
        settings: For the stop time, the strict detour and the objective. By default, the paper's.

    >>> import geoprune
    >>> run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=50, requests=1))
    >>> len(Fleet(run.scenario.times, [0, 7], 4).idle_vehicles())
    2
    """

    def __init__(
        self,
        times: TravelTimes,
        nodes: ArrayLike,
        capacities: ArrayLike,
        settings: Settings | None = None,
    ) -> None:
        vehicles = np.zeros(np.size(nodes), VEHICLE)
        vehicles["node"] = vehicles["came_from"] = nodes
        vehicles["capacity"], vehicles["event_ms"] = capacities, NEVER_MS
        if not 0 <= vehicles["node"].min() <= vehicles["node"].max() < len(times.x):
            raise IndexError("A vehicle starts on a node that is not in the network.")
        self.times = times
        self.settings = settings = settings or Settings()
        self.own_objective = OwnObjective(settings) if settings.has_own_objective else None
        self.state = state = FleetState()
        state.times, state.request, state.vehicles = times, RequestState(times), vehicles
        state.stop_ms, state.is_strict = settings.stop_ms, int(settings.strict_detour)
        name = settings.objective_name
        state.objective = DRIVING if self.own_objective else list(OBJECTIVES).index(name)
        state.stops, state.schedules = np.empty(0, STOP), np.empty(0, SCHEDULE)
        state.events, state.to_goal = Heap(0), times.reach_to()
        state.pickups = np.empty(16, TRIED_PICKUP)
        state.busy, state.busy_place, state.moved = np.empty((3, len(vehicles)), np.int64)
        self._moved = state.moved
        self._load, self._advance = bind(load_request, state.request), bind(advance, state)
        self._select, self._count_busy = bind(select, state), bind(count_busy, state)
        self._assign = bind(assign_request, state)
        self._loaded: Request | None = None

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

    @property
    def schedules(self) -> Rows:
        """A SCHEDULE row for each match and rebalancing that this fleet has made."""
        return self.state.schedules[: self.state.schedule_count]

    def busy_vehicles(self) -> Ints:
        """Those with stops, and those that are standing or rebalancing."""
        return np.sort(self.state.busy[: self.state.busy_count])

    def idle_vehicles(self) -> Ints:
        return np.flatnonzero(self.state.vehicles["event_ms"] == NEVER_MS)

    def activities(self) -> Ints:
        """What every vehicle is doing now, as an Activity."""
        busy = self.busy_vehicles()
        last = self.state.stops[self.state.vehicles["next"][busy] - 1]
        # A START is on the node last passed only if the vehicle has not yet left that node.
        is_standing = (last["came_from"] == last["node"]) & (last["departure_ms"] > self.now_ms)
        activities = np.full(len(self), Activity.IDLE, np.int64)
        activities[busy] = np.where(is_standing, Activity.STANDING, Activity.DRIVING)
        activities[busy[last["kind"] == TARGET]] = Activity.REBALANCING
        return activities

    def heading_to(self, vehicle: int) -> int | None:
        """The node that the vehicle is rebalancing to, if it is."""
        state = self.state.vehicles[vehicle]
        if state["event_ms"] == NEVER_MS:
            return None
        last = self.state.stops[state["end"] - 1]
        return int(last["node"]) if last["kind"] == TARGET else None

    def whereabouts(self) -> tuple[Ints, Ints]:
        """For every vehicle, the node where it can next turn and when it can leave there."""
        locate_busy(self.state)
        vehicles = self.state.vehicles
        return vehicles["node"].astype(np.int64), np.maximum(vehicles["ready_ms"], self.now_ms)

    def legs(self, vehicle: int) -> range:
        """The rows of the log at which the vehicle's remaining legs end. Rebalancing has none."""
        state = self.state.vehicles[vehicle]
        return range(state["next"], state["end"])

    def schedule(self, vehicle: int) -> Rows:
        """STOP rows: a START for where it can next turn, then the remaining stops."""
        rows = np.empty(len(self.legs(vehicle)) + 1, STOP)
        copy_schedule(self.state, int(vehicle) % len(self), rows)
        return rows

    def state_for(self, request: Request) -> FleetState:
        """The state for kernels, with this request loaded."""
        if request is not self._loaded:
            self._load(*request)
            self._loaded = request
        return self.state

    focus = state_for

    def copy(self) -> "Fleet":
        """Another fleet in exactly this state. What happens to one leaves the other alone."""
        other, state = Fleet(self.times, [0] * len(self), 1, self.settings), self.state
        other.own_objective = self.own_objective
        for name in ("vehicles", "stops", "schedules", "pickups", "busy", "busy_place"):
            setattr(other.state, name, getattr(state, name).copy())
        for name in ("now_ms", "logged", "schedule_count", "pending", "busy_count"):
            setattr(other.state, name, getattr(state, name))
        events = other.state.events
        events.keys, events.items = state.events.keys.copy(), state.events.items.copy()
        events.size = state.events.size
        return other

    def forget_request(self) -> None:
        """For a kernel that loads requests of its own."""
        self._loaded = None

    def advance_to(self, time_ms: int) -> Ints:
        """Complete the stops due by then.

        Returns the vehicles that reached one or fell idle, valid until the next call.
        """
        return self._moved[: self._advance(time_ms)]

    def feasible(self, request: Request, vehicles: Ints) -> Ints:
        """Those of the vehicles that could serve the request. No objective of yours is asked."""
        return self._built_in_offers(request, vehicles)["vehicle"]

    def offers(self, request: Request, vehicles: Ints) -> Rows:
        """An OFFER row for each of the vehicles that could serve the request, in their order."""
        offers = self._built_in_offers(request, vehicles)
        if self.own_objective is not None:
            for at, vehicle in enumerate(offers["vehicle"].tolist()):
                offers[at] = min(
                    (self.own_cost(request, vehicle, i, j), added_ms, vehicle, i, j)
                    for i, j, added_ms, broken in self.insertions(request, vehicle)
                    if not broken
                )
        return offers

    def best_offers(self, request: Request, vehicles: Ints, count: int) -> Rows:
        """Of the `offers`, at most this many of the best, in order."""
        if self.own_objective is not None or min(count, len(vehicles)) > _LONGEST_SHORT_LIST:
            offers = self.offers(request, vehicles)
            order = np.lexsort((offers["vehicle"], offers["added_ms"], offers["cost"]))
            return offers.take(order[:count])
        offers, vehicles = (
            np.empty(min(count, len(vehicles)), OFFER),
            np.ascontiguousarray(vehicles, np.int64),
        )
        self.state_for(request)
        return offers[: self._rank_offers(vehicles, offers)]

    @cached_property
    def _rank_offers(self) -> Callable[..., int]:
        return bind(rank_offers, self.state)

    def own_cost(
        self, request: Request, vehicle: int, pickup_slot: int, dropoff_slot: int
    ) -> float:
        """What the user's objective makes of an insertion. Raises InputError if it fails."""
        assert self.own_objective is not None
        after = self.schedule_with(request, vehicle, pickup_slot, dropoff_slot)
        return self.own_objective.cost(self.schedule(vehicle), after, request)

    def insertions(self, request: Request, vehicle: int) -> list[Insertion]:
        """All pairs of slots, each drafted by the function that writes real schedules."""
        before, capacity = self.schedule(vehicle), int(self.state.vehicles["capacity"][vehicle])
        found = []
        for slots in combinations_with_replacement(range(len(before)), 2):
            after = self.schedule_with(request, vehicle, *slots)
            added_ms = added_driving_ms(before, after)
            found.append(Insertion(slots[0], slots[1], added_ms, breaches(after, capacity)))
        return found

    def added_times(self, request: Request) -> Ints:
        """The driving that each vehicle's best insertion adds, or NEVER_MS where it has none."""
        offers, added_ms = self.offers(request, np.arange(len(self))), np.full(len(self), NEVER_MS)
        added_ms[offers["vehicle"]] = offers["added_ms"]
        return added_ms

    def count_busy(self, vehicles: Ints) -> int:
        return self._count_busy(np.ascontiguousarray(vehicles, np.int64))

    def count_feasible(self, request: Request, vehicles: Ints) -> int:
        """How many of these vehicles are busy and could serve the request."""
        busy = vehicles[self.state.vehicles["event_ms"][vehicles] < NEVER_MS]
        return len(self._built_in_offers(request, busy))

    def schedule_with(
        self, request: Request, vehicle: int, pickup_slot: int, dropoff_slot: int
    ) -> Rows:
        """The schedule that an insertion would give, whether or not it keeps the limits."""
        if vehicle < 0:
            raise IndexError("There is no such vehicle in the fleet.")
        rows = np.empty(len(self.legs(vehicle)) + 3, STOP)
        state = self.state_for(request)
        draft_schedule(state, int(vehicle), int(pickup_slot), int(dropoff_slot), rows)
        return rows

    def assign(self, request: Request, match: Match) -> None:
        self.state_for(request)
        while not self._assign(match.vehicle, match.pickup_slot, match.dropoff_slot):
            self._make_room(len(self.legs(match.vehicle)) + 3)

    def send(self, vehicle: int, node: int, request: int) -> None:
        """Have an idle vehicle rebalance to another node, because of this unserved request."""
        while not _send(self.state, int(vehicle), int(node), int(request)):
            self._make_room(2)

    def restore(self, schedules: Rows) -> None:
        """Take on whole schedules from another fleet's log, before any time has passed."""
        first, starts = self.state.logged, np.flatnonzero(schedules["kind"] == START)
        ends = np.append(starts[1:], len(schedules))[: len(starts)]
        self.reserve(first + len(schedules), int((ends - starts).max(initial=0)))
        self.state.stops[first : first + len(schedules)] = schedules
        adopt_all(self.state, first + ends)

    def reserve(self, rows: int, longest: int) -> None:
        """Make room for a log of this many rows, and for one schedule of `longest`."""
        state = self.state
        if rows > len(state.stops):
            state.stops = resized(state.stops, state.logged, rows)
            # A schedule has at least two rows, and at most one entry among the events.
            state.schedules = resized(state.schedules, state.schedule_count, rows // 2 + 1)
            state.events.reserve(rows // 2 + 1)
        if longest > len(state.pickups):
            state.pickups = np.empty(2 * longest, TRIED_PICKUP)

    def _make_room(self, length: int) -> None:
        needed = self.state.logged + length
        self.reserve(max(2 * needed, 256) if needed > len(self.state.stops) else needed, length)

    def _built_in_offers(self, request: Request, vehicles: Ints) -> Rows:
        offers, vehicles = np.empty(len(vehicles), OFFER), np.ascontiguousarray(vehicles, np.int64)
        return offers[: fill_offers(self.state_for(request), vehicles, offers)]


def cheapest_insertion(request: Request, candidates: Ints, fleet: Fleet) -> Match | None:
    """The least cost; ties go to less added driving, the lower vehicle, then the earlier slots."""
    if fleet.own_objective is not None:
        offers = fleet.offers(request, candidates).tolist()
        return Match(*min(offers)[1:]) if offers else None
    fleet.state_for(request)
    best = fleet._select(np.ascontiguousarray(candidates, np.int64))
    return Match._make(best) if best[1] >= 0 else None


@kernel
def assign_request(fleet: FleetState, vehicle: int, pickup_slot: int, dropoff_slot: int) -> bool:
    """Returns False, having changed nothing, if it needs more room."""
    check_vehicle(fleet, vehicle)
    rows, state = fleet.stops[fleet.logged :], fleet.vehicles[vehicle]
    if state.end - state.next + 3 > min(len(rows), len(fleet.pickups)):
        return False
    _log(fleet, MATCH, draft_schedule(fleet, vehicle, pickup_slot, dropoff_slot, rows))
    return True


@kernel
def _send(fleet: FleetState, vehicle: int, node: int, request: int) -> bool:
    check_vehicle(fleet, vehicle)
    rows, state = fleet.stops[fleet.logged :], fleet.vehicles[vehicle]
    if state.event_ms != NEVER_MS or node == state.node or not 0 <= node < len(fleet.times.x):
        raise ValueError("Only an idle vehicle can be sent, and only to another node.")
    if len(rows) < 2:
        return False
    start_here(fleet, vehicle, request, rows[0])
    centre_on(fleet.to_goal, node)
    write_target(rows, node, reach_ms(fleet.to_goal, state.node))
    _log(fleet, REBALANCE, 2)
    return True


@inlined
def _log(fleet: FleetState, trigger: int, length: int) -> None:
    """Put the schedule that follows the rows in use into force."""
    start, entry = fleet.stops[fleet.logged], fleet.schedules[fleet.schedule_count]
    entry.time_ms, entry.vehicle, entry.cause = fleet.now_ms, start.vehicle, trigger
    entry.request, entry.first, entry.end = start.request, fleet.logged, fleet.logged + length
    fleet.schedule_count += 1
    adopt(fleet, entry.end)


@kernel
def adopt_all(fleet: FleetState, ends: Ints) -> None:
    """Put into force, one after another, the schedules that follow the rows in use."""
    for end in ends:
        adopt(fleet, end)

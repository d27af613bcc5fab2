"""An Xhare-style pruner: the vehicles that can reach both the pickup's and the drop-off's cluster.

It looks for rides along a vehicle's present route, so it loses most vehicles that could serve a
request after their last stop. docs/experiments.md lists the choices made in rebuilding it.
"""

from typing import Annotated

import numpy as np

from geoprune.compiled import Ints, OneRow, Record, Rows, bind, inlined, kernel, rows_of
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.fleet.schedule import NEVER_MS
from geoprune.fleet.state import FleetState, is_idle
from geoprune.geometry import metres_per_ms
from geoprune.network.graph import Network
from geoprune.pruning.idle import IdleVehicles, network_box
from geoprune.pruning.indexes import DEFAULT_INDEX, INDEXES
from geoprune.pruning.indexes.interface import Changes
from geoprune.pruning.parking import Parking, repark
from geoprune.pruning.rivals.distances import Neighbours, anchor_distances_m, nearest_first
from geoprune.pruning.rivals.lists import Lists, drop_lapsed, enrol, has_room, span, watch, withdraw
from geoprune.pruning.rivals.regions import landmark_clusters, once_a_network
from geoprune.pruning.rivals.rival import RegionSearch, Rival, begin, read
from geoprune.pruning.rivals.routes import Route, trace
from geoprune.pruning.terms import Drop

_REACHED = rows_of(until_ms=np.int64, cluster=np.int32)


class _Register(Record):
    fleet: FleetState
    search: RegionSearch
    route: Route
    parking: Parking
    m_per_ms: float
    distances_m: Annotated[np.ndarray, np.dtype(np.int32)]
    neighbours: Neighbours
    reaching: Lists
    """Busy vehicles, each with its earliest arrival, until it can no longer turn off for there."""
    reached: Annotated[Rows, _REACHED]
    reached_count: int
    earliest_ms: Ints
    """By cluster, for the vehicle being registered; otherwise NEVER_MS."""


class Xhare(Rival):
    """Idle vehicles go through the same search as in GeoPrune."""

    region_name = "cluster"

    def __init__(self, fleet: Fleet, bound_speed_kph: float) -> None:
        super().__init__(fleet, bound_speed_kph, landmark_clusters(fleet.times.network))
        self._index, self._changes = INDEXES[DEFAULT_INDEX](network_box(fleet)), Changes(len(fleet))
        self.idle = IdleVehicles(fleet, bound_speed_kph, self._index, self._changes, self._kept)
        self._register = register = _Register()
        register.fleet, register.search = fleet.state, self._search
        register.route, register.parking = self._new_route(), self.idle.parking
        register.m_per_ms = metres_per_ms(bound_speed_kph)
        register.distances_m, register.neighbours = _cluster_tables(fleet.times.network)
        register.reaching = self._new_lists()
        register.reached = np.empty(len(self.regions), _REACHED)
        register.earliest_ms = np.full(len(self.regions), NEVER_MS)
        self._join, self._register_route = bind(_join, register), bind(_register_route, register)
        self._catch_up()
        self._changes.total = 0

    def candidates(self, request: Request) -> Ints:
        """Valid until the next call."""
        return self.candidates_in_round(request, 1)

    def candidates_in_round(self, request: Request, size: int) -> Ints:
        return self._kept[: self._join(self.idle.find(request, size))]

    def on_match(self, vehicle: int) -> None:
        while not self._register_route(vehicle):
            self._make_room()
        self._index.apply(self._changes)

    def on_move(self, vehicles: Ints) -> None:
        if _pass_time(self._register, vehicles):
            self._index.apply(self._changes)

    def why_dropped(self, request: Request, vehicle: int) -> Drop | None:
        if self.fleet.state.vehicles["event_ms"][vehicle] == NEVER_MS:
            return None
        # The join marks the vehicles that it found early enough in the pickup's cluster.
        end = "drop-off" if self._search.seen[vehicle] == self._search.round else "pickup"
        return Drop(f"not due in the {end}'s cluster in time")

    @property
    def index_writes(self) -> int:
        return super().index_writes + self._changes.total

    @property
    def index_bytes(self) -> int:
        tables = self._register.distances_m.nbytes + self._register.neighbours.nbytes
        return super().index_bytes + tables + self._index.nbytes + self.idle.parking.nbytes


@once_a_network
def _cluster_tables(network: Network) -> tuple[np.ndarray, Neighbours]:
    distances_m = anchor_distances_m(network, landmark_clusters(network), "xhare")
    return distances_m.ravel(), nearest_first(distances_m)


@kernel
def _join(register: _Register, count: int) -> int:
    """Put the busy candidates in `kept` after the first `count`, and return where they end."""
    search, request, lists = register.search, register.fleet.request, register.reaching
    pickup = register.route.region_of[request.origin]
    dropoff = register.route.region_of[request.destination]
    begin(search)
    read(search, pickup)
    if dropoff != pickup:
        read(search, dropoff)
    kept, seen, this_round = search.kept, search.seen, search.round
    for entry in lists.entries[span(lists, pickup)]:
        seen[entry.vehicle] = this_round * (entry.arrival_ms <= request.latest_pickup_ms)
    for entry in lists.entries[span(lists, dropoff)]:
        kept[count] = entry.vehicle
        count += (seen[entry.vehicle] == this_round) & (
            entry.arrival_ms <= request.latest_dropoff_ms
        )
    return count


@kernel
def _register_route(register: _Register, vehicle: int) -> bool:
    route, lists = register.route, register.reaching
    if not (has_room(lists, len(lists.lists)) and trace(route, vehicle)):
        return False
    register.reached_count = 0
    for at in range(route.count - 1, -1, -1):
        _reach_from(register, route.visits[at])
    withdraw(lists, vehicle)
    for reached in register.reached[: register.reached_count]:
        arrival_ms = register.earliest_ms[reached.cluster]
        enrol(lists, vehicle, reached.cluster, arrival_ms, reached.until_ms)
        register.earliest_ms[reached.cluster] = NEVER_MS
    watch(lists, vehicle)
    repark(register.parking, vehicle)
    return True


@inlined
def _reach_from(register: _Register, visit: OneRow) -> None:
    """Note the clusters by way of which the leg would grow by no more than its slack."""
    stop, clusters = register.fleet.stops[visit.row], len(register.earliest_ms)
    goal = register.route.region_of[stop.node]
    from_here_m = register.distances_m[visit.region * clusters : (visit.region + 1) * clusters]
    allowed_m = from_here_m[goal] + int(stop.slack_ms * register.m_per_ms)
    earliest_ms, ms_per_m = register.earliest_ms, 1 / register.m_per_ms
    for onward in register.neighbours[goal * clusters : (goal + 1) * clusters]:
        if onward.metres > allowed_m:
            break
        cluster = np.uint32(onward.region)
        if from_here_m[cluster] + onward.metres <= allowed_m:
            if earliest_ms[cluster] == NEVER_MS:
                reached = register.reached[register.reached_count]
                reached.cluster, reached.until_ms = cluster, visit.leave_ms
                register.reached_count += 1
            arrival_ms = visit.enter_ms + int(from_here_m[cluster] * ms_per_m)
            earliest_ms[cluster] = min(earliest_ms[cluster], arrival_ms)


@kernel
def _pass_time(register: _Register, stopped: Ints) -> bool:
    """Returns whether the index of idle vehicles has changes to make."""
    for vehicle in stopped:
        if is_idle(register.fleet, vehicle):
            withdraw(register.reaching, vehicle)
            repark(register.parking, vehicle)
    drop_lapsed(register.reaching, register.fleet.now_ms)
    return register.parking.changes.count > 0

"""A checked snapshot as the engine's own scenario and fleet."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geoprune.compiled import Ints, Rows, kernel, rows_of
from geoprune.explanation.overdue import Overdue, OverdueStops
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import REQUEST
from geoprune.fleet.schedule import (
    DROPOFF,
    NEVER_MS,
    PICKUP,
    START,
    STOP,
    TARGET,
    limit_ride,
    longest_ride_ms,
    write_slack,
    write_start,
    write_stop,
    write_target,
)
from geoprune.network.travel_times import TravelTimes
from geoprune.snapshots.parts import Id, Vehicle
from geoprune.snapshots.scenario import SnapshotScenario, given_or, request_of, times_for

if TYPE_CHECKING:
    from geoprune.snapshots.snapshot import Snapshot

_UNKNOWN = -1

# A row of a schedule as it is given, before any time is worked out.
_GIVEN = rows_of(
    kind=np.int64,
    vehicle=np.int64,
    node=np.int64,
    request=np.int64,
    boarding=np.int64,  # in a START, the riders on board
    deadline_ms=np.int64,  # in a START, when the vehicle is ready
    ride_deadline_ms=np.int64,
    rows_since_pickup=np.int64,
)


class Layout:
    """A snapshot's schedules as rows of a log, from which any number of fleets can be made."""

    def __init__(self, snapshot: "Snapshot") -> None:
        self._vehicles, self._now_ms = snapshot.vehicles, snapshot.now_ms
        self._settings = settings = snapshot.settings
        self._times = times = times_for(snapshot.city.network, settings)
        self._rider_ids: list[Id] = []
        given: list[tuple[int, ...]] = []
        for position, vehicle in enumerate(self._vehicles):
            given += self._given_rows(position, vehicle)
        self._given = np.array(given, _GIVEN)
        self._starts = np.flatnonzero(self._given["kind"] == START)
        self._rows = rows = np.zeros(len(given), STOP)

        nodes, here = self._given["node"], np.arange(len(given))
        is_stop = self._given["kind"] != START
        drive_ms = times.between_each(nodes[here - is_stop], nodes)
        direct_ms = times.between_each(nodes[here - self._given["rows_since_pickup"]], nodes)
        ends, is_strict = np.append(self._starts[1:], len(given)), int(settings.strict_detour)
        eased_ms = np.zeros(len(given), np.int64)
        legs = self._starts, ends, drive_ms, direct_ms
        _write_all(rows, self._given, *legs, eased_ms, settings.stop_ms, is_strict)
        self.overdue = self._overdue(eased_ms)
        self.scenario = self._scenario(snapshot, direct_ms)
        self._busy, self._places = rows["vehicle"][self._starts], self._trace_back()
        if any(vehicle.passed for vehicle in self._vehicles) and len(rows):
            self._rows = np.concatenate([self._with_past(one) for one in np.split(rows, ends[:-1])])

    def new_fleet(self) -> Fleet:
        fleet, rows = self.scenario.new_fleet(), self._rows
        # A halt that has no riders has been made already, so the clock must pass it.
        has_halted = np.isin(rows["vehicle"], rows["vehicle"][_is_past_halt(rows)])
        fleet.restore(rows[has_halted])
        fleet.advance_to(self._now_ms)
        # The others come after, so that even a stop that is due this instant is still to come.
        fleet.restore(rows[~has_halted])
        for name, values in self._places.items():
            fleet.state.vehicles[name][self._busy] = values
        return fleet

    def _given_rows(self, position: int, vehicle: Vehicle) -> list[tuple[int, ...]]:
        """No rows for an idle vehicle."""
        ready_ms = given_or(vehicle.ready_ms, self._now_ms)
        rows, pickups, onboard = [], dict[str, tuple[int, int]](), 0
        for row, stop in enumerate(vehicle.stops):
            name, party = str(stop.request_id), stop.passengers
            if name not in pickups:
                pickups[name] = row, len(self._rider_ids)
                self._rider_ids.append(stop.request_id)
                onboard += party * (stop.kind == "dropoff")
            (first_row, rider), ride_ms = pickups[name], given_or(stop.ride_deadline_ms, NEVER_MS)
            kind, boarding = (PICKUP, party) if stop.kind == "pickup" else (DROPOFF, -party)
            limits = stop.deadline_ms, ride_ms, row - first_row
            rows.append((kind, position, stop.node, rider, boarding, *limits))
        if vehicle.heading_to is not None:
            rows.append((TARGET, position, vehicle.heading_to, 0, 0, 0, NEVER_MS, 0))
        elif not rows and ready_ms > self._now_ms:
            rows.append((DROPOFF, position, vehicle.node, 0, 0, self._now_ms, NEVER_MS, 0))
        start = START, position, vehicle.node, 0, onboard, ready_ms, NEVER_MS, 0
        return [start, *rows] if rows else []

    def _overdue(self, ride_eased_ms: Ints) -> OverdueStops:
        rows, due_ms = self._rows, self._given["deadline_ms"]
        is_eased = (rows["deadline_ms"] > due_ms) | (ride_eased_ms > 0)
        return {
            (int(rows["request"][row]), int(rows["kind"][row])): Overdue(
                int(due_ms[row]), int(ride_eased_ms[row])
            )
            for row in np.flatnonzero(is_eased & (rows["boarding"] != 0))
        }

    def _trace_back(self) -> dict[str, Ints]:
        """Move each START to where its leg began, and give the vehicles' own places."""
        rows, starts, times = self._rows, self._starts, self._times
        vehicles = [self._vehicles[position] for position in rows["vehicle"][starts].tolist()]
        nodes, ready_ms = rows["node"][starts].astype(np.int64), self._given["deadline_ms"][starts]
        came_from = np.array([given_or(v.came_from, v.node) for v in vehicles], np.int64)
        is_driving = _arc_ms(times, came_from, nodes) >= ready_ms - self._now_ms
        is_driving &= (rows["boarding"][starts + 1] != 0) | (rows["kind"][starts + 1] == TARGET)
        came_from = np.where(is_driving, came_from, nodes)

        began = np.array([given_or(v.leg_from, v.node) for v in vehicles], np.int64)
        left_ms = ready_ms - times.between_each(began, nodes)
        goals = rows[starts + 1]
        is_on_route = left_ms + times.between_each(began, goals["node"]) == goals["arrival_ms"]
        is_on_route &= left_ms < self._now_ms
        rows["came_from"][starts] = np.where(is_on_route, began, came_from)
        rows["node"][starts[is_on_route]] = began[is_on_route]
        for time in ("arrival_ms", "departure_ms", "deadline_ms"):
            rows[time][starts[is_on_route]] = left_ms[is_on_route]
        return {"node": nodes, "ready_ms": ready_ms, "came_from": came_from}

    def _with_past(self, schedule: Rows) -> Rows:
        """The schedule from where it was made, if the stops passed since do lead to this leg."""
        passed, stop_ms = self._vehicles[schedule["vehicle"][0]].passed, self._settings.stop_ms
        start, ahead = schedule[0], schedule[1:][~_is_past_halt(schedule[1:])]
        leads_here = len(passed) > 1 and passed[-1].node == start["node"]
        is_between = start["departure_ms"] - stop_ms <= self._now_ms
        is_between &= ((ahead["arrival_ms"] > self._now_ms) & (ahead["kind"] != TARGET)).all()
        if not (leads_here and is_between):
            return schedule
        past = np.repeat(schedule[:1], len(passed))
        past["node"], past["deadline_ms"] = zip(*passed, strict=True)
        past["came_from"], past["kind"][1:] = past["node"], DROPOFF
        drive_ms = self._times.between_each(past["node"][:-1], past["node"][1:])
        gaps_ms = np.append(drive_ms[0], drive_ms[1:] + stop_ms * (drive_ms[1:] > 0))
        last_arrival_ms = start["departure_ms"] - stop_ms
        past["arrival_ms"] = last_arrival_ms - np.append(gaps_ms[::-1].cumsum()[::-1], 0)
        past["departure_ms"] = past["arrival_ms"] + stop_ms * (past["kind"] != START)
        past["deadline_ms"] = np.maximum(past["deadline_ms"], past["arrival_ms"])
        rows = np.concatenate([past, ahead])
        write_slack(rows, len(rows))
        return rows

    def _scenario(self, snapshot: "Snapshot", direct_ms: Ints) -> SnapshotScenario:
        settings, vehicles, first = self._settings, self._vehicles, len(self._rider_ids)
        round_ = [
            request_of(trip, number, settings, self._times)
            for number, trip in enumerate(snapshot.trips, first)
        ]
        fleet = {
            "vehicle_id": _index([vehicle.vehicle_id for vehicle in vehicles]),
            "node": np.array([vehicle.node for vehicle in vehicles], np.int64),
            "capacity": np.array([v.capacity or settings.capacity for v in vehicles], np.int64),
        }
        return SnapshotScenario(
            city=snapshot.city,
            settings=settings,
            times=self._times,
            requests=np.concatenate([self._riders(direct_ms), np.array(round_, REQUEST)]),
            request_ids=_index([*self._rider_ids, *(trip.request_id for trip in snapshot.trips)]),
            vehicles=pd.DataFrame(fleet),
            start_ms=snapshot.clock_ms or 0,
            dropped={},
            now_ms=self._now_ms,
            rider_count=first,
            has_clock=snapshot.clock_ms is not None,
        )

    def _riders(self, direct_ms: Ints) -> Rows:
        """REQUEST rows. A party on board counts as picked up here and now."""
        given, riders = self._given, np.zeros(len(self._rider_ids), REQUEST)
        dropoffs = np.flatnonzero(given["boarding"] < 0)
        since = given["rows_since_pickup"][dropoffs]
        starts = self._starts[self._starts.searchsorted(dropoffs) - 1]
        pickups, numbers = np.where(since > 0, dropoffs - since, starts), given["request"][dropoffs]
        columns = {
            "number": numbers,
            "time_ms": self._now_ms,
            "origin": given["node"][pickups],
            "destination": given["node"][dropoffs],
            "passengers": -given["boarding"][dropoffs],
            "direct_ms": direct_ms[dropoffs],
            "latest_pickup_ms": given["deadline_ms"][pickups],
            "latest_dropoff_ms": given["deadline_ms"][dropoffs],
        }
        for name, values in columns.items():
            riders[name][numbers] = values
        return riders


def _is_past_halt(rows: Rows) -> np.ndarray:
    return (rows["kind"] == DROPOFF) & (rows["boarding"] == 0)


def _index(ids: list[Any]) -> pd.Index:
    kinds = {isinstance(id_, str) for id_ in ids}
    return pd.Index(ids, dtype=object if len(kinds) > 1 else "str" if True in kinds else "int64")


def _arc_ms(times: TravelTimes, sources: Ints, targets: Ints) -> Ints:
    """The time of the street from each source straight to its target, or -1 if there is none."""
    arcs, ends = times.roads.first[sources], times.roads.first[sources + 1] - 1
    while (is_other := (times.roads.arcs["node"][arcs] != targets) & (arcs < ends)).any():
        arcs += is_other
    found = times.roads.arcs[arcs]
    return np.where(found["node"] == targets, found["ms"], _UNKNOWN)


@kernel
def _write_all(
    rows: Rows,
    given: Rows,
    starts: Ints,
    ends: Ints,
    drive_ms: Ints,
    direct_ms: Ints,
    ride_eased_ms: Ints,
    stop_ms: int,
    is_strict: int,
) -> None:
    """Time each schedule. A limit that is already broken moves to the arrival, to get no worse."""
    for at, first in enumerate(starts):
        start, end = given[first], ends[at]
        write_start(
            rows[first], start.vehicle, 0, start.node, start.deadline_ms, start.node, start.boarding
        )
        if given[first + 1].kind == TARGET:
            write_target(rows[first:], given[first + 1].node, drive_ms[first + 1])
            continue
        for row in range(first + 1, end):
            one, stop = given[row], rows[row]
            write_stop(
                rows,
                row,
                one.node,
                one.request,
                one.boarding,
                one.deadline_ms,
                drive_ms[row],
                stop_ms,
            )
            if one.boarding == 0:
                stop.arrival_ms, stop.departure_ms = one.deadline_ms, start.deadline_ms
            stop.deadline_ms = max(stop.deadline_ms, stop.arrival_ms)
            if is_strict and one.boarding < 0:
                if one.rows_since_pickup:
                    pickup = row - one.rows_since_pickup
                    ride_ms = longest_ride_ms(
                        given[pickup].deadline_ms, one.deadline_ms, direct_ms[row], stop_ms
                    )
                    limit_ride(rows, row, pickup, ride_ms)
                if one.ride_deadline_ms != NEVER_MS:
                    stop.ride_deadline_ms = one.ride_deadline_ms
                ride_eased_ms[row] = max(stop.arrival_ms - stop.ride_deadline_ms, 0)
                stop.ride_deadline_ms += ride_eased_ms[row]
        write_slack(rows[first:], end - first)

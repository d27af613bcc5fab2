"""An exact snapshot of a decision. Whatever the settings already say is left out."""

from dataclasses import replace
from typing import Any

from geoprune.explanation.explanation import Explanation
from geoprune.explanation.sources import explanation_of
from geoprune.explanation.what_if import what_if_sentence
from geoprune.fleet.requests import Request
from geoprune.fleet.schedule import NEVER_MS, PICKUP, START, TARGET
from geoprune.settings import Settings
from geoprune.simulation.run import Run
from geoprune.snapshots.parts import Batch, FirstRound, Passed, Stop, Trip, Vehicle
from geoprune.snapshots.scenario import request_of, usually_decided_ms
from geoprune.snapshots.snapshot import Snapshot

_RUN_ONLY = "vehicles", "start", "requests", "rate", "party_sizes", "seed"


def snapshot_at(run: Run, request_id: Any) -> Snapshot:
    """A run's decision. Raises InputError if it has no such request."""
    return snapshot_of(explanation_of(run, request_id))


def snapshot_of(explanation: Explanation, title: str = "") -> Snapshot:
    """The snapshot whose explanation equals this one, vehicle by vehicle.

    Without a title, that of a what-if says that it is one.
    """
    scenario, now_ms = explanation.scenario, explanation.fleet.now_ms
    trip, vehicles = _trip(explanation, explanation.request), _vehicles(explanation)
    return Snapshot(
        scenario.city,
        trip,
        vehicles,
        replace(scenario.settings, **{name: getattr(Settings, name) for name in _RUN_ONLY}),
        title=title or what_if_sentence(explanation) or explanation.title,
        pruner=explanation.pruner_choice,
        index=explanation.index,
        decided_ms=None if now_ms == usually_decided_ms(trip, scenario.settings) else now_ms,
        batch=_batch(explanation, vehicles),
        logged=explanation.logged,
        clock_ms=scenario.day_offset_ms,
    )


def _trip(explanation: Explanation, request: Request) -> Trip:
    scenario, request_id = explanation.scenario, explanation.request_id(request.number)
    if request.number >= len(scenario.requests):
        while request_id in scenario.request_ids:
            request_id += "'"
    trip = Trip(
        request.origin, request.destination, request_id, request.time_ms, request.passengers
    )
    for deadline in ("latest_pickup_ms", "latest_dropoff_ms"):
        usual = request_of(trip, request.number, scenario.settings, scenario.times)
        if getattr(usual, deadline) != getattr(request, deadline):
            trip = trip._replace(**{deadline: getattr(request, deadline)})
    return trip


def _batch(explanation: Explanation, vehicles: tuple[Vehicle, ...]) -> Batch | None:
    if explanation.round is None:
        return None
    first, began = explanation.first_round(explanation.request), None
    if first.round_number < explanation.round_number:
        changed = (
            then for then, now in zip(_vehicles(first), vehicles, strict=True) if then != now
        )
        began = FirstRound(*_rivals(first), tuple(changed))
    return Batch(*_rivals(explanation), explanation.round_number + 1, began)


def _rivals(explanation: Explanation) -> tuple[tuple[Trip, ...], tuple[Trip, ...]]:
    others = tuple(_trip(explanation, other) for other in explanation.others)
    return others[: explanation.position], others[explanation.position :]


def _vehicles(explanation: Explanation) -> tuple[Vehicle, ...]:
    scenario, fleet, now_ms = explanation.scenario, explanation.fleet, explanation.fleet.now_ms
    rows, usual_seats = _Rows(explanation), scenario.settings.capacity
    states = fleet.state.vehicles[["capacity", "came_from", "start", "next", "end"]].tolist()
    places = explanation.nodes.tolist(), explanation.ready_ms.tolist(), explanation.busy.tolist()
    vehicles = []
    for id_, state, node, ready_ms, is_busy in zip(
        scenario.vehicle_ids.tolist(), states, *places, strict=True
    ):
        seats, came_from, start, next_row, end = state
        # Another dispatcher may have overfilled it, which no snapshot may say.
        seats = max([seats, *rows.onboard[next_row - 1 : end]]) if next_row < end else seats
        capacity = None if seats == usual_seats else seats
        if not is_busy:
            vehicles.append(Vehicle(id_, node, (), capacity))
            continue
        is_moving = rows.kinds[end - 1] == TARGET
        leg_from = rows.nodes[next_row - 1 - is_moving]
        has_past = not (explanation.uses_geoprune or is_moving) and next_row > start + 1
        vehicles.append(
            Vehicle(
                id_,
                node,
                tuple(map(rows.stop, range(next_row, end))),
                capacity,
                ready_ms=ready_ms if ready_ms > now_ms else None,
                heading_to=rows.nodes[end - 1] if is_moving else None,
                leg_from=None if leg_from == node else leg_from,
                came_from=None if came_from == node else came_from,
                passed=tuple(map(rows.passed, range(start, next_row))) if has_past else (),
            )
        )
    return tuple(vehicles)


class _Rows:
    """The fleet's log as plain lists, which are far quicker to read one value at a time."""

    def __init__(self, explanation: Explanation) -> None:
        log, self._overdue = explanation.fleet.log, explanation.overdue
        self.kinds, self.nodes = log["kind"].tolist(), log["node"].tolist()
        self.onboard = log["onboard"].tolist()
        self._ids = explanation.scenario.request_ids[
            log["request"] * (log["boarding"] != 0)
        ].tolist()
        self._rest = log[["request", "boarding", "deadline_ms", "ride_deadline_ms"]].tolist()

    def passed(self, row: int) -> Passed:
        return Passed(self.nodes[row], 0 if self.kinds[row] == START else self._rest[row][2])

    def stop(self, row: int) -> Stop:
        kind, (request, boarding, deadline_ms, ride_ms) = self.kinds[row], self._rest[row]
        if (overdue := self._overdue.get((request, kind))) is not None:
            deadline_ms, ride_ms = overdue.deadline_ms, ride_ms - overdue.ride_eased_ms
        name, ride = (
            "pickup" if kind == PICKUP else "dropoff",
            None if ride_ms == NEVER_MS else ride_ms,
        )
        return Stop(self._ids[row], name, self.nodes[row], deadline_ms, abs(boarding), ride)

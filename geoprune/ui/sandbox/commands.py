"""Read an edit from a route's arguments, and make it.

`edit` names it. As it needs them, `of` is a vehicle's id, `stop` a place in that vehicle's list,
`to` a place on the map, `node` a node, and `value` what was typed or chosen.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from geoprune import limits
from geoprune.errors import InputError
from geoprune.geometry import metres_per_ms
from geoprune.snapshots import Snapshot
from geoprune.snapshots.limits import MAX_STOPS_A_VEHICLE
from geoprune.ui.map.gestures import distances_m, nearest_node
from geoprune.ui.routing import Query
from geoprune.ui.sandbox import edits
from geoprune.ui.sandbox.entry import moment_to_edit
from geoprune.ui.state import sources, url

ARGUMENTS = "edit", "of", "stop", "to", "node", "value"


class Quantity(NamedTuple):
    """A number that is typed in a box."""

    label: str
    low: float
    high: float
    unit: str = ""
    is_whole: bool = False
    if_blank: str = ""
    """What an empty box means, if it may be empty."""

    def read(self, text: str) -> float | None:
        if self.if_blank and not text.strip():
            return None
        try:
            return url.number(text, self.low, self.high, whole=self.is_whole)
        except ValueError:
            kind = "a whole number" if self.is_whole else "a number"
            raise InputError(
                f"{self.label} must be {kind} from {self.low:,g} to {self.high:,g}"
                + (f', not "{text:.40}".' if text else ".")
            ) from None


PARTY = Quantity("Party size", 1, limits.MAX_SEATS, is_whole=True)
RIDERS = PARTY._replace(label="People")
SEATS = Quantity("Seats", 1, limits.MAX_SEATS, is_whole=True)
RULES = {
    "max_wait_s": Quantity("Wait limit", 0, limits.MAX_WAIT_S, "s"),
    "detour": Quantity("Detour ratio", 0, limits.MAX_DETOUR),
    "speed_kph": Quantity("Speed", 1, limits.MAX_SPEED_KPH, "km/h"),
    "bound_speed_kph": Quantity("Bound speed", 0.1, limits.MAX_SPEED_KPH, "km/h", if_blank="safe"),
    "stop_time_s": Quantity("Stop time", 0, limits.MAX_STOP_TIME_S, "s"),
}
SWITCHES = {"strict_detour": "Strict detour", "road_speeds": "Road speeds"}


def edited(snapshot: Snapshot, query: Query) -> Snapshot:
    """Raises InputError if the edit cannot stand."""
    after = _EDITS[query.choice("edit", _EDITS)](snapshot, query)
    # What another dispatcher chose was for the situation as it was.
    return snapshot if after == snapshot else after.replace(logged=None)


def _to(snapshot: Snapshot, query: Query, other_than: int | None = None) -> int:
    return nearest_node(snapshot.city.network, query.place("to"), other_than=other_than)


def _node(snapshot: Snapshot, query: Query) -> int | None:
    return query.whole("node", 0, len(snapshot.city.network) - 1, default=None)


def _stop(query: Query) -> tuple[str, int]:
    return query.text("of"), query.whole("stop", 0, MAX_STOPS_A_VEHICLE)


def _count(quantity: Quantity, query: Query) -> int:
    return int(quantity.read(query.text("value")) or 0)


def _move_pickup(snapshot: Snapshot, query: Query) -> Snapshot:
    return edits.move_request(snapshot, origin=_to(snapshot, query, snapshot.request.destination))


def _move_dropoff(snapshot: Snapshot, query: Query) -> Snapshot:
    return edits.move_request(snapshot, destination=_to(snapshot, query, snapshot.request.origin))


def _move_rim(snapshot: Snapshot, query: Query) -> Snapshot:
    """The wait limit whose circle passes through the place."""
    radius_m = distances_m(snapshot.city.network, query.place("to"))[snapshot.request.origin]
    wait_ms = radius_m / metres_per_ms(snapshot.scenario.bound_speed_kph)
    wait_ms += snapshot.now_ms - snapshot.request.time_ms
    return edits.set_rules(snapshot, max_wait_s=min(round(wait_ms / 1000), limits.MAX_WAIT_S))


def _set_deadline(snapshot: Snapshot, query: Query) -> Snapshot:
    deadline_ms = snapshot.scenario.time_at(query.text("value"))
    return edits.set_deadline(snapshot, *_stop(query), deadline_ms)


def _set_rule(name: str, snapshot: Snapshot, query: Query) -> Snapshot:
    return edits.set_rules(snapshot, **{name: RULES[name].read(query.text("value"))})


def _set_switch(name: str, snapshot: Snapshot, query: Query) -> Snapshot:
    return edits.set_rules(snapshot, **{name: query.switch("value")})


def _set_objective(snapshot: Snapshot, query: Query) -> Snapshot:
    known = sources.objectives()
    return edits.set_rules(snapshot, objective=known[query.choice("value", known)])


def _set_pruner(snapshot: Snapshot, query: Query) -> Snapshot:
    known = sources.pruners()
    return snapshot.replace(pruner=known[query.choice("value", known)])


_EDITS: dict[str, Callable[[Snapshot, Query], Snapshot]] = {
    "pickup": _move_pickup,
    "dropoff": _move_dropoff,
    "rim": _move_rim,
    "party": lambda it, query: edits.set_party(it, _count(PARTY, query)),
    "vehicle": lambda it, query: edits.move_vehicle(it, query.text("of"), _to(it, query)),
    "seats": lambda it, query: edits.set_seats(it, query.text("of"), _count(SEATS, query)),
    "add-vehicle": lambda it, query: edits.add_vehicle(it, _node(it, query)),
    "remove-vehicle": lambda it, query: edits.remove_vehicle(it, query.text("of")),
    "add-rider": lambda it, query: edits.add_rider(it, query.text("of"), _node(it, query)),
    "remove-rider": lambda it, query: edits.remove_rider(it, *_stop(query)),
    "on-board": lambda it, query: edits.put_on_board(it, *_stop(query)),
    "riders": lambda it, query: edits.set_riders(it, *_stop(query), _count(RIDERS, query)),
    "stop": lambda it, query: edits.move_stop(it, *_stop(query), _to(it, query)),
    "swap": lambda it, query: edits.swap_stops(it, *_stop(query)),
    "deadline": _set_deadline,
    **{name: partial(_set_rule, name) for name in RULES},
    **{name: partial(_set_switch, name) for name in SWITCHES},
    "objective": _set_objective,
    "pruner": _set_pruner,
    "title": lambda it, query: it.replace(title=query.text("value").strip()),
    "alone": lambda it, _: edits.decide_alone(it),
    "cut": lambda it, _: moment_to_edit(it.explanation()),
}

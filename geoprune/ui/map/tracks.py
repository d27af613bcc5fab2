"""A stretch of the run for Play: where each vehicle drives, and where riders wait, board and leave.

The browser only moves its clock along these. `Tracks` in js/types.d.ts lists the fields.
"""

from typing import Any

import numpy as np
import pydeck as pdk

from geoprune.compiled import Floats, Ints, Rows
from geoprune.fleet.state import Activity
from geoprune.network.graph import Network
from geoprune.simulation.run import Run
from geoprune.ui.map.layers import dots
from geoprune.ui.map.legend import dot_key
from geoprune.ui.map.palette import GREY, INK, ORANGE, REQUEST, TEAL, WHITE, Mark, Role
from geoprune.ui.map.streets import streets_of
from geoprune.ui.map.vehicle_layers import MAX_IDLE_DOTS

LOOKS = {
    "idle": Role.IDLE.value,
    "fetching": Mark(ORANGE, 3, None, True, "Empty", "Driving to a pickup with nobody on board."),
    "carrying": Mark(ORANGE, 3.5, None, False, "With riders", "Driving with riders on board."),
    "repositioning": Mark(
        TEAL, 3.5, None, False, "Repositioning", "Sent empty towards an unserved request."
    ),
    "standing": Mark(WHITE, 4, INK, False, "Standing", "Halted while riders get in or out."),
}
RIDERS = {
    "waiting": Mark(REQUEST, 2.5, None, False, "Waiting", "A rider who has asked for a ride."),
    "boarding": Mark(REQUEST, 6, None, True, "Boards", "A pickup."),
    "leaving": Mark(GREY, 6, None, True, "Leaves", "A drop-off."),
}
_IDLE, _FETCHING, _CARRYING, _REPOSITIONING, _STANDING = range(len(LOOKS))
_PULSE_MS = 500
"""How long a boarding is seen, in the visitor's own time."""


def tracks_between(
    run: Run, from_ms: int, to_ms: int, *, speed: float = 1, always: int | None = None
) -> dict[str, Any]:
    """The head of a `frames.pack`, for a run that is decided beyond `to_ms`.

    Of a large fleet's idle vehicles only some are sent, and the one at position `always`.
    """
    stretches = run.stretches_between(from_ms, to_ms)
    resting = np.ones(len(run.scenario.vehicles), bool)
    resting[stretches["vehicle"]] = False
    unsent = np.flatnonzero(resting)[MAX_IDLE_DOTS:]
    resting[unsent[unsent != always]] = False
    nodes = run.fleet_at(from_ms).whereabouts()[0][resting]
    network = run.scenario.city.network
    parts = [
        (np.flatnonzero(resting), np.full(len(nodes), from_ms), _places(network, nodes), _IDLE),
        *_points(run, stretches),
    ]
    vehicles, times_ms, places = (np.concatenate([part[at] for part in parts]) for at in range(3))
    looks = np.concatenate([np.broadcast_to(part[3], len(part[0])) for part in parts])
    order = np.lexsort((times_ms, vehicles))  # Of points at one time, the later part's holds.
    order = order[_are_needed(vehicles[order], times_ms[order], from_ms, to_ms)]
    sent, first = np.unique(vehicles[order], return_index=True)
    return {
        "fromMs": from_ms,
        "toMs": to_ms,
        "vehicles": sent,
        "first": np.append(first, len(order)),
        "ms": (times_ms[order] - from_ms).astype(float),
        "p": places[order],
        "look": looks[order],
        "looks": [dots(f"driving-{name}", [], mark) for name, mark in LOOKS.items()],
        "marks": _rider_layers(run, from_ms, to_ms, _PULSE_MS * speed),
    }


def track_keys(run: Run) -> list[str]:
    """Legend entries for what can be seen under the run's settings."""
    settings = run.scenario.settings
    is_possible = {"standing": settings.stop_ms, "repositioning": settings.rebalance_ms}
    return [dot_key(mark) for name, mark in (LOOKS | RIDERS).items() if is_possible.get(name, True)]


def _points(run: Run, stretches: Rows) -> list[tuple[Ints, np.ndarray, Floats, Any]]:
    """Vehicles, times, places and looks: before each stretch, after it, in a halt, on a drive."""
    times, network = run.scenario.times, run.scenario.city.network
    is_halt = stretches["activity"] == Activity.STANDING
    halts, drives = stretches[is_halt], stretches[~is_halt]
    firsts = stretches[np.diff(stretches["vehicle"], prepend=-1) != 0]
    arcs, first = times.routes(drives["from_node"], drives["to_node"])
    arc_ms = times.roads.arcs["ms"][arcs].astype(np.int64)
    before_ms = np.concatenate([[0], np.cumsum(arc_ms)])
    drive_of_arc = np.repeat(np.arange(len(drives)), np.diff(first))
    entered_ms = before_ms[:-1] + (drives["start_ms"] - before_ms[first[:-1]])[drive_of_arc]
    places, arc_of_point, share = streets_of(network).bends(times.edge_of_arc[arcs])
    drive_of_point = drive_of_arc[arc_of_point]
    looks = np.where(drives["onboard"] > 0, _CARRYING, _FETCHING)
    looks[drives["activity"] == Activity.REPOSITIONING] = _REPOSITIONING
    passed_ms = entered_ms[arc_of_point] + share * arc_ms[arc_of_point]
    return [
        (firsts["vehicle"], firsts["start_ms"], _places(network, firsts["from_node"]), _IDLE),
        (stretches["vehicle"], stretches["end_ms"], _places(network, stretches["to_node"]), _IDLE),
        (halts["vehicle"], halts["start_ms"], _places(network, halts["from_node"]), _STANDING),
        (drives["vehicle"][drive_of_point], passed_ms, places, looks[drive_of_point]),
    ]


def _are_needed(vehicles: Ints, times_ms: np.ndarray, from_ms: int, to_ms: int) -> np.ndarray:
    """A mask of the points within the span, and each vehicle's nearest on either side of it."""
    is_same = vehicles[1:] == vehicles[:-1]
    is_outdated = np.append(is_same & (times_ms[1:] <= from_ms), False)
    is_beyond = np.insert(is_same & (times_ms[:-1] > to_ms), 0, False)
    return ~(is_outdated | is_beyond)


def _rider_layers(run: Run, from_ms: int, to_ms: int, pulse_ms: float) -> list[pdk.Layer]:
    """A rider who is turned away is seen for a moment."""
    requests, network = run.scenario.requests[: len(run)], run.scenario.city.network
    pickup_ms, dropoff_ms = run.outcomes.pickup_ms, run.outcomes.dropoff_ms
    is_served, refused_ms = pickup_ms >= 0, run.scenario.decided_ms[: len(run)] + pulse_ms
    spans = {
        "waiting": ("origin", requests["time_ms"], np.where(is_served, pickup_ms, refused_ms)),
        "boarding": ("origin", pickup_ms, pickup_ms + pulse_ms * is_served),
        "leaving": ("destination", dropoff_ms, dropoff_ms + pulse_ms * is_served),
    }
    layers = []
    for name, (end, since_ms, until_ms) in spans.items():
        shown = (since_ms < until_ms) & (since_ms <= to_ms) & (until_ms > from_ms)
        columns = {
            "p": _places(network, requests[end][shown]),
            "from_ms": (since_ms[shown] - from_ms).astype(float),
            "to_ms": (until_ms[shown] - from_ms).astype(float),
        }
        layers.append(dots(f"riders-{name}", columns, RIDERS[name], pickable=False))
    layers[1].get_radius, layers[2].get_radius = "@@=13 - 10 * age", "@@=3 + 10 * age"
    return layers


def _places(network: Network, nodes: Ints) -> Floats:
    return np.column_stack([network.lon[nodes], network.lat[nodes]])

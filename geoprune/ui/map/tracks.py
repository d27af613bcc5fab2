"""A stretch of the run for Play: where each vehicle drives, and where riders wait, board and leave.

The browser only moves its clock along these. `Tracks` in js/types.d.ts lists the fields.
"""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import pydeck as pdk

from geoprune.compiled import Floats, Ints, Rows
from geoprune.fleet.state import Activity
from geoprune.network.graph import Network
from geoprune.picture.deck import deck_layer
from geoprune.picture.legend import Key, dot_key
from geoprune.picture.marks import Dots
from geoprune.picture.palette import GREY, INK, PRUNED, REQUEST, Mark, Role
from geoprune.picture.picture import MAX_IDLE_DOTS
from geoprune.results.tracks import Tracer
from geoprune.simulation.run import Run
from geoprune.simulation.scenario import Scenario

LOOKS = {
    "idle": Role.IDLE.value,
    "fetching": Mark(
        PRUNED, 3.2, None, True, "Empty", "Driving to a pickup, with nobody on board."
    ),
    "carrying": Mark(PRUNED, 3.4, None, False, "With riders", "Driving with riders on board."),
    "rebalancing": Mark(
        INK, 3.9, None, True, "Rebalancing", "Sent empty towards an unserved request."
    ),
    "standing": Mark(PRUNED, 4, INK, False, "Standing", "Halted while riders get in or out."),
}
RIDERS = {
    "waiting": Mark(REQUEST, 2.5, None, False, "Waiting", "A rider who has asked for a ride."),
    "boarding": Mark(REQUEST, 6, None, True, "Boards", "A pickup."),
    "leaving": Mark(GREY, 6, None, True, "Leaves", "A drop-off."),
}
_IDLE, _FETCHING, _CARRYING, _REBALANCING, _STANDING = range(len(LOOKS))
_PULSE_MS = 500
"""How long a boarding is seen, in the visitor's own time."""
_tracers: WeakKeyDictionary[Scenario, Tracer] = WeakKeyDictionary()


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
    count = len(nodes)
    still = (
        np.flatnonzero(resting),
        np.full(count, from_ms),
        _places(network, nodes),
        np.full(count, _IDLE),
        np.zeros(count),
    )
    parts = zip(still, _points(run.scenario, stretches), strict=True)
    vehicles, times_ms, places, looks, loads = (np.concatenate(part) for part in parts)
    order = np.argsort(vehicles, kind="stable")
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
        "load": loads[order],
        "looks": [
            Dots(f"driving-{name}", [], mark, opacity=_opacity(name))
            for name, mark in LOOKS.items()
        ],
        "marks": _rider_layers(run, from_ms, to_ms, _PULSE_MS * speed),
    }


def track_keys(run: Run) -> list[Key]:
    """Legend entries for what can be seen under the run's settings."""
    settings = run.scenario.settings
    is_possible = {"standing": settings.stop_ms, "rebalancing": settings.rebalance_ms}
    marks = LOOKS | {"waiting": RIDERS["waiting"]}
    return [
        dot_key(mark, opacity=_opacity(name))
        for name, mark in marks.items()
        if is_possible.get(name, True)
    ]


def _opacity(look: str) -> float:
    return {"idle": 0.45, "fetching": 0.8, "carrying": 0.8}.get(look, 1)


def _points(scenario: Scenario, stretches: Rows) -> tuple[Ints, Ints, Floats, Ints, Floats]:
    """Vehicles, times, places, looks and loads. Before a stretch and from its end, one is idle."""
    if scenario not in _tracers:
        _tracers[scenario] = Tracer(scenario)
    first, places, times_ms = _tracers[scenario].trace(pd.DataFrame(stretches))
    looks = np.where(stretches["onboard"] > 0, _CARRYING, _FETCHING)
    looks[stretches["activity"] == Activity.REBALANCING] = _REBALANCING
    looks[stretches["activity"] == Activity.STANDING] = _STANDING
    seats = scenario.vehicles["capacity"].to_numpy()[stretches["vehicle"]]
    columns = stretches["vehicle"], looks, stretches["onboard"] / np.maximum(seats, 1)
    vehicles, looks, loads = (np.repeat(column, np.diff(first)) for column in columns)
    looks[first[1:] - 1] = _IDLE
    starts = first[:-1][np.diff(stretches["vehicle"], prepend=-1) != 0]
    points = np.insert(np.arange(len(looks)), starts, starts)
    looks = np.insert(looks, starts, _IDLE)
    return vehicles[points], times_ms[points], places[points], looks, loads[points]


def _are_needed(vehicles: np.ndarray, times_ms: np.ndarray, from_ms: int, to_ms: int) -> np.ndarray:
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
        layers.append(deck_layer(Dots(f"riders-{name}", columns, RIDERS[name], pickable=False)))
    layers[1].get_radius, layers[2].get_radius = "@@=13 - 10 * age", "@@=3 + 10 * age"
    return layers


def _places(network: Network, nodes: Ints) -> Floats:
    return np.column_stack([network.lon[nodes], network.lat[nodes]])

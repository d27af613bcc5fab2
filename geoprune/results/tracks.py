"""Where each vehicle was when, along the bends of its streets."""

import json
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from geoprune.city import NOT_REAL
from geoprune.compiled import Floats, Ints
from geoprune.network.graph import Network
from geoprune.simulation.scenario import Scenario

# kepler.gl takes a number for a time in milliseconds only if it has 12 or 13 digits.
_TIMES_MS = range(10**11, 10**13)
_YEAR_2000_MS = 946_684_800_000
_STRETCHES_AT_ONCE = 2048


class Track(NamedTuple):
    """The points of some stretches, end to end. Stretch `i` has `first[i]` up to `first[i + 1]`."""

    first: Ints
    places: Floats
    times_ms: Ints


class Tracer:
    """Turns stretches into timed points. Within one road, a vehicle keeps one speed."""

    def __init__(self, scenario: Scenario) -> None:
        self._times, network = scenario.times, scenario.city.network
        self._nodes = np.column_stack([network.lon, network.lat])
        shapes = street_shapes(network)[scenario.times.edge_of_arc]
        places, arcs = shapely.get_coordinates(shapes, return_index=True)
        is_later = np.diff(arcs, prepend=-1) == 0  # An arc's first point is the last one's end.
        steps = np.diff(places, axis=0, prepend=0) * [np.cos(np.radians(network.lat.mean())), 1]
        arcs, lengths = arcs[is_later], np.hypot(*steps[is_later].T) + 1e-12
        self._places, self._counts = places[is_later], np.bincount(arcs)
        self._ms = lengths / np.bincount(arcs, lengths)[arcs] * self._times.roads.arcs["ms"][arcs]

    def trace(self, stretches: pd.DataFrame) -> Track:
        """Each stretch's points from its start to its end. A standing has two, in one place."""
        starts, ends = stretches["from_node"].to_numpy(), stretches["to_node"].to_numpy()
        arcs, first_arc = self._times.routes(starts, ends)
        counts = self._counts[arcs]
        before = np.concatenate([[0], np.cumsum(counts)])
        points = np.repeat(np.cumsum(self._counts)[arcs] - before[1:], counts) + np.arange(
            before[-1]
        )
        driven = np.diff(before[first_arc])
        first = np.concatenate([[0], np.cumsum(1 + np.maximum(driven, 1))])
        owners = np.repeat(np.arange(len(stretches)), driven)
        at = np.arange(len(points)) + (first[:-1] + 1 - before[first_arc[:-1]])[owners]
        elapsed_ms = np.concatenate([[0], np.cumsum(self._ms[points])])
        start_ms, end_ms = stretches["start_ms"].to_numpy(), stretches["end_ms"].to_numpy()
        bounds_ms = elapsed_ms[before[first_arc]]
        # A log's drive need not take our time.
        pace = (end_ms - start_ms) / np.maximum(np.diff(bounds_ms), 1)
        places, times_ms = np.empty((first[-1], 2)), np.empty(first[-1], np.int64)
        places[at] = self._places[points]
        driven_ms = (elapsed_ms[1:] - bounds_ms[owners]) * pace[owners]
        times_ms[at] = start_ms[owners] + np.round(driven_ms).astype(np.int64)
        places[first[:-1]], times_ms[first[:-1]] = self._nodes[starts], start_ms
        places[first[1:] - 1], times_ms[first[1:] - 1] = self._nodes[ends], end_ms
        return Track(first, places, times_ms)


def street_shapes(network: Network) -> np.ndarray:
    """Every edge as a LineString in degrees."""
    nodes = np.column_stack([network.lon, network.lat])
    straight = shapely.linestrings(np.stack([nodes[network.source], nodes[network.target]], 1))
    if network.shapes is None:
        return straight
    return np.where(shapely.is_missing(network.shapes), straight, network.shapes)


def timed_geojson(scenario: Scenario, stretches: pd.DataFrame) -> bytes:
    """A LineString of [longitude, latitude, 0, Unix milliseconds] for each vehicle that drove."""
    city, zero_ms = scenario.city, scenario.start_ms
    notes = [city.credit, NOT_REAL if city.is_local else ""]
    if not (city.dated and zero_ms in _TIMES_MS):
        zero_ms = _YEAR_2000_MS
        notes.append("The date is made up: the run starts at 2000-01-01 00:00.")
    head = {"type": "FeatureCollection", "description": " ".join(filter(None, notes))}
    features = b",\n".join(_features(scenario, stretches, zero_ms))
    return b'%s, "features": [\n%s\n]}\n' % (json.dumps(head)[:-1].encode(), features)


def _features(scenario: Scenario, stretches: pd.DataFrame, zero_ms: int) -> Iterator[bytes]:
    tracer, ids = Tracer(scenario), scenario.vehicle_ids.tolist()
    vehicles = stretches["vehicle"].to_numpy()
    for _, some in stretches.groupby(np.searchsorted(vehicles, vehicles) // _STRETCHES_AT_ONCE):
        first, places, times_ms = tracer.trace(some)
        owners, starts = np.unique(some["vehicle"], return_index=True)
        bounds = first[[*starts, len(some)]]
        for vehicle, start, end in zip(owners, bounds, bounds[1:], strict=False):
            kept = start + np.flatnonzero(np.diff(times_ms[start:end], prepend=-1))
            lons, lats = places[kept].round(6).T.tolist()
            line = zip(
                lons, lats, [0] * len(kept), (times_ms[kept] + zero_ms).tolist(), strict=True
            )
            feature = {
                "type": "Feature",
                "properties": {"vehicle_id": ids[vehicle]},
                "geometry": {"type": "LineString", "coordinates": list(line)},
            }
            yield json.dumps(feature, separators=(",", ":")).encode()

"""The lesson's scenes on real streets. `run` is always the run of `scenes.SETTINGS`."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from geoprune.compiled import Ints
from geoprune.explanation.audit import detour_ellipses, request_shapes
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reach import allowed_ms, reachable_edges
from geoprune.explanation.reasons import Stage
from geoprune.geometry import Box, Ellipse, bounding_box, overlaps, point_box, via_m
from geoprune.lessons import scenes
from geoprune.lessons.scenes import Place
from geoprune.lessons.town import direct_request, fleet_on_legs
from geoprune.network.graph import Network
from geoprune.pruning.geoprune import GeoPrune
from geoprune.pruning.indexes.interface import LEGS
from geoprune.pruning.indexes.rtrees import RTreeIndex
from geoprune.pruning.rules import node_box
from geoprune.simulation.run import Run


class LegReach(NamedTuple):
    """One leg's real reach and its two stand-ins. The last three are sets of nodes."""

    start: int
    stop: int
    ellipse: Ellipse
    edges: Ints
    reachable: set[int]
    in_ellipse: set[int]
    in_box: set[int]


class Leaf(NamedTuple):
    box: Box
    stops: tuple[int, ...]
    """For each entry, the node of the stop that it is or that it leads to."""


class Lookup(NamedTuple):
    """One question put to one R-tree."""

    pickup: int
    waiting_circle: Ellipse
    query: Box
    opened: list[Leaf]
    skipped: list[Leaf]


class Price(NamedTuple):
    """What one bound speed costs and loses for a request, in vehicles."""

    speed_kph: float
    in_shapes: int
    lost: int


def decide(
    run: Run, request_id: str, *, pruner: str = "geoprune", bound_speed_kph: float | None = None
) -> Explanation:
    """Decide a request again, on the fleet that it met in the run."""
    number = run.scenario.request_number(request_id)
    settings = replace(run.scenario.settings, bound_speed_kph=bound_speed_kph)
    scenario = replace(run.scenario, settings=settings)
    return Explanation(scenario, run.fleet_before(number), scenario.request(number), pruner=pruner)


def nearest_node(network: Network, place: Place) -> int:
    x, y = network.to_metres(place.lon, place.lat)
    return int(np.hypot(network.x - x, network.y - y).argmin())


def leg_reach(run: Run, slack_s: float) -> LegReach:
    times, network = run.scenario.times, run.scenario.city.network
    start, stop = (nearest_node(network, place) for place in scenes.PARK_LEG)
    fleet = fleet_on_legs(times, [(start, stop, slack_s)])
    (ellipse,) = detour_ellipses(fleet, 0, run.scenario.bound_speed_kph)
    edges = reachable_edges(times, start, stop, allowed_ms(fleet.schedule(0), 1))
    box, points = bounding_box(ellipse), np.column_stack([network.x, network.y]).tolist()
    in_box = {node for node, point in enumerate(points) if overlaps(box, point_box(*point))}
    return LegReach(
        start=start,
        stop=stop,
        ellipse=ellipse,
        edges=edges,
        reachable={*network.source[edges].tolist(), *network.target[edges].tolist()},
        in_ellipse={node for node in in_box if via_m(ellipse, *points[node]) <= ellipse.major_m},
        in_box=in_box,
    )


@lru_cache(maxsize=4)
def leaves(run: Run, tree: int) -> tuple[Leaf, ...]:
    fleet = run.fleet_before(run.scenario.request_number(scenes.INDEXED_AT_REQUEST))
    index = GeoPrune(fleet, run.scenario.bound_speed_kph, "rtree").index
    assert isinstance(index, RTreeIndex)
    return tuple(
        Leaf(box, tuple(fleet.log["node"][rows].tolist())) for box, rows in index.leaves(tree)
    )


def look_up(run: Run, tree: int, place: Place) -> Lookup:
    """Ask the tree of legs Q1, or the tree of last stops Q3, for a pickup at the place."""
    scenario = run.scenario
    pickup, fleet = nearest_node(scenario.city.network, place), scenario.new_fleet()
    request = direct_request(scenario.times, pickup, pickup)
    request = request.changed(max_wait_s=scenario.settings.max_wait_s)
    circle, _ = request_shapes(fleet, request, scenario.bound_speed_kph)
    query = node_box(fleet.state, pickup) if tree == LEGS else bounding_box(circle)
    opened = [leaf for leaf in leaves(run, tree) if overlaps(leaf.box, query)]
    skipped = [leaf for leaf in leaves(run, tree) if leaf not in opened]
    return Lookup(pickup, circle, query, opened, skipped)


@lru_cache(maxsize=2)
def prices(run: Run) -> tuple[Price, ...]:
    found = []
    for speed_kph in scenes.BOUND_SPEEDS_KPH:
        explanation = decide(run, scenes.BREAKABLE_REQUEST, bound_speed_kph=speed_kph)
        in_shapes = explanation.funnel()[Stage.INSIDE_SHAPE]
        found.append(Price(speed_kph, in_shapes, int(explanation.lost.sum())))
    return tuple(found)

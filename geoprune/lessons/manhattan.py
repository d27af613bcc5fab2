"""The lesson's scenes on real streets. `run` is a run of `scenes.SETTINGS`.

Explanations are kept and shared, and even a look at one changes its fleet: one thread at a time.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from geoprune.compiled import Ints
from geoprune.errors import InputError
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.questions import detour_ellipses, request_shapes
from geoprune.explanation.reasons import Stage
from geoprune.fleet.schedule import driving_allowed_ms
from geoprune.geometry import Box, Ellipse, bounding_box, overlaps, point_box, via_m
from geoprune.lessons import scenes
from geoprune.lessons.rtree_nodes import TreeNode, VisibleRTrees
from geoprune.lessons.scenes import LonLat
from geoprune.lessons.town import on_one_leg
from geoprune.network.graph import Network
from geoprune.pruning.geoprune import GeoPrune
from geoprune.pruning.indexes.interface import LEGS
from geoprune.pruning.rules import node_box
from geoprune.simulation.run import Run
from geoprune.snapshots import Snapshot, Trip


class LegReach(NamedTuple):
    """One leg's real reach and its two stand-ins. The last three are sets of nodes."""

    start: int
    stop: int
    ellipse: Ellipse
    edges: Ints
    reachable: set[int]
    in_ellipse: set[int]
    in_box: set[int]


class Lookup(NamedTuple):
    """One question put to one R-tree."""

    pickup: int
    waiting_circle: Ellipse
    query: Box
    root: TreeNode
    opened: set[int]
    """The pages that the search reads."""

    def entries(self) -> list[Box]:
        """Those in the opened leaves, which are all that the search looks at."""
        leaves = (leaf for leaf in self.root.leaves() if leaf.page in self.opened)
        return [box for leaf in leaves for _, box in leaf.entries]


class Price(NamedTuple):
    """What one bound speed costs and loses for a request, in vehicles."""

    speed_kph: float
    in_shapes: int
    lost: int


@lru_cache(maxsize=32)
def decide(
    run: Run, number: int, *, pruner: str = "geoprune", bound_speed_kph: float | None = None
) -> Explanation:
    """Decide the request with this number again, on the fleet that it met in the run."""
    settings = replace(run.scenario.settings, bound_speed_kph=bound_speed_kph)
    scenario = replace(run.scenario, settings=settings)
    return Explanation(scenario, run.fleet_before(number), scenario.request(number), pruner=pruner)


def moved(explanation: Explanation, pickup: LonLat | None, dropoff: LonLat | None) -> Explanation:
    """The same fleet, with the request's ends at the corners nearest to these places.

    None leaves an end where it is.
    """
    scenario, request = explanation.scenario, explanation.request
    network, origin, destination = scenario.city.network, request.origin, request.destination
    if pickup:
        origin = nearest_node(network, pickup, other_than=None if dropoff else destination)
    if dropoff:
        destination = nearest_node(network, dropoff, other_than=origin)
    if (origin, destination) == (request.origin, request.destination):
        return explanation
    return explanation.with_request(scenario.new_request(request.time_ms, origin, destination))


def nearest_node(network: Network, place: LonLat, *, other_than: int | None = None) -> int:
    x, y = network.to_metres(*place)
    if not np.isfinite([x, y]).all():
        raise InputError("That place is too far from the city.")
    distances_m = np.hypot(network.x - x, network.y - y)
    if other_than is not None:
        distances_m[other_than] = np.inf
    return int(distances_m.argmin())


def leg_reach(run: Run, start_at: LonLat, stop_at: LonLat, slack_s: float) -> LegReach:
    """A vehicle's one leg between the corners nearest to two places."""
    times, network = run.scenario.times, run.scenario.city.network
    start = nearest_node(network, start_at)
    stop = nearest_node(network, stop_at, other_than=start)
    vehicle = on_one_leg("A", times, start, stop, round(1000 * slack_s))
    fleet = Snapshot(run.scenario.city, Trip(start, stop), (vehicle,), scenes.SETTINGS).fleet()
    (ellipse,) = detour_ellipses(fleet, 0, run.scenario.bound_speed_kph)
    edges = times.edges_within(start, stop, driving_allowed_ms(fleet.schedule(0), 1))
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
def tree_before(run: Run, number: int, tree: int) -> TreeNode:
    """The root of one of the pruner's R-trees, for the fleet that a request met."""
    index = GeoPrune(run.fleet_before(number), run.scenario.bound_speed_kph, VisibleRTrees).index
    assert isinstance(index, VisibleRTrees)
    return index.root(tree)


def look_up(run: Run, number: int, tree: int, place: LonLat) -> Lookup:
    """Ask the tree of legs Q1, or the tree of last stops Q3, for a pickup at the place."""
    scenario, fleet = run.scenario, decide(run, number).fleet
    pickup, root = nearest_node(scenario.city.network, place), tree_before(run, number, tree)
    request = scenario.request(number)._replace(origin=pickup)
    circle, _ = request_shapes(fleet, request, scenario.bound_speed_kph)
    query = node_box(fleet.state, pickup) if tree == LEGS else bounding_box(circle)
    return Lookup(pickup, circle, query, root, root.opened_by(query))


def at_every_speed(
    run: Run, number: int, pickup: LonLat | None = None, dropoff: LonLat | None = None
) -> dict[float, Explanation]:
    """One request, with its ends `moved`, at each of the lesson's bound speeds."""
    return {
        speed_kph: moved(decide(run, number, bound_speed_kph=speed_kph), pickup, dropoff)
        for speed_kph in scenes.BOUND_SPEEDS_KPH
    }


def price_of(explanation: Explanation) -> Price:
    in_shapes = explanation.funnel()[Stage.INSIDE_SHAPE]
    return Price(explanation.bound_speed_kph, in_shapes, int(explanation.lost.sum()))

"""The streets that a vehicle could really use on one leg: what its ellipse stands in for."""

import numpy as np

from geoprune.compiled import Ints, Rows
from geoprune.fleet.schedule import driving_allowed_ms
from geoprune.network.travel_times import TravelTimes


def allowed_ms(schedule: Rows, leg: int) -> int:
    """The driving that a leg (from 1) may take, slack included."""
    return int(driving_allowed_ms(schedule, int(leg)))


def reachable_edges(
    times: TravelTimes, origin: int | None, destination: int, within_ms: int
) -> Ints:
    """The network's edges on some drive between the nodes within the time; None is any origin."""
    nodes, arcs = np.arange(len(times.x)), times.roads.arcs
    sources = np.repeat(nodes, np.diff(times.roads.first))
    there_ms = np.zeros_like(nodes) if origin is None else times.between_each(origin, nodes)
    onward_ms = times.between_each(nodes, destination)
    return times.edge_of_arc[there_ms[sources] + arcs["ms"] + onward_ms[arcs["node"]] <= within_ms]

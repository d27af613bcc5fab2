"""Fast road times between one node and many others, and the way towards that node."""

from typing import Annotated

import numpy as np

from geoprune.compiled import Record, Rows, inlined, kernel, rows_of
from geoprune.network.adjacency import Adjacency

_NO_HUB_MS = 2**31  # above any real time
_KNOWN = rows_of(stamp=np.int32, ms=np.int32)


class Reach(Record):
    """Times between one node and all others, in one direction.

    The node's label is spread out by hub, which makes a time one short loop over the other
    node's label. Each time is remembered until the node changes.
    """

    own_labels: Adjacency
    other_labels: Adjacency
    node: int
    hub_ms: Annotated[Rows, np.dtype(np.uint32)]
    known: Annotated[Rows, _KNOWN]
    """By node. A time holds while its stamp is one more than `node`."""
    lookups: int

    def __init__(self, own_labels: Adjacency, other_labels: Adjacency) -> None:
        self.own_labels, self.other_labels = own_labels, other_labels
        node_count = len(own_labels.first) - 1
        self.node = -1
        self.hub_ms = np.full(node_count, _NO_HUB_MS, np.uint32)
        self.known = np.zeros(node_count, _KNOWN)


@kernel
def centre_on(reach: Reach, node: int) -> None:
    labels, hub_ms = reach.own_labels, reach.hub_ms
    if reach.node == node:
        return
    if reach.node >= 0:
        for arc in labels.arcs[labels.first[reach.node] : labels.first[reach.node + 1]]:
            hub_ms[arc.node] = _NO_HUB_MS
    for arc in labels.arcs[labels.first[node] : labels.first[node + 1]]:
        hub_ms[arc.node] = arc.ms
    reach.node = node


@inlined
def reach_ms(reach: Reach, node: int) -> int:
    """The road time between the reach's own node and this one."""
    reach.lookups += 1
    known = reach.known[node]
    if known.stamp != reach.node + 1:
        known.stamp, known.ms = reach.node + 1, _scan(reach, node)
    return known.ms


@kernel
def next_arc(roads: Adjacency, to_goal: Reach, node: int, came_from: int, left_ms: int) -> int:
    """The arc to the lowest-numbered next node on a fastest route, which takes `left_ms` > 0.

    `came_from` is the node before, on the same route, or else `node`: no fastest route turns back.
    """
    for at in range(roads.first[node], roads.first[node + 1]):
        arc = roads.arcs[at]
        if arc.node != came_from and arc.ms + _scan(to_goal, arc.node) == left_ms:
            return at
    raise ValueError("No route takes the time that the schedule gives it.")


@kernel
def _scan(reach: Reach, node: int) -> int:
    labels, hub_ms = reach.other_labels, reach.hub_ms
    least = _NO_HUB_MS
    for arc in labels.arcs[labels.first[node] : labels.first[node + 1]]:
        if arc.ms >= least:
            break
        least = min(least, np.int64(hub_ms[arc.node]) + arc.ms)
    return least

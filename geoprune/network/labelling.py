"""Hub labels under construction, by pruned landmark labelling.

Hubs are added one by one. A search from each stops wherever earlier hubs already give the right
time, so that in the end every fastest route passes a hub in the labels of both its ends.
"""

from typing import Annotated

import numpy as np

from geoprune.compiled import Ints, Record, Rows, kernel
from geoprune.compiled.heap import Heap, pop, push
from geoprune.network.adjacency import ARC, Adjacency

UNREACHED_MS = 1 << 40
_SORTED_AT_ONCE = 1024
"""Nodes. Keys for all at once would take several times the labels' own memory."""


class Draft(Record):
    """Labels in one direction: `width` slots a node, of which `sizes[node]` are filled."""

    arcs: Annotated[Rows, ARC]
    sizes: Ints
    width: int
    longest: int

    def __init__(self, node_count: int) -> None:
        self.width = 32
        self.arcs = np.empty(node_count * self.width, ARC)
        self.sizes = np.zeros(node_count, np.int64)

    def make_room(self) -> None:
        """Ensure that every label can take one more hub."""
        if self.longest == self.width:
            wider = np.empty((len(self.sizes), self.width * 3 // 2), ARC)
            wider[:, : self.width] = self.arcs.reshape(-1, self.width)
            self.arcs, self.width = wider.reshape(-1), wider.shape[1]

    def finish(self) -> Adjacency:
        """Each label in order of time, so that a look-up can stop early."""
        first = np.concatenate([[0], np.cumsum(self.sizes)])
        labels, slots = np.empty(first[-1], ARC), self.arcs.reshape(-1, self.width)
        for start in range(0, len(slots), _SORTED_AT_ONCE):
            end = min(start + _SORTED_AT_ONCE, len(slots))
            arcs, filled = slots[start:end], np.arange(self.width) < self.sizes[start:end, None]
            keys = np.where(filled, arcs["ms"].astype(np.int64) << 32 | arcs["node"], 2**63 - 1)
            keys, part = np.sort(keys, axis=1)[filled], labels[first[start] : first[end]]
            part["ms"], part["node"] = keys >> 32, keys & 0xFFFFFFFF
        return Adjacency(first, labels)


class Search(Record):
    """Dijkstra's algorithm in one direction, pruned by the labels so far."""

    roads: Adjacency
    root_labels: Draft
    far_labels: Draft
    queue: Heap
    hub_ms: Ints
    """The root's label, spread out by hub."""
    ms: Ints
    parent: Ints
    touched: Ints
    tree: Ints
    """The nodes that the last search reached unpruned, nearest first."""

    def __init__(self, roads: Adjacency, root_labels: Draft, far_labels: Draft) -> None:
        node_count = len(roads.first) - 1
        self.roads, self.root_labels, self.far_labels = roads, root_labels, far_labels
        self.queue = Heap(len(roads.arcs) + 1)
        self.hub_ms = np.full(node_count, UNREACHED_MS)
        self.ms = np.full(node_count, UNREACHED_MS)
        self.parent = np.empty(node_count, np.int64)
        self.touched = np.empty(node_count, np.int64)
        self.tree = np.empty(node_count, np.int64)


@kernel
def grow_tree(search: Search, root: int, hub: int) -> int:
    """Search from the root and return the tree's size. If `hub` ≥ 0, label the tree with it."""
    own, far, roads = search.root_labels, search.far_labels, search.roads
    label = own.arcs[root * own.width : root * own.width + own.sizes[root]]
    for arc in label:
        search.hub_ms[arc.node] = arc.ms
    search.ms[root], search.touched[0] = 0, root
    touched, size = 1, 0
    push(search.queue, 0, root)
    while search.queue.size:
        ms, node = pop(search.queue)
        if ms > search.ms[node] or _is_covered(search, node, ms):
            continue
        search.tree[size] = node
        size += 1
        if hub >= 0:
            slot = far.arcs[node * far.width + far.sizes[node]]
            slot.node, slot.ms = hub, ms
            far.sizes[node] += 1
            far.longest = max(far.longest, far.sizes[node])
        for arc in roads.arcs[roads.first[node] : roads.first[node + 1]]:
            if ms + arc.ms < search.ms[arc.node]:
                if search.ms[arc.node] == UNREACHED_MS:
                    search.touched[touched] = arc.node
                    touched += 1
                search.ms[arc.node], search.parent[arc.node] = ms + arc.ms, node
                push(search.queue, ms + arc.ms, arc.node)
    for node in search.touched[:touched]:
        search.ms[node] = UNREACHED_MS
    for arc in label:
        search.hub_ms[arc.node] = UNREACHED_MS
    return size


@kernel
def _is_covered(search: Search, node: int, ms: int) -> bool:
    far = search.far_labels
    # The latest hubs are the most local, and so the likeliest to cover.
    for slot in range(node * far.width + far.sizes[node] - 1, node * far.width - 1, -1):
        if search.hub_ms[far.arcs[slot].node] + far.arcs[slot].ms <= ms:
            return True
    return False

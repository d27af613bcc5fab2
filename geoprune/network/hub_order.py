"""Choose the order of hubs, which decides how long the labels get.

The next hub is the node on the most routes that no hub covers yet. Routes are counted in a
sample of shortest-path trees, which is drawn afresh whenever most of it has been covered.
"""

from typing import Annotated

import numpy as np

from geoprune.compiled import Ints, Record, Rows, kernel, long_kernel, rows_of
from geoprune.compiled.heap import Heap, pop, push
from geoprune.network.adjacency import Adjacency
from geoprune.network.labelling import Draft, Search, grow_tree
from geoprune.progress import Progress

_TREES_A_NODE = 56
_KEEP_SAMPLE_UNTIL = 0.25
_TWIG = rows_of(
    node=np.int32, parent=np.int32, child=np.int32, sibling=np.int32, twin=np.int32, size=np.int32
)


class _Sample(Record):
    """A forest. A twig is one node in one tree; its `size` is the uncovered routes through it."""

    twigs: Annotated[Rows, _TWIG]
    count: int
    uncovered: int
    latest_twig: Ints
    """By node; the others follow through `twin`."""
    score: Ints
    ranking: Heap
    stack: Ints

    def __init__(self, node_count: int) -> None:
        self.twigs = np.empty((_TREES_A_NODE + 1) * node_count, _TWIG)
        self.latest_twig = np.empty(node_count, np.int64)
        self.score = np.empty(node_count, np.int64)
        self.ranking = Heap(node_count)
        self.stack = np.empty(node_count, np.int64)

    def redraw(self, searches: tuple[Search, Search], nodes: Ints) -> None:
        """Sample trees rooted at the first of the nodes, and rank all of them."""
        self.count = self.ranking.size = 0
        self.latest_twig[:], self.score[:] = -1, 0
        _plant(self, *searches, nodes)
        self.uncovered = self.count


def build_labels(
    forward: Adjacency, backward: Adjacency, progress: Progress
) -> tuple[Adjacency, Adjacency]:
    """Each node's times to its hubs, and from its hubs. A hub's number is its place in order."""
    node_count = len(forward.first) - 1
    outward, inward = Draft(node_count), Draft(node_count)
    searches = Search(forward, outward, inward), Search(backward, inward, outward)
    sample = _Sample(node_count)
    random = np.random.default_rng(0)
    waiting = np.arange(node_count)
    hubs = 0
    while hubs < node_count:
        progress("Labelling travel times", float(np.log1p(hubs) / np.log1p(node_count)))
        sample.redraw(searches, random.permutation(waiting))
        spent = sample.count * _KEEP_SAMPLE_UNTIL
        # A sample with room to spare holds every tree, so a new one would tell nothing new.
        is_whole = sample.count < len(sample.twigs) - node_count
        while sample.ranking.size and (is_whole or sample.uncovered > spent):
            node = _take_best(sample)
            for search in searches:
                search.far_labels.make_room()
                grow_tree(search, node, hubs)
            hubs += 1
        waiting = np.sort(sample.ranking.items[: sample.ranking.size])
    return outward.finish(), inward.finish()


@long_kernel
def _plant(sample: _Sample, forward: Search, backward: Search, nodes: Ints) -> None:
    for root in nodes:
        for search in (forward, backward):
            if sample.count + len(sample.score) <= len(sample.twigs):
                _add_tree(sample, search, grow_tree(search, root, -1))
    for node in nodes:
        push(sample.ranking, -sample.score[node], node)


@kernel
def _add_tree(sample: _Sample, search: Search, size: int) -> None:
    twigs, root = sample.twigs, sample.count
    for at in range(root, root + size):
        twig, node = twigs[at], search.tree[at - root]
        twig.node, twig.twin, twig.size = node, sample.latest_twig[node], 1
        twig.parent = twig.child = twig.sibling = -1
        sample.latest_twig[node] = at
        if at > root:
            twig.parent = sample.latest_twig[search.parent[node]]
            twig.sibling = twigs[twig.parent].child
            twigs[twig.parent].child = at
    # The root scores nothing: it is on all of these routes only because it was drawn.
    for at in range(root + size - 1, root, -1):
        twigs[twigs[at].parent].size += twigs[at].size
        sample.score[twigs[at].node] += twigs[at].size
    sample.count += size


@kernel
def _take_best(sample: _Sample) -> int:
    """The best-scoring node, with the routes through it removed from the sample."""
    key, node = pop(sample.ranking)
    while -key != sample.score[node]:
        push(sample.ranking, -sample.score[node], node)
        key, node = pop(sample.ranking)
    at = sample.latest_twig[node]
    while at >= 0:
        _cut(sample, at)
        at = sample.twigs[at].twin
    return node


@kernel
def _cut(sample: _Sample, at: int) -> None:
    twigs, size = sample.twigs, sample.twigs[at].size
    if size == 0:
        return
    sample.uncovered -= size
    above = twigs[at].parent
    while above >= 0:
        twigs[above].size -= size
        if twigs[above].parent >= 0:
            sample.score[twigs[above].node] -= size
        above = twigs[above].parent
    sample.stack[0], depth = at, 1
    while depth:
        depth -= 1
        twig = twigs[sample.stack[depth]]
        if twig.parent >= 0:
            sample.score[twig.node] -= twig.size
        twig.size = 0
        child = twig.child
        while child >= 0:
            if twigs[child].size:
                sample.stack[depth] = child
                depth += 1
            child = twigs[child].sibling

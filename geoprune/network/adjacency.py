"""Each node's neighbours and the whole milliseconds to them."""

from typing import Annotated

import numpy as np

from geoprune.compiled import Ints, Record, Rows, rows_of

ARC = rows_of(node=np.uint32, ms=np.int32)


class Adjacency(Record):
    """Node `n` has the arcs `first[n]` up to `first[n + 1]`, in order of the node they lead to.

    Hub labels have the same form: there, an arc is a shortcut to a hub, and the quickest is first.
    """

    first: Ints
    arcs: Annotated[Rows, ARC]

    def __init__(self, first: Ints, arcs: Rows) -> None:
        self.first = first
        self.arcs = arcs


def link(node_count: int, source: Ints, target: Ints, ms: Ints) -> tuple[Adjacency, Ints]:
    """Group edges by source, keeping the fastest of parallel ones. Also gives each arc's edge."""
    edges = np.lexsort((ms, target, source))
    _, fastest = np.unique(source[edges] * node_count + target[edges], return_index=True)
    edges = edges[fastest]
    arcs = np.empty(len(edges), ARC)
    arcs["node"], arcs["ms"] = target[edges], ms[edges]
    first = np.searchsorted(source[edges], np.arange(node_count + 1)).astype(np.int64)
    return Adjacency(first, arcs), edges

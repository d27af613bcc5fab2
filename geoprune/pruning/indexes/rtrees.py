"""The paper's own form of the indexes: three R-trees."""

from typing import Any

import numpy as np
from rtree import index as rtree

from geoprune.geometry import Box
from geoprune.pruning.indexes.interface import TREES, Changes, Index, Queries

_FAN_OUT = 16  # faster than the library's 100 for trees of a few thousand entries
_ENTRY_BYTES = 4 * 8 + 8


def new_tree(*storage: rtree.CustomStorage, **properties: Any) -> rtree.Index:
    """An empty R-tree, kept in memory unless it is given a storage."""
    properties |= {"leaf_capacity": _FAN_OUT, "index_capacity": _FAN_OUT}
    return rtree.Index(
        *storage, properties=rtree.Property(near_minimum_overlap_factor=8, **properties)
    )


class RTreeIndex(Index):
    def __init__(self, bounds: Box) -> None:
        self._trees = [new_tree() for _ in TREES]

    def apply(self, changes: Changes) -> None:
        for tree, insert, item, *box in changes.rows[: changes.count].tolist():
            if insert:
                self._trees[tree].insert(item, box)
            else:
                self._trees[tree].delete(item, box)
        changes.count = 0

    def search(self, queries: Queries) -> None:
        hits: list[int] = []
        for at, (tree, _, _, *box) in enumerate(queries.rows.tolist()):
            first = len(hits)
            if box[0] <= box[2]:
                hits.extend(self._trees[tree].intersection(box))
            queries.rows[at] = (tree, first, len(hits), *box)
        queries.hits = np.array(hits, np.int64)

    def leaves(self, tree: int) -> list[tuple[Box, list[int]]]:
        """The box and the items of each leaf of one tree."""
        leaves = self._trees[tree].leaves()
        return [(Box(*map(int, box)), items) for _, items, box in leaves if items]

    @property
    def nbytes(self) -> int:
        """An estimate, as the library does not tell: full-sized leaves, and their own entries."""
        return sum(len(self.leaves(tree)) for tree in TREES) * (_FAN_OUT + 1) * _ENTRY_BYTES

"""The paper's own form of the indexes: three R-trees."""

from collections import defaultdict
from collections.abc import Container
from itertools import count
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
        return sum(map(_size_bytes, self._trees))


class RTree:
    """One tree for plain Python. An entry is a vehicle and an item of its own, under a box."""

    def __init__(self) -> None:
        self.writes = 0
        self._tree = new_tree()
        self._entries: dict[int, tuple[int, int]] = {}
        self._owned: dict[int, dict[int, tuple[int, Box]]] = defaultdict(dict)
        self._ids = count()

    def insert(self, vehicle: int, item: int, box: Box) -> None:
        """A box that holds nothing is left out, as no query could find it."""
        if box.left <= box.right:
            self._entries[id_ := next(self._ids)] = vehicle, item
            self._owned[vehicle][item] = id_, box
            self._tree.insert(id_, box)
            self.writes += 1

    def remove(self, vehicle: int, keeping: Container[int] = ()) -> None:
        """Take out the vehicle's entries, if it has any, but for these items."""
        for item in [item for item in self._owned[vehicle] if item not in keeping]:
            id_, box = self._owned[vehicle].pop(item)
            del self._entries[id_]
            self._tree.delete(id_, box)
            self.writes += 1

    def query(self, box: Box) -> list[tuple[int, int]]:
        """The entries whose boxes overlap this one."""
        ids = self._tree.intersection(box) if box.left <= box.right else ()
        return [self._entries[id_] for id_ in ids]

    @property
    def nbytes(self) -> int:
        return _size_bytes(self._tree)


def _size_bytes(tree: rtree.Index) -> int:
    """An estimate, as the library does not tell: full-sized leaves, and their own entries."""
    return sum(bool(items) for _, items, _ in tree.leaves()) * (_FAN_OUT + 1) * _ENTRY_BYTES

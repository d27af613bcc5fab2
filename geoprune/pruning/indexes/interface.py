"""How kernels talk to an index: they fill in batches of changes and queries."""

from abc import ABC, abstractmethod
from typing import Annotated

import numpy as np

from geoprune.compiled import Ints, OneRow, Record, Rows, inlined, kernel, rows_of
from geoprune.geometry import Box

TREES = LEGS, LAST_STOPS, IDLE = 0, 1, 2
"""Items are log rows in the first two. In IDLE they are the nodes where vehicles stand."""

SIDES = dict.fromkeys(Box._fields, np.int32)
_CHANGE = rows_of(tree=np.int32, insert=np.bool_, item=np.int32, **SIDES)
_QUERY = rows_of(tree=np.int32, first_hit=np.int64, end_hit=np.int64, **SIDES)


class Changes(Record):
    """Insertions and removals, in order. The owner sees to it that there is room."""

    rows: Annotated[Rows, _CHANGE]
    count: int
    total: int

    def __init__(self, room: int) -> None:
        self.reserve(room)

    def reserve(self, room: int) -> None:
        """Make room for this many changes. There must be none waiting."""
        self.rows = np.empty(room, _CHANGE)


class Queries(Record):
    """Boxes to look up. A search puts each one's items in `hits`, in no order."""

    rows: Annotated[Rows, _QUERY]
    hits: Ints

    def __init__(self, count: int) -> None:
        self.rows = np.zeros(count, _QUERY)
        self.hits = np.empty(0, np.int64)


class Index(ABC):
    """Three sets of (item, box), for a city within `bounds`. Boxes may reach outside it."""

    @abstractmethod
    def __init__(self, bounds: Box) -> None: ...

    @abstractmethod
    def apply(self, changes: Changes) -> None:
        """Make the changes and empty the batch. A removal gives the box that was inserted."""

    @abstractmethod
    def search(self, queries: Queries) -> None:
        """Find the items whose boxes overlap each query's."""

    @property
    @abstractmethod
    def nbytes(self) -> int: ...


@inlined
def box_of(row: OneRow) -> Box:
    # Adding 0 widens a side to 64 bits. Numba would take a box of narrow ones for another type.
    return Box(row.left + 0, row.bottom + 0, row.right + 0, row.top + 0)


@kernel
def change(changes: Changes, tree: int, insert: bool, item: int, box: Box) -> None:
    """Add to the batch, unless the box holds nothing."""
    if box.left <= box.right:
        row = changes.rows[changes.count]
        row.tree, row.insert, row.item = tree, insert, item
        row.left, row.bottom, row.right, row.top = box
        changes.count += 1
        changes.total += 1


@inlined
def ask(queries: Queries, query: int, tree: int, box: Box) -> None:
    row = queries.rows[query]
    row.tree = tree
    row.left, row.bottom, row.right, row.top = box


@inlined
def answer_span(queries: Queries, query: int) -> slice:
    """The part of `hits` that answers one query."""
    return slice(queries.rows[query].first_hit, queries.rows[query].end_hit)

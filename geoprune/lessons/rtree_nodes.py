"""The pruner's R-trees with every level in view. The library itself shows only the leaves."""

import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

from rtree import index as rtree

from geoprune.geometry import Box, overlaps
from geoprune.pruning.indexes.interface import TREES
from geoprune.pruning.indexes.rtrees import RTreeIndex, new_tree

# A page of libspatialindex: kind, level and count; a box and an id for each child; its own box.
_HEAD, _CHILD, _BOX = struct.Struct("=III"), struct.Struct("=4dqI"), struct.Struct("=4d")
_ROOT_PAGE = 0


class TreeNode(NamedTuple):
    """The root, a branch or a leaf."""

    page: int
    box: Box
    children: tuple["TreeNode", ...]
    """From west to east."""
    entries: tuple[tuple[int, Box], ...]
    """A leaf's items, each with its box."""

    def walk(self) -> Iterator["TreeNode"]:
        """This node, and all below it."""
        yield self
        for child in self.children:
            yield from child.walk()

    def leaves(self) -> list["TreeNode"]:
        return [node for node in self.walk() if node.entries]

    def levels(self) -> int:
        """From this node down to the leaves, which are all equally deep."""
        return 1 + (self.children[0].levels() if self.children else 0)

    def opened_by(self, query: Box) -> set[int]:
        """The pages that a search from here reads: this one, and those it finds the query in."""
        touched = (child for child in self.children if overlaps(child.box, query))
        return {self.page}.union(*(child.opened_by(query) for child in touched))


class Pages(rtree.CustomStorage):
    """Where the library keeps one tree, a node to a page."""

    hasData = False

    def __init__(self) -> None:
        self.pages: list[bytes] = []

    def loadByteArray(self, page: int, error: Any) -> bytes:
        return self.pages[page]

    def storeByteArray(self, page: int, data: bytes, error: Any) -> int:
        if page == self.NewPage:
            page = len(self.pages)
        self.pages[page : page + 1] = [data]
        return page

    def _do_nothing(self, *_: Any) -> None:
        """Pages are few, and go when the tree does."""

    create = destroy = flush = clear = deleteByteArray = _do_nothing

    def node(self, page: int) -> TreeNode:
        data = self.pages[page]
        _, level, count = _HEAD.unpack_from(data)
        rows = list(_CHILD.iter_unpack(data[_HEAD.size : -_BOX.size]))
        box = Box(*map(int, _BOX.unpack(data[-_BOX.size :]))) if count else Box(1, 1, 0, 0)
        if level:
            return TreeNode(page, box, tuple(self.node(row[4]) for row in sorted(rows)), ())
        return TreeNode(page, box, (), tuple((row[4], Box(*map(int, row[:4]))) for row in rows))


class VisibleRTrees(RTreeIndex):
    """The same trees as the pruner's, kept where their nodes can be read."""

    def __init__(self, bounds: Box) -> None:
        self.storage = [Pages() for _ in TREES]
        self._trees = [
            new_tree(pages, writethrough=True, buffering_capacity=1) for pages in self.storage
        ]

    def root(self, tree: int) -> TreeNode:
        return self.storage[tree].node(_ROOT_PAGE)

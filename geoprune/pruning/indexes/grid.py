"""The compiled form of the indexes: layered grids.

A box is filed once, under the cell of its lower left corner, in the finest layer whose cells are
at least its size. So a query need look at most one cell further left and down than its own box.
A cell's entries fill a chain of blocks, of which only the first may be part full.
"""

from typing import Annotated

import numpy as np

from geoprune.compiled import OneRow, Record, Rows, bind, inlined, kernel, rows_of
from geoprune.compiled.heap import resized
from geoprune.geometry import Box
from geoprune.pruning.indexes.interface import (
    IDLE,
    LAST_STOPS,
    LEGS,
    SIDES,
    TREES,
    Changes,
    Index,
    Queries,
    box_of,
)

# Powers of two, in metres, near the size of what each tree is asked about.
_FINEST_SHIFT = {LEGS: 10, LAST_STOPS: 11, IDLE: 8}
_MAX_CELLS_ACROSS_SHIFT = 9
_BLOCK = 16

_ENTRY = rows_of(item=np.int32, **SIDES)
_CELL = rows_of(block=np.int32, size=np.int32)
_LAYER = rows_of(**dict.fromkeys(("shift", "columns", "rows", "cell", "size", "widest"), np.int64))
_TREE = rows_of(finest=np.int64, coarsest=np.int64, size=np.int64)


class Grids(Record):
    left: int
    bottom: int
    trees: Annotated[Rows, _TREE]
    layers: Annotated[Rows, _LAYER]
    cells: Annotated[Rows, _CELL]
    entries: Annotated[Rows, _ENTRY]
    next_block: Annotated[Rows, np.dtype(np.int32)]
    free_block: int
    blocks_used: int


class GridIndex(Index):
    def __init__(self, bounds: Box) -> None:
        width, height = bounds.right - bounds.left, bounds.top - bounds.bottom
        one_cell_shift = max(width, height).bit_length()
        trees: list[tuple[int, ...]] = []
        layers: list[tuple[int, ...]] = []
        cells = 0
        for tree in TREES:
            finest = max(_FINEST_SHIFT[tree], one_cell_shift - _MAX_CELLS_ACROSS_SHIFT)
            shifts = range(finest, max(finest, one_cell_shift) + 1)
            trees.append((len(layers), len(layers) + len(shifts) - 1, 0))
            for shift in shifts:
                columns, rows = (width >> shift) + 1, (height >> shift) + 1
                layers.append((shift, columns, rows, cells, 0, 0))
                cells += columns * rows
        self.grids = grids = Grids()
        grids.left, grids.bottom, grids.free_block = bounds.left, bounds.bottom, -1
        grids.trees, grids.layers = np.array(trees, _TREE), np.array(layers, _LAYER)
        grids.cells = np.zeros(cells, _CELL)
        grids.entries, grids.next_block = np.empty(0, _ENTRY), np.empty(0, np.int32)
        self._apply, self._search = bind(apply_changes, grids), bind(answer_queries, grids)

    def apply(self, changes: Changes) -> None:
        grids = self.grids
        while not self._apply(changes):
            used = grids.blocks_used
            blocks = 2 * used + changes.count
            grids.entries = resized(grids.entries, used * _BLOCK, blocks * _BLOCK)
            grids.next_block = resized(grids.next_block, used, blocks)

    def search(self, queries: Queries) -> None:
        while room := self._search(queries):
            queries.hits = np.empty(2 * room, np.int64)

    @property
    def nbytes(self) -> int:
        return self.grids.cells.nbytes + self.grids.blocks_used * (_BLOCK * _ENTRY.itemsize + 4)


@inlined
def _place(grids: Grids, layer: OneRow, x: int, y: int) -> tuple[int, int]:
    """The column and row of a point. Whatever is outside belongs to the nearest cell."""
    column = min(max((x - grids.left) >> layer.shift, 0), layer.columns - 1)
    return column, min(max((y - grids.bottom) >> layer.shift, 0), layer.rows - 1)


@kernel
def apply_changes(grids: Grids, changes: Changes) -> bool:
    """Make all the changes, or none if the blocks might run out."""
    if grids.blocks_used + changes.count > len(grids.next_block):
        return False
    for change in changes.rows[: changes.count]:
        tree, box = grids.trees[change.tree], box_of(change)
        at, extent = tree.finest, max(box.right - box.left, box.top - box.bottom)
        while at < tree.coarsest and extent > 1 << grids.layers[at].shift:
            at += 1
        layer = grids.layers[at]
        column, row = _place(grids, layer, box.left, box.bottom)
        cell = grids.cells[layer.cell + row * layer.columns + column]
        if change.insert:
            entry = grids.entries[_extend(grids, cell)]
            entry.item, layer.widest = change.item, max(layer.widest, extent)
            entry.left, entry.bottom, entry.right, entry.top = box
        else:
            _remove(grids, cell, change.item)
        layer.size += 1 if change.insert else -1
        tree.size += 1 if change.insert else -1
    changes.count = 0
    return True


@inlined
def _extend(grids: Grids, cell: OneRow) -> int:
    """Add a slot to the cell, and return it."""
    if cell.size % _BLOCK == 0:
        block = grids.free_block
        if block >= 0:
            grids.free_block = grids.next_block[block]
        else:
            block = grids.blocks_used
            grids.blocks_used += 1
        grids.next_block[block], cell.block = cell.block, block
    cell.size += 1
    return cell.block * _BLOCK + (cell.size - 1) % _BLOCK


@kernel
def _remove(grids: Grids, cell: OneRow, item: int) -> None:
    """Fill the item's slot with the cell's newest entry."""
    newest = cell.block * _BLOCK + (cell.size - 1) % _BLOCK
    slot = newest
    for _ in range(cell.size):
        if grids.entries[slot].item == item:
            grids.entries[slot] = grids.entries[newest]
            cell.size -= 1
            if cell.size % _BLOCK == 0:
                emptied, cell.block = cell.block, grids.next_block[cell.block]
                grids.next_block[emptied], grids.free_block = grids.free_block, emptied
            return
        slot = slot - 1 if slot % _BLOCK else (grids.next_block[slot // _BLOCK] + 1) * _BLOCK - 1
    raise KeyError("The item is not in the index under that box.")


@kernel
def answer_queries(grids: Grids, queries: Queries) -> int:
    """Answer the queries and return 0, or return the room that `hits` needs."""
    room = 1
    for query in queries.rows:
        room += grids.trees[query.tree].size
    if room > len(queries.hits):
        return room
    found = 0
    for query in queries.rows:
        tree, box = grids.trees[query.tree], box_of(query)
        query.first_hit = found
        for layer in grids.layers[tree.finest : tree.coarsest + 1]:
            if layer.size and box.left <= box.right:
                reach = layer.widest
                left, bottom = _place(grids, layer, box.left - reach, box.bottom - reach)
                right, top = _place(grids, layer, box.right, box.top)
                for row in range(bottom, top + 1):
                    start = layer.cell + row * layer.columns
                    for cell in grids.cells[start + left : start + right + 1]:
                        found = _scan(grids, cell, box, queries, found)
        query.end_hit = found
    return 0


@inlined
def _scan(grids: Grids, cell: OneRow, box: Box, queries: Queries, found: int) -> int:
    entries, hits = grids.entries, queries.hits
    block, left = cell.block, cell.size
    while left:
        filled = (left - 1) % _BLOCK + 1
        for entry in entries[block * _BLOCK : block * _BLOCK + filled]:
            # Write first and count later: a branch here would be mispredicted half the time.
            hits[np.uint64(found)] = entry.item
            found += (
                (entry.left <= box.right)
                & (entry.right >= box.left)
                & (entry.bottom <= box.top)
                & (entry.top >= box.bottom)
            )
        block, left = grids.next_block[block], left - filled
    return found

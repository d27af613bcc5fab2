"""A binary min-heap for kernels, ordered by key and then by item."""

import numpy as np

from geoprune.compiled import Ints, Record, kernel


class Heap(Record):
    """The least entry is `keys[0]`, `items[0]`. The owner sees to it that there is room."""

    keys: Ints
    items: Ints
    size: int

    def __init__(self, room: int) -> None:
        self.keys = np.empty(room, np.int64)
        self.items = np.empty(room, np.int64)

    def reserve(self, room: int) -> None:
        """Make room for this many entries, keeping the present ones."""
        self.keys = resized(self.keys, self.size, room)
        self.items = resized(self.items, self.size, room)


def resized(array: np.ndarray, keep: int, room: int) -> np.ndarray:
    """A new array of length `room` that begins with the first `keep` entries of the old."""
    larger = np.empty(room, array.dtype)
    larger[:keep] = array[:keep]
    return larger


@kernel
def push(heap: Heap, key: int, item: int) -> None:
    keys, items = heap.keys, heap.items
    hole = heap.size
    heap.size += 1
    while hole > 0:
        parent = (hole - 1) >> 1
        if keys[parent] < key or (keys[parent] == key and items[parent] <= item):
            break
        keys[hole], items[hole] = keys[parent], items[parent]
        hole = parent
    keys[hole], items[hole] = key, item


@kernel
def pop(heap: Heap) -> tuple[int, int]:
    """Remove and return the least key and its item. The heap must not be empty."""
    keys, items = heap.keys, heap.items
    least = keys[0], items[0]
    heap.size -= 1
    size = heap.size
    key, item = keys[size], items[size]
    hole = 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        other = child + 1
        if other < size and (
            keys[other] < keys[child]
            or (keys[other] == keys[child] and items[other] < items[child])
        ):
            child = other
        if key < keys[child] or (key == keys[child] and item <= items[child]):
            break
        keys[hole], items[hole] = keys[child], items[child]
        hole = child
    keys[hole], items[hole] = key, item
    return least

"""Idle vehicles, grouped by the node where they stand.

Vehicles on one node are equally far from everything, so only the lowest-numbered one with enough
seats can win. Each node keeps a skew heap for each size of vehicle, and the index holds nodes.
That keeps a request's cost the same however many vehicles share a node.
"""

from typing import Annotated

import numpy as np

from geoprune.compiled import Ints, Record, Rows, inlined, kernel, rows_of
from geoprune.fleet.state import FleetState, is_idle
from geoprune.pruning.indexes.interface import IDLE, Changes, change
from geoprune.pruning.rules import node_box

_SPOT = rows_of(node=np.int32, size=np.int32, parent=np.int32, left=np.int32, right=np.int32)


class Parking(Record):
    fleet: FleetState
    changes: Changes
    seats: Ints
    """The distinct capacities. A vehicle's `size` is its position among them."""
    spots: Annotated[Rows, _SPOT]
    """By vehicle. `node` is -1 while it is busy."""
    lowest: Annotated[Rows, np.dtype(np.int32)]
    """By node and size: the top of the heap, or -1."""

    def __init__(self, fleet: FleetState, changes: Changes) -> None:
        self.fleet, self.changes = fleet, changes
        seats, sizes = np.unique(fleet.vehicles["capacity"], return_inverse=True)
        self.seats = seats.astype(np.int64)
        self.spots = np.full(len(sizes), -1, _SPOT)
        self.spots["size"] = sizes
        self.lowest = np.full(len(fleet.times.x) * len(seats), -1, np.int32)

    @property
    def nbytes(self) -> int:
        return self.spots.nbytes + self.lowest.nbytes


@inlined
def lowest_of_size(parking: Parking, node: int, size: int) -> int:
    return parking.lowest[node * len(parking.seats) + size]


@kernel
def lowest_at(parking: Parking, node: int, passengers: int) -> int:
    """The lowest-numbered idle vehicle on the node with enough seats, or -1."""
    best = -1
    for size in range(len(parking.seats)):
        vehicle = lowest_of_size(parking, node, size)
        if vehicle >= 0 and parking.seats[size] >= passengers and (best < 0 or vehicle < best):
            best = vehicle
    return best


@kernel
def repark(parking: Parking, vehicle: int) -> None:
    """Catch up with a vehicle that may have become idle or busy."""
    fleet, spots, spot = parking.fleet, parking.spots, parking.spots[vehicle]
    idle = is_idle(fleet, vehicle)
    if idle == (spot.node >= 0):
        return
    node = fleet.vehicles[vehicle].node if idle else spot.node
    heap = node * len(parking.seats) + spot.size
    was_empty = lowest_at(parking, node, 0) < 0
    if idle:
        spot.node, spot.left, spot.right = node, -1, -1
        parking.lowest[heap] = _meld(spots, parking.lowest[heap], vehicle, -1)
    else:
        spot.node = -1
        rest = _meld(spots, spot.left, spot.right, spot.parent)
        if spot.parent < 0:
            parking.lowest[heap] = rest
        elif spots[spot.parent].left == vehicle:
            spots[spot.parent].left = rest
        else:
            spots[spot.parent].right = rest
    if was_empty or lowest_at(parking, node, 0) < 0:
        change(parking.changes, IDLE, idle, node, node_box(fleet, node))


@kernel
def repark_all(parking: Parking, vehicles: Ints) -> None:
    for vehicle in vehicles:
        repark(parking, vehicle)


@kernel
def _meld(spots: Rows, a: int, b: int, parent: int) -> int:
    """Join two heaps under a parent, and return the new top."""
    top = above = -1
    while a >= 0 or b >= 0:
        if a < 0 or 0 <= b < a:
            a, b = b, a
        spots[a].parent = parent if top < 0 else above
        if top < 0:
            top = a
        else:
            spots[above].left = a
        if b < 0:
            break
        above, a = a, spots[a].right
        spots[above].right = spots[above].left
    return top

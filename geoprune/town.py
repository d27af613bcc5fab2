"""The made-up town: a grid, on which a block takes half a minute, cut by a river."""

from functools import cache
from itertools import pairwise, product

import numpy as np
import pandas as pd
import shapely

from geoprune.city import City
from geoprune.network.graph import Network
from geoprune.network.sketch import sketch_network

Corner = tuple[int, int]
"""Blocks east, and blocks north."""

COLUMNS, ROWS = range(51), range(-6, 32)
BLOCK_M, SPEED_KPH = 250, 30
SOUTH_BANK, BRIDGES = 21, (10, 30, 44)
_RIM, _QUAY, _HALF_BRIDGE = 60, 0.1, 0.3
"""In blocks. The river runs on beyond the town, and keeps clear of the streets."""


def streets() -> list[list[Corner]]:
    """The corners along each straight street. The river cuts all but those with a bridge."""
    banks = range(ROWS.start, SOUTH_BANK + 1), range(SOUTH_BANK + 1, ROWS.stop)
    return [[(column, row) for column in COLUMNS] for row in ROWS] + [
        [(column, row) for row in stretch]
        for column in COLUMNS
        for stretch in ([ROWS] if column in BRIDGES else banks)
    ]


def node_at(corner: Corner) -> int:
    """A corner's position in the network, which is also its id."""
    return ROWS.index(corner[1]) * len(COLUMNS) + COLUMNS.index(corner[0])


def corner_of(node: int) -> Corner:
    row, column = divmod(node, len(COLUMNS))
    return COLUMNS[column], ROWS[row]


@cache
def town() -> City:
    """The town has streets and no trips."""
    points_m = [(column * BLOCK_M, row * BLOCK_M) for row, column in product(ROWS, COLUMNS)]
    blocks = [pair for street in streets() for pair in pairwise(map(node_at, street))]
    edges = [(a, b, float(BLOCK_M)) for pair in blocks for a, b in (pair, pair[::-1])]
    trips = pd.DataFrame(columns=["request_id", "time_ms", "origin", "destination"], dtype="int64")
    network = sketch_network(points_m, edges)
    return City("The made-up town", network, trips, water=_river(network))


def _river(network: Network) -> shapely.MultiPolygon:
    """In degrees, with a gap at each bridge."""
    west, east = COLUMNS[0] - _RIM, COLUMNS[-1] + _RIM
    south, north = SOUTH_BANK + _QUAY, SOUTH_BANK + 1 - _QUAY
    reaches = [
        shapely.box(left + _HALF_BRIDGE, south, right - _HALF_BRIDGE, north)
        for left, right in pairwise((west, *BRIDGES, east))
    ]
    return shapely.transform(
        shapely.MultiPolygon(reaches),
        lambda blocks: np.column_stack(network.to_degrees(*blocks.T * BLOCK_M)),
    )

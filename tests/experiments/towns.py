"""Seeded towns of a few kilometres, with one-way streets and many equally fast routes."""

import numpy as np
import pandas as pd

from geoprune.city import City
from geoprune.network.sketch import sketch_network


def town(seed=0, *, trips=120, side=12, block_m=400):
    random = np.random.default_rng(seed)
    points = [(block_m * (node % side), block_m * (node // side)) for node in range(side * side)]
    edges = []
    for node in range(side * side):
        row, column = divmod(node, side)
        if column < side - 1:
            edges += [(node, node + 1, block_m), (node + 1, node, block_m)]
        if row < side - 1:
            length_m = block_m * random.choice([1, 1, 1.5])
            north, south = (node, node + side, length_m), (node + side, node, length_m)
            edges += [north, south] if column % 3 == 0 else [north if column % 3 == 1 else south]
    speeds = random.choice([30, 50], len(edges)).tolist()
    origin = random.integers(side * side, size=trips)
    table = pd.DataFrame(
        {
            "request_id": np.arange(trips) + 1,
            # Whole blocks take whole seconds, so stops often fall on the instant of a request.
            "time_ms": np.cumsum(random.choice([0, 15_000, 30_000], trips)),
            "origin": origin,
            "destination": (origin + random.integers(1, side * side, trips)) % (side * side),
            "passengers": random.integers(1, 4, trips),
        }
    )
    return City("Town", sketch_network(points, edges, speeds_kph=speeds), table)

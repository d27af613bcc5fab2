"""Small seeded towns, made to catch the usual mistakes of a pruner.

Every time and length is a whole number of blocks, so ties are common, and so are riders who are
reached at the last moment. The first towns have one difficulty each, and the rest have mixes.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from geoprune.city import City
from geoprune.network.graph import Network
from geoprune.network.sketch import sketch_network
from geoprune.settings import Settings
from geoprune.simulation.scenario import Scenario, prepare

TOWN_COUNT, REQUESTS_A_TOWN = 100, 100
FEATURES = ONE_WAY, FAST_ROAD, PARTIES, STANDING, REBALANCING, STRICT, WAIT, RIDER_TIME, BATCHES = (
    *("one-way streets", "a fast road", "parties", "stop times", "rebalancing"),
    *("the strict detour", "least wait", "least rider time", "batches"),
)

_COLUMNS, _ROWS = 9, 5
_SPEED_KPH, _FAST_KPH = 36, 108
_BLOCKS_M = 150, 300, 300, 1_200
_FLEETS = 4, 8, 14, 32


def towns() -> Iterator[Scenario]:
    return map(town, range(TOWN_COUNT))


def town(number: int) -> Scenario:
    random = np.random.default_rng(number)
    features = _features(number, random)
    block_m = _BLOCKS_M[number // len(_FLEETS) % len(_BLOCKS_M)]
    block_s = block_m * 3.6 / _SPEED_KPH
    vehicles = _FLEETS[(number + 1) % len(_FLEETS)]
    objective = "wait" if WAIT in features else "driving"
    settings = Settings(
        speed_kph=_SPEED_KPH,
        road_speeds=FAST_ROAD in features,
        party_sizes=PARTIES in features,
        stop_time_s=(STANDING in features) * block_s * int(random.integers(1, 3)),
        rebalance_s=(REBALANCING in features) * block_s,
        strict_detour=STRICT in features,
        objective="rider-time" if RIDER_TIME in features else objective,
        batch_s=(BATCHES in features) * block_s * int(random.integers(1, 3)),
    )
    seats = random.choice([1, 2, 2, 4, 6] if PARTIES in features else [1, 2, 3], vehicles)
    nodes = random.integers(_COLUMNS * _ROWS, size=vehicles)
    fleet = pd.DataFrame({"vehicle_id": range(vehicles), "node": nodes, "capacity": seats})
    name = f"Town {number + 1}" + (f" ({', '.join(features)})" if features else "")
    trips = _trips(random, block_s, vehicles)
    return prepare(
        City(name, _streets(block_m, features), trips, fleet=fleet, generated=True), settings
    )


def _features(number: int, random: np.random.Generator) -> list[str]:
    if number <= len(FEATURES):
        return list(FEATURES[:number][-1:])
    mix = [feature for feature in FEATURES if random.random() < 0.4]
    return [feature for feature in mix if feature != WAIT or RIDER_TIME not in mix]


def _streets(block_m: int, features: list[str]) -> Network:
    """A grid. Inner streets may be one-way by turns, and the middle avenue may be fast."""
    edges, speeds_kph = [], []
    for row, column, (east, north) in product(range(_ROWS), range(_COLUMNS), [(1, 0), (0, 1)]):
        if column + east == _COLUMNS or row + north == _ROWS:
            continue
        start, end = row * _COLUMNS + column, (row + north) * _COLUMNS + column + east
        street, last = (row, _ROWS - 1) if east else (column, _COLUMNS - 1)
        is_fast = FAST_ROAD in features and east and row == _ROWS // 2
        ways = [(start, end), (end, start)]
        if ONE_WAY in features and 0 < street < last and not is_fast:
            del ways[street % 2]
        edges += [(a, b, float(block_m)) for a, b in ways]
        speeds_kph += [_FAST_KPH if is_fast else _SPEED_KPH] * len(ways)
    points = [(x * block_m, y * block_m) for y, x in product(range(_ROWS), range(_COLUMNS))]
    return sketch_network(points, edges, speeds_kph=speeds_kph if FAST_ROAD in features else None)


def _trips(random: np.random.Generator, block_s: float, vehicles: int) -> pd.DataFrame:
    """Spells in which most vehicles are busy, and lulls in which they fall idle."""
    count, corners = REQUESTS_A_TOWN, _COLUMNS * _ROWS
    gaps = random.poisson(12 / vehicles, count) + 12 * (random.random(count) < 0.03)
    origins = random.integers(corners, size=count)
    return pd.DataFrame(
        {
            "request_id": np.arange(1, count + 1),
            "time_ms": np.cumsum(gaps) * round(500 * block_s),
            "origin": origins,
            "destination": (origins + random.integers(1, corners, count)) % corners,
            "passengers": random.choice([1, 1, 2, 3, 4], count),
            "max_wait_s": random.choice([0, 1, 2, 3, 4, 6, 12], count) * block_s,
            "detour": random.choice([0, 0.2, 0.5, 1], count),
        }
    )

from functools import cache

import pandas as pd
import pytest

import geoprune
from geoprune.network.sketch import sketch_network
from geoprune.simulation.dispatch import Simulation
from tests.towns import random_options, random_scenario

COLUMNS = ["request_id", "time_ms", "origin", "destination", "passengers"]


def street(trips, starts=None, seats=4):
    """Eleven corners in a row, 1 km and 100 s apart."""
    roads = [(i, i + 1, 1000) for i in range(10)]
    roads += [(b, a, length) for a, b, length in roads]
    network = sketch_network([(1000 * i, 0) for i in range(11)], roads)
    fleet = starts and pd.DataFrame(
        {"vehicle_id": list(starts), "node": list(starts.values()), "capacity": seats}
    )
    return geoprune.City("Street", network, pd.DataFrame(trips, columns=COLUMNS), fleet=fleet)


def run_on(city, **settings):
    usual = {"speed_kph": 36, "party_sizes": True, "max_wait_s": 200}
    return geoprune.run(city, geoprune.Settings(**usual | settings))


TRIPS = [
    ("=a", 0, 1, 5, 1),
    ("b", 50_000, 2, 4, 2),
    ("far", 60_000, 8, 9, 1),
    ("crowd", 70_000, 2, 3, 5),
    ("back", 80_000, 2, 0, 1),
    ("c", 600_000, 5, 6, 1),
]
"""One van from corner 0 takes =a at 100 s, takes b at 200 s, and drops them at 500 s and 400 s."""


@pytest.fixture(scope="session")
def tiny():
    return run_on(street(TRIPS, {"<b>van": 0}))


@cache
def mixed_run(seed):
    return Simulation(random_scenario(seed, **random_options(seed))).finish()

"""A tiny scenario that takes the engine through matches, moves and shared rides."""

import pandas as pd

from geoprune.city import City
from geoprune.network.sketch import sketch_network
from geoprune.settings import Settings
from geoprune.simulation.scenario import Scenario, prepare


def practice_scenario() -> Scenario:
    corners = [(0, 0), (500, 0), (500, 500), (0, 500)]
    network = sketch_network(corners, [(node, (node + 1) % 4, 500) for node in range(4)])
    trips = pd.DataFrame(
        {"request_id": range(3), "time_ms": [0, 1_000, 900_000], "origin": 0, "destination": 2}
    )
    return prepare(City("practice", network, trips), Settings(vehicles=2))

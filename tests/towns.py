"""Made-up networks and scenarios."""

import numpy as np
import pandas as pd

from geoprune import City, Settings, run
from geoprune.explanation.explanation import Explanation
from geoprune.fleet.fleet import Match
from geoprune.fleet.requests import Request
from geoprune.network.sketch import sketch_network
from geoprune.simulation.scenario import prepare


def random_network(random, max_nodes=40):
    """One-way streets with uneven speeds, twin nodes, parallel edges, short and zero lengths."""
    count = int(random.integers(6, max_nodes))
    on_a_lattice = random.random() < 0.5  # for ties, and points right on an ellipse
    points = random.integers(0, 6, (count, 2)) * 400.0
    if not on_a_lattice:
        points = random.uniform(-1, 1, (count, 2)) * random.choice([60, 1500, 6000])
    ring = random.permutation(count)
    pairs = [
        *zip(ring, np.roll(ring, 1), strict=True),
        *random.integers(count, size=(3 * count, 2)),
    ]
    edges = [
        (a, b, np.linalg.norm(points[a] - points[b]) * random.choice([0, 0.9, 1, 1, 1.6]))
        for a, b in pairs
        if a != b
    ]
    speeds = random.choice([36, 72] if on_a_lattice else [9, 31.7, 50, 88], len(edges))
    return sketch_network(points, edges, speeds_kph=speeds)


def random_scenario(seed, count=60, max_nodes=40, max_vehicles=14, **settings):
    random = np.random.default_rng(seed)
    network, vehicles = random_network(random, max_nodes), int(random.integers(1, max_vehicles))
    pace_s = max(network.straight_m().mean() / 12, 1)
    origins = random.integers(len(network), size=count)
    trips = pd.DataFrame(
        {
            "request_id": np.arange(count) + 100,
            "time_ms": np.cumsum(random.integers(0, 3, count)) * int(pace_s / 6 + 1) * 1000,
            "origin": origins,
            "destination": (origins + random.integers(1, len(network), count)) % len(network),
            "passengers": random.choice([1, 1, 1, 2, 3, 5], count),
            "max_wait_s": random.choice([0, 1, 2, 4], count) * round(pace_s / 20 + 0.5) * 20.0,
            "detour": random.choice([0, 0.2, 0.5, 2], count),
            "dropoff_within_s": np.where(random.random(count) < 0.1, round(2 * pace_s), np.nan),
        }
    )
    fleet = pd.DataFrame(
        {
            "vehicle_id": np.arange(vehicles) + 10,
            "node": random.integers(len(network), size=vehicles) // 2,
            "capacity": random.choice([1, 2, 4, 6], vehicles),
        }
    )
    usual = {"party_sizes": True, "road_speeds": seed % 3 > 0, "speed_kph": 36}
    return prepare(City("Random", network, trips, fleet=fleet), Settings(**usual | settings))


def fussy(before, after):
    """An objective that can prefer a further idle vehicle, and has costs of both signs."""
    pickups = after[after["boarding"] > 0]
    return float(pickups["arrival_ms"].sum() % 7_000 - 3_000 - 500 * len(before))


def random_options(seed, max_nodes=40):
    """Each rule is on about half of the time, with periods near the town's own pace."""
    random = np.random.default_rng([seed, 1])
    pace_s = int(
        random_network(np.random.default_rng(seed), max_nodes).straight_m().mean() / 72 + 1
    )
    return {
        "stop_time_s": float(random.choice([0, 0, 0.3, 1, 3]) * pace_s),
        "strict_detour": bool(random.integers(2)),
        "rebalance_s": float(random.choice([0, 0, 1, 2.5, 6]) * pace_s),
        "objective": ["driving", "driving", "wait", "rider-time", fussy][random.integers(5)],
        "batch_s": float(random.choice([0, 0, 0, 1, 3, 5]) * pace_s),
    }


def avenue_city(nodes, trips, seats=4):
    """The Avenue's streets, with vehicles on these nodes and trips of (seconds, from, to)."""
    points = [(100 * i, 0) for i in range(41)] + [(500, 100)]
    roads = [(i, i + 1, 100) for i in range(40)] + [(5, 41, 2000)]
    network = sketch_network(points, roads + [(b, a, length) for a, b, length in roads])
    table = pd.DataFrame(trips, columns=["time_ms", "origin", "destination"])
    table = table.assign(request_id=table.index, time_ms=table["time_ms"] * 1000)
    fleet = pd.DataFrame({"vehicle_id": range(len(nodes)), "node": nodes, "capacity": seats})
    return City("Avenue", network, table, fleet=fleet)


def avenue_run(nodes, trips, **settings):
    return run(avenue_city(nodes, trips), Settings(speed_kph=36, **settings))


class Avenue:
    """A two-way street with a corner every 100 m (10 s), and vehicles given plans by hand.

    Node 41 is 100 m north of node 5, but 2 km from it by road.
    """

    ACROSS_THE_RIVER = 41

    def __init__(self, nodes, seats=4, **settings):
        city = avenue_city(nodes, [(0, 0, 1)] * 9, seats)
        self.scenario = prepare(city, Settings(speed_kph=36, **settings))
        self.fleet, self._made = self.scenario.new_fleet(), 0

    def request(self, origin, destination, *, wait_s=60, detour=0, party=1):
        direct_ms = self.scenario.times.between(origin, destination)
        self._made += 1
        bare = Request(
            self._made - 1, self.fleet.now_ms, origin, destination, party, direct_ms, 0, 0
        )
        bare = bare.with_stop_time(self.scenario.settings.stop_ms)
        return bare.changed(max_wait_s=wait_s, detour=detour)

    def carry(self, vehicle, origin, destination, **limits):
        """Append a ride to a vehicle's schedule."""
        slot = len(self.fleet.legs(vehicle))
        self.fleet.assign(
            self.request(origin, destination, **limits), Match(0, vehicle, slot, slot)
        )
        self.fleet.advance_to(self.fleet.now_ms)
        return self

    def explain(self, origin, destination, pruner="geoprune", others=(), **limits):
        """`others` are the (origin, destination) of the rest of a batch."""
        request = self.request(origin, destination, **limits)
        others = [self.request(*trip, **limits) for trip in others]
        return Explanation(self.scenario, self.fleet, request, pruner=pruner, others=others)

import numpy as np
import pytest

from geoprune.fleet.fleet import cheapest_insertion
from geoprune.fleet.insertion import NEVER_MS
from geoprune.pruning.geoprune import GeoPrune
from geoprune.simulation.dispatch import Simulation
from tests.oracle import Oracle
from tests.towns import random_scenario


def oracle_for(scenario):
    speed_kph = None if scenario.settings.road_speeds else scenario.settings.speed_kph
    vehicles = scenario.vehicles
    return Oracle(scenario.city.network, speed_kph, vehicles["node"], vehicles["capacity"])


def lost_vehicles(scenario, index="grid"):
    """Follow the oracle's decisions, and count the feasible busy vehicles that GeoPrune drops."""
    oracle, fleet = oracle_for(scenario), scenario.new_fleet()
    pruner = GeoPrune(fleet, scenario.bound_speed_kph, index)
    lost = 0
    for request in map(scenario.request, range(len(scenario.requests))):
        pruner.on_move(fleet.advance_to(request.time_ms))
        costs, expected = oracle.dispatch(request)
        candidates = pruner.candidates(request)
        assert len(set(candidates)) == len(candidates)
        lost += len(set(costs).intersection(fleet.busy_vehicles()).difference(candidates))
        if scenario.is_safe:
            assert cheapest_insertion(request, candidates, fleet) == expected
        added_ms = fleet.added_times(request).tolist()
        assert {v: ms for v, ms in enumerate(added_ms) if ms < NEVER_MS} == costs
        nodes, ready_ms = fleet.whereabouts()
        assert nodes.tolist() == [vehicle.node for vehicle in oracle.vehicles]
        assert ready_ms.tolist() == [vehicle.time for vehicle in oracle.vehicles]
        if match := cheapest_insertion(request, np.arange(len(fleet)), fleet):
            fleet.assign(request, match)
            pruner.on_match(match.vehicle)
    return lost


@pytest.mark.parametrize("seed", range(120))
def test_no_feasible_vehicle_is_pruned_and_the_same_one_wins(seed):
    assert lost_vehicles(random_scenario(seed), "rtree" if seed % 5 == 0 else "grid") == 0


def test_a_bound_speed_that_is_too_low_does_lose_vehicles():
    assert sum(lost_vehicles(random_scenario(seed, bound_speed_kph=12)) for seed in range(10)) > 20


def test_the_random_scenarios_have_sharing_refusals_and_pruning():
    summaries = [Simulation(random_scenario(seed)).finish().summary() for seed in range(30)]
    total = {key: sum(s[key] for s in summaries) for key in summaries[0] if key[:4] != "drop"}
    assert 0.2 < total["served"] / total["requests"] < 0.8
    assert total["shared"] > 100
    assert 0 < total["mean_candidates"] < total["mean_busy"] / 2


@pytest.mark.parametrize("seed", range(20))
def test_travel_times_and_routes(seed):
    scenario = random_scenario(seed)
    oracle, times = oracle_for(scenario), scenario.times
    nodes = range(len(times.x))
    for origin in nodes:
        assert times.between_each(origin, nodes).tolist() == [oracle.time(origin, n) for n in nodes]
        node = origin
        for step in times.roads.arcs["node"][times.route(origin, 0)].tolist():
            node = oracle.next_node(node, 0)
            assert step == node
        assert node == 0

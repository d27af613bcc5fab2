import pytest

from geoprune.simulation.dispatch import Simulation
from tests.towns import random_options, random_scenario
from tests.witness import Witness, oracle_for


def lost_vehicles(scenario, index="grid"):
    return Witness(scenario, index).follow().lost


@pytest.mark.parametrize("seed", range(120))
def test_no_feasible_vehicle_is_pruned_and_the_same_one_wins(seed):
    assert lost_vehicles(random_scenario(seed), "rtree" if seed % 5 == 0 else "grid") == 0


@pytest.mark.parametrize("seed", range(200, 440))
def test_every_mix_of_options_keeps_to_the_oracle(seed):
    scenario = random_scenario(seed, **random_options(seed))
    assert lost_vehicles(scenario, "rtree" if seed % 7 == 0 else "grid") == 0


def test_the_mixes_meet_every_rule():
    met = set()
    for seed in range(200, 230):
        met |= Witness(random_scenario(seed, **random_options(seed))).follow().met
    assert met == {"joined halt", "ride limit", "standing", "dropped move", "later round", "outbid"}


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

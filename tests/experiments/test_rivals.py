import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

import geoprune
from geoprune.explanation.sources import explain_at, matches_record
from geoprune.fleet.fleet import cheapest_insertion
from geoprune.fleet.state import Activity
from geoprune.network.sketch import sketch_network
from geoprune.pruning.registry import make_pruner
from geoprune.pruning.rivals import distances
from geoprune.pruning.rivals.regions import grid_cells, landmark_clusters, landmarks
from geoprune.settings import Settings
from geoprune.simulation.dispatch import Simulation
from geoprune.simulation.scenario import prepare
from tests.experiments import plain_rivals
from tests.experiments.towns import town
from tests.towns import Avenue, random_options, random_scenario

RIVALS = ["greedy-grids", "tshare", "xhare", "road-reach", "radius"]
EXACT = ["greedy-grids", "road-reach"]
SETTINGS = [
    Settings(vehicles=25),
    Settings(vehicles=6, max_wait_s=600, detour=1.5, capacity=8),
    Settings(vehicles=40, road_speeds=True, party_sizes=True, max_wait_s=120),
    Settings(vehicles=20, bound_speed_kph=20),
    Settings(vehicles=1, bound_speed_kph=140),
    Settings(vehicles=300, max_wait_s=0),
]


def dispatching(scenario, name):
    """Each request, with the fleet and the pruner as they are when it has been pruned."""
    fleet = scenario.new_fleet()
    pruner = make_pruner(name, fleet, scenario.bound_speed_kph)
    for number in range(len(scenario.requests)):
        request = scenario.request(number)
        pruner.on_move(fleet.advance_to(request.time_ms))
        candidates = pruner.candidates(request).copy()
        yield request, fleet, pruner, candidates
        if match := cheapest_insertion(request, candidates, fleet):
            fleet.assign(request, match)
            pruner.on_match(match.vehicle)


@pytest.mark.parametrize("seed", range(len(SETTINGS)))
@pytest.mark.parametrize("name", RIVALS)
def test_a_rival_keeps_what_its_definition_says(name, seed):
    scenario, kept = prepare(town(seed, trips=70), SETTINGS[seed]), 0
    for request, fleet, pruner, candidates in dispatching(scenario, name):
        arguments = fleet, request, pruner.regions, scenario.bound_speed_kph
        if name == "xhare":
            ours = make_pruner("geoprune", fleet, scenario.bound_speed_kph).candidates(request)
            idle = set(ours.tolist()) & set(fleet.idle_vehicles().tolist())
            expected = plain_rivals.xhare_busy(*arguments) | idle
        else:
            expected = getattr(plain_rivals, name.replace("-", "_"))(*arguments)
        assert sorted(candidates.tolist()) == sorted(expected)
        kept += len(candidates)
    assert kept > 0


@pytest.mark.parametrize("seed", range(len(SETTINGS)))
@pytest.mark.parametrize("name", RIVALS)
def test_a_rival_made_for_a_past_moment_keeps_what_it_kept_then(name, seed):
    run = geoprune.run(town(seed), SETTINGS[seed], pruner=name)
    for request, _, pruner, candidates in dispatching(run.scenario, name):
        again = make_pruner(name, run.fleet_before(request.number), run.scenario.bound_speed_kph)
        assert sorted(again.candidates(request)) == sorted(candidates)
        assert again.searched.tolist() == pruner.searched.tolist()
        assert again.index_writes == 0


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5])
@pytest.mark.parametrize("name", EXACT)
def test_an_exact_rival_decides_as_brute_force_at_a_safe_bound_speed(name, seed):
    rival, everyone = (
        geoprune.run(town(seed), SETTINGS[seed], pruner=pruner) for pruner in (name, "brute-force")
    )
    assert len(rival.log) > 0
    assert rival.log.tolist() == everyone.log.tolist()


@pytest.mark.parametrize("seed", range(200, 230))
def test_every_rival_supports_every_option(seed):
    scenario = random_scenario(seed, **random_options(seed))
    everyone = Simulation(scenario, pruner="brute-force").finish()
    for name in RIVALS:
        run = Simulation(scenario, pruner=name).finish()
        assert name not in EXACT or run.log.tolist() == everyone.log.tolist()
        for number in range(seed % 6, len(run), 6):
            assert matches_record(run, explain_at(run, number))


@pytest.mark.parametrize("name", ["tshare", "xhare", "radius"])
def test_a_rival_that_can_lose_vehicles_still_finds_standing_and_repositioning_ones(name):
    standing = Avenue([0], stop_time_s=30).carry(0, 0, 3)
    standing.fleet.advance_to(70_000)
    moving = Avenue([0], rebalance_s=60)
    moving.fleet.send(0, 30, 0)
    moving.fleet.advance_to(25_000)
    for street, activity in (standing, Activity.STANDING), (moving, Activity.REBALANCING):
        assert street.fleet.activities().tolist() == [activity]
        assert street.explain(4, 6, pruner=name).winner == 0


def test_radius_loses_a_vehicle_behind_a_nearer_one_that_is_too_small():
    explanation = Avenue([1, 15], seats=[1, 4]).explain(0, 5, "radius", wait_s=200, party=2)
    assert (explanation.winner, explanation.brute_force.vehicle) == (None, 1)


def test_xhare_loses_a_vehicle_that_could_serve_after_its_last_stop():
    points = [(1500 * node, 0) for node in range(6)]
    edges = [edge for n in range(5) for edge in ((n, n + 1, 1500), (n + 1, n, 1500))]
    trips = pd.DataFrame(
        {"request_id": [1, 2], "time_ms": [0, 60_000], "origin": [0, 1], "destination": [1, 5]}
    )
    fleet = pd.DataFrame({"vehicle_id": [0], "node": [0], "capacity": [4]})
    city = geoprune.City("Road", sketch_network(points, edges), trips, fleet=fleet)
    runs = {name: geoprune.run(city, pruner=name, count_feasible=True) for name in RIVALS}
    lost = {name: run.summary()["false_negatives"] for name, run in runs.items()}
    assert lost == {"greedy-grids": 0, "tshare": 0, "xhare": 1, "road-reach": 0, "radius": 0}


def test_a_cell_is_anchored_at_its_node_nearest_the_centre():
    points = [(0, 0), (900, 900), (450, 600), (2100, 100), (2400, 300)]
    cells = grid_cells(sketch_network(points, [(n, (n + 1) % 5, 3000) for n in range(5)]))
    assert cells.of_node.tolist() == [0, 0, 0, 1, 1]
    assert cells.anchors.tolist() == [2, 4]
    assert cells.outline(1)[[0, 2]].tolist() == [[2000, 0], [3000, 1000]]


def test_no_two_landmarks_of_a_cluster_are_over_a_kilometre_apart():
    network = geoprune.load_city("manhattan").network
    clusters, marks = landmark_clusters(network), landmarks(network)
    assert clusters.of_node[clusters.anchors].tolist() == list(range(len(clusters)))
    points = np.column_stack([network.x, network.y])
    widths = [
        pdist(points[marks[clusters.of_node[marks] == cluster]]).max(initial=0)
        for cluster in range(len(clusters))
    ]
    assert 800 < max(widths) <= 1000


def test_precomputed_tables_count_as_index_memory():
    fleet = prepare(town(side=20), Settings(vehicles=1)).new_fleet()
    for name in "tshare", "xhare":
        pruner = make_pruner(name, fleet, 48)
        assert pruner.index_bytes > 8 * len(pruner.regions) ** 2


def test_a_network_too_wide_for_the_tables_is_refused(monkeypatch):
    monkeypatch.setattr(distances, "MAX_REGIONS", 10)
    with pytest.raises(geoprune.LimitError, match=r"too wide for tshare.* 25 regions"):
        geoprune.run(town(), pruner="tshare")


@pytest.mark.parametrize("name", RIVALS)
def test_a_rival_copes_with_chengdu_and_the_papers_largest_fleet(real_data, name):
    city = geoprune.read_city(real_data / "chengdu", real_data / "chengdu/trips.csv", requests=300)
    run = geoprune.run(city, Settings(vehicles=2**17), pruner=name)
    assert run.summary()["served"] == 300
    again = make_pruner(name, fleet := run.fleet_before(299), 48)
    kept = again.candidates(run.scenario.request(299))
    assert fleet.count_busy(kept) == run.decisions["candidates"][299]

import numpy as np
import pandas as pd
import pytest

import geoprune
from geoprune import City, InputError, Settings
from geoprune.fleet.fleet import cheapest_insertion
from geoprune.simulation.dispatch import Simulation
from geoprune.simulation.scenario import prepare
from tests.towns import Avenue, random_scenario


def avenue_city(**trips):
    trips = pd.DataFrame(trips)
    fleet = pd.DataFrame({"vehicle_id": ["cab"], "node": 0, "capacity": 4})
    network = Avenue([0]).scenario.city.network
    return City("Avenue", network, trips.assign(request_id=trips.index + 1), fleet=fleet)


def test_a_small_run_by_hand():
    city = avenue_city(
        time_ms=[5_000, 5_000, 5_000, 5_000], origin=[1, 2, 9, 40], destination=[6, 9, 10, 39]
    )
    run = geoprune.run(city, Settings(speed_kph=36, max_wait_s=100), count_feasible=True)
    table = run.requests_table()
    assert table["vehicle_id"].tolist()[:3] == ["cab"] * 3
    assert table[["pickup_s", "dropoff_s", "added_s"]].to_numpy()[:3].tolist() == [
        [10, 60, 60],
        [20, 90, 30],
        [90, 100, 10],
    ]
    assert table.iloc[3][["vehicle_id", "pickup_s", "dropoff_s", "added_s"]].isna().all()
    assert table["latest_dropoff_s"].tolist() == [160, 184, 112, 112]
    assert run.summary() == {
        "requests": 4,
        "served": 3,
        "shared": 2,  # the third boards just as the second leaves
        "mean_wait_s": 40,
        "total_driving_s": 100,
        "mean_busy": 0.75,
        "mean_candidates": 0.5,
        "mean_feasible": 0.5,
        "false_negatives": 0,
        "dropped": {},
    }


def test_a_trips_own_limits_outrank_the_settings_and_survive_a_replay():
    city = avenue_city(
        time_ms=[0, 70_000, 99_000],
        origin=0,
        destination=10,
        passengers=3,
        max_wait_s=[np.nan, 30, 30],
        detour=[np.nan, 1, np.nan],
        pickup_within_s=[np.nan, np.nan, 7],
        dropoff_within_s=[np.nan, np.nan, 300],
    )
    requests = prepare(city, Settings(speed_kph=36, rate=2)).requests
    columns = ["time_ms", "passengers", "latest_pickup_ms", "latest_dropoff_ms"]
    assert requests[columns].tolist() == [
        (0, 1, 240_000, 360_000),
        (500, 1, 30_500, 230_500),
        (1000, 1, 8_000, 301_000),
    ]


def test_times_count_from_the_start_option():
    city = avenue_city(time_ms=[1_000, 8_000, 9_000, 20_000], origin=0, destination=1)
    scenario = prepare(city, Settings(start="5", requests=2))
    assert scenario.request_ids.tolist() == [2, 3]
    assert scenario.requests["time_ms"].tolist() == [3_000, 4_000]
    assert [scenario.request_number(name) for name in (3, "3", np.float64(3))] == [1, 1, 1]
    with pytest.raises(InputError, match="from 1 s to 20 s"):
        prepare(city, Settings(start="21"))


@pytest.mark.parametrize("seed", range(12))
def test_any_moment_of_a_run_is_the_fleet_as_it_was(seed):
    scenario = random_scenario(seed)
    run, fleet = Simulation(scenario).finish(), scenario.new_fleet()
    for number in range(len(run)):
        request = scenario.request(number)
        fleet.advance_to(request.time_ms)
        looked_up = run.fleet_before(number)
        for vehicle in range(len(fleet)):
            assert looked_up.schedule(vehicle).tolist() == fleet.schedule(vehicle).tolist()
        if match := cheapest_insertion(request, np.arange(len(fleet)), fleet):
            fleet.assign(request, match)


@pytest.mark.parametrize("seed", range(12))
def test_shared_rides_are_those_that_overlap_in_one_vehicle(seed):
    run = Simulation(random_scenario(seed)).finish()
    rides = run.requests_table().dropna()[["vehicle_id", "pickup_s", "dropoff_s"]].values.tolist()
    overlaps = [sum(v == w and a < d and c < b for w, c, d in rides) for v, a, b in rides]
    assert run.summary()["shared"] == sum(count > 1 for count in overlaps)


def test_a_growing_run_already_has_its_final_past():
    simulation = Simulation(random_scenario(1))
    simulation.advance()
    part, whole = simulation.result(), simulation.finish()
    assert 0 < len(part) < len(whole)
    assert part.log.tolist() == whole.log[: len(part.log)].tolist()
    moment = len(part), int(part.scenario.requests["time_ms"][len(part) - 1])
    assert part.outcomes.totals(*moment) == whole.outcomes.totals(*moment)


@pytest.mark.parametrize(
    "settings",
    [{"vehicles": 0}, {"capacity": 1.5}, {"detour": -1}, {"max_wait_s": np.nan}, {"rate": -2}],
)
def test_settings_out_of_range_are_refused_by_name(settings):
    with pytest.raises(InputError, match=f"--{next(iter(settings))[:3]}"):
        Settings(**settings)


@pytest.mark.parametrize(
    "options", [{}, {"stop_time_s": 30, "rebalance_s": 60, "objective": "wait"}]
)
def test_the_compiled_loop_makes_the_plain_loops_run(options):
    scenario = prepare(
        geoprune.load_city(), geoprune.Settings(vehicles=300, requests=5_000, **options)
    )
    plain, compiled = (Simulation(scenario, time_all=time_all) for time_all in (True, False))
    one, other = plain.finish(), compiled.finish()
    for rows in "log", "decisions", "schedules":
        assert np.array_equal(getattr(one, rows), getattr(other, rows))
    assert one.costs.index_writes == other.costs.index_writes
    assert plain._compiled_s == 0 < compiled._compiled_s
    assert 0 < other.costs.prune_s < other.costs.simulate_s

import numpy as np
import pytest

import geoprune

START = "2015-12-01 18:00"


@pytest.fixture(scope="module")
def city(real_data):
    folder = real_data / "manhattan"
    trips = folder / "yellow_tripdata_2015-12-01.csv.gz"
    return geoprune.read_city(folder, trips, start=START, requests=60_000)


def test_geoprune_decides_as_brute_force_does_and_keeps_every_limit(city):
    settings = geoprune.Settings(start=START, requests=5_000)
    run = geoprune.run(city, settings)
    assert np.array_equal(run.log, geoprune.run(city, settings, pruner="brute-force").log)
    rides = run.requests_table().dropna()
    assert len(rides) > 4_900
    assert (rides.time_s <= rides.pickup_s).all() and (
        rides.pickup_s <= rides.latest_pickup_s
    ).all()
    assert (rides.pickup_s + rides.direct_s <= rides.dropoff_s + 1e-6).all()
    assert (rides.dropoff_s <= rides.latest_dropoff_s).all()
    for _, own in rides.groupby("vehicle_id"):
        pickups, dropoffs = own.pickup_s.to_numpy(), own.dropoff_s.to_numpy()
        assert ((pickups <= pickups[:, None]) & (pickups[:, None] < dropoffs)).sum(1).max() <= 4


def test_the_two_indexes_make_the_same_run(city):
    settings = geoprune.Settings(start=START, requests=1_500)
    grid, rtree = (geoprune.run(city, settings, index=index) for index in ("grid", "rtree"))
    assert np.array_equal(grid.log, rtree.log)
    assert np.array_equal(grid.decisions, rtree.decisions)


def test_candidates_are_nearly_all_feasible(city):
    settings = geoprune.Settings(start=START, requests=60_000)
    summary = geoprune.run(city, settings, count_feasible=True).summary()
    assert (summary["requests"], summary["false_negatives"]) == (60_000, 0)
    assert summary["mean_candidates"] <= 1.25 * summary["mean_feasible"]

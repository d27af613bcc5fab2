"""Stop times, the strict detour and rebalancing, one behaviour a test, and against FleetPy."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import geoprune
from geoprune import InputError, Settings
from geoprune.fleet.fleet import cheapest_insertion
from geoprune.fleet.state import Activity
from tests.towns import Avenue, avenue_run


def times_s(schedule):
    return (np.array(schedule[["arrival_ms", "departure_ms"]][1:].tolist()) / 1000).tolist()


def test_a_vehicle_stands_at_each_halt_and_the_deadline_allows_for_it():
    row = avenue_run([0], [(0, 2, 8)], stop_time_s=30).requests_table().iloc[0]
    assert (row.pickup_s, row.dropoff_s, row.added_s) == (20, 110, 80)
    assert row.latest_dropoff_s == 240 + 1.2 * (60 + 30)


def test_stops_on_one_node_share_a_halt():
    run = avenue_run([0], [(0, 2, 8), (0, 2, 8), (1, 8, 9)], stop_time_s=30)
    assert times_s(run.fleet_at(1_000).schedule(0)) == [[20, 50]] * 2 + [[110, 140]] * 3 + [
        [150, 180]
    ]


def test_a_standing_vehicle_is_busy_and_a_stop_on_its_node_waits_for_its_departure():
    street = Avenue([0], stop_time_s=30).carry(0, 0, 3)
    street.fleet.advance_to(70_000)
    assert street.fleet.activities().tolist() == [Activity.STANDING]
    assert (street.fleet.busy_vehicles().tolist(), len(street.fleet.legs(0))) == ([0], 0)
    assert street.fleet.whereabouts()[1].tolist() == [90_000]
    explanation = street.explain(3, 5)
    assert times_s(explanation.schedule_after(explanation.match)) == [[90, 120], [140, 170]]
    street.fleet.advance_to(90_000)
    assert street.fleet.idle_vehicles().tolist() == [0]


def test_a_stop_that_joins_a_halt_needs_no_slack():
    street = Avenue([0], stop_time_s=30).carry(0, 2, 8, wait_s=20)
    assert street.explain(2, 8).match == (0, 0, 0, 1)
    assert street.explain(3, 8).winner is None


def test_the_strict_detour_keeps_unused_waiting_from_becoming_detour():
    trips = [(0, 0, 10), (50, 3, 10)]
    loose, strict = (avenue_run([0], trips, strict_detour=on).requests_table() for on in (0, 1))
    assert (loose.dropoff_s - loose.pickup_s).tolist() == [140, 70]
    assert (strict.dropoff_s - strict.pickup_s).tolist() == [100, 70]


def test_an_idle_vehicle_is_sent_towards_an_unserved_pickup():
    run = avenue_run([0, 5], [(0, 40, 39), (100, 38, 36)], rebalance_s=60, max_wait_s=300)
    assert run.fleet_at(59_999).heading_to(1) is None
    assert [run.fleet_at(60_000).heading_to(vehicle) for vehicle in (0, 1)] == [None, 40]
    second = run.requests_table().iloc[1]
    assert (second.vehicle_id, second.pickup_s, second.added_s) == (1, 390, 310)
    summary = run.summary()
    assert (summary["moves"], summary["repositioning_s"], summary["total_driving_s"]) == (
        1,
        40,
        350,
    )
    said = geoprune.explain(run, 1).to_dict()["vehicles"][1]
    assert (said["heading_to"], said["stops"], said["busy"]) == (40, [], True)


def test_rebalancing_serves_more_of_manhattan():
    settings = Settings(vehicles=400, requests=4_000)
    still, moving = (
        geoprune.run(geoprune.load_city(), replace(settings, rebalance_s=period_s)).summary()
        for period_s in (0, 60)
    )
    assert moving["served"] > still["served"]


def test_a_pruner_written_for_the_paper_works_under_every_rule():
    class ReadsSchedules(geoprune.Pruner):
        def candidates(self, request):
            return range(len(self.fleet))

        def on_match(self, vehicle):
            rows = self.fleet.schedule(vehicle)
            assert (rows["arrival_ms"] + rows["slack_ms"] <= rows["deadline_ms"]).all()
            assert (rows["vehicle"] == vehicle).all() and rows["boarding"][0] == 0
            assert np.array_equal(np.diff(rows["onboard"]), rows["boarding"][1:])
            assert {"node", "request", "came_from"} < set(rows.dtype.names)

    service = Settings(vehicles=30, requests=300, stop_time_s=30, strict_detour=True)
    settings = replace(service, rebalance_s=20, batch_s=5, objective="wait")
    own, ours = (
        geoprune.run(geoprune.load_city(), settings, pruner=pruner)
        for pruner in (ReadsSchedules, "geoprune")
    )
    assert own.log.tolist() == ours.log.tolist() and own.summary()["moves"] > 0


def test_insertion_for_the_least_driving_is_linear_in_the_stops():
    def lookups(rides):
        street = Avenue([0], seats=50, stop_time_s=5)
        for ride in range(rides):
            street.carry(0, ride % 20, 20 + ride % 20, wait_s=80_000)
        request = street.request(7, 31, wait_s=80_000)
        before = street.fleet.state_for(request).request.lookups
        assert cheapest_insertion(request, np.array([0]), street.fleet)
        return street.fleet.state.request.lookups - before

    assert lookups(160) < 5 * lookups(40)


@pytest.mark.parametrize("value", [-1, math.nan, math.inf, 1e9, "30", None])
@pytest.mark.parametrize(
    ("name", "option"),
    [("stop_time_s", "--stop-time"), ("rebalance_s", "--rebalance"), ("batch_s", "--batch")],
)
def test_a_senseless_time_is_refused(name, option, value):
    with pytest.raises(InputError, match=f"{option} must be") as refusal:
        Settings(**{name: value})
    assert refusal.value.option == option


@pytest.mark.parametrize(
    ("stop_time_s", "served", "wait_s", "ride_s"), [(0, 400, 140.1, 186.3), (30, 357, 178.9, 227.8)]
)
def test_fleetpys_example_comes_out_as_in_fleetpy(
    real_data, tmp_path, stop_time_s, served, wait_s, ride_s
):
    # FleetPy's twelfth vehicle, on node 5927, is on an island that no trip touches.
    nodes = [7340, 4180, 154, 6030, 3226, 541, 4591, 7454, 4326, 3333, 3515]
    fleet = pd.DataFrame({"vehicle_id": range(11), "node": nodes, "capacity": 4})
    fleet.to_csv(tmp_path / "fleet.csv", index=False)
    folder = real_data / "formats/fleetpy"
    city = geoprune.read_city(folder, folder / "example_400.csv", fleet=tmp_path / "fleet.csv")
    settings = Settings(
        road_speeds=True, max_wait_s=300, detour=0.4, strict_detour=True, stop_time_s=stop_time_s
    )
    rides = geoprune.run(city, settings).requests_table().dropna()
    waits_s, rides_s = rides.pickup_s - rides.time_s, rides.dropoff_s - rides.pickup_s
    ours = len(rides), waits_s.mean(), rides_s.mean()
    assert ours == pytest.approx((served, wait_s, ride_s), rel=0.05)
    assert (rides_s <= 1.4 * (rides.direct_s + stop_time_s) + 1e-6).all()

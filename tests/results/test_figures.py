import json
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
import shapely
from pytest import approx

import geoprune
from geoprune.explanation.deciding_check import deciding_check
from geoprune.explanation.reasons import CHECK_NAMES, Stage
from geoprune.explanation.sources import explain_at
from geoprune.explanation.unserved import diagnose
from geoprune.simulation.dispatch import Simulation
from tests.results.conftest import TRIPS, mixed_run, run_on, street
from tests.towns import random_options, random_scenario
from tests.witness import Witness


def test_figures_worked_out_by_hand(tiny):
    assert geoprune.report(tiny).figures == approx(
        {
            "requests": 6,
            "served": 3,
            "served_share": 0.5,
            "mean_wait_s": (100 + 150 + 0) / 3,
            "p90_wait_s": 140,
            "mean_ride_s": (400 + 200 + 100) / 3,
            "p90_ride_s": 360,
            "mean_detour": 0,
            "p90_detour": 0,
            "shared_share": 2 / 3,
            "vehicle_km": 6,
            "empty_km": 1,
            "rebalancing_km": 0,
            "empty_share": 1 / 6,
            "passenger_km": 4 + 2 * 2 + 1,
            "direct_km": 9,
            "mean_occupancy": 1.5,
            "saved_km": 3,
            "saved_share": 1 / 3,
        }
    )


def test_causes_worked_out_by_hand(tiny):
    results = geoprune.report(tiny)
    assert results.causes()["cause"].to_dict() == {
        2: "none_in_reach",
        3: "party_too_large",
        4: "no_room",
    }
    # The van is at corner 5 at 500 s. It could fetch far at 800 s, or drop back at 1,000 s.
    assert results.causes()["extra_wait_s"].tolist() == [800 - 260, np.inf, 1000 - 520]
    assert results.what_would_help()["no_room"] == (
        "Another 600 s of waiting would have admitted 100% of these, taken one at a time."
    )


def test_another_party_s_halts_are_detour_and_one_s_own_is_not():
    results = geoprune.report(run_on(street(TRIPS[:2], {"van": 0}), stop_time_s=10))
    assert results.rides["ride_s"].tolist() == [430, 210]
    assert results.rides["detour"].tolist() == approx([20 / 410, 0])
    van = results.vehicles_table().iloc[0]
    assert van[["driving_s", "standing_s", "idle_s", "passengers"]].tolist() == [500, 40, 0, 3]


def test_a_move_is_empty_driving():
    city = street([("far", 0, 8, 9, 1), ("later", 900_000, 8, 9, 1)], {"van": 0})
    figures = geoprune.report(run_on(city, rebalance_s=60)).figures
    assert [figures[f"{kind}_km"] for kind in ("vehicle", "empty", "rebalancing")] == [9, 8, 8]
    assert figures["saved_share"] == -8


def test_a_span_has_its_own_requests_and_the_driving_within_it(tiny):
    span = geoprune.report(tiny).between(50, 250)
    assert span.rides.index.tolist() == [1, 2, 3, 4]
    keys = "served", "mean_wait_s", "vehicle_km", "empty_km", "passenger_km", "direct_km"
    assert [span.figures[key] for key in keys] == approx([1, 150, 2, 0.5, 2.5, 2.5])
    assert span.between(60, 70).unserved() == {"none_in_reach": 1}
    with pytest.raises(geoprune.InputError, match="must end after it starts"):
        span.between(5, 5)


def test_the_fleet_over_time_by_hand(tiny):
    table = geoprune.report(tiny).fleet_over_time()
    seconds = (table["vehicles"] * (table["end_s"] - table["start_s"])).groupby(table["activity"])
    assert seconds.sum().to_dict() == {
        "Idle": 110,
        "Driving empty": 100,
        "1 on board": 300,
        "3 on board": 200,
    }


@pytest.mark.parametrize("trips", [TRIPS[2:4], TRIPS[:1]], ids=["nobody served", "one request"])
def test_there_is_never_a_nan(trips):
    whole = geoprune.report(run_on(street(trips, {"van": 0})))
    for results in whole, whole.between(5000, 6000):
        json.dumps(results.to_dict(), allow_nan=False)
        assert "nan" not in f"{results} {results.funnel()}".lower()
        for table in results.requests_over_time(), results.waits_over_time():
            assert table.notna().all(axis=None)
        assert results.hexagons()["requests"].sum() == len(results.requests_table())


def oracle_figures(witness):
    oracle, scenario = witness.oracle, witness.scenario
    network, settings, metres = scenario.city.network, scenario.settings, {}
    for edge, ends in enumerate(zip(network.source.tolist(), network.target.tolist(), strict=True)):
        length = max(network.length_m[edge], network.straight_m()[edge])
        speed = network.speed_kph[edge] if settings.road_speeds else settings.speed_kph
        if abs(max(length * 3600 / speed, 1) - oracle.out[ends[0]][ends[1]]) < 1:
            metres.setdefault(ends, length)

    def direct_m(node, goal):
        step = node == goal or oracle.next_node(node, goal)
        return 0 if node == goal else metres[node, step] + direct_m(step, goal)

    served = [scenario.request(number) for number in oracle.pickups]
    waits = [(oracle.pickups[r.number] - r.time_ms) / 1000 for r in served]
    rides = [(oracle.dropoffs[r.number] - oracle.pickups[r.number]) / 1000 for r in served]
    vehicles, shared = witness.run.decisions["vehicle"], set()
    for pair in combinations(oracle.pickups, 2):
        overlap = min(map(oracle.dropoffs.get, pair)) - max(map(oracle.pickups.get, pair))
        shared |= set(pair) if overlap > 0 and vehicles[pair[0]] == vehicles[pair[1]] else set()
    roads = [(metres[a, b] / 1000, onboard) for _, a, b, _, _, onboard in oracle.driven]
    return {
        "served_share": len(served) / len(scenario.requests),
        "mean_wait_s": np.mean(waits),
        "p90_wait_s": np.percentile(waits, 90),
        "mean_ride_s": np.mean(rides),
        "shared_share": len(shared) / len(served),
        "vehicle_km": sum(km for km, _ in roads),
        "empty_km": sum(km for km, onboard in roads if not onboard),
        "passenger_km": sum(km * onboard for km, onboard in roads),
        "direct_km": sum(r.passengers * direct_m(r.origin, r.destination) for r in served) / 1000,
    }


@pytest.mark.parametrize("seed", range(200, 212))
def test_figures_and_the_fleet_s_work_are_the_oracle_s(seed):
    options = random_options(seed)
    options |= {"stop_time_s": 7, "rebalance_s": 20} if seed % 2 else {}
    witness = Witness(random_scenario(seed, **options)).follow()
    results, expected = geoprune.report(witness.pruned), oracle_figures(witness)
    assert {key: results.figures[key] for key in expected} == approx(expected)

    spent = Counter({"Standing": sum(end - start for *_, start, end in witness.oracle.halts)})
    for *_, start, end, onboard in witness.oracle.driven:
        spent["Empty" if onboard == 0 else str(min(onboard, 6))] += end - start
    table, found = results.fleet_over_time(), Counter()
    assert table.groupby("start_s")["vehicles"].sum().to_numpy() == approx(
        len(witness.oracle.vehicles)
    )
    for start, end, activity, vehicles in table[table["activity"] != "Idle"].to_numpy():
        kind = "Empty" if activity in ("Repositioning", "Driving empty") else activity.split()[0]
        found[kind] += vehicles * (end - start) * 1000
    assert dict(+found) == approx(dict(+spent))


@pytest.mark.parametrize("seed", range(200, 212))
def test_causes_and_the_funnel_are_those_of_debug(seed):
    run, left, removed, causes = mixed_run(seed), Counter(), Counter(), {}
    for number in range(len(run)):
        one = explain_at(run, number)
        left.update(one.funnel())
        for vehicle in np.flatnonzero(one.busy & ~one.is_candidate):
            removed[CHECK_NAMES[deciding_check(one, vehicle).check]] += 1
        if one.match is None:
            causes[number] = diagnose(one.fleet, one.request, one.is_outbid).cause
    results = geoprune.report(run)
    assert results.causes()["cause"].to_dict() == causes
    assert results.funnel().left == left
    assert +Counter(results.funnel().removed) == removed


def test_another_pruner_s_funnel_has_the_stages_that_it_counted():
    run = Simulation(random_scenario(3), pruner="brute-force", count_feasible=True).finish()
    expected = Counter()
    for number in range(len(run)):
        expected.update(explain_at(run, number).funnel())
    funnel = geoprune.report(run).funnel()
    assert (funnel.left, funnel.removed) == (expected, {})
    assert Stage.BOX_HIT not in funnel.left


def test_results_that_grow_with_their_run_end_as_those_made_at_once():
    simulation = Simulation(mixed_run(203).scenario)
    simulation.advance()
    early = geoprune.report(simulation.result())
    assert 0 < len(early.causes()) < len(early.rides) < 60
    assert (
        early.grown_to(simulation.finish()).to_dict() == geoprune.report(mixed_run(203)).to_dict()
    )


def test_each_pickup_lies_in_its_hexagon():
    results = geoprune.report(mixed_run(201))
    network, origins = results.run.scenario.city.network, results.run.scenario.requests["origin"]
    cells = shapely.polygons(results.grid.corners())[results.grid.of_request]
    pickups = shapely.points(network.lon[origins], network.lat[origins])
    assert shapely.distance(cells, pickups).max() < 1e-8
    table = results.hexagons()
    assert len(table) > 3
    assert table[["requests", "unserved"]].sum().tolist() == [60, len(results.causes())]

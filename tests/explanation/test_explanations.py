import json
from dataclasses import replace

import numpy as np
import pytest

import geoprune
from geoprune.explanation.decision import Decision
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.finder import find_requests
from geoprune.explanation.remedies import least_wait_s, nearest_misses, remedy
from geoprune.explanation.slots import insertions
from geoprune.explanation.sources import explain_at, matches_record
from geoprune.explanation.verdicts import verdict
from geoprune.fleet.schedule import driving_allowed_ms
from geoprune.geometry import via_m
from geoprune.simulation.dispatch import Simulation
from tests.towns import Avenue, random_options, random_scenario
from tests.witness import oracle_for


def explanations(seed, every=1, **settings):
    run = Simulation(random_scenario(seed, **settings)).finish()
    return [explain_at(run, number) for number in range(0, len(run), every)]


@pytest.fixture(scope="module")
def manhattan():
    settings = geoprune.Settings(vehicles=250, requests=2_000, party_sizes=True)
    return geoprune.run(geoprune.load_city(), settings, count_feasible=True)


def test_every_request_is_explained_as_the_run_recorded_it(manhattan):
    assert len(manhattan) == 2_000
    for number, recorded in enumerate(manhattan.decisions):
        explanation = explain_at(manhattan, number)
        added_ms, winner = explanation.match[:2] if explanation.match else (0, -1)
        _, busy, *_, candidates, feasible, _ = funnel = list(explanation.funnel().values())
        assert (added_ms, winner, busy, candidates, feasible, 0) == recorded.tolist()[:6]
        assert funnel[:-1] == sorted(funnel[:-1], reverse=True)


@pytest.mark.parametrize("bound_speed_kph", [None, 15])
@pytest.mark.parametrize("seed", range(8))
def test_every_verdict_agrees_with_the_pruner(seed, bound_speed_kph):
    for explanation in explanations(seed, bound_speed_kph=bound_speed_kph):
        assert bound_speed_kph or not explanation.lost.any()
        for vehicle in range(len(explanation.fleet)):
            is_candidate = explanation.busy[vehicle] and explanation.is_candidate[vehicle]
            assert bool(explanation.cases(vehicle)) == is_candidate
            found = verdict(explanation, vehicle)
            if found.reason not in ("winner", "lost_tie", "idle_not_nearest", "idle_passed_over"):
                assert found.margin > 0


@pytest.mark.parametrize("seed", range(6))
def test_the_grid_of_slots_is_the_oracles(seed):
    found = explanations(seed)
    oracle = oracle_for(found[0].scenario)
    for explanation in found:
        oracle.advance(explanation.request.time_ms)
        for vehicle in range(len(explanation.fleet)):
            grid = insertions(explanation, vehicle)
            feasible = [(one.added_ms, vehicle, *one[:2]) for one in grid if not one.breaches]
            assert feasible == [o.match for o in oracle.options(explanation.request, vehicle)]
        if offers := oracle.offers(explanation.request):
            oracle.take(min(offers.values()))


@pytest.mark.parametrize("seed", range(200, 224))
def test_under_every_option_a_request_is_explained_as_it_was_decided(seed):
    run = Simulation(random_scenario(seed, **random_options(seed))).finish()
    for number in range(seed % 3, len(run), 3):
        explanation = explain_at(run, number)
        assert matches_record(run, explanation)
        assert explanation.brute_force == explanation.match and not explanation.lost.any()
        answer = json.loads(json.dumps(Decision(run, explanation).to_dict(), allow_nan=False))
        for vehicle, record in enumerate(answer["vehicles"]):
            assert (record["heading_to"] is not None) == (record["activity"] == "repositioning")
            assert len(record["stops"]) == len(explanation.fleet.legs(vehicle))
            is_candidate = explanation.busy[vehicle] and explanation.is_candidate[vehicle]
            assert bool(explanation.cases(vehicle)) == is_candidate


def test_each_remedy_is_enough_and_slightly_less_is_not():
    kinds = set()
    service = {"stop_time_s": 7, "strict_detour": True, "rebalance_s": 60}
    mixes = [*((seed, {}) for seed in range(6)), *((seed, service) for seed in range(3))]
    for explanation in (one for seed, mix in mixes for one in explanations(seed, 4, **mix)):
        for vehicle in np.flatnonzero(~explanation.feasible).tolist():

            def serves(explanation=explanation, vehicle=vehicle, **change):
                request = explanation.request.changed(**change)
                again = Explanation(explanation.scenario, explanation.fleet, request)
                return again.feasible[vehicle] and again.kept[vehicle]

            wait_s, detour, _ = remedy(explanation, vehicle)
            kinds.add((wait_s is None, detour is None))
            assert serves(max_wait_s=wait_s or 86_400) == (wait_s is not None)
            assert serves(detour=100 if detour is None else detour) == (detour is not None)
            assert wait_s is None or not serves(max_wait_s=wait_s - 0.1)
            assert not detour or not serves(detour=detour - 0.001)
    assert kinds == {(False, False), (False, True), (True, True)}


def test_nearest_misses_are_the_vehicles_that_need_the_least_wait():
    for explanation in explanations(4, every=3):
        waits = [(least_wait_s(explanation, v), v) for v in np.flatnonzero(~explanation.feasible)]
        expected = sorted(pair for pair in waits if pair[0] is not None)[:3]
        assert nearest_misses(explanation) == [(vehicle, wait_s) for wait_s, vehicle in expected]


def test_the_speed_that_keeps_a_lost_vehicle_is_the_least():
    checked = 0
    for explanation in (one for seed in range(4) for one in explanations(seed, bound_speed_kph=9)):
        for vehicle in np.flatnonzero(explanation.lost & ~explanation.kept).tolist():
            speed_kph, scenario = (
                verdict(explanation, vehicle).keeping_speed_kph,
                explanation.scenario,
            )
            for tried_kph in (speed_kph, speed_kph - 0.1):
                settings = replace(scenario.settings, bound_speed_kph=tried_kph)
                faster = replace(scenario, settings=settings)
                again = Explanation(faster, explanation.fleet, explanation.request)
                assert again.kept[vehicle] == (tried_kph == speed_kph)
            checked += 1
    assert checked > 20


def test_reachable_streets_are_inside_the_ellipse_but_need_not_fill_it():
    explanation = Avenue([0]).carry(0, 0, 10, wait_s=20).explain(2, 8)
    network, ellipse = explanation.scenario.city.network, explanation.detour_ellipses(0)[0]
    within_ms = driving_allowed_ms(explanation.fleet.schedule(0), 1)
    nodes = set(network.target[explanation.fleet.times.edges_within(0, 10, within_ms)])
    inside = {n for n in range(42) if via_m(ellipse, network.x[n], network.y[n]) <= ellipse.major_m}
    assert nodes == set(range(12)) == inside - {Avenue.ACROSS_THE_RIVER}


def test_a_what_if_serves_an_unserved_request_and_leaves_the_run_alone(manhattan):
    log, unserved = manhattan.log.copy(), find_requests(manhattan, "Unserved")
    request_id = unserved["request_id"].iloc[-1]
    miss = geoprune.explain(manhattan, request_id, passengers=1, max_wait_s=1).nearest_misses()[0]
    report = geoprune.explain(manhattan, request_id, passengers=1, max_wait_s=miss["max_wait_s"])
    answer = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    assert answer["winner"] == answer["request"]["vehicle_id"] == miss["vehicle_id"]
    assert answer["request"]["pickup_s"] <= answer["request"]["latest_pickup_s"]
    assert np.array_equal(manhattan.log, log)


def test_the_quick_filters(manhattan):
    summary = manhattan.summary()
    assert len(find_requests(manhattan, "Unserved")) == 2_000 - summary["served"] > 0
    assert len(find_requests(manhattan, "Shared")) == summary["shared"]
    assert find_requests(manhattan, "Feasible vehicle lost").empty
    assert find_requests(manhattan, "Longest wait")["wait_s"].iloc[0] > 239
    most = find_requests(manhattan, "Most candidates")["candidates"].iloc[0]
    assert most == manhattan.decisions["candidates"].max()
    in_vain = find_requests(manhattan, "Most kept in vain")
    explanation = explain_at(manhattan, in_vain.index[0])
    wasted = explanation.busy & explanation.kept & ~explanation.feasible
    assert in_vain["kept_in_vain"].iloc[0] == wasted.sum() > 0

"""The evidence for a verdict must say what the verdict says."""

import math
from itertools import pairwise

import numpy as np
import pytest

import geoprune
from geoprune.explanation.decision import Decision
from geoprune.explanation.evidence import ShapeKind, evidence
from geoprune.explanation.reasons import Reason
from geoprune.explanation.verdicts import verdict
from geoprune.geometry import via_m
from tests.explanation.test_explanations import explanations
from tests.explanation.test_reasons import CASES, RIVER, eastbound
from tests.towns import Avenue, random_options

OUTSIDE = {"pickup_outside", "dropoff_outside", "idle_outside_circle", "late_in_straight_line"}
INSIDE = {"late_by_road", "idle_too_far_by_road"}


def excess_m(test):
    return via_m(test.shape, *test.point) - test.shape.major_m


def assert_agrees(explanation, vehicle):
    said, shown = verdict(explanation, vehicle), evidence(explanation, vehicle)
    reason, test, late, seats = said.reason, shown.test, shown.late, shown.seats
    assert shown.reason == reason
    assert (test is not None) == (reason in OUTSIDE | INSIDE)
    assert shown.passed is None or excess_m(shown.passed) <= 0
    if test is not None:
        assert test.is_inside == (reason in INSIDE)
        assert (excess_m(test) <= 0) == test.is_inside or test.time_ms < 0
    if said.unit == "m":
        assert test.need_m - test.allowed_m == pytest.approx(said.margin)
    if reason in INSIDE | {"late_in_straight_line", "kept_in_vain"}:
        assert (late.arrival_ms - late.deadline_ms) / 1000 == said.margin
        assert late.by_road == (reason != "late_in_straight_line")
    if reason == "late_in_straight_line" and test.time_ms >= 0:
        flight_s = (test.need_m - test.allowed_m) * 3.6 / explanation.bound_speed_kph
        assert flight_s == pytest.approx(said.margin, abs=0.0021)
        is_overrun = test.kind == ShapeKind.TIME_LEFT_ELLIPSE
        assert ("overrun" in said.message) == is_overrun
    if reason == "late_by_road":
        way = late.way[: 2 + (test.kind == ShapeKind.TIME_LEFT_ELLIPSE)]
        drive_ms = sum(explanation.fleet.times.between(*pair) for pair in pairwise(way))
        assert (drive_ms - shown.in_reach.within_ms) / 1000 == said.margin
    if said.unit == "seats":
        taken = 0 if seats.full_leg is None else seats.legs[seats.full_leg - 1].taken
        assert taken + seats.party - seats.capacity == said.margin
    is_driving = explanation.scenario.settings.objective == "driving"
    if reason == "idle_not_nearest" or (is_driving and reason in ("costs_more", "lost_tie")):
        extra_ms = shown.offer.insertion.added_ms - shown.rival.insertion.added_ms
        assert extra_ms / 1000 == said.margin
    assert (shown.taken_by is not None) == (reason == "taken_by_batch")
    if shown.taken_by is not None:
        taken = shown.taken_offer
        assert taken.schedule["node"][taken.pickup_row] == shown.taken_by.origin
    if reason in ("costs_more", "lost_tie", "winner"):
        assert (shown.rival or shown.offer).vehicle == explanation.winner
    if shown.offer is not None:
        offer, request = shown.offer, explanation.request
        ends = offer.schedule["node"][[offer.pickup_row, offer.dropoff_row]].tolist()
        assert ends == [request.origin, request.destination]
        assert (not offer.insertion.breaches) == explanation.feasible[vehicle]
    assert shown.test or shown.seats or shown.offer


@pytest.mark.parametrize("reason", Reason)
def test_the_evidence_for_each_reason(reason):
    explanation = CASES[reason][0]()
    assert_agrees(explanation, len(explanation.fleet) - 1)


@pytest.mark.parametrize(("seed", "bound_speed_kph"), [*((n, None) for n in range(5)), (5, 15)])
def test_the_evidence_in_random_towns(seed, bound_speed_kph):
    for explanation in explanations(seed, bound_speed_kph=bound_speed_kph):
        for vehicle in range(len(explanation.fleet)):
            assert_agrees(explanation, vehicle)


@pytest.mark.parametrize("seed", range(200, 216))
def test_the_evidence_under_every_option(seed):
    for explanation in explanations(seed, every=2, **random_options(seed)):
        for vehicle in range(len(explanation.fleet)):
            assert_agrees(explanation, vehicle)


def test_a_vehicle_that_is_not_free_yet_has_a_smaller_circle():
    shown = evidence(Avenue([0]).carry(0, 0, 15, wait_s=0).explain(26, 30, wait_s=240), 0)
    assert (shown.test.time_ms, shown.test.allowed_m) == (90_000, pytest.approx(900))
    assert (shown.test.point_name, shown.passed.time_ms) == ("last stop", 240_000)
    place, gap_m = shown.test.gap()
    assert gap_m == pytest.approx(200, abs=0.01)
    assert math.dist(place, shown.test.point) == pytest.approx(gap_m)


def test_a_leg_under_way_has_a_smaller_ellipse():
    town = eastbound()
    town.fleet.advance_to(50_000)
    shown = evidence(town.explain(2, 8), 0)
    assert (shown.test.foci, shown.test.time_ms) == ((5, 10), 70_000)
    assert (shown.passed.foci, shown.passed.time_ms) == ((0, 10), 120_000)
    assert shown.late == ((5, 2, 10), False, 0, False, 160_000, 120_000, False)


def test_the_streets_in_reach_leave_out_a_vehicle_across_the_river():
    explanation = Avenue([RIVER]).explain(5, 8)
    edges = evidence(explanation, 0).in_reach.edges(explanation)
    assert set(explanation.scenario.city.network.source[edges]) == set(range(12))


def test_the_json_has_each_shape_in_degrees():
    run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=400, requests=1_400))
    vehicles = geoprune.explain(run, 1320).to_dict()["vehicles"]
    assert {vehicle["reason"] for vehicle in vehicles} >= OUTSIDE - {"dropoff_outside"}
    for vehicle in vehicles:
        if shape := vehicle["evidence"]:
            places = np.transpose([*shape["foci"], shape["point"]])
            a, b, point = np.transpose(run.scenario.city.network.to_metres(*places))
            is_inside = math.dist(a, point) + math.dist(point, b) <= shape["major_m"]
            assert vehicle["reason"] in (INSIDE if is_inside else OUTSIDE)
        else:
            assert vehicle["reason"] not in INSIDE | OUTSIDE


@pytest.mark.parametrize("seed", range(200, 206))
def test_the_whole_fleet_at_once_is_each_vehicle_alone(seed):
    """The JSON takes short cuts for idle vehicles."""
    for explanation in explanations(seed, every=6, **random_options(seed)):
        network = explanation.scenario.city.network
        for vehicle, record in enumerate(Decision(None, explanation).to_dict()["vehicles"]):
            assert record["message"] == verdict(explanation, vehicle).message
            if test := evidence(explanation, vehicle).test:
                *foci, point = ([network.lon[n], network.lat[n]] for n in (*test.foci, test.node))
                test = {"foci": foci, "major_m": max(test.shape.major_m, 0), "point": point}
            assert record["evidence"] == test

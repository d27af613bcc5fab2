"""What each step in the made-up town claims, held against the engine."""

import numpy as np
import pytest

from geoprune.explanation.slots import Breach
from geoprune.lessons import scenes
from geoprune.lessons.fitting import Fitting
from geoprune.lessons.riverside import search
from geoprune.lessons.town import MINUTE_MS
from geoprune.lessons.upkeep import shift
from geoprune.lessons.worked_example import delay, detour, example_leg
from geoprune.pruning import rules
from geoprune.pruning.indexes.interface import IDLE, LAST_STOPS, LEGS


def test_step_2_is_the_papers_worked_example():
    stops = delay(1, 0).planned[1:]
    assert stops[["request", "boarding"]].tolist() == [(0, 1), (1, 1), (0, -1), (1, -1)]
    assert (stops["arrival_ms"] / MINUTE_MS).tolist() == [3, 8, 18, 26]
    assert (stops["deadline_ms"] / MINUTE_MS).tolist() == [5, 12, 23, 30]
    assert (stops["slack_ms"] / MINUTE_MS).tolist() == [2, 4, 4, 4]


@pytest.mark.parametrize("stop", [1, 2, 3, 4])
def test_step_2_slack_is_the_longest_delay_that_breaks_no_deadline(stop):
    slack_min = delay(stop, 0).planned["slack_ms"][stop] / MINUTE_MS
    assert delay(stop, slack_min).broken == []
    assert delay(stop, slack_min + 0.01).broken != []


def test_step_2_a_delay_to_one_riders_stop_breaks_the_other_riders_deadline():
    delayed = delay(3, 5)
    assert delayed.planned["request"][3] == 0
    assert delayed.broken == [Breach("dropoff", request=1, excess=MINUTE_MS)]


@pytest.mark.parametrize("slack_min", [None, 0, 2.5, 6])
def test_step_3_the_two_distances_add_up_to_the_allowance_on_the_rim(slack_min):
    ellipse = example_leg(slack_min).ellipse
    allowed_min = 14 if slack_min is None else 10 + slack_min
    allowance_m = allowed_min / 60 * scenes.TOWN_SPEED_KPH * 1000
    rim = ellipse.outline()[:-1]
    for point in rim:
        way, outwards = detour(ellipse, *point), 0.01 * (point - rim.mean(axis=0))
        assert way.there_m + way.onward_m == pytest.approx(allowance_m, abs=0.01)
        assert detour(ellipse, *(point - outwards)).fits
        assert not detour(ellipse, *(point + outwards)).fits


def test_step_5_the_wait_grows_both_shapes_and_the_detour_only_the_ellipse():
    usual = Fitting()
    patient = Fitting(scenes.NEW_TRIP._replace(wait_min=6))
    roundabout = Fitting(scenes.NEW_TRIP._replace(detour=0.6))
    assert patient.waiting_circle.major_m > usual.waiting_circle.major_m
    assert patient.request_ellipse.major_m > usual.request_ellipse.major_m
    assert roundabout.waiting_circle == usual.waiting_circle
    assert roundabout.request_ellipse.major_m > usual.request_ellipse.major_m
    assert set(patient.passing(rules.Q3, rules.SHAPE)) > set(usual.passing(rules.Q3, rules.SHAPE))


def test_step_6_has_a_vehicle_for_each_case_and_one_for_none():
    fitting = Fitting()
    sets = ["".join(fitting.passing(question)) for question in rules.QUESTIONS]
    assert sets == ["AB", "AD", "C", "BCD"]
    assert [fitting.in_case(case) for case in rules.CASES] == [["A"], ["B"], ["C"]]
    assert fitting.candidates() == ["A", "B", "C"]
    assert [fitting.best_match(name)[2:] for name in "ABC"] == [(0, 0), (0, 1), (1, 1)]
    assert fitting.best_match("D") is None


def test_step_6_each_set_is_what_its_shape_alone_would_suggest():
    fitting = Fitting()
    for question in rules.QUESTIONS:
        assert fitting.passing(question) == fitting.passing(question, rules.SHAPE)


def test_step_8_driving_is_free_a_stop_drops_a_leg_and_a_match_rewrites_all():
    first, drive, stop, match, drive_on, next_stop, finish = shift()
    for before, after in ((first, drive), (match, drive_on)):
        assert after.nodes[0] != before.nodes[0]
        assert (after.held, after.writes) == (before.held, 0)
    for reached in (stop, next_stop):
        assert [entry.tree for entry in reached.removed] == [LEGS]
        assert not reached.added
    assert match.removed == stop.held
    assert sorted(entry.tree for entry in match.added) == [LEGS, LEGS, LEGS, LAST_STOPS]
    assert [entry.tree for entry in finish.held] == [IDLE]
    assert all(one.writes == len(one.added) + len(one.removed) for one in shift())


def test_step_9_the_nearest_by_air_is_not_the_nearest_by_road():
    found = search()
    by_road = min(found.by_air, key=lambda vehicle: vehicle.road_ms)
    assert found.by_air[0] != by_road == found.nearest == found.best_after(len(found.tried))


def test_step_9_the_search_stops_before_vehicles_that_are_in_the_circle():
    found = search()
    lookups, skipped = len(found.tried), found.by_air[len(found.tried) :]
    assert found.tried == found.by_air[:lookups]
    flights_ms = np.array([vehicle.air_ms for vehicle in skipped])
    assert found.nearest.road_ms < flights_ms.min()
    assert flights_ms.max() < scenes.RIVERSIDE_TRIP.wait_min * MINUTE_MS

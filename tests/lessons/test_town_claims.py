"""What each step in the made-up town claims, held against the engine."""

from itertools import product

import numpy as np
import pytest

from geoprune.explanation.evidence import evidence
from geoprune.explanation.reasons import Reason
from geoprune.explanation.slots import Breach
from geoprune.geometry import bounding_box, via_m
from geoprune.lessons import scenes
from geoprune.lessons.fitting import Fitting, case_of
from geoprune.lessons.riverside import search
from geoprune.lessons.town import MINUTE_MS, points_m
from geoprune.lessons.upkeep import TICK_MIN, shift
from geoprune.lessons.worked_example import delayed_at, detour, example_leg
from geoprune.pruning import rules
from geoprune.pruning.indexes.interface import IDLE, LAST_STOPS, LEGS


def test_slack_is_the_papers_worked_example():
    stops = delayed_at(1, 0).planned[1:]
    assert stops[["request", "boarding"]].tolist() == [(0, 1), (1, 1), (0, -1), (1, -1)]
    assert (stops["arrival_ms"] / MINUTE_MS).tolist() == [3, 8, 18, 26]
    assert (stops["deadline_ms"] / MINUTE_MS).tolist() == [5, 12, 23, 30]
    assert (stops["slack_ms"] / MINUTE_MS).tolist() == [2, 4, 4, 4]


@pytest.mark.parametrize("stop", [1, 2, 3, 4])
def test_slack_is_the_longest_delay_that_breaks_no_deadline(stop):
    slack_min = delayed_at(stop, 0).planned["slack_ms"][stop] / MINUTE_MS
    assert delayed_at(stop, slack_min).broken == []
    assert delayed_at(stop, slack_min + 0.01).broken != []


def test_slack_a_delay_to_one_riders_stop_breaks_the_other_riders_deadline():
    delayed = delayed_at(3, 5)
    assert delayed.planned["request"][3] == 0
    assert delayed.broken == [Breach("dropoff", request=1, excess=MINUTE_MS)]


@pytest.mark.parametrize("slack_min", [None, 0, 2.5, 6])
def test_ellipse_the_two_distances_add_up_to_the_allowance_on_the_rim(slack_min):
    ellipse = example_leg(slack_min).ellipse
    allowed_min = 14 if slack_min is None else 10 + slack_min
    allowance_m = allowed_min / 60 * scenes.TOWN_SPEED_KPH * 1000
    rim = ellipse.outline()[:-1]
    for point in rim:
        way, outwards = detour(ellipse, *point), 0.01 * (point - rim.mean(axis=0))
        assert way.there_m + way.onward_m == pytest.approx(allowance_m, abs=0.01)
        assert detour(ellipse, *(point - outwards)).fits
        assert not detour(ellipse, *(point + outwards)).fits


def test_limits_the_wait_grows_both_shapes_and_the_detour_only_the_ellipse():
    usual = Fitting()
    patient = Fitting(scenes.NEW_TRIP._replace(wait_min=6))
    roundabout = Fitting(scenes.NEW_TRIP._replace(detour=0.6))
    assert patient.waiting_circle.major_m > usual.waiting_circle.major_m
    assert patient.request_ellipse.major_m > usual.request_ellipse.major_m
    assert roundabout.waiting_circle == usual.waiting_circle
    assert roundabout.request_ellipse.major_m > usual.request_ellipse.major_m
    assert set(patient.passing(rules.Q3, rules.SHAPE)) > set(usual.passing(rules.Q3, rules.SHAPE))


def test_questions_have_a_vehicle_for_each_case_and_one_for_none():
    fitting = Fitting()
    sets = ["".join(fitting.passing(question)) for question in rules.QUESTIONS]
    assert sets == ["AB", "AD", "C", "BCD"]
    assert [fitting.in_case(case) for case in rules.CASES] == [["A"], ["B"], ["C"]]
    assert fitting.candidates() == ["A", "B", "C"]
    assert [fitting.best_match(name)[2:] for name in "ABC"] == [(0, 0), (0, 1), (1, 1)]
    assert fitting.best_match("D") is None


def test_questions_each_set_is_what_its_shape_alone_would_suggest():
    fitting = Fitting()
    for question in rules.QUESTIONS:
        assert fitting.passing(question) == fitting.passing(question, rules.SHAPE)


def late_fitting(start=scenes.LATE_RIDE.start, stop=scenes.LATE_RIDE.last_stop):
    return Fitting(scenes.LATE_TRIP, {"A": scenes.Ride(start, stop, 0)})


def holds(shape, node):
    return via_m(shape, *points_m(node)) <= shape.major_m


def test_late_the_vehicle_and_its_stop_are_in_the_circle_and_the_picture_is_the_evidence():
    fitting = late_fitting()
    assert all(holds(fitting.waiting_circle, node) for node in fitting.schedule("A")["node"])
    assert fitting.candidates() == []
    found = evidence(fitting.explanation, 0)
    left = fitting.time_left("A")
    assert found.reason == Reason.LATE_IN_STRAIGHT_LINE
    assert left.circle == pytest.approx(found.test.shape, abs=0.01)
    assert left.straight_ms - left.left_ms == found.late.arrival_ms - found.late.deadline_ms


def test_late_the_circle_of_the_time_left_agrees_with_the_verdict_wherever_things_are_put():
    outcomes = set()
    for start, stop in product(((20, 14), (23, 17)), product(range(12, 37, 3), range(0, 21, 3))):
        fitting = late_fitting(start, stop)
        left, outcome = fitting.time_left("A"), fitting.outcome("A", rules.Q3)
        schedule = fitting.schedule("A")
        assert left.busy_ms == schedule["arrival_ms"][-1]
        assert holds(left.circle, schedule["node"][-1]) == (outcome > rules.STRAIGHT_TIME)
        assert (left.road_ms <= left.left_ms) == (outcome == rules.PASSED)
        outcomes.add(outcome)
    assert outcomes == {rules.BOX, rules.SHAPE, rules.STRAIGHT_TIME, rules.ROAD_TIME, rules.PASSED}


def test_cases_each_example_is_served_by_the_case_that_its_button_names():
    for case, trip in zip(rules.CASES, scenes.THREE_WAYS, strict=True):
        fitting = Fitting(trip, {"A": scenes.ONE_RIDE})
        assert case_of(fitting.best_match("A")) == case
        assert case in fitting.cases("A")


def test_upkeep_driving_is_free_a_stop_drops_a_leg_and_a_match_rewrites_all():
    def trees(entries):
        return sorted(entry.tree for entry in entries)

    changes = {one.minute: one for one in shift() if one.writes}
    assert len(shift()) == scenes.SHIFT_MIN / TICK_MIN + 1
    assert len({one.nodes[0] for one in shift()}) > 5 * len(changes)
    first, stop, match, *later_stops, finish = changes.values()
    assert [one for one in shift() if one.is_match] == [first, match]
    assert (stop.minute, match.minute) == (4.5, 5.5)
    for reached in (stop, *later_stops):
        assert (trees(reached.removed), trees(reached.added)) == ([LEGS], [])
    assert match.removed == first.added - stop.removed
    assert trees(match.added) == [LEGS, LEGS, LEGS, LAST_STOPS]
    assert trees(finish.added) == [IDLE]
    assert all(one.writes == len(one.added) + len(one.removed) for one in shift())


def test_upkeep_the_tree_has_several_leaves_and_holds_the_box_of_every_ellipse():
    for one in shift():
        boxes = dict(entry for leaf in one.root.leaves() for entry in leaf.entries)
        assert len(one.root.leaves()) > 3
        assert len(boxes) == len(scenes.OTHER_RIDES) + len(one.nodes) - 1
        assert all(boxes[leg] == bounding_box(shape) for leg, shape in one.ellipses.items())


def test_idle_the_nearest_in_a_straight_line_is_not_the_nearest_by_road():
    found = search()
    by_road = min(found.by_straight_line, key=lambda vehicle: vehicle.road_ms)
    assert (
        found.by_straight_line[0] != by_road == found.nearest == found.best_after(len(found.tried))
    )


def test_idle_the_search_stops_before_vehicles_that_are_in_the_circle():
    found = search()
    lookups, skipped = len(found.tried), found.by_straight_line[len(found.tried) :]
    assert found.tried == found.by_straight_line[:lookups]
    straight_ms = np.array([vehicle.straight_ms for vehicle in skipped])
    assert found.nearest.road_ms < straight_ms.min()
    assert straight_ms.max() < scenes.RIVERSIDE_TRIP.wait_min * MINUTE_MS

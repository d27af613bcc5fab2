"""What each step on real streets claims, and the quiz, held against the engine."""

from dataclasses import replace

import pytest

from geoprune.errors import InputError
from geoprune.explanation.reasons import Reason
from geoprune.explanation.sources import explain_at, matches_record
from geoprune.explanation.summary import outcome_sentence
from geoprune.explanation.verdicts import reason_of
from geoprune.geometry import overlaps
from geoprune.lessons import scenes, telling_requests
from geoprune.lessons.manhattan import at_every_speed, decide, leg_reach, look_up, moved, price_of
from geoprune.lessons.quiz import puzzles
from geoprune.pruning.geoprune import GeoPrune
from geoprune.pruning.indexes.interface import LAST_STOPS, LEGS, Queries, ask
from geoprune.simulation import dispatch

PLACES = scenes.WALL_STREET, (-73.9855, 40.7580), (-73.9754, 40.7870), (-73.9465, 40.8080)


@pytest.fixture(scope="module", params=["the lesson's", "another"])
def any_run(request, run):
    """Scenes are found by what they show, so they are there in a run with other vehicles too."""
    if request.param == "another":
        return dispatch.run(run.scenario.city, replace(scenes.SETTINGS, seed=7))
    return run


def test_problem_pruning_finds_the_same_shared_ride_with_a_fiftieth_of_the_checks(any_run):
    number = telling_requests.shared_ride(any_run)
    pruned, unpruned = decide(any_run, number), decide(any_run, number, pruner="brute-force")
    assert "sharing the ride" in outcome_sentence(pruned)
    assert matches_record(any_run, pruned)
    for place in (None, *PLACES):
        fast, slow = moved(pruned, place, None), moved(unpruned, place, None)
        assert fast.match == slow.match
        assert 50 * len(fast.candidates) < len(slow.candidates) == scenes.SETTINGS.vehicles


def test_two_ends_dragged_to_one_place_take_neighbouring_corners(run):
    real = decide(run, telling_requests.shared_ride(run))
    network, request = run.scenario.city.network, real.request
    pickup, dropoff = (
        (network.lon[at], network.lat[at]) for at in (request.origin, request.destination)
    )
    assert moved(real, pickup, dropoff) is real
    for ends in ((dropoff, None), (None, pickup), (PLACES[0], PLACES[0])):
        assert 0 < moved(real, *ends).request.direct_ms < request.direct_ms


def test_safety_the_reach_lies_in_the_ellipse_and_the_ellipse_in_the_box(run):
    for ends in (scenes.PARK_LEG, PLACES[:2]):
        smaller = set()
        for slack_s in (0, 45, 120):
            reach = leg_reach(run, *ends, slack_s)
            assert smaller < reach.reachable < reach.in_ellipse < reach.in_box
            smaller = reach.reachable


@pytest.mark.parametrize("tree", [LAST_STOPS, LEGS])
def test_index_most_leaves_are_skipped_and_the_rest_hold_every_answer_of_the_tree(run, tree):
    number = telling_requests.branching_moment(run)
    fleet = run.fleet_before(number)
    index, queries = GeoPrune(fleet, run.scenario.bound_speed_kph, "rtree").index, Queries(1)
    for place in PLACES:
        lookup = look_up(run, number, tree, place)
        ask(queries, 0, tree, lookup.query)
        index.search(queries)
        assert 0 < len(queries.hits) == sum(overlaps(box, lookup.query) for box in lookup.entries())
        leaves = lookup.root.leaves()
        assert lookup.root.levels() == 3
        assert 2 * sum(leaf.page in lookup.opened for leaf in leaves) < len(leaves)
        entries = fleet.state.pending if tree == LEGS else fleet.state.busy_count
        assert sum(len(leaf.entries) for leaf in leaves) == entries


def test_bound_a_low_one_loses_the_best_vehicle_and_a_high_one_only_lets_more_through(any_run):
    at_speed = at_every_speed(any_run, telling_requests.breakable_request(any_run))
    broken = at_speed[scenes.BREAKING_SPEED_KPH]
    assert broken.lost[broken.brute_force.vehicle]
    assert broken.match.added_ms > broken.brute_force.added_ms
    safe = [price_of(one) for kph, one in at_speed.items() if kph >= scenes.SETTINGS.speed_kph]
    assert {price.lost for price in safe} == {0}
    passing = [price.in_shapes for price in safe]
    assert passing == sorted(passing)
    assert passing[-1] > 1.5 * passing[0]


def test_bound_the_teachers_exercise_a_drag_loses_a_vehicle_at_42_and_none_at_48(run):
    number = telling_requests.breakable_request(run)
    dragged = [at_every_speed(run, number, place) for place in PLACES]
    assert any(one[42].lost.any() for one in dragged)
    assert not any(one[48].lost.any() for one in dragged)


def test_the_quiz_has_the_runs_own_answers_and_a_different_reason_for_each(any_run):
    lessons = []
    for puzzle in puzzles(any_run):
        explanation = explain_at(any_run, puzzle.number)
        assert puzzle.is_kept == (puzzle.vehicle in explanation.candidates)
        lessons.append(explanation.cases(puzzle.vehicle) or reason_of(explanation, puzzle.vehicle))
    assert lessons == [
        Reason.PICKUP_OUTSIDE,
        ["insert-insert"],
        Reason.DROPOFF_OUTSIDE,
        ["append-append"],
        Reason.LATE_IN_STRAIGHT_LINE,
    ]


@pytest.mark.parametrize(
    "scout",
    [
        telling_requests.shared_ride,
        telling_requests.breakable_request,
        telling_requests.branching_moment,
        puzzles,
    ],
)
def test_a_run_that_lacks_a_scene_says_so(run, scout):
    short = dispatch.run(run.scenario.city, replace(scenes.SETTINGS, requests=2))
    with pytest.raises(InputError, match="has no request that shows"):
        scout(short)

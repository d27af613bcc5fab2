"""What each step on real streets claims, and the quiz, held against the engine."""

import pytest

from geoprune.explanation.reasons import Reason
from geoprune.explanation.report import explain_at, matches_record
from geoprune.explanation.verdicts import verdict
from geoprune.lessons import scenes
from geoprune.lessons.manhattan import decide, leg_reach, look_up, prices
from geoprune.lessons.quiz import pose
from geoprune.pruning import rules
from geoprune.pruning.geoprune import GeoPrune
from geoprune.pruning.indexes.interface import LAST_STOPS, LEGS, Queries, ask


@pytest.mark.parametrize("request_id", scenes.OPENING_REQUESTS)
def test_step_1_pruning_finds_the_same_match_with_a_fiftieth_of_the_checks(run, request_id):
    pruned, unpruned = decide(run, request_id), decide(run, request_id, pruner="brute-force")
    assert pruned.match is not None
    assert pruned.match == unpruned.match
    assert matches_record(run, pruned)
    assert 50 * len(pruned.candidates) < len(unpruned.candidates) == scenes.SETTINGS.vehicles


def test_step_4_the_reach_lies_in_the_ellipse_and_the_ellipse_in_the_box(run):
    smaller = set()
    for slack_s in (0, 45, 120):
        reach = leg_reach(run, slack_s)
        assert smaller < reach.reachable < reach.in_ellipse < reach.in_box
        smaller = reach.reachable


@pytest.mark.parametrize("tree", [LAST_STOPS, LEGS])
def test_step_7_most_leaves_are_skipped_and_the_rest_hold_every_answer_of_the_tree(run, tree):
    fleet = run.fleet_before(run.scenario.request_number(scenes.INDEXED_AT_REQUEST))
    index, queries = GeoPrune(fleet, run.scenario.bound_speed_kph, "rtree").index, Queries(1)
    for place in scenes.PICKUP_PLACES:
        lookup = look_up(run, tree, place)
        ask(queries, 0, tree, lookup.query)
        index.search(queries)
        answers = set(fleet.log["node"][queries.hits].tolist())
        assert set() < answers <= {node for leaf in lookup.opened for node in leaf.stops}
        leaves = lookup.opened + lookup.skipped
        assert len(lookup.opened) < len(lookup.skipped)
        entries = fleet.state.pending if tree == LEGS else fleet.state.busy_count
        assert sum(len(leaf.stops) for leaf in leaves) == entries


def test_step_10_a_low_bound_loses_the_best_vehicle(run):
    explanation = decide(run, scenes.BREAKABLE_REQUEST, bound_speed_kph=36)
    best = explanation.brute_force
    assert explanation.lost[best.vehicle]
    assert explanation.match.added_ms > best.added_ms


def test_step_10_a_high_bound_loses_nothing_but_lets_more_through(run):
    safe = [price for price in prices(run) if price.speed_kph >= scenes.SETTINGS.speed_kph]
    assert {price.lost for price in safe} == {0}
    passing = [price.in_shapes for price in safe]
    assert passing == sorted(set(passing))
    assert passing[-1] > 1.5 * passing[0]


def test_the_quiz_has_the_runs_own_answers_and_a_different_reason_for_each(run):
    lessons = []
    for question in scenes.QUIZ:
        puzzle = pose(run, question)
        explanation = explain_at(run, run.scenario.request_number(question.request_id))
        found = verdict(explanation, puzzle.vehicle)
        assert puzzle.is_kept == (puzzle.vehicle in explanation.candidates)
        assert puzzle.reason.endswith(found.message)
        if found.reason == Reason.DROPOFF_OUTSIDE:  # so that the map shows the same fault
            assert explanation.furthest[rules.Q1, puzzle.vehicle] == rules.PASSED
        lessons.append(explanation.cases(puzzle.vehicle) or found.reason)
    assert lessons == [
        Reason.PICKUP_OUTSIDE,
        ["insert-insert"],
        Reason.DROPOFF_OUTSIDE,
        ["append-append"],
        Reason.LATE_IN_STRAIGHT_LINE,
    ]

"""Each example shows what its title and its hint say."""

import pytest

import geoprune
from geoprune.explanation.verdicts import reason_of
from geoprune.lessons.gallery import examples
from geoprune.snapshots import named_city, pack, unpack
from geoprune.town import node_at
from geoprune.ui.sandbox import edits
from geoprune.ui.sandbox.entry import first_situation
from tests.towns import random_scenario


def example(name):
    return examples()[name].snapshot


def winner(snapshot):
    return geoprune.explain(snapshot).winner


def test_the_papers_example_has_the_papers_table():
    snapshot = example("paper")
    stops = snapshot.fleet().schedule(0)[1:]
    arrivals, deadlines = (
        [snapshot.scenario.clock(ms)[:5] for ms in stops[column]]
        for column in ("arrival_ms", "deadline_ms")
    )
    assert arrivals == ["09:03", "09:08", "09:18", "09:26"]
    assert deadlines == ["09:05", "09:12", "09:23", "09:30"]
    assert (stops["slack_ms"] / 60_000).tolist() == [2, 4, 4, 4]
    assert winner(snapshot) == "A"


@pytest.mark.parametrize(
    ("case", "slots"),
    [("insert-insert", (0, 0)), ("insert-append", (0, 1)), ("append-append", (1, 1))],
)
def test_each_insertion_case(case, slots):
    explanation = example(case).explanation()
    assert explanation.match[2:] == slots and case in explanation.cases(0)


def test_the_river_makes_the_nearest_lose_until_it_is_carried_over():
    snapshot = example("river")
    explanation = snapshot.explanation()
    assert explanation.outside_m.argmin() == 0 and winner(snapshot) == "C"
    assert reason_of(explanation, 0) == "idle_too_far_by_road"
    assert winner(edits.move_vehicle(snapshot, "A", node_at((23, 21)))) == "A"


def test_the_full_vehicle_wins_with_a_seat_or_by_emptying():
    snapshot = example("full")
    assert reason_of(snapshot.explanation(), 0) == "no_free_seat" and winner(snapshot) == "B"
    assert winner(edits.set_seats(snapshot, "A", 5)) == "A"
    assert winner(edits.move_stop(snapshot, "A", 0, snapshot.request.origin)) == "A"


def test_the_low_bound_loses_the_winner():
    snapshot = example("low-bound")
    explanation = snapshot.explanation()
    assert explanation.lost[0] and (explanation.winner, explanation.brute_force.vehicle) == (1, 0)
    assert winner(edits.set_rules(snapshot, bound_speed_kph=None)) == "A"


def test_the_exercise_of_a_vehicle_kept_in_vain():
    built = edits.move_request(example("insert-insert"), destination=node_at((23, 8)))
    built = edits.set_rules(built, max_wait_s=180)
    assert reason_of(built.explanation(), 0) == "kept_in_vain"
    winners = [winner(edits.set_deadline(built, "A", 0, ms)) for ms in (599_000, 600_000)]
    assert winners == [None, "A"]


@pytest.mark.parametrize("name", examples())
def test_an_example_fits_in_a_short_link(name):
    assert len(text := pack(example(name))) < 600 and unpack(text) == example(name)


def test_a_city_starts_with_a_ride_that_is_shared():
    assert winner(first_situation(named_city("manhattan"))) == "A"
    for seed in range(5):
        explanation = first_situation(random_scenario(seed).city).explanation()
        assert explanation.busy.tolist() == [True, False, False]

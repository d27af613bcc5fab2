import random

import pytest

import geoprune
from geoprune.errors import InputError
from geoprune.lessons.gallery import examples
from geoprune.snapshots import Vehicle, from_json, named_city, to_json
from geoprune.town import node_at
from geoprune.ui.sandbox import edits

PAPER = examples()["paper"].snapshot


def order(snapshot, vehicle="A"):
    return [f"{stop.kind[0]}{stop.request_id}" for stop in snapshot.vehicle(vehicle).stops]


def lateness_ms(snapshot, position=0):
    explanation = snapshot.explanation()
    return explanation.late_ms(explanation.fleet.schedule(position))[1:].tolist()


def test_a_vehicle_dragged_away_keeps_its_promises_and_is_late():
    moved = edits.move_vehicle(PAPER, "A", node_at((0, 13)))
    assert moved.vehicle("A").stops == PAPER.vehicle("A").stops
    assert lateness_ms(moved) == [60_000, 0, 0, 0]


def test_reordering_and_what_it_refuses():
    swapped = edits.swap_stops(PAPER, "A", 1)
    assert order(swapped) == ["p1", "d1", "p2", "d2"]
    with pytest.raises(InputError, match="Rider 1 must be picked up before"):
        edits.swap_stops(swapped, "A", 0)
    with pytest.raises(InputError, match="has no stop 5"):
        edits.swap_stops(PAPER, "A", 3)
    with pytest.raises(InputError, match="1 seat"):
        edits.swap_stops(edits.set_seats(swapped, "A", 1), "A", 1)


def test_riders_board_grow_and_leave_whole():
    assert order(edits.put_on_board(PAPER, "A", 3)) == ["p1", "d1", "d2"]
    assert order(edits.remove_rider(PAPER, "A", 2)) == ["p2", "d2"]
    grown = edits.set_riders(PAPER, "A", 0, 3)
    assert [stop.passengers for stop in grown.vehicle("A").stops] == [3, 1, 3, 1]


def test_a_vehicle_that_loses_its_last_rider_is_idle():
    driving = PAPER.with_vehicle(PAPER.vehicle("C")._replace(ready_ms=9000))
    assert not edits.remove_rider(driving, "C", 0).explanation().busy[2]


def test_new_vehicles_are_named_as_the_others_are_and_the_last_stays():
    assert edits.add_vehicle(PAPER.without_vehicle("B"), 7).vehicle("B").node == 7
    numbered = PAPER.replace(vehicles=(Vehicle(41, 3),))
    assert [one.vehicle_id for one in edits.add_vehicle(numbered).vehicles] == [41, 42]
    with pytest.raises(InputError, match="only vehicle"):
        edits.remove_vehicle(numbered, "41")


@pytest.mark.parametrize("rules", [{}, {"stop_time_s": 30, "strict_detour": True, "capacity": 2}])
def test_a_new_rider_is_on_time_and_makes_nobody_late(rules):
    snapshot, chance = edits.set_rules(PAPER, **rules), random.Random(1)
    already_ms = sum(lateness_ms(snapshot))
    for count in range(3, 9):
        pickup = chance.choice([None, chance.randrange(len(PAPER.city.network))])
        snapshot = edits.add_rider(snapshot, "A", pickup)
        assert (len(order(snapshot)), sum(lateness_ms(snapshot))) == (2 * count, already_ms)


def test_a_new_riders_deadlines_follow_the_rules():
    snapshot = edits.add_rider(PAPER, "B", node_at((12, 10)), node_at((22, 10)))
    # Reached at 1 min and 6 min, with 6 min of waiting and a fifth of the ride to spare.
    assert [stop.deadline_ms / 60_000 for stop in snapshot.vehicle("B").stops] == [7, 13]


def test_a_requests_own_limits_survive_a_drag_and_yield_to_the_rules():
    own = PAPER.request._replace(latest_pickup_ms=60_000, latest_dropoff_ms=60_000 + 1_260_000)
    moved = edits.move_request(PAPER.replace(request=own), destination=node_at((14, 17)))
    request = edits.whole_request(moved)
    assert (request.max_wait_s, request.direct_ms, request.detour) == (60, 60_000, 1)
    request = edits.whole_request(edits.set_rules(moved, max_wait_s=90))
    assert (request.max_wait_s, request.detour) == (90, 1)
    request = edits.whole_request(edits.set_rules(moved, detour=0.5))
    assert (request.max_wait_s, request.detour) == (60, 0.5)


def test_a_request_leaves_its_batch_with_its_deadlines():
    batched = edits.set_rules(PAPER, batch_s=10)
    alone = edits.decide_alone(batched)
    assert (alone.now_ms, alone.explanation().round) == (10_000, None)
    assert edits.whole_request(alone)[-2:] == edits.whole_request(batched)[-2:]


@pytest.mark.parametrize("seed", range(4))
def test_after_any_edits_of_a_runs_moment_pruning_is_safe_and_the_file_is_true(seed):
    rules = {"stop_time_s": 20, "strict_detour": True, "rebalance_s": 30, "batch_s": 5 * (seed % 2)}
    settings = geoprune.Settings(vehicles=12, requests=60, max_wait_s=600, **rules)
    run, chance = geoprune.run(named_city("manhattan"), settings), random.Random(seed)
    snapshot, made = run.snapshot(run.scenario.request_ids[-1]), 0
    for _ in range(40):
        vehicle = chance.choice(snapshot.vehicles)
        name, node = vehicle.vehicle_id, chance.randrange(len(snapshot.city.network))
        stop = chance.randrange(len(vehicle.stops) or 1)
        edit, *arguments = chance.choice(
            [
                (edits.move_vehicle, name, node),
                (edits.move_stop, name, stop, node),
                (edits.swap_stops, name, stop),
                (edits.add_rider, name, node),
                (edits.remove_rider, name, stop),
                (edits.put_on_board, name, stop),
                (edits.set_deadline, name, stop, chance.randrange(3_000_000)),
                (edits.set_seats, name, chance.randint(1, 4)),
                (edits.add_vehicle,),
            ]
        )
        try:
            snapshot = edit(snapshot, *arguments)
        except InputError:
            continue
        explanation, made = snapshot.explanation(), made + 1
        assert explanation.match == explanation.brute_force and not explanation.lost.any()
    assert made > 20 and from_json(to_json(snapshot)) == snapshot

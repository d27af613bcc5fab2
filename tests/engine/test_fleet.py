import numpy as np
import pytest

from geoprune.fleet.fleet import Match, cheapest_insertion
from geoprune.pruning.geoprune import GeoPrune
from tests.towns import Avenue


def test_a_moving_vehicle_can_turn_at_its_next_node_not_before():
    town = Avenue([0]).carry(0, 0, 9)
    town.fleet.advance_to(20_000)
    assert town.fleet.schedule(0)[["node", "arrival_ms"]][0].tolist() == (2, 20_000)
    town.fleet.advance_to(20_001)
    assert town.fleet.schedule(0)[["node", "arrival_ms"]][0].tolist() == (3, 30_000)


def test_a_stop_due_right_now_is_done():
    town = Avenue([0]).carry(0, 0, 9)
    assert town.fleet.advance_to(89_999).tolist() == []
    assert town.fleet.advance_to(90_000).tolist() == [0]
    assert town.fleet.idle_vehicles().tolist() == [0]


def test_ties_go_to_the_lower_vehicle_whatever_the_candidates_order():
    town = Avenue([7, 3, 7])
    match = cheapest_insertion(town.request(5, 9), np.array([2, 1, 0]), town.fleet)
    assert match == Match(60_000, 0, 0, 0)


def test_a_schedule_can_be_far_longer_than_twice_the_seats():
    town = Avenue([0], seats=1)
    for node in range(0, 40, 2):
        town.carry(0, node, node + 1, wait_s=500)
    assert len(town.fleet.legs(0)) == 39
    assert town.explain(39, 40, wait_s=500).match == Match(10_000, 0, 39, 39)


def test_a_match_rewrites_a_stop_removes_and_driving_changes_nothing():
    town = Avenue([0])
    fleet, pruner = town.fleet, GeoPrune(town.fleet, 36)
    town.carry(0, 2, 9)
    pruner.on_match(0)
    assert pruner.index_writes == 4  # out of the idle; in: two legs and a last stop
    for time_ms, writes in [(15_000, 4), (20_000, 5), (80_000, 5), (90_000, 8)]:
        pruner.on_move(fleet.advance_to(time_ms))
        assert pruner.index_writes == writes


def test_the_nearest_idle_vehicle_is_by_road_and_the_search_stops_early():
    town = Avenue([Avenue.ACROSS_THE_RIVER, 8, 2, 9, 8])
    pruner = GeoPrune(town.fleet, 36)
    assert pruner.candidates(town.request(5, 0, wait_s=600)).tolist() == [1]
    assert pruner.idle.tried.tolist() == [0, 1, 2]


def test_kernels_refuse_what_is_not_in_the_fleet_or_network():
    town = Avenue([0])
    request = town.request(1, 2)
    for mistake in (
        lambda: cheapest_insertion(request, np.array([1]), town.fleet),
        lambda: town.fleet.assign(request, Match(0, 0, 0, 1)),
        lambda: town.fleet.state_for(request._replace(origin=42)),
        lambda: town.fleet.times.between(0, -1),
    ):
        with pytest.raises(IndexError):
            mistake()


def test_a_copy_goes_its_own_way():
    avenue = Avenue([0, 9]).carry(0, 2, 8)
    avenue.fleet.advance_to(25_000)
    copy, before = avenue.fleet.copy(), avenue.fleet.schedule(0).tolist()
    avenue.carry(0, 9, 12).carry(1, 9, 3).fleet.advance_to(100_000)
    assert (copy.schedule(0).tolist(), copy.busy_vehicles().tolist()) == (before, [0])
    assert copy.advance_to(80_000).tolist() == [0] and copy.whereabouts()[0].tolist() == [8, 9]

"""Snapshots that a person writes or edits."""

import math

import numpy as np
import pytest

from geoprune import InputError, Settings, explain
from geoprune.snapshots import (
    Snapshot,
    Stop,
    Trip,
    Vehicle,
    from_dict,
    from_json,
    snapshot_of,
    to_dict,
    to_json,
)
from geoprune.town import town
from tests import oracle
from tests.snapshots.examples import at, changed, stop, street, with_rows
from tests.towns import random_options, random_scenario


def test_a_few_lines_get_every_verdict():
    report = explain(from_dict(street()))
    a, b = report.to_dict()["vehicles"]
    assert (report.winner, a["reason"], a["added_s"], b["added_s"]) == ("B", "costs_more", 300, 0)
    assert (b["onboard"], b["ready_s"], b["capacity"]) == (2, 600, 4)
    assert [b["stops"][0][key] for key in ("arrival_s", "slack_s", "late_s")] == [900, 60, 0]
    request = report.to_dict()["request"]
    assert (request["latest_pickup_s"], request["latest_dropoff_s"]) == (840, 840 + 216)


def test_a_what_if_says_what_it_changed():
    report = explain(from_dict(street()), passengers=3, max_wait_s=250)
    assert (report.winner, report.vehicle("B")["feasible"]) == ("A", False)
    assert report.to_dict()["what_if"] == {"max_wait_s": 250, "passengers": 3}
    mark = "What-if, not the real decision: a wait limit of 250 s, 3 riders."
    assert str(report).startswith(mark)
    assert set(report.verdicts()["what_if"]) == {mark}
    real = explain(from_dict(street()), max_wait_s=240)
    assert "what_if" not in real.to_dict()
    assert "what_if" not in real.verdicts()


def test_a_late_stop_keeps_its_deadline_and_may_not_be_made_later():
    late = from_dict(changed(street(), "vehicles.1.stops.0.deadline_s", 850))
    b = explain(late).vehicle("B")
    assert b["reason"] == "winner"
    for stops in b["stops"], b["stops_after"]:
        assert [stops[-1][key] for key in ("deadline_s", "late_s", "slack_s")] == [850, 50, 0]
    assert to_dict(late)["vehicles"][1]["stops"][0]["deadline_s"] == 850
    aside = late.replace(request=late.request._replace(origin=at(2, 1)))
    assert not explain(aside).vehicle("B")["feasible"]


def test_a_stop_that_is_due_this_instant_is_still_to_come():
    stops = [stop(7, "pickup", 0, 600, passengers=4), stop(7, "dropoff", 10, 960)]
    b = explain(from_dict(changed(street(), "vehicles.1.stops", stops))).vehicle("B")
    assert (b["onboard"], b["feasible"]) == (0, False)
    assert [one["onboard_after"] for one in b["stops"]] == [4, 0]


def test_a_place_may_be_degrees():
    network = town().network
    place = [network.lon[at(2)] + 0.0003, network.lat[at(2)]]
    assert from_dict(changed(street(), "request.origin", place)).request.origin == at(2)


@pytest.mark.parametrize("crs", [None, "local"])
def test_streets_may_be_rows_as_in_nodes_and_edges(crs):
    data = with_rows(crs)
    report = explain(from_dict(data))
    assert (report.cost, "pickup at Kade in 96 s" in report.outcome) == (192, True)
    assert from_dict(data).city is from_dict(data).city
    assert explain(from_json(to_json(from_dict(data)))).verdicts().equals(report.verdicts())


def test_an_edit_makes_another_snapshot_and_a_bad_one_makes_none():
    first = from_dict(street())
    moved = first.with_vehicle(first.vehicle("B")._replace(node=at(30), leg_from=at(0)))
    assert (explain(first).winner, explain(moved).winner) == ("B", "A")
    assert moved.explanation().detour_ellipses(1)[0][0] == town().network.x[at(30)]
    assert moved.scenario.times is first.scenario.times
    assert not first.without_rider(7).vehicle("B").stops
    assert [one.vehicle_id for one in first.with_vehicle(Vehicle(0, 0)).vehicles] == ["0", "A", "B"]
    with pytest.raises(InputError, match='Vehicle "B": "capacity" is 1 seat, but'):
        first.with_vehicle(first.vehicle("B")._replace(capacity=1))
    with pytest.raises(InputError, match='Vehicle "C": "node" is not a node'):
        first.with_vehicle(Vehicle("C", -1))
    with pytest.raises(InputError, match="at least one vehicle"):
        first.only([])


def random_snapshot(seed):
    """Any order of stops, with deadlines and ride limits that are often broken already."""
    scenario, random = random_scenario(seed), np.random.default_rng([seed, 2])
    options = random_options(seed) | {
        "batch_s": 0,
        "objective": ["driving", "wait", "rider-time"][seed % 3],
    }
    settings = Settings(speed_kph=36, road_speeds=bool(seed % 2), **options)
    nodes, pace_ms = len(scenario.city.network), int(scenario.requests["direct_ms"].mean())
    now_ms = int(random.choice([0, 5 * pace_ms]))

    def later(paces):
        return now_ms + int(random.uniform(-1, paces) * pace_ms)

    def node():
        return int(random.integers(nodes) // random.choice([1, 3]))

    def vehicle(number):
        stops = []
        for rider in range(10 * number, 10 * number + random.integers(4)):
            party, ride_ms = int(random.integers(1, 3)), [None, later(14)][random.integers(2)]
            place = int(random.integers(len(stops) + 1))
            stops.insert(place, Stop(rider, "dropoff", node(), later(14), party, ride_ms))
            if random.random() < 0.6:
                stops.insert(
                    random.integers(place + 1), Stop(rider, "pickup", node(), later(9), party)
                )
        peak = max(
            np.cumsum([0] + [s.passengers * (1 - 2 * (s.kind == "pickup")) for s in stops[::-1]])
        )
        seats, ready_ms = int(max(peak, 1) + random.integers(3)), max(later(0.5), now_ms)
        target = node() if not stops and random.random() < 0.3 else None
        return Vehicle(number, node(), tuple(stops), seats, ready_ms, target, node(), node())

    ends = random.choice(nodes, 2, replace=False).tolist()
    pickup_ms = max(later(5), now_ms)
    trip = Trip(*ends, 999, now_ms, int(random.integers(1, 3)), pickup_ms, pickup_ms + 4 * pace_ms)
    return Snapshot(scenario.city, trip, tuple(map(vehicle, range(8))), settings)


def oracle_on(snapshot):
    """A limit that is already broken becomes what the schedule achieves."""
    settings, listed = snapshot.settings, snapshot.vehicles
    plain = oracle.Oracle(
        snapshot.city.network,
        None if settings.road_speeds else settings.speed_kph,
        [one.node for one in listed],
        [one.capacity for one in listed],
        *(settings.stop_ms, settings.strict_detour, settings.objective),
    )
    for given, vehicle in zip(listed, plain.vehicles, strict=True):
        pickups = {one.request_id: one for one in given.stops if one.kind == "pickup"}
        vehicle.time = given.ready_ms
        for one in given.stops:
            boarding = one.passengers if one.kind == "pickup" else -one.passengers
            vehicle.stops.append(oracle.Stop(one.node, one.request_id, boarding, math.inf))
            if one.request_id not in pickups:
                vehicle.onboard, plain.pickups[one.request_id] = vehicle.onboard - boarding, 0
        plan = plain.drive(vehicle, vehicle.stops)
        for one, its in zip(given.stops, vehicle.stops, strict=True):
            arrival = (plan.pickups if one.kind == "pickup" else plan.dropoffs)[one.request_id]
            its.deadline, boarded = (
                max(one.deadline_ms, arrival),
                plan.pickups.get(one.request_id, 0),
            )
            if settings.strict_detour and one.kind == "dropoff":
                if one.ride_deadline_ms is not None:
                    its.longest_ride = one.ride_deadline_ms - boarded
                elif pickup := pickups.get(one.request_id):
                    direct = plain.time(pickup.node, one.node) + settings.stop_ms
                    its.longest_ride = max(one.deadline_ms - pickup.deadline_ms, direct)
                its.longest_ride = max(its.longest_ride, arrival - boarded)
    return plain


def test_random_snapshots_are_decided_as_the_oracle_decides_them():
    late = served_with_late = 0
    for seed in range(80):
        snapshot = random_snapshot(seed)
        explanation = snapshot.explanation()
        offers = oracle_on(snapshot).offers(explanation.request._replace(number=999))
        feasible = np.flatnonzero(explanation.feasible).tolist()
        assert {v: explanation.best_match(v) for v in feasible} == {
            v: o.match for v, o in offers.items()
        }
        assert explanation.match == (min(offers.values()).match if offers else None), seed
        assert not explanation.lost.any(), seed
        if seed < 25:
            found = explain(snapshot).to_dict()
            assert explain(from_json(to_json(snapshot_of(explanation)))).to_dict() == found, seed
            is_late = [any(s["late_s"] for s in one["stops"]) for one in found["vehicles"]]
            late += sum(is_late)
            served_with_late += sum(is_late[vehicle] for vehicle in feasible)
    assert late > 30
    assert served_with_late > 3

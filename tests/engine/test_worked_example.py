"""The paper's worked example. The clock starts at 9:00, and a minute is 1 km."""

import pytest

from geoprune.explanation.questions import detour_ellipses, request_shapes
from geoprune.fleet.fleet import Fleet, Match
from geoprune.fleet.requests import Request
from geoprune.network.sketch import sketch_network
from geoprune.network.travel_times import TravelTimes

MINUTE = 60_000
START, PICKUP_1, PICKUP_2, DROPOFF_1, DROPOFF_2 = range(5)


@pytest.fixture
def example():
    points = [(0, 0), (2000, 0), (5000, 0), (12000, 4000), (17000, 0)]
    minutes = [(0, 1, 3), (1, 2, 5), (2, 3, 10), (3, 4, 8), (2, 4, 15), (4, 0, 30)]
    times = TravelTimes(sketch_network(points, [(a, b, m * 1000) for a, b, m in minutes]), 60)
    first, second = (
        Request(number, issued * MINUTE, s, e, 1, times.between(s, e), 0, 0).changed(
            max_wait_s=300, detour=0.2
        )
        for number, issued, s, e in [(0, 0, PICKUP_1, DROPOFF_1), (1, 7, PICKUP_2, DROPOFF_2)]
    )
    fleet = Fleet(times, [START], 4)
    fleet.assign(first, Match(0, 0, 0, 0))
    fleet.assign(second, Match(0, 0, 1, 2))
    return fleet, first, second


def test_the_requests_deadlines(example):
    _, first, second = example
    assert first.direct_ms == second.direct_ms == 15 * MINUTE
    assert (first.latest_pickup_ms, first.latest_dropoff_ms) == (5 * MINUTE, 23 * MINUTE)
    assert (second.latest_pickup_ms, second.latest_dropoff_ms) == (12 * MINUTE, 30 * MINUTE)


def test_the_schedules_arrivals_deadlines_and_slacks(example):
    stops = example[0].schedule(0)[1:]
    assert stops["node"].tolist() == [PICKUP_1, PICKUP_2, DROPOFF_1, DROPOFF_2]
    assert (stops["arrival_ms"] / MINUTE).tolist() == [3, 8, 18, 26]
    assert (stops["deadline_ms"] / MINUTE).tolist() == [5, 12, 23, 30]
    assert (stops["slack_ms"] / MINUTE).tolist() == [2, 4, 4, 4]


def test_the_shapes(example):
    fleet, first, _ = example
    ellipses = detour_ellipses(fleet, 0, 60)
    assert [e.major_m for e in ellipses] == pytest.approx([5000, 9000, 14000, 12000], abs=0.01)
    assert ellipses[2][:4] == (5000, 0, 12000, 4000)
    circle, ellipse = request_shapes(fleet, first, 60)
    assert (circle.major_m / 2, ellipse.major_m) == pytest.approx((5000, 23000), abs=0.01)

"""Questions that turn a time into the size of a shape."""

from random import Random

from geoprune import town
from geoprune.lessons.scenes import Ride, Trip
from geoprune.lessons.town import MINUTE_MS, points_m, route_m, scene
from geoprune.lessons.worked_example import detour
from geoprune.lessons.worksheet.question import (
    Question,
    are_apart,
    draw_straight,
    draw_vehicle,
    is_whole_slant,
    km,
    minutes,
    near,
    sketch_of,
)
from geoprune.picture.palette import REQUEST
from geoprune.pruning import rules

_SPEED = f"{km(town.SPEED_KPH * 1000 / 60)} a minute"
_LEAST_MARGIN_M, _MOST_MARGIN_M = 490, 1510


def detour_axis(chance: Random) -> Question | None:
    start = near(chance, (14, 8), 3, 3)
    ride = Ride(start, near(chance, (start[0] + 12, start[1]), 4, 4), chance.randint(1, 5))
    pickup = near(chance, (start[0] + 6, start[1]), 9, 9)
    if not all(is_whole_slant(pickup, end) for end in ride[:2]):
        return None
    snapshot = scene(Trip(pickup, (pickup[0] + 8, pickup[1]), 8, 0.25), {"A": ride})
    found = snapshot.explanation()
    (ellipse,), (_, stop) = found.detour_ellipses(0), found.fleet.schedule(0)
    way = detour(ellipse, *points_m(found.request.origin))
    if not _LEAST_MARGIN_M < abs(way.spare_m) < _MOST_MARGIN_M:
        return None
    is_inside = found.furthest[rules.Q1, 0] > rules.SHAPE
    sketch = sketch_of(snapshot, ends=1)
    draw_vehicle(sketch, snapshot.vehicles[0], "A's stop")
    draw_straight(sketch, snapshot.vehicles[0].node, found.request.origin, way.there_m)
    draw_straight(sketch, found.request.origin, stop["node"], way.onward_m)
    drive, slack = minutes(stop["arrival_ms"]), minutes(stop["slack_ms"])
    total = f"{km(way.there_m)} + {km(way.onward_m)} = {km(way.there_m + way.onward_m)}"
    return Question(
        "How long is the ellipse?",
        f"A's leg takes {drive} by road, and has {slack} of slack. How long is the major axis of "
        f"its detour ellipse? In a straight line the pickup is {km(way.there_m)} from A and "
        f"{km(way.onward_m)} from its stop. Is it inside the ellipse?",
        snapshot,
        sketch,
        f"{km(ellipse.major_m)}; the pickup is {'inside' if is_inside else 'outside'}",
        [
            f"The axis is ({drive} + {slack}) × {_SPEED} = {km(ellipse.major_m)}.",
            f"The way through the pickup is {total}: "
            f"{km(abs(way.spare_m))} {'less' if is_inside else 'more'} than the axis.",
        ],
    )


def request_axes(chance: Random) -> Question | None:
    pickup = near(chance, (16, 8), 3, 3)
    dropoff = near(chance, (pickup[0] + 12, pickup[1]), 5, 6)
    trip = Trip(pickup, dropoff, chance.randint(2, 6), chance.choice([0.2, 0.25, 0.5]))
    idle = near(chance, pickup, 3, 3)
    if not are_apart([pickup, dropoff, idle]):
        return None
    snapshot = scene(trip, {"A": idle})
    found = snapshot.explanation()
    request = found.request
    if request.direct_ms % MINUTE_MS or request.latest_dropoff_ms % MINUTE_MS:
        return None
    sketch = sketch_of(snapshot)
    sketch.line(route_m([request.origin, request.destination]), REQUEST, 2)
    wait, direct, due = map(
        minutes, (request.latest_pickup_ms, request.direct_ms, request.latest_dropoff_ms)
    )
    radius, axis = km(found.waiting_circle.major_m / 2), km(found.request_ellipse.major_m)
    return Question(
        "How large are the rider's shapes?",
        f"The direct trip takes {direct}. The rider waits at most {wait}, and the detour ratio "
        f"is {trip.detour:g}: the drop-off is due after the wait and the direct trip, and that "
        "share of the trip again. What is the radius of the waiting circle, and how long is the "
        "major axis of the request ellipse?",
        snapshot,
        sketch,
        f"A radius of {radius}, and an axis of {axis}",
        [
            f"The radius is {wait} × {_SPEED} = {radius}.",
            f"The drop-off is due in {wait} + {1 + trip.detour:g} × {direct} = {due}, so the axis "
            f"is {due} × {_SPEED} = {axis}.",
        ],
    )

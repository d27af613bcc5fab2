"""Questions on what becomes of vehicles: which survive, and which wins."""

from random import Random

import numpy as np
import shapely

from geoprune.explanation.explanation import Explanation
from geoprune.explanation.questions import cases_after
from geoprune.lessons.scenes import Ride, Trip
from geoprune.lessons.town import points_m, scene
from geoprune.lessons.worksheet.question import (
    Question,
    are_apart,
    draw_vehicle,
    minutes,
    near,
    sketch_of,
)
from geoprune.picture.palette import REQUEST, SLACK
from geoprune.pruning import rules
from geoprune.town import Corner

_NAMES = "ABCD"
_PLAIN_GAP_M = 280
"""How far from an outline a point must be, for the eye to judge its side."""
_LEG_BLOCKS = range(3, 19)
_TRIES_A_VEHICLE = 200
# By the questions Q1 to Q4 that a vehicle passes. Two are kept, and two only look as if they were.
_FATES = {
    (True, False, False, True): "the pickup is in its ellipse, and its stop in the request ellipse",
    (False, False, True, True): "its stop is in the waiting circle",
    (False, True, False, False): "only the drop-off is in its ellipse, so the pickup has no place",
    (False, False, False, True): "its stop is in the request ellipse, but the pickup has no place",
}


def survivors(chance: Random) -> Question | None:
    pickup = near(chance, (20, 8), 3, 1)
    trip = Trip(
        pickup, (pickup[0] + chance.choice([10, 11, 12]), near(chance, pickup, 0, 3)[1]), 4, 0.1
    )
    fates, rides = dict(zip(_NAMES, chance.sample(list(_FATES), len(_NAMES)), strict=True)), {}
    taken = [trip.pickup, trip.dropoff]
    for name, passes in fates.items():
        if (ride := _ride_that(chance, trip, passes, taken)) is None:
            return None
        rides[name] = ride
        taken += ride[:2]
    snapshot = scene(trip, rides)
    found = snapshot.explanation()
    ellipses = [found.detour_ellipses(vehicle)[0] for vehicle in range(len(rides))]
    sketch = sketch_of(snapshot, [*ellipses, found.waiting_circle, found.request_ellipse])
    for vehicle in snapshot.vehicles:
        draw_vehicle(sketch, vehicle, f"{vehicle.vehicle_id}'s stop")
    for name, ellipse in zip(_NAMES, ellipses, strict=True):
        sketch.shape(ellipse, SLACK, f"{name}'s ellipse", width_px=1, fill=0.12)
    sketch.shape(found.waiting_circle, REQUEST, "Waiting circle", width_px=1.5, fill=0)
    sketch.shape(
        found.request_ellipse, REQUEST, "Request ellipse", width_px=1.5, fill=0, dashed=True
    )
    return Question(
        "Which vehicles survive?",
        "Each vehicle has one stop left, and its leg's detour ellipse is shaded. A vehicle "
        "survives if (1) both new stops are in its ellipse; or (2) the pickup is in its ellipse "
        "and its stop is in the request ellipse; or (3) its stop is in the waiting circle. Seats "
        "and times rule out no others here. Which of A, B, C and D survive?",
        snapshot,
        sketch,
        " and ".join(_NAMES[vehicle] for vehicle in found.candidates),
        [
            f"{name} {'survives' if found.kept[at] else 'is pruned'}: {_FATES[passes]}."
            for at, (name, passes) in enumerate(fates.items())
        ],
    )


def _ride_that(
    chance: Random, trip: Trip, passes: tuple[bool, ...], taken: list[Corner]
) -> Ride | None:
    """One whose shapes give these answers by wide margins, and settle its fate by themselves."""
    tries = (_likely_ride(chance, trip, passes) for _ in range(_TRIES_A_VEHICLE))
    rides = [
        ride
        for ride in tries
        if abs(np.subtract(*ride[:2])).sum() in _LEG_BLOCKS and are_apart([*taken, *ride[:2]])
    ]
    if not rides:
        return None
    found = scene(trip, {f"{at:04}": ride for at, ride in enumerate(rides)}).explanation()
    by_shapes = cases_after(found.furthest, rules.SHAPE) > 0
    fits = np.equal((found.furthest > rules.SHAPE).T, passes).all(axis=1) & (
        by_shapes == found.kept
    )
    plain = (at for at in np.flatnonzero(fits).tolist() if _is_plain(found, at))
    return next((rides[at] for at in plain), None)


def _likely_ride(chance: Random, trip: Trip, passes: tuple[bool, ...]) -> Ride:
    x, y = trip.pickup
    if passes[rules.Q1]:
        start = near(chance, (x - 1, y), 2, 2)
        stop = near(chance, (x + 8, y + chance.choice([-6, 6])), 2, 2)
    else:
        start = near(chance, trip.pickup if passes[rules.Q3] else trip.dropoff, 5, 5)
        stop = near(chance, start, 6, 6)
    return Ride(start, stop, chance.choice([0.5, 1, 1.5, 2]))


def _is_plain(found: Explanation, vehicle: int) -> bool:
    (ellipse,), request = found.detour_ellipses(vehicle), found.request
    stop = found.fleet.schedule(vehicle)["node"][-1]
    nodes = request.origin, request.destination, stop, stop
    shapes = ellipse, ellipse, found.waiting_circle, found.request_ellipse
    outlines = [shapely.LineString(shape.outline()) for shape in shapes]
    return bool((shapely.distance(outlines, shapely.points(points_m(nodes))) >= _PLAIN_GAP_M).all())


def winner(chance: Random) -> Question | None:
    """The idle vehicle is nearer, and loses to one that is going that way."""
    pickup = near(chance, (20, 8), 3, 3)
    trip = Trip(pickup, near(chance, (pickup[0] + 7, pickup[1]), 1, 3), 6, 0.5)
    ride = Ride(
        near(chance, (pickup[0] - 4, pickup[1]), 1, 3),
        near(chance, (pickup[0] + 11, pickup[1]), 1, 3),
        6,
    )
    idle = near(chance, pickup, 2, 3)
    if not are_apart([*trip[:2], *ride[:2], idle]):
        return None
    names = chance.sample("AB", 2)
    snapshot = scene(trip, dict(zip(names, (ride, idle), strict=True)))
    found, (busy, other) = snapshot.explanation(), map("AB".index, names)
    match, drives_ms = found.match, found.drive_ms
    if match is None or match[1:] != (busy, 0, 0) or not found.feasible[other]:
        return None
    if match.added_ms == 0 or drives_ms[other] >= drives_ms[busy]:
        return None
    sketch = sketch_of(snapshot)
    for vehicle in snapshot.vehicles:
        draw_vehicle(sketch, vehicle, *[f"{vehicle.vehicle_id}'s stop"] * len(vehicle.stops))
    before, after = found.fleet.schedule(busy), found.schedule_after(match)
    legs = " + ".join(map(minutes, np.diff(after["arrival_ms"])))
    return Question(
        "Who wins?",
        f"{names[0]} is driving a rider to its stop, and {names[1]} is idle, "
        f"{minutes(drives_ms[other])} from the pickup. Both are candidates, with seats and time "
        "enough. The request goes to the one that has the least driving added. Count blocks: how "
        "much is added to each, at best, and who wins?",
        snapshot,
        sketch,
        f"{names[0]} wins: {minutes(match.added_ms)} against {minutes(found.added_ms[other])}",
        [
            f"{names[0]} by way of the pickup and the drop-off: {legs}, in place of "
            f"{minutes(before['arrival_ms'][-1])}. That adds {minutes(match.added_ms)}.",
            f"{names[1]}: {minutes(drives_ms[other])} to the pickup and "
            f"{minutes(found.request.direct_ms)} for the ride, all of it added.",
        ],
    )

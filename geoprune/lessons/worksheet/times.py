"""Questions on time alone: the slack of a schedule, and what is left of a wait."""

from random import Random

import numpy as np

from geoprune import town
from geoprune.lessons.fitting import Fitting
from geoprune.lessons.scenes import Ride, Trip
from geoprune.lessons.town import MINUTE_MS, scene, town_times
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
from geoprune.snapshots import Stop, Vehicle

_JOBS = (1, "pickup"), (2, "pickup"), (1, "dropoff"), (2, "dropoff")
_M_A_MS = town.SPEED_KPH / 3600


def slack(chance: Random) -> Question | None:
    """Just two stops have their slack set by a later one."""
    corners = [near(chance, (8 + 5 * step, 8), 1, 5) for step in range(len(_JOBS) + 1)]
    nodes = [town.node_at(corner) for corner in corners]
    arrivals_ms = np.cumsum(town_times().between_each(nodes[:-1], nodes[1:]))
    spares_ms = MINUTE_MS * np.array(chance.sample(range(1, 8), len(_JOBS)))
    if (arrivals_ms % MINUTE_MS).any():
        return None
    stops = tuple(
        Stop(*job, node, int(deadline_ms))
        for job, node, deadline_ms in zip(_JOBS, nodes[1:], arrivals_ms + spares_ms, strict=True)
    )
    trip = Trip((corners[1][0] + 2, corners[1][1]), (corners[3][0] + 2, corners[3][1]), 8, 0.5)
    snapshot = scene(trip, {"A": Vehicle("A", nodes[0], stops)})
    rows = snapshot.fleet().schedule(0)[1:]
    if (rows["slack_ms"] < spares_ms).sum() != 2:
        return None
    sketch = sketch_of(snapshot, ends=0)
    draw_vehicle(sketch, snapshot.vehicles[0], *(f"Stop {at + 1}" for at in range(len(stops))))
    slacks = ", ".join(map(minutes, rows["slack_ms"]))
    return Question(
        "How much slack?",
        "A has four stops to make. The table counts from now. A stop's slack is the longest delay "
        "there that breaks no deadline, its own or a later one. What is the slack of each?",
        snapshot,
        sketch,
        slacks,
        [
            f"Deadline less arrival: {', '.join(map(minutes, spares_ms))}.",
            "A delay carries on to every later stop, so each stop takes the least of its own "
            "figure and those after it.",
        ],
        [
            ("Stop", "Arrival", "Due", "Slack"),
            *(
                (str(at), minutes(row["arrival_ms"]), minutes(row["deadline_ms"]), "")
                for at, row in enumerate(rows, 1)
            ),
        ],
    )


def time_left(chance: Random) -> Question | None:
    """The last stop is well inside the waiting circle, and well outside that of the time left."""
    pickup = near(chance, (24, 8), 3, 2)
    stop = near(chance, pickup, 8, 8)
    ride = Ride(near(chance, stop, 7, 7), stop, 0)
    if not (is_whole_slant(stop, pickup) and are_apart([pickup, *ride[:2]])):
        return None
    trip = Trip(pickup, (pickup[0] + 14, pickup[1]), chance.randint(4, 8), 0.25)
    fitting = Fitting(trip, {"A": ride})
    left, wait_ms = fitting.time_left("A"), fitting.request.latest_pickup_ms
    late_ms = left.straight_ms - left.left_ms
    margins_ms = late_ms, left.left_ms, wait_ms - left.straight_ms
    if fitting.outcome("A", rules.Q3) != rules.STRAIGHT_TIME or min(margins_ms) < 0.99 * MINUTE_MS:
        return None
    if fitting.outcome("A", rules.Q1) > rules.SHAPE:
        return None
    snapshot, apart_m = scene(trip, {"A": ride}), left.straight_ms * _M_A_MS
    sketch = sketch_of(snapshot, [fitting.waiting_circle], ends=1)
    draw_vehicle(sketch, snapshot.vehicles[0], "A's stop")
    draw_straight(sketch, town.node_at(stop), fitting.request.origin, apart_m)
    sketch.shape(fitting.waiting_circle, REQUEST, "Waiting circle", width_px=1.5, fill=0.05)
    return Question(
        "Inside, yet late?",
        f"The new rider waits at most {minutes(wait_ms)}. A has no slack, and reaches its last "
        f"stop in {minutes(left.busy_ms)}. That stop is in the waiting circle, {km(apart_m)} from "
        "the pickup in a straight line. Could A be in time if it drove straight on from there? "
        "How early or late would it be?",
        snapshot,
        sketch,
        f"No: {minutes(late_ms)} late",
        [
            f"The straight line takes {minutes(left.straight_ms)}, so A would come in "
            f"{minutes(left.busy_ms)} + {minutes(left.straight_ms)} = "
            f"{minutes(left.busy_ms + left.straight_ms)}.",
            "No road is quicker than that, so A is pruned with no route looked up.",
        ],
    )

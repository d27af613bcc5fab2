"""A vehicle inside the waiting circle, and the smaller circle of the time that it has left."""

import numpy as np

from geoprune.lessons import scenes
from geoprune.lessons.fitting import Fitting, TimeLeft
from geoprune.lessons.scenes import Ride
from geoprune.lessons.sketch import stop_mark, vehicle_mark
from geoprune.lessons.town import MINUTE_MS, points_m, route_m
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import (
    FAULT,
    GREY,
    KEPT,
    PRUNED,
    REACH,
    REQUEST,
    Colour,
    css,
)
from geoprune.picture.request_layers import END_MARK
from geoprune.picture.svg.elements import bar, line
from geoprune.pruning import rules
from geoprune.town import Corner
from geoprune.ui.learn.diagram import Diagram
from geoprune.ui.learn.inputs import Slider, Spot
from geoprune.ui.learn.reading import Shown, minutes

_VIEW = 12, -1, 36, 21
_VEHICLE = Spot("vehicle", _VIEW, scenes.LATE_RIDE.start)
_STOP = Spot("stop", _VIEW, scenes.LATE_RIDE.last_stop)
_PICKUP = Spot("pickup", _VIEW, scenes.LATE_TRIP.pickup)
INPUTS = (
    Slider("wait", "Wait limit", 1, 8, 0.1, scenes.LATE_TRIP.wait_min, "min"),
    _VEHICLE,
    _STOP,
    _PICKUP,
)

_RULER_MS, _RULER_PX = 8 * MINUTE_MS, 80


def draw(width: int, wait: float, vehicle: Corner, stop: Corner, pickup: Corner) -> Shown:
    trip = scenes.LATE_TRIP._replace(pickup=pickup, wait_min=wait)
    fitting = Fitting(trip, {"A": Ride(vehicle, stop, scenes.LATE_RIDE.slack_min)})
    left, outcome = fitting.time_left("A"), fitting.outcome("A", rules.Q3)
    colour, nodes = KEPT if outcome == rules.PASSED else PRUNED, fitting.schedule("A")["node"]
    start, last_stop, centre = points_m([*nodes, fitting.request.origin])
    diagram = Diagram(width, _VIEW, "A busy vehicle, and the circle of its time left", _RULER_PX)
    diagram.mark(
        start, vehicle_mark(colour), f"Vehicle: busy {minutes(left.busy_ms)}", drag=_VEHICLE
    )
    diagram.mark(last_stop, stop_mark(colour), "Last stop", drag=_STOP)
    diagram.mark(centre, END_MARK, "Pickup", drag=_PICKUP)
    circle = f"Waiting circle: {wait:g} min"
    diagram.shape(fitting.waiting_circle, REQUEST, circle, fill=0.04, opacity=0.55)
    if left.left_ms > 0:
        diagram.shape(left.circle, REACH, f"Time left: {minutes(left.left_ms)}", fill=0.14)
    diagram.line(route_m(nodes), colour, 5, opacity=0.6)
    diagram.line([last_stop, centre], colour, 2, dashed=True)
    is_by_road = outcome >= rules.ROAD_TIME
    if is_by_road:
        way = route_m([nodes[-1], fitting.request.origin])
        tone = colour if outcome == rules.PASSED else FAULT
        diagram.line(way, tone)
        diagram.label(way[len(way) // 2], f"By road: {minutes(left.road_ms)}", tone)
    else:
        share = max(left.left_ms, 0) / max(left.straight_ms, 1)
        gap = np.array([last_stop, centre + share * (last_stop - centre)])
        diagram.line(gap, FAULT, 6)
        late = f"{minutes(left.straight_ms - left.left_ms)} late"
        diagram.label(gap.mean(axis=0), late, FAULT)
    _draw_ruler(diagram, left, colour, is_by_road=is_by_road)
    return Shown(diagram, _reading(left, outcome))


def _draw_ruler(diagram: Diagram, left: TimeLeft, colour: Colour, *, is_by_road: bool) -> None:
    """The vehicle's two drives end to end, under a bar as long as the wait."""
    wait_ms, onward_ms = (
        left.busy_ms + left.left_ms,
        left.road_ms if is_by_road else left.straight_ms,
    )
    times_ms = left.busy_ms, left.busy_ms + onward_ms, wait_ms
    busy, arrival, wait = ((diagram.width - 2) * ms / max(_RULER_MS, *times_ms) for ms in times_ms)
    top, low = diagram.height - 56, diagram.height - 20
    onward = f"{minutes(onward_ms)} {'by road' if is_by_road else 'in a straight line'}"
    diagram.chart += [
        bar(0, wait, top, 28, css(REQUEST, 0.3)),
        bar(0, busy, low, 28, css(GREY, 0.25)),
        bar(busy, arrival, low, 28, css(colour, 0.45)),
        bar(wait, max(wait, arrival), low, 28, css(FAULT, 0.7)),
        line(wait, top - 18, wait, low + 18, css(REQUEST), stroke_width=3),
    ]
    diagram.say(8, top, f"wait limit {minutes(wait_ms)}", font_weight=600)
    diagram.say(8, low, f"busy {minutes(left.busy_ms)} + {onward}", font_weight=600)


def _reading(left: TimeLeft, outcome: int) -> str:
    remains = (
        f"{minutes(left.left_ms)} of the wait is left" if left.left_ms > 0 else "the wait is over"
    )
    facts = paragraph(f"When the vehicle is free, {remains}.")
    if outcome == rules.PASSED:
        spare = minutes(left.left_ms - left.road_ms)
        return facts + paragraph(f"In time: it reaches the pickup with {spare} to spare.", "good")
    why = "Outside: its last stop is not even in the waiting circle."
    if outcome == rules.STRAIGHT_TIME:
        why = (
            "Late in a straight line: its last stop is in the waiting circle, yet it would be at "
            f"least {minutes(left.straight_ms - left.left_ms)} late."
        )
    elif outcome == rules.ROAD_TIME:
        why = (
            "Late by road: its last stop is in both circles, but the streets are longer than the "
            f"straight line. It would be {minutes(left.road_ms - left.left_ms)} late."
        )
    return facts + paragraph(why, "warning")

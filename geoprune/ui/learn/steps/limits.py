"""The waiting circle and the request ellipse, and one stop to try against both."""

import numpy as np

from geoprune.lessons import scenes
from geoprune.lessons.fitting import Fitting
from geoprune.lessons.scenes import Ride, Trip
from geoprune.lessons.sketch import stop_mark
from geoprune.lessons.town import points_m, route_m
from geoprune.picture.legend import REQUEST_KEYS, dot_key
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import KEPT, PRUNED, REQUEST
from geoprune.pruning.rules import Q3, Q4, SHAPE
from geoprune.town import Corner, node_at
from geoprune.ui.learn.diagram import Diagram
from geoprune.ui.learn.inputs import Slider, Spot
from geoprune.ui.learn.marks import draw_ends
from geoprune.ui.learn.reading import Shown, minutes, table
from geoprune.wording import distance

_VIEW = 8, -2, 40, 21
_PICKUP = Spot("pickup", _VIEW, scenes.NEW_TRIP.pickup)
_DROPOFF = Spot("dropoff", _VIEW, scenes.NEW_TRIP.dropoff)
_STOP = Spot("stop", _VIEW, scenes.OTHER_STOP)
INPUTS = (
    Slider("wait", "Wait limit", 1, 6, 0.1, scenes.NEW_TRIP.wait_min, "min"),
    Slider("detour", "Detour ratio", 0, 0.6, 0.05, scenes.NEW_TRIP.detour),
    _PICKUP,
    _DROPOFF,
    _STOP,
)

# By whether the stop is in the circle, and in the ellipse.
_MEANINGS = {
    (True, True): ("in both", "It might be made before the pickup, or during the ride."),
    (True, False): (
        "in the circle only",
        "It might be made before the pickup, but not during the ride.",
    ),
    (False, True): ("in the ellipse only", "It might be made during the ride, but not before."),
    (False, False): ("outside both", "It can be made neither before the pickup nor on the ride."),
}


def draw(
    width: int, wait: float, detour: float, pickup: Corner, dropoff: Corner, stop: Corner
) -> Shown:
    ride = Ride((stop[0] - 1, stop[1]), stop, 0)
    fitting = Fitting(Trip(pickup, dropoff, wait, detour), {"A": ride})
    request, circle, ellipse = fitting.request, fitting.waiting_circle, fitting.request_ellipse
    inside = fitting.outcome("A", Q3) > SHAPE, fitting.outcome("A", Q4) > SHAPE
    where, meaning = _MEANINGS[inside]
    diagram = Diagram(width, _VIEW, "A request's waiting circle and ellipse, and another's stop")
    draw_ends(diagram, request, _PICKUP, _DROPOFF)
    mark = stop_mark(KEPT if any(inside) else PRUNED)
    diagram.mark(points_m(node_at(stop)), mark, f"Another rider's stop: {where}", drag=_STOP)
    diagram.shape(circle, REQUEST, "Waiting circle")
    diagram.shape(ellipse, REQUEST, "Request ellipse", dashed=True)
    direct, centre = route_m([request.origin, request.destination]), points_m(request.origin)
    diagram.line(direct, REQUEST, opacity=0.5)
    diagram.label(
        direct[2 * len(direct) // 3], f"Direct trip: {minutes(request.direct_ms)}", REQUEST
    )
    radius = np.array([0, -circle.major_m / 2])
    diagram.line([centre, centre + radius], REQUEST, 1.5)
    diagram.label(centre + 0.6 * radius, f"Wait: {wait:g} min", REQUEST)
    diagram.keys += [
        *REQUEST_KEYS,
        dot_key(stop_mark(KEPT), "Stop in a shape"),
        dot_key(stop_mark(PRUNED), "Stop outside both"),
    ]
    rows = [
        ("Pickup", minutes(request.latest_pickup_ms), f"radius {distance(circle.major_m / 2)}"),
        ("Drop-off", minutes(request.latest_dropoff_ms), f"{distance(ellipse.major_m)} long"),
    ]
    sizes = table(("", "Due in", f"Its shape at {scenes.TOWN_SPEED_KPH} km/h"), rows)
    outcome = paragraph(f"The stop is {where}. {meaning}", "good" if any(inside) else "warning")
    return Shown(diagram, sizes + outcome)

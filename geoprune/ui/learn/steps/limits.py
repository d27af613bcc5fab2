"""Step 5: the waiting circle and the request ellipse, and whose last stops they hold."""

import streamlit as st

from geoprune.lessons import scenes
from geoprune.lessons.fitting import Fitting
from geoprune.lessons.town import points_m, route_m
from geoprune.pruning.rules import Q3, Q4, SHAPE
from geoprune.ui.learn.diagram import Diagram
from geoprune.ui.learn.marks import draw_new_request, stop_mark
from geoprune.ui.learn.reading import Shown, minutes, table
from geoprune.ui.map.palette import BLUE, ORANGE, REQUEST
from geoprune.ui.text import paragraph
from geoprune.wording import distance


def controls() -> Shown:
    trip = scenes.NEW_TRIP
    wait_min = st.slider("Wait limit", 1.0, 6.0, float(trip.wait_min), 0.5, format="%g min")
    return draw(wait_min, st.slider("Detour ratio", 0.0, 0.6, trip.detour, 0.1, format="%.1f"))


def draw(wait_min: float, detour: float) -> Shown:
    fitting = Fitting(scenes.NEW_TRIP._replace(wait_min=wait_min, detour=detour))
    request, circle, ellipse = fitting.request, fitting.waiting_circle, fitting.request_ellipse
    in_circle, in_ellipse = fitting.passing(Q3, SHAPE), fitting.passing(Q4, SHAPE)
    diagram = Diagram((24, 10.5), 43)
    draw_new_request(diagram, fitting)
    for name in fitting.names:
        colour = BLUE if name in in_circle + in_ellipse else ORANGE
        stop = points_m(fitting.schedule(name)["node"][-1])
        diagram.mark(stop, stop_mark(colour), f"{name}'s stop")
    diagram.line(route_m([request.origin, request.destination]), REQUEST, opacity=0.5)
    diagram.shape(circle, REQUEST, "Waiting circle")
    diagram.shape(ellipse, REQUEST, "Request ellipse", dashed=True)
    rows = [
        (name, minutes(due_ms), size, ", ".join(inside) or "none")
        for name, due_ms, size, inside in (
            (
                "Pickup",
                request.latest_pickup_ms,
                f"radius {distance(circle.major_m / 2)}",
                in_circle,
            ),
            (
                "Drop-off",
                request.latest_dropoff_ms,
                f"{distance(ellipse.major_m)} long",
                in_ellipse,
            ),
        )
    ]
    direct = f"The direct trip takes {minutes(request.direct_ms)}. A to D are busy vehicles."
    svg = diagram.svg("A request's waiting circle and ellipse, among four vehicles' stops")
    return Shown(
        svg, table(("", "Due in", "Its shape", "Stops inside"), rows) + paragraph(direct, "quiet")
    )

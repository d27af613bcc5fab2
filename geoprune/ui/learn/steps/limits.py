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
from geoprune.wording import distance


def controls() -> Shown:
    trip = scenes.NEW_TRIP
    wait_min = st.slider("Wait limit", 1.0, 6.0, float(trip.wait_min), 0.5, format="%g min")
    return draw(wait_min, st.slider("Detour ratio", 0.0, 0.6, trip.detour, 0.1, format="%.1f"))


def draw(wait_min: float, detour: float) -> Shown:
    fitting = Fitting(scenes.NEW_TRIP._replace(wait_min=wait_min, detour=detour))
    request, circle, ellipse = fitting.request, fitting.waiting_circle, fitting.request_ellipse
    in_circle, in_ellipse = fitting.passing(Q3, SHAPE), fitting.passing(Q4, SHAPE)
    diagram = Diagram((24, 10.5), 45)
    draw_new_request(diagram, fitting)
    for name in fitting.names:
        colour = BLUE if name in in_circle + in_ellipse else ORANGE
        stop = points_m(fitting.schedule(name)["node"][-1])
        diagram.mark(stop, stop_mark(colour), f"Stop of vehicle {name}")
    direct = f"Direct: {minutes(request.direct_ms)}"
    diagram.line(route_m([request.origin, request.destination]), REQUEST, label=direct, opacity=0.5)
    diagram.shape(circle, REQUEST, f"Waiting circle: radius {distance(circle.major_m / 2)}")
    diagram.shape(
        ellipse, REQUEST, f"Request ellipse: {distance(ellipse.major_m)} long", dashed=True
    )
    rows = [
        (
            "Circle",
            f"pickup in {minutes(request.latest_pickup_ms)}",
            ", ".join(in_circle) or "none",
        ),
        (
            "Ellipse",
            f"drop-off in {minutes(request.latest_dropoff_ms)}",
            ", ".join(in_ellipse) or "none",
        ),
    ]
    svg = diagram.svg("A request's waiting circle and ellipse, among four vehicles' stops")
    return Shown(svg, table(("Shape", "Deadline", "Stops inside"), rows))

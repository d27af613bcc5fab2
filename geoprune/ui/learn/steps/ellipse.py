"""Step 3: a point to drag around one leg, and its two distances against the allowance."""

import numpy as np
import streamlit as st

from geoprune.lessons import scenes
from geoprune.lessons.town import MINUTE_MS, points_m, route_m
from geoprune.lessons.worked_example import Detour, detour, example_leg
from geoprune.ui.learn.browser import dragged_point
from geoprune.ui.learn.diagram import HEIGHT, WIDTH, Diagram, bar, stroke, text
from geoprune.ui.learn.marks import stop_mark
from geoprune.ui.learn.reading import Shown, minutes
from geoprune.ui.map.palette import BLUE, REQUEST, css
from geoprune.ui.map.request_layers import END_MARK
from geoprune.ui.text import paragraph
from geoprune.wording import distance

_TOWN_PX, _RULER_M = 495, 10_000


def controls() -> Shown:
    usual_min = example_leg().slack_ms / MINUTE_MS
    return draw(st.slider("Slack", 0.0, 6.0, usual_min, 0.5, format="%g min"), dragged_point())


def draw(slack_min: float, pixel: tuple[float, float] | None = None) -> Shown:
    leg, diagram = example_leg(slack_min), Diagram((24, 11), 50, _TOWN_PX)
    point = np.multiply(scenes.FIRST_POINT, scenes.BLOCK_M)
    if pixel is not None:
        point = diagram.to_metres(pixel)
    way, (start, stop) = detour(leg.ellipse, *point.tolist()), points_m([leg.start, leg.stop])
    diagram.handle(point, END_MARK, "New stop: drag me")
    diagram.mark(start, stop_mark(BLUE), f"Stop {scenes.EXAMPLE_LEG - 1}")
    diagram.mark(stop, stop_mark(BLUE), f"Stop {scenes.EXAMPLE_LEG}")
    diagram.line(route_m([leg.start, leg.stop]), BLUE, label=f"Leg {scenes.EXAMPLE_LEG}")
    diagram.line([start, point], REQUEST, 3, label="way there")
    diagram.line([point, stop], REQUEST, 3, label="way on", opacity=0.55)
    diagram.shape(leg.ellipse, BLUE, "Detour ellipse")
    diagram.chart += _ruler(way, leg.ellipse.major_m)
    allowance = (
        f"Allowance: ({minutes(leg.drive_ms)} + {minutes(leg.slack_ms)} of slack) × "
        f"{scenes.TOWN_SPEED_KPH} km/h = {distance(leg.ellipse.major_m)}."
    )
    total = f"{distance(way.there_m)} + {distance(way.onward_m)}"
    if way.fits:
        outcome = paragraph(f"Inside: {total} leaves {distance(way.spare_m)} to spare.", "good")
    else:
        outcome = paragraph(f"Outside: {total} is {distance(-way.spare_m)} too far.", "warning")
    svg = diagram.svg("One leg, its detour ellipse, and a new stop that can be dragged")
    return Shown(svg, paragraph(allowance) + outcome)


def _ruler(way: Detour, allowance_m: float) -> list[str]:
    """The two distances end to end, under a bar as long as the allowance."""
    total_m = way.there_m + way.onward_m
    there, total, allowed = (
        WIDTH * length_m / max(_RULER_M, total_m)
        for length_m in (way.there_m, total_m, allowance_m)
    )
    top, low = HEIGHT - 58, HEIGHT - 22
    return [
        bar(0, allowed, top, 28, css(BLUE, 0.3)),
        text(8, top, f"allowance {distance(allowance_m)}", font_weight=600),
        bar(0, there, low, 28, css(REQUEST, 0.6)),
        bar(there, total, low, 28, css(REQUEST, 0.3)),
        text(8, low, f"way there {distance(way.there_m)}", font_weight=600),
        text(total - 8, low, f"way on {distance(way.onward_m)}", "end", font_weight=600),
        stroke([(allowed, top - 18), (allowed, low + 18)], css(BLUE), 3),
    ]

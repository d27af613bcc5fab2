"""A point to drag around one leg, and its two distances against the allowance."""

import numpy as np

from geoprune import town
from geoprune.lessons import scenes
from geoprune.lessons.sketch import stop_mark
from geoprune.lessons.town import points_m, route_m
from geoprune.lessons.worked_example import Detour, detour, example_leg
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import KEPT, REQUEST, SLACK, css
from geoprune.picture.request_layers import END_MARK
from geoprune.picture.svg.elements import bar, line
from geoprune.ui.learn.diagram import Diagram
from geoprune.ui.learn.inputs import Slider, Spot
from geoprune.ui.learn.reading import Shown, minutes
from geoprune.wording import distance

_VIEW = 6, -2, 42, 24
_STOP = Spot("stop", _VIEW, scenes.FIRST_POINT, step=0.5)
INPUTS = Slider("slack", "Slack", 0, 6, 0.1, scenes.EXAMPLE_SLACK_MIN, "min"), _STOP

_RULER_M, _RULER_PX = 10_000, 80


def draw(width: int, slack: float, stop: tuple[float, float]) -> Shown:
    leg, point = example_leg(slack), np.multiply(stop, town.BLOCK_M)
    diagram = Diagram(width, _VIEW, "One leg, its detour ellipse, and a new stop", _RULER_PX)
    way, (start, end) = detour(leg.ellipse, *point.tolist()), points_m([leg.start, leg.stop])
    diagram.mark(point, END_MARK, "New stop: drag me", drag=_STOP)
    diagram.mark(start, stop_mark(KEPT), f"Stop {scenes.EXAMPLE_LEG - 1}")
    diagram.mark(end, stop_mark(KEPT), f"Stop {scenes.EXAMPLE_LEG}")
    diagram.shape(leg.ellipse, SLACK, "Detour ellipse")
    diagram.line(route_m([leg.start, leg.stop]), KEPT, label=f"Leg {scenes.EXAMPLE_LEG}")
    diagram.line([start, point], REQUEST, 3, label="way there")
    diagram.line([point, end], REQUEST, 3, label="way on", opacity=0.55)
    _draw_ruler(diagram, way, leg.ellipse.major_m)
    allowance = (
        f"Allowance: ({minutes(leg.drive_ms)} + {minutes(leg.slack_ms)} of slack) × "
        f"{scenes.TOWN_SPEED_KPH} km/h = {distance(leg.ellipse.major_m)}."
    )
    total = f"{distance(way.there_m)} + {distance(way.onward_m)}"
    if way.fits:
        outcome = paragraph(f"Inside: {total} leaves {distance(way.spare_m)} to spare.", "good")
    else:
        outcome = paragraph(f"Outside: {total} is {distance(-way.spare_m)} too far.", "warning")
    return Shown(diagram, paragraph(allowance) + outcome)


def _draw_ruler(diagram: Diagram, way: Detour, allowance_m: float) -> None:
    """The two distances end to end, under a bar as long as the allowance."""
    total_m = way.there_m + way.onward_m
    there, total, allowed = (
        diagram.width * length_m / max(_RULER_M, total_m)
        for length_m in (way.there_m, total_m, allowance_m)
    )
    there_km, onward_km = distance(way.there_m), distance(way.onward_m)
    top, low = diagram.height - 56, diagram.height - 20
    diagram.chart += [
        bar(0, allowed, top, 28, css(SLACK, 0.3)),
        bar(0, there, low, 28, css(REQUEST, 0.45)),
        bar(there, total, low, 28, css(REQUEST, 0.25)),
        line(allowed, top - 18, allowed, low + 18, css(SLACK), stroke_width=3),
    ]
    diagram.say(8, top, f"allowance {distance(allowance_m)}", font_weight=600)
    diagram.say(8, low, f"way there {there_km} + way on {onward_km}", font_weight=600)

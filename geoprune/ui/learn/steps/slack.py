"""Step 2: the worked example as a route and a timeline, with one stop delayed."""

import numpy as np
import streamlit as st

from geoprune.explanation.slots import Breach
from geoprune.lessons import scenes
from geoprune.lessons.town import MINUTE_MS, points_m, route_m
from geoprune.lessons.worked_example import Delay, delay
from geoprune.ui.learn.diagram import HEIGHT, WIDTH, Diagram, bar, dot, stroke, text
from geoprune.ui.learn.marks import stop_mark, vehicle_mark
from geoprune.ui.learn.reading import Shown, minutes
from geoprune.ui.map.palette import BLUE, GREY, MAGENTA, css
from geoprune.ui.text import paragraph

_MOST_DELAY_MIN, _AXIS_MIN = 6, 35
_TOWN_PX, _LEFT_PX, _ROW_PX = 200, 185, 82


def controls() -> Shown:
    stop = st.segmented_control(
        "Stop to delay", range(1, 5), default=3, format_func="Stop {}".format, required=True
    )
    return draw(stop, st.slider("Delay", 0, _MOST_DELAY_MIN, 0, format="%d min"))


def draw(stop: int, delay_min: float) -> Shown:
    delayed = delay(stop, delay_min)
    nodes, diagram = delayed.planned["node"], Diagram((24, 13), 48, _TOWN_PX)
    diagram.mark(points_m(nodes[0]), vehicle_mark(BLUE), f"Vehicle at {_clock(0)}")
    for number in range(1, len(nodes)):
        colour = MAGENTA if _breach(delayed, number) else BLUE
        diagram.mark(points_m(nodes[number]), stop_mark(colour), f"Stop {number}")
    for number, drive_ms in enumerate(np.diff(delayed.planned["arrival_ms"]), 1):
        way = route_m(nodes[number - 1 : number + 1])
        diagram.line(way, BLUE)
        diagram.labels.beside(way[len(way) // 2], f"Leg {number}: {minutes(drive_ms)}", GREY)
    diagram.chart += _axis()
    for number in range(1, len(nodes)):
        diagram.chart += _row(delayed, number)
    return Shown(diagram.svg("A route, and a timeline of its stops"), _reading(delayed, stop))


def _clock(time_ms: int) -> str:
    return f"{scenes.EXAMPLE_HOUR}:{time_ms // MINUTE_MS:02}"


def _x(time_ms: int) -> float:
    return float(_LEFT_PX + (WIDTH - _LEFT_PX - 45) * time_ms / (_AXIS_MIN * MINUTE_MS))


def _breach(delayed: Delay, number: int) -> Breach | None:
    stop = delayed.planned[number]
    limit = "pickup" if stop["boarding"] > 0 else "dropoff"
    return next(
        (b for b in delayed.broken if (b.limit, b.request) == (limit, stop["request"])), None
    )


def _axis() -> list[str]:
    parts = []
    for time_ms in range(0, (_AXIS_MIN + 1) * MINUTE_MS, 5 * MINUTE_MS):
        x = _x(time_ms)
        parts.append(stroke([(x, _TOWN_PX + 14), (x, HEIGHT - 28)], css(GREY, 0.22), 1))
        parts.append(text(x, HEIGHT - 14, _clock(time_ms), "middle", opacity=0.75))
    return parts


def _row(delayed: Delay, number: int) -> list[str]:
    stop, y = delayed.planned[number], _TOWN_PX + 56 + (number - 1) * _ROW_PX
    arrival_ms = int(delayed.delayed["arrival_ms"][number])
    planned, arrival, deadline = _x(stop["arrival_ms"]), _x(arrival_ms), _x(stop["deadline_ms"])
    slack_end = _x(stop["arrival_ms"] + stop["slack_ms"])
    breach = _breach(delayed, number)
    colour, action = MAGENTA if breach else BLUE, "Pick up" if stop["boarding"] > 0 else "Drop off"
    lateness = f"{minutes(breach.excess)} late" if breach else ""
    in_colour = {"fill": css(MAGENTA) if breach else "currentColor", "font_weight": 700}
    return [
        text(0, y - 10, f"Stop {number}", font_weight=700, font_size=18),
        text(0, y + 12, f"{action} rider {stop['request'] + 1}"),
        bar(planned, slack_end, y, 20, css(BLUE, 0.35)),
        bar(deadline, max(arrival, deadline), y, 20, css(MAGENTA, 0.45)),
        text((planned + slack_end) / 2, y + 24, f"slack {minutes(stop['slack_ms'])}", "middle"),
        stroke([(deadline, y - 17), (deadline, y + 12)], "currentColor", 3),
        text(deadline, y - 28, f"deadline {_clock(stop['deadline_ms'])}", "middle"),
        dot(arrival, y, vehicle_mark(colour)._replace(radius_px=6)),
        text(planned - 14, y, f"arrives {_clock(arrival_ms)}", "end", **in_colour),
        text(arrival + 15, y, lateness, "start", **in_colour),
    ]


def _reading(delayed: Delay, stop: int) -> str:
    slack = f"Stop {stop} has {minutes(delayed.planned['slack_ms'][stop])} of slack."
    if not delayed.broken:
        return paragraph(f"{slack} Every deadline holds.", "good")
    misses = ", ".join(
        f"rider {breach.request + 1}'s {'pickup' if breach.limit == 'pickup' else 'drop-off'}"
        for breach in delayed.broken
    )
    return paragraph(f"{slack} Now too late: {misses}.", "error")

"""The worked example as a route and a timeline, with one stop delayed."""

from typing import Any

import numpy as np

from geoprune.fleet.schedule import Breach
from geoprune.lessons import scenes
from geoprune.lessons.sketch import stop_mark, vehicle_mark
from geoprune.lessons.town import MINUTE_MS, points_m, route_m
from geoprune.lessons.worked_example import Delay, delayed_at
from geoprune.picture.legend import area_key, dot_key
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import FAULT, GREY, KEPT, SLACK, css
from geoprune.picture.svg.elements import bar, line
from geoprune.ui.learn.diagram import Diagram
from geoprune.ui.learn.inputs import Picker, Slider
from geoprune.ui.learn.reading import Shown, minutes

_STOP = Picker("stop", "Stop to delay", {stop: f"Stop {stop}" for stop in "1234"})
_DELAY = Slider("delay", "Delay", 0, 6, 0.5, 0, "min")
INPUTS = _STOP, _DELAY

_AXIS_MIN, _ROW_PX, _AXIS_PX = 35, 80, 40


def draw(width: int, stop: str, delay: float) -> Shown:
    delayed, about = delayed_at(int(stop), delay), "A route, and a timeline of its stops"
    nodes = delayed.planned["node"]
    diagram = Diagram(width, (2, 9, 46, 17), about, 4 * _ROW_PX + _AXIS_PX)
    diagram.mark(
        points_m(nodes[0]),
        vehicle_mark(KEPT),
        "Vehicle" if diagram.is_narrow else f"Vehicle at {_clock(0)}",
    )
    for number in range(1, len(nodes)):
        colour = FAULT if _breach(delayed, number) else KEPT
        diagram.mark(points_m(nodes[number]), stop_mark(colour), f"Stop {number}")
    for number, drive_ms in enumerate(np.diff(delayed.planned["arrival_ms"]), 1):
        way = route_m(nodes[number - 1 : number + 1])
        diagram.line(way, KEPT)
        drive = "" if diagram.is_narrow else f": {minutes(drive_ms)}"
        diagram.label(way[len(way) // 2], f"Leg {number}{drive}", GREY)
    _draw_axis(diagram)
    for number in range(1, len(nodes)):
        _draw_row(diagram, delayed, number)
    diagram.keys += [
        dot_key(vehicle_mark(KEPT)._replace(radius_px=5), "Arrival"),
        area_key(SLACK, "Slack", "The most that the stop may be delayed.", is_round=False),
        area_key(FAULT, "Past the deadline", "The rider is let down.", is_round=False),
    ]
    return Shown(diagram, _reading(delayed, int(stop)))


def _clock(time_ms: int) -> str:
    minute, second = divmod(time_ms // 1000, 60)
    return f"{scenes.EXAMPLE_HOUR}:{minute:02}" + (f":{second}" if second else "")


def _x(diagram: Diagram, time_ms: int) -> float:
    left, right = (18, 22) if diagram.is_narrow else (195, 45)
    return float(left + (diagram.width - left - right) * time_ms / (_AXIS_MIN * MINUTE_MS))


def _breach(delayed: Delay, number: int) -> Breach | None:
    stop = delayed.planned[number]
    limit = "pickup" if stop["boarding"] > 0 else "dropoff"
    return next(
        (b for b in delayed.broken if (b.limit, b.request) == (limit, stop["request"])), None
    )


def _draw_axis(diagram: Diagram) -> None:
    top, low = diagram.chart_top + 14, diagram.height - 26
    for time_ms in range(0, (_AXIS_MIN + 1) * MINUTE_MS, 5 * MINUTE_MS):
        x = _x(diagram, time_ms)
        diagram.chart.append(line(x, top, x, low, css(GREY, 0.22)))
        diagram.say(x, low + 14, _clock(time_ms), "middle", opacity=0.75)


def _draw_row(diagram: Diagram, delayed: Delay, number: int) -> None:
    """A narrow row has no room for words at its sides, so they go above it."""
    stop, y = delayed.planned[number], diagram.chart_top + 52 + (number - 1) * _ROW_PX
    planned_ms, arrival_ms = int(stop["arrival_ms"]), int(delayed.delayed["arrival_ms"][number])
    planned, arrival, deadline, slack_end = (
        _x(diagram, time_ms)
        for time_ms in (planned_ms, arrival_ms, stop["deadline_ms"], planned_ms + stop["slack_ms"])
    )
    breach = _breach(delayed, number)
    job = f"{'Pick up' if stop['boarding'] > 0 else 'Drop off'} rider {stop['request'] + 1}"
    arrives, late = f"arrives {_clock(arrival_ms)}", breach and f"{minutes(breach.excess)} late"
    due, slack = f"deadline {_clock(stop['deadline_ms'])}", f"slack {minutes(stop['slack_ms'])}"
    bold: dict[str, Any] = {"fill": css(FAULT) if breach else "currentColor", "font_weight": 700}
    diagram.chart += [
        bar(planned, slack_end, y, 20, css(SLACK, 0.45)),
        bar(deadline, max(arrival, deadline), y, 20, css(FAULT, 0.45)),
        line(deadline, y - 17, deadline, y + 12, "currentColor", stroke_width=3),
    ]
    if diagram.is_narrow:
        diagram.say(0, y - 28, f"Stop {number}: {job.lower()}", font_weight=700)
        diagram.say(diagram.width, y - 28, ", ".join(filter(None, (arrives, late))), "end", **bold)
        diagram.say(np.clip(slack_end, 80, diagram.width - 80), y + 26, f"{slack}, {due}", "middle")
    else:
        diagram.say(0, y - 10, f"Stop {number}", font_weight=700)
        diagram.say(0, y + 12, job)
        diagram.say((planned + slack_end) / 2, y + 27, slack, "middle")
        diagram.say(deadline, y - 28, due, "middle")
        diagram.say(planned - 22, y, arrives, "end", **bold)
        diagram.say(arrival + 22, y, late or "", **bold)
    diagram.knob(
        (arrival, y),
        vehicle_mark(FAULT if breach else KEPT)._replace(radius_px=6),
        f"Arrival at stop {number}",
        _DELAY,
        value=(arrival_ms - planned_ms) / MINUTE_MS,
        per_px=1 / (_x(diagram, MINUTE_MS) - _x(diagram, 0)),
        sets={_STOP.name: str(number)},
    )


def _reading(delayed: Delay, stop: int) -> str:
    slack = f"Stop {stop} has {minutes(delayed.planned['slack_ms'][stop])} of slack."
    if not delayed.broken:
        return paragraph(f"{slack} Every deadline holds.", "good")
    misses = ", ".join(
        f"rider {breach.request + 1}'s {'pickup' if breach.limit == 'pickup' else 'drop-off'}"
        for breach in delayed.broken
    )
    return paragraph(f"{slack} Now too late: {misses}.", "error")

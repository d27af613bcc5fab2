"""One vehicle's shift, what it changes in the tree of legs, and the leaves that a pickup opens."""

import numpy as np

from geoprune.geometry import point_box
from geoprune.lessons import scenes
from geoprune.lessons.sketch import stop_mark, vehicle_mark
from geoprune.lessons.town import points_m, route_m
from geoprune.lessons.upkeep import TICK_MIN, Tick, shift
from geoprune.picture.legend import area_key
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import FAULT, GREY, KEPT, SLACK, WINNER, css
from geoprune.picture.request_layers import END_MARK
from geoprune.picture.svg.elements import bar, line
from geoprune.pruning.indexes.interface import IDLE, LAST_STOPS, LEGS
from geoprune.town import Corner, node_at
from geoprune.ui.learn.diagram import Diagram
from geoprune.ui.learn.inputs import Shortcuts, Slider, Spot
from geoprune.ui.learn.marks import tree_chart
from geoprune.ui.learn.reading import Shown, table
from geoprune.wording import count

_VIEW = 3, -1, 42, 20
_MINUTE = Slider("minute", "Clock", 0, scenes.SHIFT_MIN, TICK_MIN, 2.5, "min")
_PICKUP = Spot("pickup", _VIEW, scenes.SHIFT_PICKUP)
_EVENTS = {"Drive": 2.5, "Reach a stop": 4.5, "Match": scenes.SHIFT_TRIPS[1].issued_min}
INPUTS = (
    Shortcuts("Events", {name: {"minute": minute} for name, minute in _EVENTS.items()}),
    _MINUTE,
    _PICKUP,
)

_TREES = {LEGS: "Legs", LAST_STOPS: "Last stops", IDLE: "Idle vehicles"}
_CHART_PX, _CHANGE_PX = 140, 4


def draw(width: int, minute: float, pickup: Corner) -> Shown:
    now, point = shift()[round(minute / TICK_MIN)], points_m(node_at(pickup))
    opened = now.root.opened_by(point_box(*point))
    diagram = Diagram(
        width, _VIEW, "The boxes of the tree of legs, as one vehicle drives", _CHART_PX
    )
    leaves = now.root.leaves()
    read = f"opens {sum(leaf.page in opened for leaf in leaves)} of {len(leaves)} leaves"
    diagram.mark(point, END_MARK, f"Pickup: {read}", drag=_PICKUP)
    _draw_vehicle(diagram, now)
    for number, leaf in enumerate(leaves, 1):
        is_opened = leaf.page in opened
        diagram.shape(
            leaf.box, KEPT if is_opened else GREY, f"Leaf {number}", fill=0.07 * is_opened
        )
        for item, box in leaf.entries:
            if item not in now.ellipses:
                diagram.shape(box, GREY, fill=0.16, width_px=0)
    diagram.chart.append(
        tree_chart(now.root, opened, width, diagram.chart_top + 14, 28, diagram.font_px)
    )
    _draw_clock(diagram, minute)
    diagram.keys += [
        area_key(KEPT, "Leaf, opened", "Its box covers the pickup.", is_round=False),
        area_key(GREY, "Leaf, skipped", "Its box misses the pickup.", is_round=False, opacity=0),
        area_key(WINNER, "This vehicle's legs", "The box of each one's ellipse.", is_round=False),
        area_key(GREY, "Others' legs, held still", "Their boxes.", is_round=False, opacity=0.3),
    ]
    rows = [
        [name, *(str(sum(one.tree == tree for one in some)) for some in (now.removed, now.added))]
        for tree, name in _TREES.items()
    ]
    changed = {entry.tree for entry in now.removed | now.added}
    event = "Driving" if len(now.nodes) > 1 else "Idle"
    event = "A match" if now.is_match else "A stop is reached" if now.writes else event
    outcome = f"{event}: {count(now.writes, 'change') if now.writes else 'no change'} to the trees."
    changes = table(("Tree", "Removed", "Added"), rows, changed)
    return Shown(diagram, changes + paragraph(outcome, "info" if now.writes else "good"))


def _draw_vehicle(diagram: Diagram, now: Tick) -> None:
    here, *stops = now.nodes
    diagram.mark(points_m(here), vehicle_mark(WINNER), "Vehicle" if stops else "Vehicle, now idle")
    for number, stop in enumerate(stops, 1):
        diagram.mark(points_m(stop), stop_mark(WINNER), f"Stop {number}")
    for entry in sorted(now.removed):
        if entry.tree == LEGS:
            diagram.shape(entry.box, FAULT, "Removed", dashed=True, fill=0, width_px=2)
    added = {entry.item for entry in now.added if entry.tree == LEGS}
    boxes = dict(entry for leaf in now.root.leaves() for entry in leaf.entries)
    for item, ellipse in now.ellipses.items():
        diagram.shape(boxes[item], WINNER, "Added" * (item in added), fill=0.06, width_px=1.5)
        diagram.shape(ellipse, SLACK, fill=0, width_px=1.5)
    diagram.line(route_m(now.nodes), WINNER)


def _draw_clock(diagram: Diagram, minute: float) -> None:
    """The shift from left to right, with a bar for the changes at each moment."""
    y, ends = diagram.height - 22, (86, diagram.width - 22)

    def x(at_minute: float) -> float:
        return float(np.interp(at_minute, (0, scenes.SHIFT_MIN), ends))

    diagram.say(0, y - 22, "Changes")
    diagram.say(0, y, "Clock")
    diagram.chart.append(line(ends[0], y, ends[1], y, css(GREY), stroke_width=3))
    for then in shift():
        if then.writes:
            at, high = x(then.minute), _CHANGE_PX * then.writes
            diagram.chart.append(bar(at - 3, at + 3, y - 12 - high / 2, high, "currentColor"))
            diagram.say(at, y - 22 - high, str(then.writes), "middle")
    mark, per_px = vehicle_mark(WINNER), 1 / (x(1) - x(0))
    diagram.knob((x(minute), y), mark, "Clock", _MINUTE, value=minute, per_px=per_px)

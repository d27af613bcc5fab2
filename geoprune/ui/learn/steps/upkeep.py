"""One vehicle's shift, what it changes in the tree of legs, and the leaves that a pickup opens."""

import numpy as np

from geoprune.geometry import point_box
from geoprune.lessons import scenes
from geoprune.lessons.scenes import Corner
from geoprune.lessons.town import node_at, points_m, route_m
from geoprune.lessons.upkeep import TICK_MIN, Snapshot, shift
from geoprune.picture.legend import area_key
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import BLUE, GREEN, GREY, MAGENTA, css
from geoprune.picture.request_layers import END_MARK
from geoprune.pruning.indexes.interface import IDLE, LAST_STOPS, LEGS
from geoprune.ui.learn.diagram import Diagram, bar, stroke, text
from geoprune.ui.learn.inputs import Shortcuts, Slider, Spot
from geoprune.ui.learn.marks import stop_mark, tree_chart, vehicle_mark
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
            leaf.box, BLUE if is_opened else GREY, f"Leaf {number}", fill=0.07 * is_opened
        )
        for item, box in leaf.entries:
            if item not in now.ellipses:
                diagram.shape(box, GREY, fill=0.16, width=0)
    diagram.chart.append(tree_chart(now.root, opened, width, diagram.chart_top + 14, 28))
    _draw_clock(diagram, minute)
    diagram.keys += [
        area_key(BLUE, "Leaf, opened", "Its box covers the pickup.", is_round=False),
        area_key(GREY, "Leaf, skipped", "Its box misses the pickup.", is_round=False, opacity=0),
        area_key(GREEN, "This vehicle's legs", "Each ellipse, and its box.", is_round=False),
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


def _draw_vehicle(diagram: Diagram, now: Snapshot) -> None:
    here, *stops = now.nodes
    diagram.mark(points_m(here), vehicle_mark(GREEN), "Vehicle" if stops else "Vehicle, now idle")
    for number, stop in enumerate(stops, 1):
        diagram.mark(points_m(stop), stop_mark(GREEN), f"Stop {number}")
    for entry in sorted(now.removed):
        if entry.tree == LEGS:
            diagram.shape(entry.box, MAGENTA, "Removed", dashed=True, fill=0, width=2)
    added = {entry.item for entry in now.added if entry.tree == LEGS}
    boxes = dict(entry for leaf in now.root.leaves() for entry in leaf.entries)
    for item, ellipse in now.ellipses.items():
        diagram.shape(boxes[item], GREEN, "Added" * (item in added), fill=0.06, width=1.5)
        diagram.shape(ellipse, GREEN, fill=0, width=1, opacity=0.7)
    diagram.line(route_m(now.nodes), GREEN)


def _draw_clock(diagram: Diagram, minute: float) -> None:
    """The shift from left to right, with a bar for the changes at each moment."""
    y, ends = diagram.height - 22, (86, diagram.width - 22)

    def x(at_minute: float) -> float:
        return float(np.interp(at_minute, (0, scenes.SHIFT_MIN), ends))

    diagram.chart += [
        text(0, y - 22, "Changes"),
        text(0, y, "Clock"),
        stroke([(ends[0], y), (ends[1], y)], css(GREY), 3),
    ]
    for then in shift():
        if then.writes:
            at, high = x(then.minute), _CHANGE_PX * then.writes
            diagram.chart.append(bar(at - 3, at + 3, y - 12 - high / 2, high, "currentColor"))
            diagram.chart.append(text(at, y - 22 - high, str(then.writes), "middle"))
    mark, per_px = vehicle_mark(GREEN), 1 / (x(1) - x(0))
    diagram.knob((x(minute), y), mark, "Clock", _MINUTE, value=minute, per_px=per_px)

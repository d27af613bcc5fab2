"""An R-tree's real boxes over Manhattan, and those that one question opens."""

from collections.abc import Sequence

import numpy as np

from geoprune.compiled import Floats
from geoprune.geometry import Box
from geoprune.lessons import scenes
from geoprune.lessons.manhattan import Lookup, look_up, tree_before
from geoprune.lessons.rtree_nodes import TreeNode
from geoprune.lessons.scenes import LonLat
from geoprune.lessons.telling_requests import branching_moment
from geoprune.picture.layers import outline
from geoprune.picture.legend import area_key, dot_key, line_key
from geoprune.picture.marks import Areas, Lines
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import GREY, KEPT, REQUEST, Mark
from geoprune.picture.request_layers import END_MARK
from geoprune.picture.svg.elements import document
from geoprune.pruning.indexes.interface import LAST_STOPS, LEGS
from geoprune.simulation.run import Run
from geoprune.ui.learn.city_map import PICKUP, CityMap, outlines
from geoprune.ui.learn.inputs import Picker
from geoprune.ui.learn.marks import tree_chart
from geoprune.ui.learn.reading import Shown
from geoprune.ui.text import figures

_TREES = {"stops": LAST_STOPS, "legs": LEGS}
INPUTS = (
    Picker("tree", "Tree", {"stops": "Last stops (Q3)", "legs": "Legs (Q1)"}),
    PICKUP._replace(default=scenes.WALL_STREET),
)

_ASKED = {
    "stops": "Q3 opens the boxes that touch the box round the waiting circle.",
    "legs": "Q1 opens the boxes that cover the pickup. Ellipses are large, so they overlap. "
    "Skipped branches are drawn empty.",
}
_MANY_BOXES = 24
_CHART_WIDTH, _LEVEL_PX = 330, 32
_SEEN = Mark(KEPT, 2.5, None, False, "Last stop, looked at", "An entry of an opened leaf.")
_UNSEEN = Mark(GREY, 2, None, False, "Never looked at", "An entry of a skipped leaf.")


def draw_map(run: Run, tree: str, pickup: LonLat) -> Shown:
    number = branching_moment(run)
    lookup = look_up(run, number, _TREES[tree], pickup)
    view = outlines(run, _boxes_in_view(run, number, _TREES[tree]))
    city_map = CityMap(run, view, "The boxes of an R-tree over Manhattan")
    city_map.handle(PICKUP, lookup.pickup, REQUEST)
    leaves = lookup.root.leaves()
    opened = [leaf for leaf in leaves if leaf.page in lookup.opened]
    skipped = [leaf for leaf in leaves if leaf.page not in lookup.opened]
    branches = [node for node in lookup.root.walk() if node.children and node is not lookup.root]
    shut = [node for node in branches if node.page not in lookup.opened]
    # The tree of legs has too many to read, so it shows only those that the search has to test.
    unreached = {leaf.page for node in shut for leaf in node.leaves() if _TREES[tree] == LEGS}
    _draw_boxes(city_map, "Leaf", [n for n in skipped if n.page not in unreached], is_opened=False)
    _draw_boxes(city_map, "Branch", shut, is_opened=False)
    _draw_boxes(city_map, "Leaf", opened, is_opened=True)
    _draw_boxes(city_map, "Branch", [node for node in branches if node not in shut], is_opened=True)
    city_map.keys += [
        area_key(KEPT, "Opened", "The question touches its box.", is_round=False),
        area_key(GREY, "Skipped", "With all that is in it.", is_round=False, opacity=0),
        line_key(GREY, "Branch", "A box round some leaves.", width_px=3),
        line_key(GREY, "Leaf", "A box round some entries.", width_px=1),
    ]
    if _TREES[tree] == LAST_STOPS:
        unseen = [box for leaf in skipped for _, box in leaf.entries]
        city_map.dots(_centres(city_map, unseen), _UNSEEN)
        city_map.dots(_centres(city_map, lookup.entries()), _SEEN)
        city_map.keys += [dot_key(_SEEN), dot_key(_UNSEEN)]
        city_map.shape(lookup.waiting_circle, REQUEST, width_px=1, fill=0)
        city_map.shape(lookup.query, REQUEST, "Waiting circle's box", fill=0.1)
    city_map.dots(city_map.place_of(lookup.pickup), END_MARK)
    entries = sum(len(leaf.entries) for leaf in leaves)
    counts = {
        "leaves opened": f"{len(opened)} of {len(leaves)}",
        "entries looked at": f"{len(lookup.entries()):,} of {entries:,}",
    }
    return Shown(city_map, _chart(lookup) + figures(counts) + paragraph(_ASKED[tree], "info"))


def _boxes_in_view(run: Run, number: int, tree: int) -> list[Box]:
    """The whole island for the legs' large boxes, and its busy south for the last stops' small."""
    root = tree_before(run, number, LAST_STOPS)
    south_first = sorted((leaf.box for leaf in root.leaves()), key=lambda box: box.top)
    first_query = look_up(run, number, LAST_STOPS, scenes.WALL_STREET).query
    return [first_query, *([root.box] if tree == LEGS else south_first[: len(south_first) // 2])]


def _draw_boxes(city_map: CityMap, kind: str, nodes: list[TreeNode], *, is_opened: bool) -> None:
    """One level's opened or skipped boxes, and a label on one of them."""
    colour, name = KEPT if is_opened else GREY, f"{kind}, {'opened' if is_opened else 'skipped'}"
    rings, is_leaf = [outline(city_map.network, node.box) for node in nodes], kind == "Leaf"
    if is_leaf and is_opened:
        opacity = min(0.16, 0.6 / max(len(rings), 1))
        city_map.marks.append(Areas("opened", [{"ring": r} for r in rings], colour, opacity))
    rows = [
        {"path": ring, "t": f"{name}. Entries: {sum(len(one.entries) for one in node.leaves())}"}
        for ring, node in zip(rings, nodes, strict=True)
    ]
    opacity = (1 if is_opened else 0.8) * (0.5 if len(rings) > _MANY_BOXES else 1)
    city_map.marks.append(Lines(name, rows, colour, 1.2 if is_leaf else 3, opacity=opacity))
    if not rings:
        return
    # Leaves are named in the west and branches in the east, as far out as is in view.
    corners, shares = np.array(rings), np.array([0.2, 0.5, 0.8])[:, None, None, None]
    places = (corners[:, :-1] + shares * np.diff(corners, axis=1)).reshape(-1, 2)
    low, span = np.min(city_map.in_view, axis=0), np.ptp(city_map.in_view, axis=0)
    x, y = ((places - low) / span - 0.5).T
    in_view = (abs(x) < 0.55) & (abs(y) < 0.45)
    outward = np.where(in_view, (-x if is_leaf else x) - abs(y) / 10, -np.inf)
    if in_view.any():
        city_map.label(places[outward.argmax()], name, colour)


def _centres(city_map: CityMap, boxes: Sequence[Box]) -> Floats:
    x, y = np.reshape(boxes, (-1, 2, 2)).mean(axis=1).T
    return np.column_stack(city_map.network.to_degrees(x, y))


def _chart(lookup: Lookup) -> str:
    return document(
        tree_chart(lookup.root, lookup.opened, _CHART_WIDTH, 10, _LEVEL_PX, 13),
        _CHART_WIDTH,
        20 + (lookup.root.levels() - 1) * _LEVEL_PX,
        "The same tree from its root down, with the opened boxes in blue",
        class_="gp-tree",
    )

"""Things that several steps draw, drawn the same way in each."""

from collections.abc import Container, Mapping

import numpy as np

from geoprune.compiled import Floats
from geoprune.explanation.explanation import Explanation
from geoprune.fleet.requests import Request
from geoprune.lessons.rtree_nodes import TreeNode
from geoprune.lessons.town import points_m
from geoprune.picture.layers import dots
from geoprune.picture.palette import BLUE, GREEN, GREY, WHITE, Colour, Mark, css
from geoprune.picture.request_layers import END_MARK
from geoprune.ui.learn.city_map import CityMap
from geoprune.ui.learn.diagram import Diagram, bar, element, stroke, text
from geoprune.ui.learn.inputs import Spot

_MAX_AVOIDED = 100


def stop_mark(colour: Colour) -> Mark:
    return Mark(colour, 4, None, True, "Stop", "")


def vehicle_mark(colour: Colour) -> Mark:
    return Mark(colour, 7, WHITE, False, "Vehicle", "")


def draw_ends(diagram: Diagram, request: Request, pickup: Spot, dropoff: Spot) -> None:
    """The request's two ends, each of which drags its input."""
    diagram.mark(points_m(request.origin), END_MARK, "Pickup", drag=pickup)
    diagram.mark(points_m(request.destination), END_MARK, "Drop-off", drag=dropoff, is_square=True)


def tree_chart(root: TreeNode, opened: Container[int], width: int, top: int, level_px: int) -> str:
    """An R-tree from the root down, with the `opened` pages in blue. Markup for an SVG."""
    levels, left = [[root]], 68
    while levels[-1][0].children:
        levels.append([child for node in levels[-1] for child in node.children])
    room = (width - left) / len(levels[-1])
    x = {leaf.page: left + room * (at + 0.5) for at, leaf in enumerate(levels[-1])}
    links, nodes = [], []
    for depth, level in reversed(list(enumerate(levels))):
        y, half = top + depth * level_px, min(16, 0.4 * room * min(len(n.leaves()) for n in level))
        name = "Root" if depth == 0 else "Branches" if level[0].children else "Leaves"
        nodes.append(text(0, y, name))
        for node in level:
            if node.children:
                x[node.page] = (x[node.children[0].page] + x[node.children[-1].page]) / 2
            for child in node.children:
                look = (css(BLUE), 1.5) if child.page in opened else (css(GREY, 0.45), 0.7)
                links.append(stroke([(x[node.page], y), (x[child.page], y + level_px - 6)], *look))
            fill = css(BLUE if node.page in opened else GREY)
            shape = bar(x[node.page] - half, x[node.page] + half, y, 12, fill)
            nodes.append(element("g", shape, data_opened=int(node.page in opened)))
    if room > 48:
        for at, leaf in enumerate(levels[-1], 1):
            nodes.append(text(x[leaf.page] + 20, top + (len(levels) - 1) * level_px, str(at)))
    return "".join(links + nodes)


def draw_fleet(
    city_map: CityMap, explanation: Explanation, positions: Floats, masks: Mapping[Mark, np.ndarray]
) -> None:
    """Each mask's vehicles with its mark. Pointing at one gives its verdict."""
    city_map.explanation = explanation
    for mark, mask in masks.items():
        columns = {"p": positions[mask], "vehicle": np.flatnonzero(mask)}
        city_map.layers.append(dots(f"vehicles-{mark.title}", columns, mark))
    notable = np.flatnonzero(explanation.is_candidate | explanation.lost)
    city_map.labels.avoid_dots(positions[notable[:_MAX_AVOIDED]], cost=20)


def draw_winner(city_map: CityMap, explanation: Explanation, positions: Floats) -> None:
    """Its name and its new route, if there is a winner."""
    if match := explanation.match:
        city_map.route(positions[match.vehicle], explanation.schedule_after(match), GREEN)
        name = f"Winner: vehicle {explanation.vehicle_id(match.vehicle)}"
        city_map.labels.beside(positions[match.vehicle], name, GREEN, 3)

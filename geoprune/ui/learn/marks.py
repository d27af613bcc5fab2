"""Things that several steps draw, drawn the same way in each."""

from collections.abc import Container

import numpy as np

from geoprune.compiled import Floats, Ints
from geoprune.explanation.explanation import Explanation
from geoprune.fleet.requests import Request
from geoprune.lessons.rtree_nodes import TreeNode
from geoprune.lessons.town import points_m
from geoprune.picture.palette import GREY, KEPT, WINNER, css
from geoprune.picture.request_layers import END_MARK
from geoprune.picture.svg.elements import bar, element, line, text
from geoprune.picture.vehicle_layers import crowd_layers, poses_of
from geoprune.ui.learn.city_map import CityMap
from geoprune.ui.learn.diagram import Diagram
from geoprune.ui.learn.inputs import Spot


def draw_ends(diagram: Diagram, request: Request, pickup: Spot, dropoff: Spot) -> None:
    """The request's two ends, each of which drags its input."""
    ends = points_m([request.origin, request.destination])
    diagram.mark(ends[0], END_MARK, "Pickup", drag=pickup)
    diagram.mark(ends[1], END_MARK, "Drop-off", drag=dropoff)
    diagram.ends(*ends)


def tree_chart(
    root: TreeNode, opened: Container[int], width: int, top: int, level_px: int, font_px: int
) -> str:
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
        nodes.append(text(0, y, name, font_px, fill="currentColor"))
        for node in level:
            if node.children:
                x[node.page] = (x[node.children[0].page] + x[node.children[-1].page]) / 2
            for child in node.children:
                colour, width_px = (
                    (css(KEPT), 1.5) if child.page in opened else (css(GREY, 0.45), 0.7)
                )
                ends = x[node.page], y, x[child.page], y + level_px - 6
                links.append(line(*ends, colour, stroke_width=width_px))
            fill = css(KEPT if node.page in opened else GREY)
            shape = bar(x[node.page] - half, x[node.page] + half, y, 12, fill)
            nodes.append(element("g", shape, data_opened=int(node.page in opened)))
    if room > 48:
        for at, leaf in enumerate(levels[-1], 1):
            y = top + (len(levels) - 1) * level_px
            nodes.append(text(x[leaf.page] + 20, y, str(at), font_px, fill="currentColor"))
    return "".join(links + nodes)


def draw_fleet(city_map: CityMap, explanation: Explanation, roles: Ints) -> None:
    """Every vehicle in its role. Pointing at one gives its verdict."""
    city_map.explanation = explanation
    poses = poses_of(city_map.network, explanation.fleet)
    city_map.marks += crowd_layers(poses, roles, np.ones(len(roles), bool))


def draw_winner(city_map: CityMap, explanation: Explanation, positions: Floats) -> None:
    """Its name and its new route, if there is a winner."""
    if match := explanation.match:
        city_map.route(positions[match.vehicle], explanation.schedule_after(match), WINNER)
        name = f"Winner: vehicle {explanation.vehicle_id(match.vehicle)}"
        city_map.label(positions[match.vehicle], name, WINNER, is_chip=True)

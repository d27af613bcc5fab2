"""Things that several steps draw, drawn the same way in each."""

from collections.abc import Container

import numpy as np

from geoprune.explanation.explanation import Explanation
from geoprune.fleet.requests import Request
from geoprune.lessons.rtree_nodes import TreeNode
from geoprune.lessons.town import points_m
from geoprune.ui.learn.city_map import CityMap
from geoprune.ui.learn.diagram import Diagram, bar, element, stroke, text
from geoprune.ui.learn.inputs import Spot
from geoprune.ui.map import vehicle_layers as vehicles
from geoprune.ui.map.legend import line_key
from geoprune.ui.map.palette import BLUE, GREEN, GREY, WHITE, Colour, Mark, Role, css
from geoprune.ui.map.request_layers import END_MARK
from geoprune.ui.map.streets import streets_of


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
        y, half = top + depth * level_px, min(16, 0.4 * (width - left) / len(level))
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


def draw_decision(city_map: CityMap, explanation: Explanation) -> None:
    """The fleet by what each vehicle is to the request, and the winner with its new route."""
    positions = streets_of(city_map.network).positions(explanation.fleet)
    roles = vehicles.roles_at(explanation)
    if match := explanation.match:
        city_map.route(positions[match.vehicle], explanation.schedule_after(match), GREEN)
        city_map.keys.append(line_key(GREEN, "Winner's new route", "With the request.", width_px=3))
        name = f"Winner: vehicle {explanation.vehicle_id(match.vehicle)}"
        city_map.labels.beside(positions[match.vehicle], name, GREEN)
    if (best := explanation.brute_force) and best.vehicle != explanation.winner:
        name = f"Lost: vehicle {explanation.vehicle_id(best.vehicle)}, the best"
        city_map.labels.beside(positions[best.vehicle], name, Role.LOST.value.colour)
    everyone = np.ones(len(positions), bool)
    city_map.layers += vehicles.vehicle_layers(explanation, positions, roles, everyone)
    city_map.labels.avoid_dots(positions[explanation.is_candidate | explanation.lost], cost=10)
    city_map.keys[:0] = vehicles.role_keys(roles)
    city_map.request_ends(explanation)

"""Step 4: the streets that a real leg can reach, inside its ellipse, inside its box."""

import streamlit as st

from geoprune.geometry import bounding_box
from geoprune.lessons import scenes
from geoprune.lessons.manhattan import leg_reach
from geoprune.simulation.run import Run
from geoprune.ui.learn.city_map import CityMap, lesson_run
from geoprune.ui.learn.marks import vehicle_mark
from geoprune.ui.learn.reading import Shown
from geoprune.ui.map.layers import lines, node_places, outline
from geoprune.ui.map.legend import line_key
from geoprune.ui.map.palette import BLUE, GREY
from geoprune.ui.map.streets import streets_of
from geoprune.ui.text import figures, paragraph
from geoprune.wording import count

MOST_SLACK_S = 120


def controls() -> Shown:
    slack_s = st.slider("Slack", 0, MOST_SLACK_S, 45, 15, format="%d s")
    return draw(lesson_run(), slack_s)


def draw(run: Run, slack_s: float) -> Shown:
    network, reach = run.scenario.city.network, leg_reach(run, slack_s)
    view = outline(network, bounding_box(leg_reach(run, MOST_SLACK_S).ellipse))
    city_map = CityMap(run.scenario, view, "The streets within a leg's reach, its ellipse and box")
    streets = streets_of(network)
    rows = [{"path": path} for path in streets.paths(reach.edges)]
    city_map.layers.append(lines("reachable", rows, BLUE, 2.5, pickable=False))
    corners_in_reach = node_places(network, sorted(reach.reachable))
    city_map.labels.avoid_dots(corners_in_reach, cost=5)
    for node, place in zip((reach.start, reach.stop), scenes.PARK_LEG, strict=True):
        city_map.mark_node(place.name, node, vehicle_mark(BLUE), place.name)
    southmost = min(corners_in_reach, key=lambda place: place[1])
    city_map.labels.beside(southmost, "Streets in reach", BLUE)
    city_map.shape("ellipse", reach.ellipse, BLUE, "Detour ellipse")
    city_map.shape("box", bounding_box(reach.ellipse), GREY, "Box")
    meaning = "On some drive from the start of the leg to its stop that keeps within the slack."
    city_map.keys.append(line_key(BLUE, "Streets in reach", meaning, width_px=3))
    corners = {
        "corners in reach": f"{len(reach.reachable):,}",
        "in the ellipse": f"{len(reach.in_ellipse):,}",
        "in the box": f"{len(reach.in_box):,}",
    }
    escaped = len(reach.reachable - reach.in_ellipse)
    outcome = f"In reach, yet outside the ellipse: {count(escaped, 'corner')}."
    return Shown(city_map, figures(corners) + paragraph(outcome, "error" if escaped else "good"))

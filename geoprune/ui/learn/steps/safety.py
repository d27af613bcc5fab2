"""The streets that a real leg can reach, inside its ellipse, inside its box."""

from functools import lru_cache

from geoprune.geometry import bounding_box
from geoprune.lessons import scenes
from geoprune.lessons.manhattan import leg_reach
from geoprune.lessons.scenes import LonLat
from geoprune.lessons.sketch import vehicle_mark
from geoprune.picture.layers import node_places
from geoprune.picture.legend import line_key
from geoprune.picture.marks import Lines
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import GREY, KEPT, REACH, SLACK
from geoprune.picture.streets import streets_of
from geoprune.simulation.run import Run
from geoprune.ui.learn.city_map import CityMap, outlines
from geoprune.ui.learn.inputs import MapSpot, Slider
from geoprune.ui.learn.reading import Shown
from geoprune.ui.text import figures
from geoprune.wording import count

_SLACK = Slider("slack", "Slack", 0, 120, 5, 45, "s")
_START = MapSpot("start", "Start of the leg", scenes.PARK_LEG[0])
_STOP = MapSpot("stop", "Its stop", scenes.PARK_LEG[1])
INPUTS = _SLACK, _START, _STOP


def draw_map(run: Run, slack: float, start: LonLat, stop: LonLat) -> Shown:
    reach = leg_reach(run, start, stop, slack)
    city_map = CityMap(run, _view(run), "The streets in a leg's reach, its ellipse and box")
    rows = [{"path": path} for path in streets_of(city_map.network).paths(reach.edges)]
    city_map.marks.append(Lines("reachable", rows, REACH, 2, pickable=False))
    corners_in_reach = node_places(city_map.network, sorted(reach.reachable))
    city_map.handle(_START, reach.start, KEPT)
    city_map.handle(_STOP, reach.stop, KEPT)
    city_map.shape(reach.ellipse, SLACK, "Detour ellipse", fill=0.06)
    city_map.shape(bounding_box(reach.ellipse), GREY, "Box", fill=0)
    southmost = min(corners_in_reach, key=lambda place: place[1])
    city_map.label(southmost, "Streets in reach", REACH)
    city_map.dots(node_places(city_map.network, [reach.start, reach.stop]), vehicle_mark(KEPT))
    meaning = "On some drive from the start of the leg to its stop that keeps within the slack."
    city_map.keys.append(line_key(REACH, "Streets in reach", meaning, width_px=3))
    corners = {
        "corners in reach": f"{len(reach.reachable):,}",
        "in the ellipse": f"{len(reach.in_ellipse):,}",
        "in the box": f"{len(reach.in_box):,}",
    }
    escaped = len(reach.reachable - reach.in_ellipse)
    outcome = f"In reach, yet outside the ellipse: {count(escaped, 'corner')}."
    return Shown(city_map, figures(corners) + paragraph(outcome, "error" if escaped else "good"))


@lru_cache(maxsize=1)
def _view(run: Run) -> list[list[float]]:
    """Room for the first leg with all the slack."""
    return outlines(run, [bounding_box(leg_reach(run, *scenes.PARK_LEG, _SLACK.high).ellipse)])

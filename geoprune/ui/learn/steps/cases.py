"""One vehicle, and its timeline as a request fits in by each of the three cases."""

from geoprune.explanation.evidence import offer_of
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import CASE_NAMES
from geoprune.fleet.fleet import Match
from geoprune.lessons import scenes
from geoprune.lessons.fitting import Fitting, case_of
from geoprune.lessons.sketch import stop_mark, vehicle_mark
from geoprune.lessons.town import points_m, route_m
from geoprune.picture.legend import line_key
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import GREY, KEPT, PRUNED, SLACK, WINNER
from geoprune.picture.svg.elements import element
from geoprune.picture.svg.theme import INLINE
from geoprune.picture.timeline import timeline_of
from geoprune.picture.timeline.drawing import draw_timeline
from geoprune.pruning import rules
from geoprune.town import Corner
from geoprune.ui.learn.diagram import Diagram
from geoprune.ui.learn.inputs import Shortcuts, Spot
from geoprune.ui.learn.marks import draw_ends
from geoprune.ui.learn.reading import Shown, minutes, table

_VIEW = 11, 3, 36, 17
_PICKUP = Spot("pickup", _VIEW, scenes.THREE_WAYS[0].pickup)
_DROPOFF = Spot("dropoff", _VIEW, scenes.THREE_WAYS[0].dropoff)
_EXAMPLES = {
    name: {"pickup": trip.pickup, "dropoff": trip.dropoff}
    for name, trip in zip(CASE_NAMES.values(), scenes.THREE_WAYS, strict=True)
}
INPUTS = Shortcuts("Examples", _EXAMPLES), _PICKUP, _DROPOFF

_SETS_OF = {
    rules.INSERT_INSERT: "O1 and O2",
    rules.INSERT_APPEND: "O1 and O4",
    rules.APPEND_APPEND: "O3",
}
_TIMELINE_PX, _TIMELINE_SCALE = 215, 1.15


def draw(width: int, pickup: Corner, dropoff: Corner) -> Shown:
    trip = scenes.THREE_WAYS[0]._replace(pickup=pickup, dropoff=dropoff)
    fitting = Fitting(trip, {"A": scenes.ONE_RIDE})
    cases, match, nodes = fitting.cases("A"), fitting.best_match("A"), fitting.schedule("A")["node"]
    colour = WINNER if match else KEPT if cases else PRUNED
    diagram = Diagram(
        width, _VIEW, "A busy vehicle's route, with a request fitted in", _TIMELINE_PX
    )
    draw_ends(diagram, fitting.request, _PICKUP, _DROPOFF)
    diagram.mark(
        points_m(nodes[0]), vehicle_mark(colour), "Vehicle" if cases else "Vehicle: pruned"
    )
    diagram.mark(points_m(nodes[-1]), stop_mark(colour), "Last stop")
    diagram.shape(fitting.detour_ellipse("A"), SLACK, "Detour ellipse")
    diagram.line(route_m(nodes), GREY, 10, opacity=0.35)
    if match is not None:
        diagram.line(route_m(fitting.explanation.schedule_after(match)["node"]), colour)
    _draw_timeline(diagram, fitting.explanation)
    diagram.keys += [
        line_key(GREY, "Route before", "Straight to the last stop.", width_px=7),
        line_key(WINNER, "Route with the request", "The one of least driving.", width_px=3),
    ]
    rows = [
        (CASE_NAMES[case], sets, "yes" if case in cases else "no")
        for case, sets in _SETS_OF.items()
    ]
    best = [] if match is None else [list(_SETS_OF).index(case_of(match))]
    ways = table(("Pickup, then drop-off", "Must be in", "Is it?"), rows, best)
    return Shown(diagram, ways + _outcome(cases, match))


def _draw_timeline(diagram: Diagram, explanation: Explanation) -> None:
    scale = 1 if diagram.is_narrow else _TIMELINE_SCALE
    timeline = timeline_of(explanation, [offer_of(explanation, 0)])
    markup, _ = draw_timeline(timeline, diagram.width / scale, INLINE)
    place = f"translate(0 {diagram.chart_top + 8}) scale({scale})"
    diagram.chart.append(element("g", markup, transform=place, data_testid="timeline"))


def _outcome(cases: list[int], match: Match | None) -> str:
    if not cases:
        return paragraph("Pruned: it has none of the three ways.", "warning")
    if match is None:
        return paragraph("Kept in vain: each stop would fit alone, but not both together.", "info")
    way, added = CASE_NAMES[case_of(match)], minutes(match.added_ms)
    return paragraph(f"Kept. Its best way is {way}, which adds {added} of driving.", "good")

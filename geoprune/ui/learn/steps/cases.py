"""One vehicle, and the order of its stops as a request fits in by each of the three cases."""

from geoprune.explanation.reasons import CASE_NAMES
from geoprune.fleet.fleet import Match
from geoprune.lessons import scenes
from geoprune.lessons.fitting import Fitting, case_of
from geoprune.lessons.scenes import Corner
from geoprune.lessons.town import points_m, route_m
from geoprune.picture.legend import line_key
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import BLUE, GREY, ORANGE, Colour, css
from geoprune.picture.request_layers import END_MARK
from geoprune.pruning import rules
from geoprune.ui.learn.diagram import Diagram, dot, stroke, text
from geoprune.ui.learn.inputs import Shortcuts, Spot
from geoprune.ui.learn.marks import draw_ends, stop_mark, vehicle_mark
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
_ORDER_PX = 70


def draw(width: int, pickup: Corner, dropoff: Corner) -> Shown:
    trip = scenes.THREE_WAYS[0]._replace(pickup=pickup, dropoff=dropoff)
    fitting = Fitting(trip, {"A": scenes.ONE_RIDE})
    cases, match, nodes = fitting.cases("A"), fitting.best_match("A"), fitting.schedule("A")["node"]
    colour = BLUE if cases else ORANGE
    diagram = Diagram(width, _VIEW, "A busy vehicle's route, with a request fitted in", _ORDER_PX)
    draw_ends(diagram, fitting.request, _PICKUP, _DROPOFF)
    diagram.mark(
        points_m(nodes[0]), vehicle_mark(colour), "Vehicle" if cases else "Vehicle: pruned"
    )
    diagram.mark(points_m(nodes[-1]), stop_mark(colour), "Last stop")
    diagram.shape(fitting.detour_ellipse("A"), colour, "Detour ellipse")
    diagram.line(route_m(nodes), GREY, 11, opacity=0.5)
    if match is not None:
        diagram.line(route_m(fitting.schedule_after(match)["node"]), colour)
    diagram.chart += _order_of_stops(diagram, match, colour)
    diagram.keys += [
        line_key(GREY, "Route before", "Straight to the last stop.", width_px=7),
        line_key(BLUE, "Route with the request", "The one of least driving.", width_px=3),
    ]
    rows = [
        (CASE_NAMES[case], sets, "yes" if case in cases else "no")
        for case, sets in _SETS_OF.items()
    ]
    best = [] if match is None else [list(_SETS_OF).index(case_of(match))]
    ways = table(("Pickup, then drop-off", "Must be in", "Is it?"), rows, best)
    return Shown(diagram, ways + _outcome(cases, match))


def _order_of_stops(diagram: Diagram, match: Match | None, colour: Colour) -> list[str]:
    stops = [("Last stop", stop_mark(colour))]
    if match is not None:
        stops.insert(match.dropoff_slot, ("Drop-off", END_MARK))
        stops.insert(match.pickup_slot, ("Pickup", END_MARK))
    stops.insert(0, ("Vehicle", vehicle_mark(colour)))
    y, apart = diagram.chart_top + 26, diagram.width / 4
    parts = [stroke([(apart / 2, y), (apart * (len(stops) - 0.5), y)], css(colour), 3)]
    for at, (name, mark) in enumerate(stops):
        x, order = apart * (at + 0.5), f"{at}. " if at else ""
        parts.append(dot(x, y, mark, is_square=name == "Drop-off"))
        parts.append(text(x, y + 24, order + name, "middle", font_weight=600))
    return parts


def _outcome(cases: list[int], match: Match | None) -> str:
    if not cases:
        return paragraph("Pruned: it has none of the three ways.", "warning")
    if match is None:
        return paragraph("Kept in vain: each stop would fit alone, but not both together.", "info")
    way, added = CASE_NAMES[case_of(match)], minutes(match.added_ms)
    return paragraph(f"Kept. Its best way is {way}, which adds {added} of driving.", "good")

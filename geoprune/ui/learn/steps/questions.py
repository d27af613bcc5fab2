"""The four questions, put to four vehicles, and the sets that they fill."""

from geoprune.lessons import scenes
from geoprune.lessons.fitting import Fitting
from geoprune.lessons.sketch import stop_mark, vehicle_mark
from geoprune.lessons.town import points_m, route_m
from geoprune.picture.legend import dot_key, line_key
from geoprune.picture.palette import GREY, KEPT, PRUNED, REQUEST, SLACK
from geoprune.pruning import rules
from geoprune.town import Corner
from geoprune.ui.learn.diagram import Diagram
from geoprune.ui.learn.inputs import Picker, Spot
from geoprune.ui.learn.marks import draw_ends
from geoprune.ui.learn.reading import Shown, table

_QUESTIONS = {
    "Q1": "Pickup in a detour ellipse?",
    "Q2": "Drop-off in a detour ellipse?",
    "Q3": "Last stop in the waiting circle?",
    "Q4": "Last stop in the request ellipse?",
}
_VIEW = 9, 1, 39, 20
_PICKUP = Spot("pickup", _VIEW, scenes.NEW_TRIP.pickup)
_DROPOFF = Spot("dropoff", _VIEW, scenes.NEW_TRIP.dropoff)
INPUTS = Picker("question", "Question", {name: name for name in _QUESTIONS}), _PICKUP, _DROPOFF


def draw(width: int, question: str, pickup: Corner, dropoff: Corner) -> Shown:
    fitting = Fitting(scenes.NEW_TRIP._replace(pickup=pickup, dropoff=dropoff))
    asked = list(_QUESTIONS).index(question)
    diagram = Diagram(width, _VIEW, "Four busy vehicles around a new request")
    draw_ends(diagram, fitting.request, _PICKUP, _DROPOFF)
    for name in fitting.names:
        _draw_vehicle(diagram, fitting, name, asked)
    if asked == rules.Q3:
        diagram.shape(fitting.waiting_circle, REQUEST, "Waiting circle")
    elif asked == rules.Q4:
        diagram.shape(fitting.request_ellipse, REQUEST, "Request ellipse", dashed=True)
    diagram.keys += [
        dot_key(vehicle_mark(GREY)._replace(radius_px=5)),
        dot_key(stop_mark(GREY), "Its last stop"),
        line_key(KEPT, f"Passes {question}", "It is in the set.", width_px=3),
        line_key(PRUNED, f"Fails {question}", "It is outside the shape, or late.", width_px=3),
    ]
    rows = [
        (name, words, f"O{at + 1} = {', '.join(fitting.passing(at)) or 'nobody'}")
        for at, (name, words) in enumerate(_QUESTIONS.items())
    ]
    return Shown(diagram, table(("", "Question", "Who passes"), rows, [asked]))


def _draw_vehicle(diagram: Diagram, fitting: Fitting, name: str, question: int) -> None:
    """Its verdict is written on whatever the question is about: its ellipse, or its last stop."""
    outcome, nodes = fitting.outcome(name, question), fitting.schedule(name)["node"]
    colour, is_about_leg = KEPT if outcome == rules.PASSED else PRUNED, question <= rules.Q2
    verdict = "yes" if colour == KEPT else "no" if outcome <= rules.SHAPE else "yes, but late"
    diagram.mark(points_m(nodes[0]), vehicle_mark(colour), name)
    about_stop = "" if is_about_leg else f"{name}'s last stop: {verdict}"
    diagram.mark(points_m(nodes[-1]), stop_mark(colour), about_stop)
    diagram.line(route_m(nodes), colour, 3, opacity=0.6)
    if is_about_leg:
        diagram.shape(
            fitting.detour_ellipse(name),
            SLACK if colour == KEPT else PRUNED,
            f"{name}'s ellipse: {verdict}",
        )

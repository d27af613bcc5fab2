"""Step 6: the four questions fill O1 to O4, and each vehicle shows its way to fit in."""

import streamlit as st

from geoprune.explanation.reasons import CASE_NAMES
from geoprune.lessons import scenes
from geoprune.lessons.fitting import Fitting
from geoprune.lessons.town import points_m, route_m
from geoprune.pruning import rules
from geoprune.ui.learn.diagram import Diagram
from geoprune.ui.learn.marks import draw_new_request, stop_mark, vehicle_mark
from geoprune.ui.learn.reading import Shown, minutes, table
from geoprune.ui.map.palette import BLUE, GREY, ORANGE, REQUEST, Colour
from geoprune.ui.text import paragraph

_QUESTIONS = {
    "Q1": "Pickup in a detour ellipse",
    "Q2": "Drop-off in a detour ellipse",
    "Q3": "Last stop in the waiting circle",
    "Q4": "Last stop in the request ellipse",
}
_SETS_OF = {
    rules.INSERT_INSERT: "O1 ∩ O2",
    rules.INSERT_APPEND: "O1 ∩ O4",
    rules.APPEND_APPEND: "O3",
}
CHOICES = (*_QUESTIONS, *scenes.BUSY_VEHICLES)


def controls() -> Shown:
    label = "Question or vehicle"
    return draw(
        st.segmented_control(
            label, CHOICES, default=CHOICES[0], required=True, label_visibility="collapsed"
        )
    )


def draw(choice: str) -> Shown:
    fitting, diagram = Fitting(), Diagram((24, 10.5), 34)
    draw_new_request(diagram, fitting)
    if choice in _QUESTIONS:
        question = CHOICES.index(choice)
        _draw_question(diagram, fitting, question)
        key = paragraph(f"Blue vehicles pass {choice}, and orange ones do not.", "quiet")
        reading = _sets(fitting, question + 1, [question]) + key
    else:
        outcome = _draw_vehicle(diagram, fitting, choice)
        passed = [question for question in rules.QUESTIONS if choice in fitting.passing(question)]
        reading = _sets(fitting, len(_QUESTIONS), passed) + _cases(fitting, choice) + outcome
    return Shown(diagram.svg("Four busy vehicles around a new request"), reading)


def _draw_leg(diagram: Diagram, fitting: Fitting, name: str, colour: Colour) -> None:
    start, stop = fitting.schedule(name)["node"]
    diagram.mark(points_m(start), vehicle_mark(colour), f"Vehicle {name}")
    diagram.mark(points_m(stop), stop_mark(colour), f"{name}'s last stop")


def _draw_question(diagram: Diagram, fitting: Fitting, question: int) -> None:
    colours = {
        name: BLUE if name in fitting.passing(question) else ORANGE for name in fitting.names
    }
    for name, colour in colours.items():
        _draw_leg(diagram, fitting, name, colour)
        diagram.line(route_m(fitting.schedule(name)["node"]), colour, 3, opacity=0.6)
    if question == rules.Q3:
        diagram.shape(fitting.waiting_circle, REQUEST, "Waiting circle")
    elif question == rules.Q4:
        diagram.shape(fitting.request_ellipse, REQUEST, "Request ellipse", dashed=True)
    else:
        for name, colour in colours.items():
            diagram.shape(fitting.detour_ellipse(name), colour, f"{name}'s ellipse")


def _draw_vehicle(diagram: Diagram, fitting: Fitting, name: str) -> str:
    """Draw its route with the request, and the shapes that let it in. Returns a sentence."""
    cases, match = fitting.cases(name), fitting.best_match(name)
    colour = BLUE if cases else ORANGE
    _draw_leg(diagram, fitting, name, colour)
    before = route_m(fitting.schedule(name)["node"])
    after = before if match is None else route_m(fitting.schedule_after(match)["node"])
    diagram.line(before, GREY, 11, opacity=0.55)
    diagram.line(after, colour)
    for route, other, label, its_colour in (
        (before, after, "Route before", GREY),
        (after, before, "Route after", colour),
    ):
        if apart := [point for point in route.tolist() if point not in other.tolist()]:
            diagram.labels.beside(apart[len(apart) // 2], label, its_colour)
    if cases != [rules.APPEND_APPEND]:
        diagram.shape(fitting.detour_ellipse(name), colour, "Detour ellipse")
    if rules.INSERT_APPEND in cases:
        diagram.shape(fitting.request_ellipse, REQUEST, "Request ellipse", dashed=True, fill=0)
    if rules.APPEND_APPEND in cases or not cases:
        diagram.shape(fitting.waiting_circle, REQUEST, "Waiting circle", fill=0)
    if cases and match is not None:
        return paragraph(
            f"{name} is kept, and would add {minutes(match.added_ms)} to its grey route.", "good"
        )
    return paragraph(f"{name} is pruned: it fits none of the three.", "warning")


def _sets(fitting: Fitting, asked: int, current: list[int]) -> str:
    rows = [
        (name, words, f"O{at + 1} = {', '.join(fitting.passing(at)) if at < asked else '?'}")
        for at, (name, words) in enumerate(_QUESTIONS.items())
    ]
    return table(("", "Question", "Who passes"), rows, current)


def _cases(fitting: Fitting, name: str) -> str:
    rows = [
        (CASE_NAMES[case], f"{sets} = {', '.join(fitting.in_case(case))}")
        for case, sets in _SETS_OF.items()
    ]
    current = [list(_SETS_OF).index(case) for case in fitting.cases(name)]
    return table(("Way to fit in the pickup and drop-off", "Candidates"), rows, current)

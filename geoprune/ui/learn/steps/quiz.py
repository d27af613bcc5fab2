"""The quiz: guess a vehicle's fate, read the engine's reason, and follow it into the app."""

import streamlit as st

from geoprune.lessons import scenes
from geoprune.lessons.quiz import Puzzle, pose
from geoprune.lessons.scenes import Question
from geoprune.ui.learn.city_map import CityMap, lesson_run
from geoprune.ui.learn.marks import vehicle_mark
from geoprune.ui.learn.reading import Shown
from geoprune.ui.map.layers import areas, outline
from geoprune.ui.map.legend import REQUEST_KEYS
from geoprune.ui.map.palette import BLUE, GREY, ORANGE, WHITE, Mark
from geoprune.ui.map.schedule_layers import schedule_keys
from geoprune.ui.map.streets import streets_of
from geoprune.ui.state import url
from geoprune.ui.state.session import page_named
from geoprune.ui.state.visit import Visit
from geoprune.ui.text import paragraph, say

_ANSWERS = {"Kept": True, "Pruned": False}


def controls() -> Shown:
    run, guesses = lesson_run(), st.session_state.setdefault("learn_guesses", {})
    number = st.segmented_control(
        "Question",
        range(1, len(scenes.QUIZ) + 1),
        default=1,
        required=True,
        key="learn_question",
        persist_state="session",
    )
    question = scenes.QUIZ[number - 1]
    puzzle, is_answered = pose(run, question), question in guesses
    say(puzzle.facts)
    with st.container(horizontal=True):
        if not is_answered:
            for name, is_kept in _ANSWERS.items():
                st.button(
                    name, on_click=guesses.update, args=({question: is_kept},), width="stretch"
                )
        else:
            is_right = guesses[question] == puzzle.is_kept
            verdict = f"{'Right' if is_right else 'Not so'}. {puzzle.reason}"
            say(verdict, "good" if is_right else "warning")
    if is_answered:
        _ways_on(question, number)
    right = sum(pose(run, asked).is_kept == guess for asked, guess in guesses.items())
    score = f"Your score: {right} of {len(guesses)}." if guesses else ""
    return Shown(draw(puzzle, is_answered=is_answered), paragraph(score, "quiet"))


def link_params(question: Question) -> dict[str, str]:
    """The address of the question's request and vehicle, in the lesson's own run."""
    request_id, vehicle_id = question
    visit = Visit(scenes.CITY, scenes.SETTINGS).at(request=request_id, vehicle=vehicle_id)
    return url.to_params(visit)


def _ways_on(question: Question, number: int) -> None:
    params = link_params(question)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if number < len(scenes.QUIZ):
            following = {"learn_question": number + 1}
            st.button("Next question", on_click=st.session_state.update, args=(following,))
        for page in ("explore", "debug"):
            st.page_link(page_named(page), label=f"Open in {page.title()}", query_params=params)


def draw(puzzle: Puzzle, *, is_answered: bool) -> CityMap:
    """Until the answer is in, the vehicle is grey: its colour would give the answer away."""
    explanation, vehicle = puzzle.explanation, puzzle.vehicle
    network, ellipses = explanation.scenario.city.network, explanation.detour_ellipses(vehicle)
    colour = (BLUE if puzzle.is_kept else ORANGE) if is_answered else GREY
    shapes = explanation.waiting_circle, explanation.request_ellipse, *ellipses
    view = [place for shape in shapes for place in outline(network, shape)]
    city_map = CityMap(explanation.scenario, view, "A request and one vehicle, with their shapes")
    position = streets_of(network).positions(explanation.fleet)[vehicle]
    schedule = explanation.fleet.schedule(vehicle)
    rings = [{"ring": outline(network, ellipse)} for ellipse in ellipses]
    city_map.layers.append(areas("detour-areas", rings, colour, 0.12))
    city_map.route(position, schedule, colour)
    city_map.request_ends(explanation)
    name = f"Vehicle {explanation.vehicle_id(vehicle)}"
    city_map.mark("vehicle", position, vehicle_mark(colour), name)
    for leg, node in enumerate(schedule["node"][1:], 1):
        name = "Last stop" if leg == len(ellipses) else f"Stop {leg}"
        city_map.mark_node(f"stop-{leg}", node, Mark(colour, 5, WHITE, False, name, ""), name)
    for leg, ellipse in enumerate(ellipses, 1):
        city_map.shape(f"ellipse-{leg}", ellipse, colour, f"Detour ellipse of leg {leg}")
    city_map.request_shapes(explanation)
    city_map.keys += [*REQUEST_KEYS, *schedule_keys(colour, has_legs=True, has_after=False)[:1]]
    return city_map

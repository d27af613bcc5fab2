"""The quiz: guess a vehicle's fate, see the engine's reason, and be led back to what was missed."""

from html import escape

import numpy as np

from geoprune.explanation.evidence import ShapeKind, evidence
from geoprune.explanation.explanation import Explanation
from geoprune.lessons import scenes
from geoprune.lessons.manhattan import decide, moved
from geoprune.lessons.quiz import TOPICS, Puzzle, facts, puzzles, reason
from geoprune.lessons.scenes import LonLat
from geoprune.lessons.sketch import stop_mark, vehicle_mark
from geoprune.lessons.steps import STEPS, step_number
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import (
    FAULT,
    INK,
    KEPT,
    PRUNED,
    REACH,
    REQUEST,
    SLACK,
)
from geoprune.picture.streets import streets_of
from geoprune.simulation.run import Run
from geoprune.ui.learn.city_map import DROPOFF, PICKUP, CityMap, outlines
from geoprune.ui.learn.inputs import Memory, Picker, button, button_row
from geoprune.ui.learn.reading import Shown
from geoprune.ui.state import url
from geoprune.ui.state.visit import Visit
from geoprune.ui.text import figures
from geoprune.wording import distance, duration

_RECAP, _GUESSES = "recap", ("kept", "pruned")
_NUMBERS = [str(number) for number in range(1, len(TOPICS) + 1)]
_QUESTION = Picker(
    "question",
    "Question",
    {number: number for number in _NUMBERS} | {_RECAP: "Recap"},
    resets=(PICKUP.name, DROPOFF.name),
)
_MEMORIES = [Memory(f"guess_{number}", _GUESSES) for number in _NUMBERS]
INPUTS = _QUESTION, *_MEMORIES, PICKUP, DROPOFF


def draw_map(
    run: Run,
    question: str,
    pickup: LonLat | None,
    dropoff: LonLat | None,
    **guesses: str | None,
) -> Shown:
    marks = [
        None if (guess := guesses[memory.name]) is None else (guess == "kept") == puzzle.is_kept
        for puzzle, memory in zip(puzzles(run), _MEMORIES, strict=True)
    ]
    if question == _RECAP:
        at = marks.index(False) if False in marks else len(marks) - 1
    else:
        at = _NUMBERS.index(question)
    puzzle, is_answered = puzzles(run)[at], marks[at] is not None
    real = decide(run, puzzle.number)
    shown = moved(real, pickup, dropoff) if is_answered else real
    shapes = real.waiting_circle, real.request_ellipse, *real.detour_ellipses(puzzle.vehicle)
    city_map = CityMap(run, outlines(run, shapes), "A request, a vehicle, and their shapes")
    _draw_puzzle(city_map, shown, puzzle.vehicle, is_answered=is_answered)
    if question == _RECAP:
        return Shown(
            city_map, _recap(marks) + paragraph(f"On the map: question {at + 1}.", "quiet")
        )
    reading = paragraph(facts(shown, puzzle.vehicle))
    if not is_answered:
        choices = (button(guess.title(), {_MEMORIES[at].name: guess}) for guess in _GUESSES)
        return Shown(city_map, reading + button_row("Your answer", choices))
    why = reason(shown, puzzle.vehicle)
    if shown is not real:
        reading += paragraph(f"As you have moved it: {why}", "info")
    elif marks[at]:
        reading += paragraph(f"Right. {why}", "good")
    else:
        reading += paragraph(f"Not so. {why}", "warning")
    return Shown(city_map, reading + _ways_on(real, puzzle, at))


def _ways_on(real: Explanation, puzzle: Puzzle, at: int) -> str:
    following = [*_NUMBERS, _RECAP][at + 1]
    title = "See the recap" if following == _RECAP else "Next question"
    visit = Visit(scenes.CITY, scenes.SETTINGS).at(
        request=real.request_id(puzzle.number), vehicle=real.vehicle_id(puzzle.vehicle)
    )
    links = (
        f'<a href="{escape(url.link(page, visit, **more))}" data-in-app>{page.title()}</a>'
        for page, more in (("explore", {}), ("debug", {}), ("sandbox", {"edit": "1"}))
    )
    onward = button_row("Ways on", [button(title, _QUESTION.changes(following))])
    return onward + button_row("Open it elsewhere", ["<span>Open in</span>", *links])


def _recap(marks: list[bool | None]) -> str:
    rows = []
    for number, topic, mark in zip(_NUMBERS, TOPICS, marks, strict=True):
        # The idea of a question that is still open would give its answer away.
        idea, result = ("Not answered", "") if mark is None else (topic.idea, "Right")
        if mark is False:
            place = step_number(topic.step)
            assert place is not None
            result = (
                f'Wrong. See <a href="learn?step={topic.step}" data-step="{topic.step}">'
                f"step {place}: {escape(STEPS[place - 1].title)}</a>"
            )
        rows.append(f"<tr><td>{number}</td><td>{escape(idea)}</td><td>{result}</td></tr>")
    forgotten = _QUESTION.changes(_NUMBERS[0]) | {memory.name: None for memory in _MEMORIES}
    return (
        figures({"right": f"{marks.count(True)} of {len(marks)}"})
        + f'<table class="gp-reading gp-recap">{"".join(rows)}</table>'
        + button_row("Ways on", [button("Start again", forgotten)])
    )


def _draw_puzzle(
    city_map: CityMap, explanation: Explanation, vehicle: int, *, is_answered: bool
) -> None:
    """Until the answer is in, the vehicle is in ink: its own colour would give the answer away."""
    colour = (KEPT if explanation.kept[vehicle] else PRUNED) if is_answered else INK
    position = streets_of(city_map.network).positions(explanation.fleet)[vehicle]
    schedule, ellipses = explanation.fleet.schedule(vehicle), explanation.detour_ellipses(vehicle)
    city_map.route(position, schedule, colour)
    city_map.request_ends(explanation, can_move=is_answered)
    name = f"Vehicle {explanation.vehicle_id(vehicle)}"
    city_map.mark(position, vehicle_mark(colour), name)
    for leg, node in enumerate(schedule["node"][1:], 1):
        name = "Last stop" if leg == len(ellipses) else f"Stop {leg}"
        city_map.mark(city_map.place_of(node), stop_mark(colour), name)
    if is_answered:
        _draw_evidence(city_map, explanation, vehicle)
    for leg, ellipse in enumerate(ellipses, 1):
        name = f"Leg {leg}'s ellipse" if len(ellipses) > 1 else "Detour ellipse"
        city_map.shape(ellipse, SLACK, name, fill=0.1)
    city_map.shape(explanation.waiting_circle, REQUEST, "Waiting circle", fill=0.04)
    request_ellipse = explanation.request_ellipse
    city_map.shape(request_ellipse, REQUEST, "Request ellipse", dashed=True, fill=0)


def _draw_evidence(city_map: CityMap, explanation: Explanation, vehicle: int) -> None:
    """The shape of the time that is left, if that decided, and the gap by which a point misses."""
    if (test := evidence(explanation, vehicle).test) is None:
        return
    is_time_left = test.kind in (ShapeKind.TIME_LEFT_CIRCLE, ShapeKind.TIME_LEFT_ELLIPSE)
    if is_time_left and test.time_ms > 0:
        label = f"Time left: {duration(test.time_ms)}"
        city_map.shape(test.shape, REACH, label, fill=0.2)
    if not test.is_inside:
        nearest, gap_m = test.gap()
        gap = np.column_stack(city_map.network.to_degrees(*np.transpose([test.point, nearest])))
        city_map.line(gap, FAULT, 3)
        city_map.label(gap.mean(axis=0), f"{distance(gap_m)} outside", FAULT)

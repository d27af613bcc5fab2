"""The Learn page's layout: the way between steps, the words on the left, the picture beside."""

from collections.abc import Callable
from html import escape
from pathlib import Path

import streamlit as st

from geoprune.lessons.steps import STEPS, Step, step_number
from geoprune.ui.frame import guarded
from geoprune.ui.learn.browser import show_diagram, watch_window, window_scale
from geoprune.ui.learn.reading import Shown
from geoprune.ui.learn.steps import (
    bound,
    cases,
    ellipse,
    idle,
    index,
    limits,
    problem,
    quiz,
    safety,
    slack,
    upkeep,
)
from geoprune.ui.state.session import showing
from geoprune.ui.text import say

_STYLE = Path(__file__).with_name("learn.css")
_CONTROLS: dict[str, Callable[[], Shown]] = {
    "problem": problem.controls,
    "slack": slack.controls,
    "ellipse": ellipse.controls,
    "safety": safety.controls,
    "limits": limits.controls,
    "cases": cases.controls,
    "index": index.controls,
    "upkeep": upkeep.controls,
    "idle": idle.controls,
    "bound": bound.controls,
    "quiz": quiz.controls,
}


def learn_page() -> None:
    st.html(_STYLE)
    with st.container(key="lesson"):
        watch_window()
        with st.container(horizontal=True, vertical_alignment="center"):
            number, note = _current_step()
            _navigation(number)
            if note:
                say(note, "warning")
        _step(STEPS[number - 1])


def _current_step() -> tuple[int, str]:
    """The step in the address, or else the one that the visitor left; and a note if it is wrong."""
    asked = st.query_params.get("step", str(st.session_state.get("learn_step", 1)))
    number = step_number(asked)
    note = "" if number else f'There is no step "{asked:.12}". Showing the first.'
    _go_to(number or 1)
    return number or 1, note


def _go_to(number: int) -> None:
    st.session_state["learn_step"] = number = min(max(number, 1), len(STEPS))
    if st.query_params.get("step") != str(number):
        st.query_params["step"] = str(number)


def _go_by(steps: int) -> None:
    _go_to(st.session_state["learn_step"] + steps)


def _navigation(number: int) -> None:
    last = len(STEPS)
    st.button("Back", shortcut="Left", disabled=number == 1, on_click=_go_by, args=(-1,))
    st.button(
        "Next",
        shortcut="Right",
        type="primary",
        disabled=number == last,
        on_click=_go_by,
        args=(1,),
    )
    st.segmented_control(
        "Step",
        range(1, last + 1),
        format_func=lambda step: "Quiz" if step == last else str(step),
        required=True,
        label_visibility="collapsed",
        key=showing("learn_steps", number),
        on_change=lambda: _go_to(st.session_state["learn_steps"]),
    )


@st.fragment
def _step(step: Step) -> None:
    with guarded():
        words, picture = st.columns([1, 2.1], gap="medium")
        with words:
            st.header(step.title, anchor=False)
            st.container(key="lesson_text").markdown(step.text)
            st.html(f'<p class="gp-try">Try it: {escape(step.to_try)}</p>')
            with st.container(key="lesson_controls"):
                shown = _CONTROLS[step.name]()
            st.container(key="lesson_reading").html(shown.reading)
        with picture:
            if isinstance(shown.picture, str):
                show_diagram(shown.picture)
            else:
                shown.picture.show(window_scale())

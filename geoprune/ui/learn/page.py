"""The Learn page's layout: the way between steps, the words on the left, the picture beside."""

import re
from html import escape
from pathlib import Path

import streamlit as st

from geoprune.lessons.steps import STEPS, Step, step_number
from geoprune.ui.browser import mount
from geoprune.ui.learn.city_map import lesson_run
from geoprune.ui.learn.diagram import NARROWEST, WIDTH
from geoprune.ui.learn.inputs import Memory
from geoprune.ui.learn.routes import MAPS
from geoprune.ui.map.controls import PANES, slot
from geoprune.ui.map.ground import ground_params
from geoprune.ui.shell import guarded
from geoprune.ui.state.session import showing
from geoprune.ui.text import progress_bar, say

_STYLE = Path(__file__).with_name("learn.css")
_MARKUP = {r"\*\*": "strong", r"\*": "em", "`": "code"}


def learn_page() -> None:
    st.html(_STYLE)
    with st.container(key="lesson"):
        with st.container(horizontal=True, vertical_alignment="center"):
            number, note = _current_step()
            _navigation(number)
            if note:
                say(note, "warning")
        with guarded():
            _show(STEPS[number - 1])


def _show(step: Step) -> None:
    ground, remembers = None, False
    # The bar has its place on every step, so that the component keeps its own.
    with progress_bar() as progress:
        if step.name in MAPS:
            ground = ground_params(lesson_run(progress).scenario.city, None)
            remembers = any(isinstance(one, Memory) for one in MAPS[step.name].INPUTS)
    data = {
        "step": step.name,
        "html": _layout(step),
        "widths": [NARROWEST, WIDTH],
        "ground": ground,
        "remembers": remembers,
    }
    mount("learn/lesson.js", css="map/map.css", key="lesson_step", data=data)


def _layout(step: Step) -> str:
    """The step's words, and the empty places that the browser fills."""
    words = escape(step.text)
    for sign, tag in _MARKUP.items():
        words = re.sub(f"{sign}(.+?){sign}", rf"<{tag}>\1</{tag}>", words)
    paragraphs = "".join(f"<p>{part}</p>" for part in words.split("\n\n"))
    picture = PANES if step.name in MAPS else '<div class="gp-step-drawing"></div>'
    return (
        f'<div class="gp-step-words"><h2>{escape(step.title)}</h2>{paragraphs}'
        f'<p class="gp-try">Try it: {escape(step.to_try)}</p></div>'
        f'<div class="gp-step-picture">{picture}{slot("legend")}</div>'
        f'<div class="gp-step-panel">{slot("controls")}'
        '<p class="gp-error gp-step-fault" role="alert"></p>'
        f'<div class="gp-step-reading" aria-live="polite">{slot("reading")}</div></div>'
    )


def _current_step() -> tuple[int, str]:
    """The step in the address, or else the one that the visitor left; and a note if it is wrong."""
    asked = st.query_params.get("step", STEPS[st.session_state.get("learn_step", 1) - 1].name)
    number = step_number(asked)
    note = "" if number else f'There is no step "{asked:.12}". Showing the first.'
    _go_to(number or 1)
    return number or 1, note


def _go_to(number: int) -> None:
    st.session_state["learn_step"] = number = min(max(number, 1), len(STEPS))
    if step_number(st.query_params.get("step", "")) != number:
        st.query_params["step"] = STEPS[number - 1].name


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

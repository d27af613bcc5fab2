"""The Learn page's layout: the way between steps, the words on the left, the picture beside."""

import inspect
import re
from html import escape
from pathlib import Path

import streamlit as st

from geoprune.errors import InputError
from geoprune.lessons.steps import STEPS, Step, step_number
from geoprune.pruning import paper
from geoprune.ui.browser import mount
from geoprune.ui.learn.city_map import lesson_run
from geoprune.ui.learn.diagram import NARROWEST, WIDTH
from geoprune.ui.learn.handouts import handouts
from geoprune.ui.learn.inputs import Shortcuts, Values, read_values
from geoprune.ui.learn.routes import MAPS, MODULES
from geoprune.ui.map.controls import PANES, slot
from geoprune.ui.map.ground import ground_params
from geoprune.ui.routing import Query
from geoprune.ui.shell import guarded
from geoprune.ui.state.address import chosen
from geoprune.ui.state.parameters import Parameter
from geoprune.ui.text import progress_bar, say

_STYLE = Path(__file__).with_name("learn.css")
_STEPS = {step.name: step for step in STEPS}
_MARKUP = {r"\*\*": "strong", r"\*": "em", "`": "code"}


def _named_step(text: str) -> str:
    if (number := step_number(text)) is None:
        raise ValueError(text)
    return STEPS[number - 1].name


STEP = Parameter("step", STEPS[0].name, _named_step)


def learn_page() -> None:
    st.html(_STYLE)
    with st.container(key="lesson"):
        # Each part has its place whether or not it is filled, so that the components keep theirs.
        with st.container(key="lesson_notes"):
            step = _STEPS[chosen(STEP)]
            values, faulty = _values_in_address(step)
        data = {"names": [one.name for one in STEPS], "shown": step.name, "html": _navigation()}
        mount("learn/navigation.js", key="lesson_steps", data=data)
        with guarded():
            _show(step, faulty)
        handouts(step, values)


def _values_in_address(step: Step) -> tuple[Values, list[str]]:
    """A step's inputs are there as `STEP.INPUT`. Also the names of those that cannot be used."""
    inputs, faulty = MODULES[step.name].INPUTS, []
    values = read_values(inputs, Query({}))
    for one in inputs:
        if not isinstance(one, Shortcuts):
            given = st.query_params.get(f"{step.name}.{one.name}")
            try:
                values[one.name] = one.read(Query({} if given is None else {one.name: given}))
            except InputError as error:
                faulty.append(one.name)
                say(f"In the link, {error} It is left out.", "warning")
    return values, faulty


def _show(step: Step, faulty: list[str]) -> None:
    with progress_bar() as progress:
        ground = None
        if step.name in MAPS:
            ground = ground_params(lesson_run(progress).scenario.city, None)
    inputs = [one.name for one in MODULES[step.name].INPUTS if not isinstance(one, Shortcuts)]
    data = {
        "step": step.name,
        "html": _layout(step),
        "widths": [NARROWEST, WIDTH],
        "ground": ground,
        "inputs": inputs,
        "faulty": faulty,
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
        f'<div class="gp-step-picture">{picture}{slot("legend")}{_code(step)}</div>'
        f'<div class="gp-step-panel">{slot("controls")}'
        '<p class="gp-error gp-step-fault" role="alert"></p>'
        f'<div class="gp-step-reading" aria-live="polite">{slot("reading")}</div></div>'
    )


def _code(step: Step) -> str:
    if not step.code:
        return ""
    lines = "\n".join(inspect.getsource(getattr(paper, name)) for name in step.code)
    return (
        '<details class="gp-code"><summary>This step in the code: pruning/paper.py</summary>'
        f'<pre tabindex="0">{escape(lines)}</pre></details>'
    )


def _navigation() -> str:
    links = "".join(
        f'<a href="learn?step={step.name}" data-step="{step.name}">{escape(step.title)}</a>'
        for step in STEPS
    )
    return (
        f'<button data-by="-1" title="Or press ←">Back</button><div>{links}</div>'
        '<button data-by="1" title="Or press →">Next</button>'
    )

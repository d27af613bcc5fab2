"""What a teacher takes away from the lesson: a worksheet with its key, and this step's picture."""

from functools import partial
from urllib.parse import urljoin

import numpy as np
import streamlit as st

from geoprune.lessons.steps import Step
from geoprune.picture.figure import Contents, Figure
from geoprune.town import town
from geoprune.ui.learn.city_map import lesson_run
from geoprune.ui.learn.diagram import WIDTH
from geoprune.ui.learn.inputs import Values
from geoprune.ui.learn.routes import DIAGRAMS, MAPS, shared_fleets
from geoprune.ui.share import share_menu
from geoprune.ui.state.address import bound, chosen
from geoprune.ui.state.parameters import whole
from geoprune.ui.text import say

_LAST_SHEET = 9999
_SHEET = whole("sheet", 0, _LAST_SHEET, 0)


def handouts(step: Step, values: Values) -> None:
    with st.container(key="handouts", horizontal=True, width="content"):
        with st.popover("Worksheet"):
            _worksheet()
        share_menu(f"geoprune-{step.name}", figure=partial(_figure, step, values))


def _figure(step: Step, values: Values) -> Figure:
    if step.name in MAPS:
        with shared_fleets:
            sketch = MAPS[step.name].draw_map(lesson_run(), **values).picture
        city, focus = sketch.scenario.city, sketch.in_view
    else:
        sketch = DIAGRAMS[step.name].draw(WIDTH, **values).picture
        city, focus = town(), np.reshape(sketch.viewport.bounds, (2, 2)).tolist()
    return Figure(Contents(city, sketch.layers(), focus, step.title, keys=sketch.keys))


def _worksheet() -> None:
    say("Six questions to work out on paper. Every sheet is as hard as the others.")
    st.number_input("Sheet number", 0, _LAST_SHEET, **bound(_SHEET, typed=True))
    seed, app_url = chosen(_SHEET), urljoin(st.context.url or "", ".")

    def made(is_key: bool) -> bytes:
        from geoprune.lessons import worksheet  # Only when it is asked for.

        questions = worksheet.questions_for(seed)
        if is_key:
            return worksheet.key_pdf(questions, seed, app_url)
        return worksheet.sheet_pdf(questions, seed)

    for label, name, is_key in (("Questions", "worksheet", False), ("Answers", "answers", True)):
        file_name = f"{name}-{seed}.pdf"
        st.download_button(f"{label} as PDF", partial(made, is_key), file_name, on_click="ignore")

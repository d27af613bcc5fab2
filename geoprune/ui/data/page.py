"""The Data page: a form, a preview of what it gives, and a report on what that cost."""

import streamlit as st

from geoprune.city import City
from geoprune.data import Area
from geoprune.data.streets import StreetData
from geoprune.errors import InputError
from geoprune.ui.data import questions
from geoprune.ui.data.columns import column_form
from geoprune.ui.data.draft import Draft, current_draft
from geoprune.ui.data.form import input_form
from geoprune.ui.data.keeping import audit_buttons, city_buttons
from geoprune.ui.data.preview import preview_map
from geoprune.ui.data.reading import Inputs, Reading, read_inputs
from geoprune.ui.data.report import notes_html, summary_html
from geoprune.ui.state.session import current_visit
from geoprune.ui.text import progress_bar, say


def data_page() -> None:
    draft = current_draft()
    form, result = st.columns([1, 2.7], gap="medium")
    with form:
        inputs = input_form(draft)
    with result.container():
        reading = _read(inputs, draft)
    with result:
        if reading is None:
            _show_city(current_visit().city, None, _invitation(inputs))
        elif reading.problem is not None:
            _show_problem(reading.problem, reading)
        elif reading.city is not None:
            _show_city(reading.city, reading, "A preview of your data. Only you can see it.")
    if reading is not None and reading.headers:
        with form, st.expander("Columns"):
            for part, header in reading.headers.items():
                say(part.capitalize(), "heading")
                column_form(part, header, "form")


def _read(inputs: Inputs, draft: Draft) -> Reading | None:
    """The reading stays with this browser's draft, and in no cache that another could reach."""
    if not inputs.can_be_read:
        draft.keep(None)
        return None
    earlier, stop = draft.reading, st.empty()
    if isinstance(inputs.base, Area) and (earlier is None or earlier.inputs != inputs):
        stop.button("Stop the download", on_click=setattr, args=(draft, "area", None))
    with progress_bar() as progress:
        draft.keep(reading := read_inputs(inputs, earlier, progress))
    stop.empty()
    return reading


def _invitation(inputs: Inputs) -> str:
    if any(inputs.uploads.values()):
        return "Now add streets, or choose a bundled city's. This is still the city in use."
    return "This is the city in use. Add your own streets on the left to preview them here."


def _show_city(city: City, reading: Reading | None, caption: str) -> None:
    picture, report = st.columns([1.45, 1], gap="medium")
    streets = reading and reading.streets
    with picture:
        say(caption, "quiet")
        drawn = preview_map(city, streets.lost if isinstance(streets, StreetData) else None)
    with report:
        st.html(summary_html(city))
        if reading is not None and reading.audit is not None:
            audit_buttons(reading.audit, drawn)
        else:
            city_buttons(city, drawn, is_new=reading is not None)
        st.html(notes_html(city))


def _show_problem(error: InputError, reading: Reading) -> None:
    """The message, with whatever could settle it right below."""
    with st.container(width=640):
        say("This cannot be used yet", "heading")
        say(questions.problem_in_page_words(error), "error")
        if question := questions.settling(error):
            questions.ask(question, "problem")
        for part, header in reading.headers.items():
            if role := header.layout.role_called(error.column):
                say(f"Columns of the {part}", "heading")
                column_form(part, header, "problem", asked=role)

"""The Data page: a form, a preview of what it gives, and a report on what that cost."""

import io
import re

import streamlit as st

from geoprune.city import City
from geoprune.data import Area, save_city
from geoprune.data.streets import StreetData
from geoprune.errors import InputError
from geoprune.ui.data import questions
from geoprune.ui.data.columns import column_form
from geoprune.ui.data.form import input_form, stop_download
from geoprune.ui.data.preview import preview_map
from geoprune.ui.data.reading import Inputs, Reading, read_inputs
from geoprune.ui.data.report import notes_html, summary_html
from geoprune.ui.explore import explore_page
from geoprune.ui.state.session import current_visit
from geoprune.ui.state.sources import public_city
from geoprune.ui.text import progress_bar, say


def data_page() -> None:
    form, result = st.columns([1, 2.7], gap="medium")
    with form:
        inputs = input_form()
    with result.container():
        reading = _read(inputs)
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


def _read(inputs: Inputs) -> Reading | None:
    """The reading lives in this visitor's session, and in no cache that another could reach."""
    if not inputs.has_streets:
        st.session_state.pop("data_reading", None)
        return None
    earlier, stop = st.session_state.get("data_reading"), st.empty()
    if isinstance(inputs.base, Area) and (earlier is None or earlier.inputs != inputs):
        stop.button("Stop the download", on_click=stop_download)
    with progress_bar() as progress:
        reading = st.session_state["data_reading"] = read_inputs(inputs, earlier, progress)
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
        preview_map(city, streets.lost if isinstance(streets, StreetData) else None)
    with report:
        st.html(summary_html(city))
        with st.container(horizontal=True, gap="xsmall"):
            if reading is not None and st.button("Use this city", type="primary"):
                _use(city)
            st.download_button(
                "Save as one file",
                lambda: _as_file(city),
                re.sub(r"\W+", "-", f"{city.name[:60]} city").strip("-").lower() + ".zip",
                "application/zip",
                on_click="ignore",
            )
        st.html(notes_html(city))


def _use(city: City) -> None:
    """A bundled city with nothing added stays the public one, so that links to it can be shared."""
    bundled = st.session_state.get("data_bundled")
    if bundled is not None and public_city(bundled) is city:
        current_visit().choose_city(bundled)
    else:
        current_visit().use_own_city(city)
    st.switch_page(st.Page(explore_page, title="Explore", default=True))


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


def _as_file(city: City) -> bytes:
    save_city(city, file := io.BytesIO())
    return file.getvalue()

"""The left of the page: where the streets, trips, zones and fleet come from."""

from typing import Any

import streamlit as st

from geoprune import limits
from geoprune.city import City
from geoprune.data import BUNDLED_CITIES, Area
from geoprune.errors import InputError
from geoprune.ui.data import questions
from geoprune.ui.data.columns import chosen_columns, forget_columns
from geoprune.ui.data.reading import Inputs
from geoprune.ui.state.sources import public_city
from geoprune.ui.text import say

UPLOAD, DOWNLOAD, BUNDLED = "Upload", "Download", "Bundled"


def input_form() -> Inputs:
    """Draw the form, and return what is on it."""
    say("1. Streets", "heading")
    source = st.segmented_control(
        "Streets from",
        (UPLOAD, DOWNLOAD, BUNDLED),
        default=UPLOAD,
        required=True,
        label_visibility="collapsed",
        width="stretch",
    )
    base: City | Area | None = None
    uploads: dict[str, list[Any]] = {}
    if source == UPLOAD:
        kinds = (
            "OSMnx or OSM files, a MATSim scenario, centrelines, node and edge tables, or a "
            "saved city"
        )
        uploads["streets"] = _upload("streets", kinds, several=True)
    elif source == DOWNLOAD:
        base = _area()
    else:
        name = st.selectbox(
            "City", BUNDLED_CITIES, format_func=BUNDLED_CITIES.__getitem__, key="data_bundled"
        )
        base = public_city(name)

    say("2. Trips", "heading")
    uploads["trips"] = _upload(
        "trips", "CSV, Parquet, Excel or MATSim plans. With none, demand is generated."
    )
    with st.expander("Zones and fleet"):
        kinds = (
            "Zones, if the trips give zone ids: a shapefile's parts or zip, GeoPackage or GeoJSON"
        )
        uploads["zones"] = _upload("zones", kinds, several=True)
        uploads["fleet"] = _upload(
            "fleet", "Fleet: vehicle_id, node (or lon, lat) and capacity, or DVRP vehicles"
        )
    _forget_answers_about_removed_files(uploads)
    for title, group in (
        (questions.WINDOW_TITLE, questions.WINDOW),
        (questions.READING_TITLE, questions.READING),
    ):
        with st.expander(title):
            for question in group:
                questions.ask(question, "form")
    return Inputs(base, uploads, dict(questions.answers()), dict(chosen_columns()))


def stop_download() -> None:
    st.session_state["data_area"] = None


def _upload(part: str, label: str, *, several: bool = False) -> list[Any]:
    files: Any = st.file_uploader(
        label,
        accept_multiple_files=several,
        key=f"data_{part}",
        max_upload_size=limits.MAX_UPLOAD_MB,
    )
    return files if several else [files] if files else []


def _area() -> Area | None:
    """Nothing is sent to OpenStreetMap's servers until the button is pressed."""
    with st.form("data_download", border=False):
        place = st.text_input("Place", placeholder="such as Delft, Netherlands")
        box = st.text_input(
            "Or a box: west, south, east, north", placeholder="4.33, 51.99, 4.39, 52.03"
        )
        pressed = st.form_submit_button("Download from OpenStreetMap", width="stretch")
    if pressed:
        stop_download()
        st.session_state.pop("data_reading", None)
        try:
            only_box = box.strip() and not place.strip()
            area = Area.from_box(box) if only_box else Area(place=None if box.strip() else place)
            st.session_state["data_area"] = area
        except InputError as error:
            say(error, "error")
    return st.session_state.get("data_area")


def _forget_answers_about_removed_files(uploads: dict[str, list[Any]]) -> None:
    """A date order that settled one file must not silently settle the next."""
    now = {file.file_id for files in uploads.values() for file in files}
    if not st.session_state.get("data_files", set()) <= now:
        questions.forget_answers()
        forget_columns()
    st.session_state["data_files"] = now

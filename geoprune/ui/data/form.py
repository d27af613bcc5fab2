"""The left of the page: where the streets, trips, zones and fleet come from."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from geoprune.city import City
from geoprune.data import BUNDLED_CITIES, Area
from geoprune.errors import InputError
from geoprune.ui.data import questions
from geoprune.ui.data.draft import Draft
from geoprune.ui.data.file_box import file_box
from geoprune.ui.data.reading import Inputs
from geoprune.ui.state.address import bound, chosen
from geoprune.ui.state.parameters import choice
from geoprune.ui.state.session import is_arriving
from geoprune.ui.state.sources import public_city
from geoprune.ui.text import say

STREETS = choice("streets", ("upload", "download", "bundled"))
BUNDLED = choice("bundled", BUNDLED_CITIES)

_STREET_KINDS = (
    "OSMnx or OSM files, a MATSim scenario, centrelines, node and edge tables, or a saved city"
)
_TRIP_KINDS = "CSV, Parquet, Excel or MATSim plans. With none, demand is generated."
_LOG_KINDS = (
    "A log to audit: trips with a vehicle and times of pickup and drop-off, a zip of FleetPy's or "
    "MATSim's output, or MATSim's events"
)
_ZONE_KINDS = "Zones, if the trips give zone ids: a shapefile's parts or zip, GeoPackage or GeoJSON"
_FLEET_KINDS = "Fleet: vehicle_id, node (or lon, lat) and capacity, or MATSim's vehicles"


def input_form(draft: Draft) -> Inputs:
    """Draw the form, and return what is on it."""
    say("1. Streets", "heading")
    st.segmented_control(
        "Streets from",
        ("upload", "download", "bundled"),
        format_func=str.capitalize,
        required=True,
        label_visibility="collapsed",
        width="stretch",
        **bound(STREETS),
    )
    base: City | Area | None = None
    uploads = {}
    if chosen(STREETS) == "upload":
        uploads["streets"] = file_box(draft, "streets", _STREET_KINDS, several=True)
    elif chosen(STREETS) == "download":
        base = _area(draft)
    else:
        st.selectbox(
            "City", BUNDLED_CITIES, format_func=BUNDLED_CITIES.__getitem__, **bound(BUNDLED)
        )
        base = public_city(chosen(BUNDLED))

    say("2. Trips", "heading")
    uploads["trips"] = file_box(draft, "trips", _TRIP_KINDS)
    with _section("Or another dispatcher's log", is_filled=bool(draft.files.get("log"))):
        uploads["log"] = file_box(draft, "log", _LOG_KINDS, several=True)
    rules, answers = {}, questions.answers()
    groups = {questions.WINDOW_TITLE: questions.WINDOW, questions.READING_TITLE: questions.READING}
    if uploads["log"]:
        from geoprune.ui.audit.rules import given_rules  # Most visitors bring no log.

        with st.expander(questions.RULES_TITLE, expanded=True):
            rules = given_rules()
        del groups[questions.WINDOW_TITLE]  # A decision depends on all that came before it.
    has_more = any(draft.files.get(part) for part in ("zones", "fleet"))
    with _section("Zones and fleet", is_filled=has_more):
        uploads["zones"] = file_box(draft, "zones", _ZONE_KINDS, several=True)
        uploads["fleet"] = file_box(draft, "fleet", _FLEET_KINDS)
    for title, group in groups.items():
        with _section(title, is_filled=any(question.name in answers for question in group)):
            for question in group:
                questions.ask(question, "form")
    return Inputs(base, uploads, answers, dict(draft.columns), rules)


def _section(title: str, *, is_filled: bool) -> DeltaGenerator:
    """One that holds something is open when the page is returned to, and is then left alone."""
    if is_arriving():
        st.session_state[f"data_opens_{title}"] = is_filled
    return st.expander(title, expanded=st.session_state.get(f"data_opens_{title}", False))


def _area(draft: Draft) -> Area | None:
    """Nothing is sent to OpenStreetMap's servers until the button is pressed: never by a link."""
    place, box = draft.typed_area
    with st.form("data_download", border=False):
        place = st.text_input(
            "Place", place, placeholder="such as Delft, Netherlands", key="data_place"
        )
        box = st.text_input(
            "Or a box: west, south, east, north",
            box,
            placeholder="4.33, 51.99, 4.39, 52.03",
            key="data_area_box",
        )
        pressed = st.form_submit_button("Download from OpenStreetMap", width="stretch")
    if pressed:
        draft.area, draft.typed_area = None, (place, box)
        draft.keep(None)
        try:
            only_box = box.strip() and not place.strip()
            draft.area = (
                Area.from_box(box) if only_box else Area(place=None if box.strip() else place)
            )
        except InputError as error:
            say(error, "error")
    return draft.area

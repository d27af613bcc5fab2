"""The Debug page: one request on a map, and panels beside it that take it apart."""

from collections.abc import Callable

import streamlit as st

from geoprune.errors import InputError
from geoprune.explanation.report import matches_record
from geoprune.explanation.summary import brute_force_sentence
from geoprune.simulation.scenario import Scenario
from geoprune.ui.debug.downloads import downloads
from geoprune.ui.debug.find_panel import find_panel
from geoprune.ui.debug.legs_panel import legs_panel
from geoprune.ui.debug.picture import MAP, debug_map
from geoprune.ui.debug.schedule_panel import schedule_panel
from geoprune.ui.debug.slots_panel import slots_panel
from geoprune.ui.debug.subject import Overlay, Subject, subject_of
from geoprune.ui.debug.vehicle_card import vehicle_card
from geoprune.ui.debug.verdicts_panel import verdicts_panel
from geoprune.ui.debug.what_if_panel import forget_what_if, what_if_panel
from geoprune.ui.frame import guarded
from geoprune.ui.map.view import refit
from geoprune.ui.request_text import outcome_html, request_facts, request_title
from geoprune.ui.settings_bar import settings_bar
from geoprune.ui.state.moment import moment_of
from geoprune.ui.state.session import current_visit, showing
from geoprune.ui.stepping import step_buttons
from geoprune.ui.text import paragraph, progress_bar

_PANELS: dict[str, tuple[str, Callable[[Subject], Overlay | None]]] = {
    "verdicts": ("Verdicts", verdicts_panel),
    "schedule": ("Schedule", schedule_panel),
    "legs": ("Legs", legs_panel),
    "slots": ("Slots", slots_panel),
    "what-if": ("What if", what_if_panel),
    "find": ("Find a request", find_panel),
}


def debug_page() -> None:
    settings_bar()
    _debugger()


@st.fragment
def _debugger() -> None:
    with guarded():
        visit = current_visit()
        with progress_bar() as progress:
            subject = subject_of(visit, moment_of(visit, visit.live_run(progress), progress))
        map_side, panel_side = st.columns([1, 1.1], gap="medium")
        with map_side:
            _finder_row(subject)
            st.html(_story(subject))
        with panel_side:
            panel = _panel_choice()
            if panel not in ("what-if", "find"):
                vehicle_card(subject)
            overlay = _PANELS[panel][1](subject) or Overlay()
        with map_side:
            debug_map(subject, overlay)
            with st.container(horizontal=True, gap="xsmall"):
                st.button("Refit view", on_click=refit, args=(MAP,))
                downloads(subject, overlay)


def _finder_row(subject: Subject) -> None:
    visit = current_visit()
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        step_buttons(subject.moment)
        st.text_input(
            "Request id",
            label_visibility="collapsed",
            placeholder="Request id",
            icon=":material/search:",
            width=140,
            key=showing("request_id", visit.request_id),
            on_change=_find_by_id,
            args=(subject.moment.scenario,),
        )
        if subject.is_imagined:
            st.button("Back to the real request", on_click=forget_what_if)


def _find_by_id(scenario: Scenario) -> None:
    try:
        number = scenario.request_number(st.session_state["request_id"])
    except InputError as error:
        st.session_state["complaint"] = str(error)
    else:
        current_visit().go_to_request(scenario, number)


def _story(subject: Subject) -> str:
    explanation, notes = subject.explanation, list(subject.notes)
    if complaint := st.session_state.pop("complaint", None):
        notes.append(complaint)
    if not (subject.is_imagined or matches_record(subject.moment.run, explanation)):
        notes.append("Deciding this request again does not give what the run recorded.")
    title = f"{'What if: ' if subject.is_imagined else ''}{request_title(explanation)}"
    is_sound = explanation.brute_force == explanation.match and not explanation.lost.any()
    return "".join(
        [
            *(paragraph(note, "warning") for note in notes),
            paragraph(title, "heading"),
            paragraph(request_facts(explanation), "quiet"),
            outcome_html(explanation),
            paragraph(brute_force_sentence(explanation), "quiet" if is_sound else "error"),
        ]
    )


def _panel_choice() -> str:
    asked = st.session_state.get("panel") or st.query_params.get("panel")
    panel = st.segmented_control(
        "Panel",
        _PANELS,
        format_func=lambda name: _PANELS[name][0],
        required=True,
        label_visibility="collapsed",
        width="stretch",
        key=showing("panel", asked if asked in _PANELS else "verdicts"),
    )
    panel = panel or "verdicts"
    if panel != st.query_params.get("panel", "verdicts"):
        st.query_params["panel"] = panel
    return panel

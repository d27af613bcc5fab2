"""The chosen vehicle's verdict, and what would have changed it."""

from dataclasses import replace

import streamlit as st

from geoprune.errors import InputError
from geoprune.explanation.remedies import nearest_misses, remedy
from geoprune.simulation.scenario import Scenario
from geoprune.ui.request_text import verdict_html
from geoprune.ui.state.session import current_visit, typed_in
from geoprune.ui.state.subject import Subject
from geoprune.ui.text import paragraph, say


def vehicle_card(subject: Subject) -> None:
    explanation, vehicle, visit = subject.explanation, subject.vehicle, current_visit()
    cure = None
    if complaint := st.session_state.pop("complaint", None):
        say(complaint, "warning")
    if vehicle is None:
        _nearest_misses(subject)
    else:
        cure = None if explanation.feasible[vehicle] else remedy(explanation, vehicle)
        st.html(verdict_html(explanation, vehicle) + (paragraph(cure.message) if cure else ""))
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.text_input(
            "Vehicle id",
            label_visibility="collapsed",
            placeholder="Vehicle id",
            icon=":material/local_taxi:",
            width=140,
            key=typed_in("vehicle_id", visit.vehicle_id or ""),
            on_change=_choose_by_id,
            args=(explanation.scenario,),
        )
        if cure is not None and cure.max_wait_s is not None:
            label = f"Try a wait of {cure.max_wait_s:,g} s"
            st.button(label, on_click=_apply, kwargs={"max_wait_s": cure.max_wait_s})
        if cure is not None and cure.detour is not None:
            label = f"Try a detour of {cure.detour:g}"
            st.button(label, on_click=_apply, kwargs={"detour": cure.detour})
        if visit.vehicle_id is not None:
            st.button("Unselect", on_click=setattr, args=(visit, "vehicle_id", None))
        else:
            say("Type a vehicle's id, or click one on the map or in the verdicts.", "quiet")


def _nearest_misses(subject: Subject) -> None:
    explanation = subject.explanation
    for place, (vehicle, wait_s) in enumerate(nearest_misses(explanation), 1):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.button(
                f"Nearest miss {place}",
                on_click=current_visit().choose_vehicle,
                args=(explanation.scenario, vehicle),
            )
            say(f"Vehicle {explanation.vehicle_id(vehicle)} needs a wait limit of {wait_s:,g} s.")


def _choose_by_id(scenario: Scenario) -> None:
    visit, text = current_visit(), st.session_state["vehicle_id"].strip()
    if not text:
        visit.vehicle_id = None
        return
    try:
        visit.choose_vehicle(scenario, scenario.vehicle_number(text))
    except InputError as error:
        st.session_state["complaint"] = str(error)


def _apply(max_wait_s: float | None = None, detour: float | None = None) -> None:
    visit = current_visit()
    if max_wait_s is not None:
        visit.what_if = replace(visit.what_if, max_wait_s=max_wait_s)
    if detour is not None:
        visit.what_if = replace(visit.what_if, detour=detour)

"""The chosen vehicle's verdict, and what would have changed it."""

from dataclasses import replace

import streamlit as st

from geoprune.explanation.remedies import (
    nearest_miss_sentence,
    nearest_misses,
    no_remedy_sentence,
    remedy,
)
from geoprune.explanation.verdicts import verdict_sentence
from geoprune.picture.markup import Tone, paragraph
from geoprune.ui.state.session import current_visit
from geoprune.ui.state.shown_request import ShownRequest
from geoprune.ui.text import say

_HOW = "click it on the map or in the verdicts, or type its id."


def vehicle_card(shown_request: ShownRequest) -> None:
    """A winner that was not asked about has no card: the outcome above the map says it all."""
    explanation, vehicle, visit = (
        shown_request.explanation,
        shown_request.run_at.vehicle,
        current_visit(),
    )
    cure = None
    if vehicle is not None:
        cure = None if explanation.feasible[vehicle] else remedy(explanation, vehicle)
        name, sentence = explanation.vehicle_id(vehicle), verdict_sentence(explanation, vehicle)
        tone: Tone = "error" if explanation.wrongly_lost[vehicle] else "info"
        st.html(
            paragraph(f"Vehicle {name}. {sentence}", tone)
            + (paragraph(cure.message) if cure else "")
        )
    elif explanation.winner is None:
        _nearest_misses(shown_request)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if cure is not None and cure.max_wait_s is not None:
            label = f"Try a wait of {cure.max_wait_s:,.10g} s"
            st.button(label, on_click=_apply, kwargs={"max_wait_s": cure.max_wait_s})
        if cure is not None and cure.detour is not None:
            label = f"Try a detour of {cure.detour:g}"
            st.button(label, on_click=_apply, kwargs={"detour": cure.detour})
        if (
            vehicle is not None
            and shown_request.run_at.snapshot is None
            and (taker := explanation.taken_by(vehicle)) is not None
        ):
            arguments = explanation.scenario, taker.number
            st.button("Open the request that took it", on_click=visit.go_to_request, args=arguments)
        if visit.vehicle_id is not None:
            st.button("Unselect", on_click=setattr, args=(visit, "vehicle_id", None))
        elif explanation.winner is None:
            say(f"To choose a vehicle, {_HOW}", "quiet")
        else:
            say(f"The map shows the winner. For another vehicle, {_HOW}", "quiet")


def _nearest_misses(shown_request: ShownRequest) -> None:
    explanation = shown_request.explanation
    if not (misses := nearest_misses(explanation)):
        say(no_remedy_sentence(explanation))
    for place, (vehicle, wait_s) in enumerate(misses, 1):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.button(
                f"Nearest miss {place}",
                on_click=current_visit().choose_vehicle,
                args=(explanation.scenario, vehicle),
            )
            say(nearest_miss_sentence(explanation, vehicle, wait_s))


def _apply(max_wait_s: float | None = None, detour: float | None = None) -> None:
    visit = current_visit()
    if max_wait_s is not None:
        visit.what_if = replace(visit.what_if, max_wait_s=max_wait_s)
    if detour is not None:
        visit.what_if = replace(visit.what_if, detour=detour)

"""Lay out the page: the settings, and one of its views."""

import os

import streamlit as st

from geoprune.ui.compare.one_request import one_request
from geoprune.ui.compare.parameters import ONE_REQUEST, SAVED_SWEEP, SWEEP, VIEWS, WHOLE_RUN
from geoprune.ui.compare.sweeps import new_sweep, saved_sweep
from geoprune.ui.compare.whole_run import whole_run
from geoprune.ui.settings_bar import settings_bar
from geoprune.ui.state.address import bound, chosen
from geoprune.ui.state.parameters import choice
from geoprune.ui.text import say

_SHOW = {ONE_REQUEST: one_request, WHOLE_RUN: whole_run, SWEEP: new_sweep}


def compare_page() -> None:
    folder = os.environ.get("GEOPRUNE_SWEEP")
    views = [*VIEWS, SAVED_SWEEP] if folder else VIEWS
    parameter = choice("view", views, SAVED_SWEEP if folder else ONE_REQUEST)
    bar, view = st.container(), chosen(parameter)
    controls = st.container(horizontal=True, vertical_alignment="bottom", gap="small")
    controls.segmented_control(
        "What to compare", views, required=True, label_visibility="collapsed", **bound(parameter)
    )
    if folder and view == SAVED_SWEEP:
        saved_sweep(folder)  # It has a city and settings of its own.
        return
    with bar:
        live = settings_bar(show_progress=False)
    if live.audit is not None and view != ONE_REQUEST:
        say(
            "An audit judges each logged decision by itself, and dispatches nothing again, so it "
            "has no runs to compare. Choose a city under Settings, or look at one request.",
            "info",
        )
        return
    _SHOW[view](live, controls)

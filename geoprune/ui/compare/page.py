"""Lay out the page: the settings, and one of its views."""

import os

import streamlit as st

from geoprune.ui.compare.one_request import one_request
from geoprune.ui.compare.sweeps import new_sweep, saved_sweep
from geoprune.ui.compare.whole_run import whole_run
from geoprune.ui.settings_bar import settings_bar
from geoprune.ui.state.session import showing

_VIEWS = {"One request": one_request, "Whole run": whole_run, "Sweep": new_sweep}
_SAVED = "Saved sweep"


def compare_page() -> None:
    folder = os.environ.get("GEOPRUNE_SWEEP")
    bar = st.container()
    controls = st.container(horizontal=True, vertical_alignment="bottom", gap="small")
    with controls:
        view = _choose_view(has_saved=bool(folder))
    if folder and view == _SAVED:
        saved_sweep(folder)  # It has a city and settings of its own.
        return
    with bar:
        live = settings_bar(show_progress=False)
    _VIEWS[view](live, controls)


def _choose_view(*, has_saved: bool) -> str:
    """The choice is kept in the address, so that a link opens on the same view."""
    views = [*_VIEWS, _SAVED] if has_saved else list(_VIEWS)
    asked = st.session_state.get("compare_view") or st.query_params.get("view")
    key = showing("compare_view", asked if asked in views else _SAVED if has_saved else views[0])
    view = st.segmented_control(
        "What to compare", views, required=True, label_visibility="collapsed", key=key
    )
    assert view is not None
    if st.query_params.get("view") != view:
        st.query_params["view"] = view
    return view

"""Lay out the page: the settings, and one of its views."""

import os
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from geoprune import wording
from geoprune.experiments.charts import bar_chart
from geoprune.experiments.parameters import PARAMETERS
from geoprune.experiments.plan import plan_sweep
from geoprune.simulation.dispatch import warm_up
from geoprune.ui.compare.measuring import choose_size, measured
from geoprune.ui.compare.panes import LEGEND, METHODS
from geoprune.ui.compare.report import scope_of, show_report
from geoprune.ui.compare.sweeps import new_sweep, saved_sweep
from geoprune.ui.map.controls import PANES, STEP_BUTTONS, row, slot
from geoprune.ui.map.view import current_subject, follow_visit
from geoprune.ui.settings_bar import settings_bar
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.state.session import choice_in_address, showing
from geoprune.ui.text import progress_bar, say

_LAYOUT = (
    f'<div class="gp-compare">{row(STEP_BUTTONS, slot("story"), slot("choices"))}'
    f"{LEGEND}{PANES}{slot('caption')}</div>"
)
_SAVED = "Saved sweep"


def compare_page() -> None:
    folder = os.environ.get("GEOPRUNE_SWEEP")
    bar = st.container()
    controls, view = _controls(has_saved=bool(folder))
    if folder and view == _SAVED:
        saved_sweep(folder)  # It has a city and settings of its own.
        return
    with bar:
        live = settings_bar(show_progress=False)
    _VIEWS[view](live, controls)


def _controls(*, has_saved: bool) -> tuple[DeltaGenerator, str]:
    """The row of controls, and the view, which is kept in the address for links to open on."""
    views = [*_VIEWS, _SAVED] if has_saved else list(_VIEWS)
    usual = _SAVED if has_saved else views[0]
    asked = st.session_state.get("compare_view") or choice_in_address("view", views, usual)
    key = showing("compare_view", asked)
    controls = st.container(horizontal=True, vertical_alignment="bottom", gap="small")
    view = controls.segmented_control(
        "What to compare", views, required=True, label_visibility="collapsed", key=key
    )
    assert view is not None
    if st.query_params.get("view") != view:
        st.query_params["view"] = view
    return controls, view


def _one_request(_live: LiveRun, _controls: DeltaGenerator) -> None:
    """One request and one fleet under every pruner, on maps that move together."""
    with progress_bar() as progress:
        for name in METHODS:
            warm_up(name, progress=progress)
    follow_visit("compare/frame", current_subject(), key="compare_map", layout=_LAYOUT)


def _whole_run(live: LiveRun, controls: DeltaGenerator) -> None:
    """The same requests and fleet, dispatched under every pruner."""
    with controls:
        size = choose_size(live)
    city, settings = live.scenario.city, live.scenario.settings
    # As a sweep of one value, it keeps each finished pruner when it is stopped.
    plan = plan_sweep(city, PARAMETERS["requests"], settings, values=[size], pruners=METHODS)
    result = measured(plan, live, controls, "Run the comparison")
    if result.finished:
        table = result.table.drop(columns=["parameter", "value"])
        chart, scope = partial(bar_chart, table), scope_of(size, live.total)
        show_report(table, result.notes, chart, "comparison.csv", scope)
        return
    say(
        f"Dispatches the same {wording.count(size, 'request')} under each pruner, and charts what "
        "it kept, what it lost and what that cost.",
        "info",
    )
    for title, method in METHODS.values():
        say(f"{title}: {method}", "quiet")


_VIEWS = {"One request": _one_request, "Whole run": _whole_run, "Sweep": new_sweep}

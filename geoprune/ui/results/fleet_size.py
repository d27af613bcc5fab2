"""Fleet size: a search of real runs, with progress, a way to stop, and the curve that it tried."""

from dataclasses import replace

import streamlit as st

from geoprune import wording
from geoprune.results import FleetSizing, Results, charts
from geoprune.ui.results.parts import pickable_chart
from geoprune.ui.state.choices import CHOICES
from geoprune.ui.state.session import current_visit
from geoprune.ui.text import progress_bar, say

_MAX_VEHICLES = int(next(choice for choice in CHOICES if choice.field == "vehicles").steps[-1])
_DESCRIPTION = "The share served by each fleet that was tried"


def fleet_size_view(results: Results) -> None:
    """Any click ends the script at its next report of progress, and that is all that Stop does."""
    scenario = results.run.scenario
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        percent = st.number_input(
            "Share to serve (%)",
            *(1.0, 100.0, 95.0, 1.0),
            format="%g",
            width=150,
            key="results_share",
            persist_state="session",
        )
        button = st.empty()
        say(
            f"Each try is a real run of all {wording.count(len(scenario.requests), 'request')}, "
            "with your settings and another number of vehicles. A search takes about ten tries.",
            "quiet",
        )
    question = scenario.city, replace(scenario.settings, vehicles=1), percent
    asked, sizing = st.session_state.get("results_sizing", (None, None))
    sizing = sizing if asked == question else None
    if sizing is None or not sizing.is_finished:
        label = "Resume" if sizing is not None and sizing.tried else "Find the fleet"
        if button.button(label, type="primary"):
            button.button("Stop searching", icon=":material/stop:")
            with progress_bar() as progress:
                sizing = sizing or FleetSizing(
                    scenario.city,
                    scenario.settings,
                    serve=round(percent / 100, 10),
                    max_vehicles=_MAX_VEHICLES,
                    progress=progress,
                )
                st.session_state["results_sizing"] = question, sizing
                curve = st.empty()
                while not sizing.is_finished:
                    if sizing.tried:
                        curve.altair_chart(
                            charts.sizing_chart(sizing), width="stretch", alt=_DESCRIPTION
                        )
                    sizing.step(progress)
            st.rerun()
    if sizing is not None:
        _show(sizing, can_apply=scenario.city.fleet is None)


def _show(sizing: FleetSizing, *, can_apply: bool) -> None:
    say(sizing, "good" if sizing.vehicles else "warning" if sizing.is_finished else "info")
    for warning in sizing.warnings():
        say(warning, "warning")
    if not sizing.tried:
        return
    visit = current_visit()
    key = f"results_sizes_{visit.settings.vehicles}"
    point = pickable_chart(charts.sizing_chart(sizing), _DESCRIPTION, key=key)
    if not can_apply:
        return
    if point is not None and point["vehicles"] != visit.settings.vehicles:
        _run_with(int(point["vehicles"]))
    with st.container(horizontal=True, vertical_alignment="center"):
        is_other = sizing.vehicles not in (None, visit.settings.vehicles)
        if is_other and st.button(f"Run with {wording.count(sizing.vehicles or 0, 'vehicle')}"):
            _run_with(sizing.vehicles)
        say(
            "Click a point to run with that fleet. A larger one now and then serves fewer.", "quiet"
        )


def _run_with(vehicles: int | None) -> None:
    current_visit().change(vehicles=vehicles)
    st.rerun()

"""Fleet size: a search of real runs, with progress, a way to stop, and the curve that it tried."""

import threading
from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import streamlit as st

from geoprune import wording
from geoprune.results import FleetSizing, Results, charts
from geoprune.settings import OPTIONS
from geoprune.simulation.scenario import Scenario
from geoprune.ui.results.parameters import SEARCH, SERVE
from geoprune.ui.results.parts import pickable_chart
from geoprune.ui.state.address import bound, choose, chosen, kept
from geoprune.ui.state.session import current_visit, write_url
from geoprune.ui.text import progress_bar, say

_MAX_VEHICLES = int(OPTIONS["vehicles"].steps[-1])
_MAX_SEARCHES = 4
_DESCRIPTION = "The share served by each fleet that was tried"


@dataclass
class _Searches:
    """A browser's latest searches, by their question. Its tabs take turns to work on them."""

    found: dict[Hashable, FleetSizing] = field(default_factory=dict)
    lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def size_bytes(self) -> int:
        return sum(200 * sizing.requests for sizing in list(self.found.values()))


def fleet_size_view(results: Results) -> None:
    """Any click ends the script at its next report of progress, and loses only the try in hand."""
    scenario, searches = results.run.scenario, kept("fleet searches", _Searches)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.number_input(
            "Share to serve (%)",
            1.0,
            100.0,
            step=1.0,
            format="%g",
            width=150,
            **bound(SERVE, typed=True, resets=[SEARCH]),
        )
        button = st.empty()
    say(
        f"Each try is a real run of all {wording.count(len(scenario.requests), 'request')}, "
        "with your settings and another number of vehicles. A search takes about ten tries.",
        "quiet",
    )
    question = scenario.city, replace(scenario.settings, vehicles=1), chosen(SERVE)
    sizing = searches.found.get(question)
    is_found = sizing is not None and sizing.is_finished
    if not is_found and chosen(SEARCH):
        button.button(
            "Stop searching", icon=":material/stop:", on_click=choose, args=({SEARCH: False},)
        )
        write_url()  # Before the wait, in which the page may be reloaded.
        sizing = _search(searches, question, scenario)
        button.empty()
    elif not is_found:
        label = "Resume" if sizing is not None and sizing.tried else "Find the fleet"
        button.button(label, type="primary", on_click=choose, args=({SEARCH: True},))
    if sizing is not None:
        _show(sizing, can_apply=scenario.city.fleet is None)


def _search(searches: _Searches, question: Hashable, scenario: Scenario) -> FleetSizing:
    with progress_bar() as progress:
        if (sizing := searches.found.get(question)) is None:
            sizing = FleetSizing(
                scenario.city,
                scenario.settings,
                serve=round(chosen(SERVE) / 100, 10),
                max_vehicles=_MAX_VEHICLES,
                progress=progress,
            )
            searches.found = dict([*searches.found.items(), (question, sizing)][-_MAX_SEARCHES:])
        curve = st.empty()
        while not sizing.is_finished:
            if sizing.tried:
                curve.altair_chart(charts.sizing_chart(sizing), width="stretch", alt=_DESCRIPTION)
            with searches.lock:
                sizing.step(progress)
        curve.empty()
    return sizing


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

"""Lay out the page: the settings, the headline figures, and one of its views."""

from collections.abc import Callable
from html import escape

import streamlit as st

from geoprune import wording
from geoprune.results import Results, summary
from geoprune.results.figures import FIGURES, HEADLINES
from geoprune.ui.browser import static_text
from geoprune.ui.results.change import change_view
from geoprune.ui.results.downloads import downloads
from geoprune.ui.results.fleet_size import fleet_size_view
from geoprune.ui.results.overview import figures_view, pruning_view, unserved_view
from geoprune.ui.results.state import choose_span, chosen_span, pinned_visit, results_so_far
from geoprune.ui.results.vehicle import vehicle_view
from geoprune.ui.results.when import when_view
from geoprune.ui.results.where import where_view
from geoprune.ui.settings_bar import settings_bar
from geoprune.ui.shell import guarded
from geoprune.ui.state.address import bound, chosen
from geoprune.ui.state.parameters import choice
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.state.session import current_visit
from geoprune.ui.text import progress_bar, say

VIEWS: dict[str, tuple[str, Callable[..., None]]] = {
    "when": ("When", when_view),
    "where": ("Where", where_view),
    "why": ("Why unserved", unserved_view),
    "figures": ("All figures", figures_view),
    "vehicle": ("One vehicle", vehicle_view),
    "pruning": ("Pruning", pruning_view),
    "change": ("Before and after", change_view),
    "size": ("Fleet size", fleet_size_view),
}
_VIEW = choice("view", VIEWS)
_WITHOUT_SPAN = "change", "size"
_OF_FINISHED_RUNS = "pruning", *_WITHOUT_SPAN
"""These show progress of their own, which a timer would interrupt."""
_REFRESH_S = 2


def results_page() -> None:
    st.html(f"<style>{static_text('results/results.css')}</style>")
    live = settings_bar(show_progress=False)
    st.session_state["results_fills_in"] = fills_in = _fills_in(live)
    st.session_state["results_is_laid_out"] = False
    # A click within a fragment waits for the script to end, so it could not stop a search.
    body = st.fragment(_body, run_every=_REFRESH_S) if fills_in else _body
    body()
    st.session_state["results_is_laid_out"] = True


def _fills_in(live: LiveRun) -> bool:
    return live.is_growing and _view() not in _OF_FINISHED_RUNS


def _body() -> None:
    with guarded():
        live, view, state = current_visit().live_run(), _view(), st.session_state
        if state["results_is_laid_out"] and state["results_fills_in"] != _fills_in(live):
            st.rerun()  # Only a whole rerun starts or stops the timer.
        headline = st.container()
        controls = st.container(horizontal=True, vertical_alignment="center")
        with controls:
            _choose_view()
        with st.container(), progress_bar() as progress:
            if view in _OF_FINISHED_RUNS or not (state["results_fills_in"] or live.fault):
                live.whole(progress)
            whole = results_so_far(live)
            results = whole if view in _WITHOUT_SPAN else chosen_span(whole)
            headline.html(_headline(results))
            if len(whole.run) < live.total:
                decided = f"{len(whole.run):,} of {wording.count(live.total, 'request')}"
                why = "The run ends early" if live.fault else "Simulating the rest"
                say(f"{why}: these are the first {decided}.", "info")
            whole.causes(progress)
            pinned = pinned_visit() if view == "change" else None
        with controls:
            st.space("stretch")
            _span_button(results)
            downloads(live, results, pinned)
        with st.container(key=f"results_{view}"):
            VIEWS[view][1](results, *([pinned] if view == "change" else []))


def _span_button(results: Results) -> None:
    if results.span_ms is not None:
        st.button(
            f"Only {summary.span_text(results.span_ms)}",
            icon=":material/close:",
            help="Show the whole run again.",
            on_click=choose_span,
            args=(None,),
        )


def _view() -> str:
    return chosen(_VIEW)


def _choose_view() -> None:
    st.segmented_control(
        "Question",
        VIEWS,
        format_func=lambda name: VIEWS[name][0],
        required=True,
        label_visibility="collapsed",
        **bound(_VIEW),
    )


def _headline(results: Results) -> str:
    cells = "".join(
        f'<div title="{escape(text.meaning)}" data-figure="{text.key}">'
        f"<b>{text.show(results.figures[text.key])}</b><span>{text.title}</span></div>"
        for text in map(FIGURES.__getitem__, HEADLINES)
    )
    return f'<div class="gp-figures gp-headline">{cells}</div>'

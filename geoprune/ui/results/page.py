"""Lay out the page: the settings, the headline figures, and one of its views."""

from collections.abc import Callable

import streamlit as st

from geoprune import wording
from geoprune.picture.figure import Figure
from geoprune.results import Results, summary
from geoprune.ui.browser import static_text
from geoprune.ui.results.change import change_view
from geoprune.ui.results.downloads import share
from geoprune.ui.results.fleet_size import fleet_size_view
from geoprune.ui.results.headline import headline_html
from geoprune.ui.results.overview import figures_view, pruning_view, unserved_view
from geoprune.ui.results.parameters import LOST_ROWS, ROWS, SPAN
from geoprune.ui.results.state import choose_span, pinned_visit, results_so_far, within
from geoprune.ui.results.vehicle import vehicle_view
from geoprune.ui.results.when import when_view
from geoprune.ui.results.where import where_view
from geoprune.ui.settings_bar import settings_bar
from geoprune.ui.shell import guarded
from geoprune.ui.state.address import bound, chosen
from geoprune.ui.state.parameters import Parameter, choice
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.state.session import current_visit
from geoprune.ui.text import progress_bar, say


def _findings_view(_: Results) -> None:
    from geoprune.ui.audit.summary import show_summary  # It is made of this page's parts.

    visit = current_visit()
    assert visit.audit is not None
    show_summary(visit.audit, visit)


VIEWS: dict[str, tuple[str, Callable[..., Callable[[], Figure] | None]]] = {
    "findings": ("Findings", _findings_view),
    "when": ("When", when_view),
    "where": ("Where", where_view),
    "why": ("Why unserved", unserved_view),
    "figures": ("All figures", figures_view),
    "vehicle": ("One vehicle", vehicle_view),
    "pruning": ("Pruning", pruning_view),
    "change": ("Before and after", change_view),
    "size": ("Fleet size", fleet_size_view),
}
"""Each view's title, and what draws it. One with a map returns the maker of its figure."""
_OF_OTHER_RUNS = "change", "size"
"""These simulate again, so an audit does not have them."""
_WITHOUT_SPAN = "findings", *_OF_OTHER_RUNS
_OF_FINISHED_RUNS = "pruning", *_OF_OTHER_RUNS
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
    return live.is_growing and chosen(_view_parameter()) not in _OF_FINISHED_RUNS


def _body() -> None:
    with guarded():
        live, view, state = current_visit().live_run(), chosen(_view_parameter()), st.session_state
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
            results = whole if view in _WITHOUT_SPAN else within(whole, chosen(SPAN))
            if view != "findings":
                headline.html(headline_html(results))
            if len(whole.run) < live.total:
                decided = f"{len(whole.run):,} of {wording.count(live.total, 'request')}"
                why = "The run ends early" if live.fault else "Simulating the rest"
                say(f"{why}: these are the first {decided}.", "info")
            whole.causes(progress)
            pinned = pinned_visit() if view == "change" else None
        with controls:
            st.space("stretch")
            _span_button(results)
        with st.container(key=f"results_{view}"):
            figure = VIEWS[view][1](results, *([pinned] if view == "change" else []))
        with controls:
            share(live, results, pinned, figure)


def _span_button(results: Results) -> None:
    if results.span_ms is not None:
        st.button(
            f"Only {summary.span_text(results.span_ms, results.run.scenario)}",
            icon=":material/close:",
            help="Show the whole run again.",
            on_click=choose_span,
            args=(None,),
        )


def _views() -> list[str]:
    absent = ("findings",) if current_visit().audit is None else _OF_OTHER_RUNS
    return [name for name in VIEWS if name not in absent]


def _view_parameter() -> Parameter[str]:
    return choice("view", _views())


def _choose_view() -> None:
    st.segmented_control(
        "Question",
        _views(),
        format_func=lambda name: VIEWS[name][0],
        required=True,
        label_visibility="collapsed",
        **bound(_view_parameter(), resets=[ROWS, LOST_ROWS]),
    )

"""Results that visitors share, and the page's own part of the address: view, span and pin."""

from urllib.parse import parse_qsl, urlencode
from weakref import WeakKeyDictionary

import streamlit as st

from geoprune.errors import InputError
from geoprune.progress import Progress, silent
from geoprune.results import Results
from geoprune.ui.state import url
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.state.session import current_visit
from geoprune.ui.state.visit import Visit
from geoprune.ui.text import say

_MAX_TIME_S = 1e10
_latest: WeakKeyDictionary[LiveRun, Results] = WeakKeyDictionary()


def results_so_far(live: LiveRun) -> Results:
    """Of as much of the run as is decided, which is at least one request."""
    live.covering(1)
    run, known = live.so_far(), _latest.get(live)
    if known is None or len(known.run) < len(run):
        known = _latest[live] = Results(run) if known is None else known.grown_to(run)
    return known


def whole_results(live: LiveRun, progress: Progress = silent) -> Results:
    live.whole(progress)
    return results_so_far(live)


def within(results: Results, span: str | None) -> Results:
    """The span that a text such as "600-1200" gives in seconds. Raises InputError."""
    if span is None:
        return results
    try:
        start_s, end_s = (url.number(part, 0, _MAX_TIME_S) for part in span.split("-"))
        return results.between(start_s, end_s)
    except ValueError:
        raise InputError(f'The span "{span:.40}" is not in seconds, like 600-1200.') from None


def span_params(results: Results) -> dict[str, str]:
    """What `within` reads."""
    if results.span_ms is None:
        return {}
    return {"span": "-".join(f"{ms / 1000:.14g}" for ms in results.span_ms)}


def chosen_span(results: Results) -> Results:
    """The span that the address names. A faulty one falls back, with a note."""
    try:
        return within(results, st.query_params.get("span"))
    except InputError as error:
        say(f"{error} Showing the whole run.", "warning")
        return results


def choose_span(span_s: tuple[float, float] | None) -> None:
    if span_s is None:
        st.query_params.pop("span", None)
    else:
        st.query_params["span"] = "{:.14g}-{:.14g}".format(*span_s)


def pinned_visit() -> Visit | None:
    """A link's pin, or else the one that this session had before it went to another page."""
    text = st.query_params.get("pinned") or st.session_state.get("results_pinned")
    if not text:
        return None
    visit, notes = url.from_params(dict(parse_qsl(text)), current_visit())
    if notes:
        say(f"The pinned run cannot be opened. {notes[0].partition('. ')[0]}.", "warning")
        return None
    st.session_state["results_pinned"] = text
    return visit


def pin(visit: Visit | None) -> None:
    if visit is None:
        st.session_state.pop("results_pinned", None)
        st.query_params.pop("pinned", None)
    else:
        st.query_params["pinned"] = urlencode(url.to_params(visit.at()))

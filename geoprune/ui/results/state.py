"""Results that visitors share, and the span and the pinned run that an address names."""

from urllib.parse import parse_qsl, urlencode
from weakref import WeakKeyDictionary

from geoprune.progress import Progress, silent
from geoprune.results import Results
from geoprune.ui.results.parameters import LOST_ROWS, PINNED, ROWS, SPAN, Span
from geoprune.ui.state import url
from geoprune.ui.state.address import choose, chosen
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.state.session import current_visit
from geoprune.ui.state.visit import Visit
from geoprune.ui.text import say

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


def within(results: Results, span_s: Span | None) -> Results:
    return results if span_s is None else results.between(*span_s)


def span_of(results: Results) -> Span | None:
    span_ms = results.span_ms
    return None if span_ms is None else (span_ms[0] / 1000, span_ms[1] / 1000)


def choose_span(span_s: Span | None) -> None:
    choose({SPAN: span_s, ROWS: None})


def pinned_visit() -> Visit | None:
    if not (text := chosen(PINNED)):
        return None
    visit, notes = url.from_params(dict(parse_qsl(text)), current_visit())
    if notes:
        say(f"The pinned run cannot be opened. {notes[0].partition('. ')[0]}.", "warning")
    return None if notes else visit.at()


def pin(visit: Visit | None) -> None:
    text = None if visit is None else urlencode(url.to_params(visit.at()))
    choose({PINNED: text, ROWS: None, LOST_ROWS: None})

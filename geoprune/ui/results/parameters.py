"""The page's own part of the address."""

from geoprune import limits
from geoprune.errors import InputError
from geoprune.results.charts import SPREADS
from geoprune.results.hexagons import SHADINGS
from geoprune.ui.state import url
from geoprune.ui.state.parameters import Parameter, choice, number, switch, text, whole

Span = tuple[float, float]

_MAX_TIME_S = 1e10
_OF_THE_CITY = "city", "upload"
_OF_THE_RUN = *_OF_THE_CITY, *sorted(url.SETTING_NAMES)


def _read_span(given: str) -> Span:
    try:
        start_s, end_s = (url.number(part, 0, _MAX_TIME_S) for part in given.split("-"))
        if start_s < end_s:
            return start_s, end_s
    except ValueError:
        pass
    raise InputError(f'The span "{given:.40}" is not in seconds, like 600-1200.')


def _write_span(span_s: Span) -> str:
    return "{:.14g}-{:.14g}".format(*span_s)


def _read_bar(given: str) -> tuple[str, Span]:
    column, _, span = given.partition(":")
    return url.one_of(column, SPREADS), _read_span(span)


SPAN: Parameter[Span | None] = Parameter(
    "span", None, _read_span, _write_span, tied_to=_OF_THE_CITY
)
BAR: Parameter[tuple[str, Span] | None] = Parameter(
    "bar", None, _read_bar, lambda bar: f"{bar[0]}:{_write_span(bar[1])}"
)
"""A bar of a distribution: what it counts, and its two ends."""
ROWS = whole("rows", 0, limits.MAX_TRIPS, 0, tied_to=_OF_THE_RUN)
"""The page of a list of requests, from 0."""
LOST_ROWS = whole("lost_rows", 0, limits.MAX_TRIPS, 0, tied_to=_OF_THE_RUN)
SHADE = choice("shade", SHADINGS)
HEXAGON = whole("hexagon", 0, 10**6, None, tied_to=_OF_THE_CITY)
PINNED = text("pinned", longest=2_000)
"""Another run's parameters."""
SERVE = number("serve", 1, 100, 95.0)
SEARCH = switch("search", tied_to=tuple(name for name in _OF_THE_RUN if name != "vehicles"))
"""Whether the fleet that serves that share is wanted, and so is worked out if it is missing."""

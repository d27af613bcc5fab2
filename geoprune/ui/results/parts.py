"""What the views are made of: tables, links to decisions, and charts whose marks can be chosen."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from geoprune import wording
from geoprune.compiled import Ints
from geoprune.explanation.remedies import extra_wait_text
from geoprune.explanation.unserved import CAUSE_TITLES
from geoprune.picture.palette import Colour
from geoprune.results import Results, summary
from geoprune.results.charts import PICK
from geoprune.ui.results.parameters import ROWS
from geoprune.ui.state import url
from geoprune.ui.state.address import bound, chosen
from geoprune.ui.state.parameters import Parameter
from geoprune.ui.state.session import current_visit
from geoprune.ui.state.visit import Visit
from geoprune.ui.text import say

PAGE_ROWS = 100


class Markup(str):
    """HTML of ours, which a table does not escape."""


def link(text: object, page: str, visit: Visit, *, aside: bool = False) -> Markup:
    """It opens with no reload. After one that is `aside`, this page's tab leads back to its run."""
    address = escape(url.link(page, visit))
    return Markup(f'<a href="{address}" data-in-app{" data-aside" * aside}>{escape(str(text))}</a>')


def rgb(colour: str) -> Colour:
    """A chart's colour, such as "#187cde", for the map."""
    red, green, blue, *_ = bytes.fromhex(colour.removeprefix("#"))
    return red, green, blue


def span_sentences(results: Results) -> list[str]:
    """For under a figure's title."""
    span_ms, scenario = results.span_ms, results.run.scenario
    return [] if span_ms is None else [f"Only {summary.span_text(span_ms, scenario)}."]


def table(heads: Sequence[str], rows: Iterable[Sequence[object]], kind: str = "") -> str:
    """HTML. `kind` is a further CSS class."""

    def cells(tag: str, row: Sequence[object]) -> str:
        texts = (cell if isinstance(cell, Markup) else escape(str(cell)) for cell in row)
        return f"<tr>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</tr>"

    body = "".join(cells("td", row) for row in rows)
    return f'<table class="gp-table gp-rows {kind}">{cells("th", heads)}{body}</table>'


def requests_html(results: Results, numbers: Ints, visit: Visit) -> str:
    """A table of these requests, each with a link to its decision in Debug."""
    scenario, causes = results.run.scenario, results.causes()
    rows = []
    for ride in results.rides.loc[numbers].itertuples():
        if ride.served:
            vehicle = scenario.vehicle_ids[ride.vehicle]
            wait, rode = (wording.duration(1000 * round(s)) for s in (ride.wait_s, ride.ride_s))
            outcome = f"Vehicle {vehicle}: waited {wait}, rode {rode}"
        else:
            cause, extra_s = causes.loc[ride.Index]
            cure = f"; needed {extra_wait_text(extra_s)}" if np.isfinite(extra_s) else ""
            outcome = f"{CAUSE_TITLES[cause]}{cure}"
        request_id = scenario.request_id(ride.Index)
        to_debug = link(request_id, "debug", visit.at(request=request_id))
        rows.append((to_debug, scenario.clock(ride.time_ms), outcome))
    heads = "Request", "Made at", "What came of it"
    return f'<div class="gp-scroll" data-testid="requests">{table(heads, rows)}</div>'


def unserved_first(rides: pd.DataFrame) -> Ints:
    """The numbers of these requests: the unserved in order, and then the longest waits."""
    waits_s = rides["wait_s"].fillna(np.inf)
    return waits_s.sort_values(ascending=False, kind="stable").index.to_numpy()


def request_list(results: Results, numbers: Ints, title: str, rows: Parameter[int] = ROWS) -> None:
    """Show a page of these requests at a time."""
    pages = -(-len(numbers) // PAGE_ROWS)
    rows = at_most(rows, pages - 1)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        say(f"{title} Each opens in Debug." if pages else title, "quiet")
        if pages > 1:
            st.selectbox(
                "Rows",
                range(pages),
                format_func=lambda page: (
                    f"{page * PAGE_ROWS + 1:,} to {min((page + 1) * PAGE_ROWS, len(numbers)):,}"
                ),
                label_visibility="collapsed",
                width=160,
                **bound(rows),
            )
    if pages:
        first = chosen(rows) * PAGE_ROWS
        st.html(requests_html(results, numbers[first : first + PAGE_ROWS], current_visit()))


def at_most(parameter: Parameter[Any], most: int) -> Parameter[Any]:
    """The same, but with its default for a number that this run does not reach."""

    def parse(text: str) -> Any:
        return number if (number := parameter.parse(text)) <= most else parameter.default

    return replace(parameter, parse=parse)


def pickable_chart(chart: Any, description: str, *, key: str) -> Mapping[str, Any] | None:
    """Show a chart, and return the fields of the mark that is chosen."""
    state = st.altair_chart(chart, width="stretch", alt=description, key=key, on_select="rerun")
    return next(iter(state["selection"].get(PICK) or ()), None)

"""When: requests, waits and the fleet over time. A span chosen here filters the other views."""

import math
from functools import partial
from typing import Any

import altair as alt
import pandas as pd
import streamlit as st

from geoprune import wording
from geoprune.results import Results, charts, summary
from geoprune.ui.results.parts import request_list, unserved_first
from geoprune.ui.results.state import choose_span
from geoprune.ui.text import say

_HEIGHTS = 150, 90, 150


def when_view(results: Results) -> None:
    say("Drag across a chart, or click a bar, to look at that span alone in every view.", "quiet")
    step_s = int(results.step_edges_ms[1]) // 1000
    parts = zip(charts.over_time(results.whole), _HEIGHTS, strict=True)
    for at, (one, height) in enumerate(parts):
        key = f"results_when_{at}_{results.span_ms}"  # A new span clears the brush.
        st.html(one.heading)
        st.altair_chart(
            _with_span(one.chart, results.span_ms).properties(height=height),
            width="stretch",
            alt=one.title,
            key=key,
            on_select=partial(_take_span, key, step_s),
        )
    _span_slider(results)
    span_ms, scenario = results.span_ms, results.run.scenario
    span = "" if span_ms is None else f" {summary.span_text(span_ms, scenario)}"
    title = f"{wording.count(len(results.rides), 'request')}{span}, the worst served first."
    request_list(results, unserved_first(results.rides), title)


def _with_span(chart: Any, span_ms: tuple[int, int] | None) -> Any:
    brush = alt.selection_interval("brush", encodings=["x"], translate=False, zoom=False)
    click = alt.selection_point(charts.PICK, fields=["start_s"], toggle=False)
    chart = chart.add_params(brush, click)
    if span_ms is None:
        return chart
    start_s, end_s = (ms / 1000 for ms in span_ms)
    if chart.mark == "rect":
        is_inside = (alt.datum.end_s > start_s) & (alt.datum.start_s < end_s)
        chart = chart.encode(opacity=alt.condition(is_inside, alt.value(1), alt.value(0.4)))
    span = alt.Chart(pd.DataFrame({"start_s": [start_s], "end_s": [end_s]}))
    frame = span.mark_rect(filled=False, stroke="#965fdc", strokeWidth=2.5, clip=True)
    return chart + frame.encode(x="start_s:Q", x2="end_s:Q")


def _take_span(key: str, step_s: int) -> None:
    """A span is whole steps, so that its figures are those of the bars within it."""
    selection = st.session_state[key]["selection"]
    clicked = [mark["start_s"] for mark in selection.get(charts.PICK) or ()]
    if times_s := selection.get("brush", {}).get("start_s") or clicked:
        first = max(math.floor(min(times_s) / step_s), 0)
        choose_span((first * step_s, max(math.ceil(max(times_s) / step_s), first + 1) * step_s))


def _span_slider(results: Results) -> None:
    """The same choice, for a keyboard."""
    edges_ms = results.step_edges_ms.tolist()
    whole, span = (0, edges_ms[-1]), results.span_ms or (0, edges_ms[-1])

    key = f"results_span_{span}"

    def take() -> None:
        start_ms, end_ms = chosen = st.session_state[key]
        is_span = start_ms < end_ms and tuple(chosen) != whole
        choose_span((start_ms / 1000, end_ms / 1000) if is_span else None)

    st.select_slider(
        "Span",
        sorted({*edges_ms, *span}),
        span,
        format_func=results.run.scenario.clock,
        key=key,
        on_change=take,
    )

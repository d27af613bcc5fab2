"""Finished cells on the page: notes, charts, the table and its download."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from geoprune.data.spreadsheet import to_csv
from geoprune.experiments.charts import Figure, figures_in
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import GREY, css
from geoprune.ui.compare.parameters import ALL_CHARTS
from geoprune.ui.share import SharedFile, share_menu
from geoprune.ui.state.address import bound, chosen
from geoprune.ui.text import say

_ACROSS, _FIRST_CHARTS = 3, 6
_UNITS = {"s": "s", "mb": "MB", "km": "km"}
_NAMES = {"name": "pruner", "false_negatives": "feasible vehicles dropped", "lookups": "look-ups"}
_READING = (
    "Candidates are the busy vehicles that a pruner keeps. A decision is changed if trying every "
    "vehicle would have made another; dropping one that could serve but not win changes none. "
    "Matching is pruning plus selection, and updates keep the index in step with the fleet."
)


def show_report(
    table: pd.DataFrame,
    notes: Iterable[str],
    chart: Callable[[Figure], Any],
    file_name: str,
    scope: str = "",
) -> None:
    """`scope` says which requests were measured, and stands beside every figure."""
    share_menu(file_name, files=[SharedFile("Table as CSV", file_name, partial(to_csv, table))])
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.html(paragraph(_READING, "quiet"))
        st.download_button(
            "Download CSV",
            to_csv(table),
            file_name,
            "text/csv",
            icon=":material/download:",
            on_click="ignore",
        )
    for note in notes:
        say(note, "warning")
    figures = figures_in(table)[: None if chosen(ALL_CHARTS) else _FIRST_CHARTS]
    for first in range(0, len(figures), _ACROSS):
        for column, figure in zip(st.columns(_ACROSS), figures[first:], strict=False):
            drawn = chart(figure)
            if scope:
                title = {"text": figure.title, "subtitle": scope, "anchor": "start", "fontSize": 13}
                drawn = drawn.properties(title=title | {"subtitleColor": css(GREY)})
            column.altair_chart(drawn, width="stretch", alt=f"{figure.title}. {scope}".strip())
    st.checkbox("Chart every measure", **bound(ALL_CHARTS))
    if scope:
        say(scope, "quiet")
    st.dataframe(table.rename(columns=_in_words), hide_index=True)


def scope_of(size: int, total: int) -> str:
    return f"Only the first {size:,} of {total:,} requests" if size < total else ""


def _in_words(column: str) -> str:
    """The download keeps the command line's names."""
    name, _, unit = column.rpartition("_")
    if unit in ("low", "high"):
        return f"{_in_words(name)}, {unit}"
    words = f"{name} ({_UNITS[unit]})" if unit in _UNITS else _NAMES.get(column, column)
    return words[0].upper() + words[1:].replace("_", " ")

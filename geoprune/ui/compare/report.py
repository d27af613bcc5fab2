"""Finished cells on the page: notes, charts, the table and its download."""

from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd
import streamlit as st

from geoprune.data.spreadsheet import to_csv
from geoprune.experiments.charts import FIGURES, Figure
from geoprune.ui.text import paragraph, say

_ACROSS = 3
_READING = (
    "Candidates are the busy vehicles that a pruner keeps; a lost one could have served, but was "
    "pruned. Matching is pruning plus selection. Updates keep the index in step with the fleet."
)


def show_report(
    table: pd.DataFrame, notes: Iterable[str], chart: Callable[[Figure], Any], file_name: str
) -> None:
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
    for first in range(0, len(FIGURES), _ACROSS):
        for column, figure in zip(st.columns(_ACROSS), FIGURES[first:], strict=False):
            column.altair_chart(chart(figure), width="stretch", alt=figure.title)
    st.dataframe(table, hide_index=True)

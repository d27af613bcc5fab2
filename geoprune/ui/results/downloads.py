"""Take it away. Each file is made only when it is asked for, and is of the finished run."""

from functools import partial

import streamlit as st

from geoprune.results import Results
from geoprune.results.files import REPORT, TABLES, TRACKS, file_content
from geoprune.ui.results.state import span_of, whole_results, within
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.state.visit import Visit
from geoprune.ui.text import say


def downloads(live: LiveRun, shown: Results, pinned: Visit | None) -> None:
    """`pinned` is a run for the report to set beside this one."""

    def content(name: str) -> bytes:
        results = within(whole_results(live), span_of(shown))
        other = whole_results(pinned.live_run()) if pinned and name == REPORT else None
        return file_content(name, results, other)

    def button(label: str, name: str) -> None:
        st.download_button(label, partial(content, name), name, on_click="ignore", width="stretch")

    with st.popover("Download", icon=":material/download:"), st.container(width=380):
        button("Report that opens offline (HTML)", REPORT)
        for name in TABLES:
            with st.container(horizontal=True, wrap=False):
                button(f"{name.capitalize()} as CSV", f"{name}.csv")
                button(f"{name.capitalize()} as Parquet", f"{name}.parquet")
        button("Tracks for kepler.gl (GeoJSON)", TRACKS)
        if shown.span_ms is not None:
            say("The report and the requests keep to the span. The rest is whole.", "quiet")

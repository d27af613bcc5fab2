"""A sortable table of the run's requests, with quick filters."""

from typing import Any

import streamlit as st

from geoprune import wording
from geoprune.explanation.finder import FILTERS, find_requests
from geoprune.ui.state.runs import RUNS
from geoprune.ui.state.session import current_visit
from geoprune.ui.state.subject import Subject
from geoprune.ui.text import progress_bar, say

MAX_ROWS = 20_000

_COLUMNS: dict[str, Any] = {
    "request_id": "Request",
    "time_s": st.column_config.NumberColumn("At (s)", format="%.1f"),
    "vehicle_id": "Vehicle",
    "wait_s": st.column_config.NumberColumn("Wait (s)", format="%.0f"),
    "shared": "Shared",
    "candidates": "Candidates",
    "kept_in_vain": st.column_config.NumberColumn("In vain", help="Kept, but could not serve."),
    "lost": st.column_config.NumberColumn("Lost", help="Busy and could serve, but pruned."),
}


def find_panel(subject: Subject) -> None:
    visit, scenario = current_visit(), subject.moment.scenario
    name = st.pills(
        "Quick filter",
        FILTERS,
        default="Unserved",
        required=True,
        label_visibility="collapsed",
        wrap=True,
        key="quick_filter",
        persist_state="session",
    )
    name = name or "All"
    with progress_bar() as progress:
        live = visit.live_run(progress)
        if FILTERS[name].needs_feasible_counts and not subject.moment.run.has_feasible_counts:
            live = RUNS.counted(scenario, subject.moment.run.pruner)
        found = find_requests(live.whole(progress), name)
    if found.empty:
        say("No request of this run fits that filter.", "info")
        return
    listed, key = found.head(MAX_ROWS), f"requests_{id(scenario)}_{name}"

    def go() -> None:
        for row, _ in st.session_state[key]["selection"]["cells"]:
            visit.go_to_request(scenario, int(listed.index[row]))
            visit.vehicle_id = None

    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.button("Open the first", on_click=visit.go_to_request, args=(scenario, found.index[0]))
        part = f", of which the first {MAX_ROWS:,} are listed" if len(found) > MAX_ROWS else ""
        say(f"{wording.count(len(found), 'request')}{part}. Click one to open it.", "quiet")
    st.dataframe(
        listed,
        hide_index=True,
        height=420,
        row_height=28,
        placeholder="–",
        lazy=False,
        column_config=_COLUMNS,
        selection_mode="single-cell",
        on_select=go,
        key=key,
        alt="The run's requests",
    )

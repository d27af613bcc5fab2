"""A sortable table of the run's requests, with quick filters; or a snapshot's file."""

import re
from typing import Any

import pandas as pd
import streamlit as st

from geoprune import wording
from geoprune.auditing.cases import audit_filters
from geoprune.explanation.finder import FILTERS, find_requests
from geoprune.ui.sandbox.files import snapshot_uploader
from geoprune.ui.state.address import bound
from geoprune.ui.state.parameters import Parameter, choice
from geoprune.ui.state.runs import RUNS
from geoprune.ui.state.session import current_visit
from geoprune.ui.state.shown_request import ShownRequest
from geoprune.ui.text import progress_bar, say

MAX_ROWS = 20_000

_COLUMNS: dict[str, Any] = {
    "request_id": "Request",
    "time_s": st.column_config.NumberColumn("At (s)", format="%.1f"),
    "time": "At",
    "vehicle_id": "Vehicle",
    "wait_s": st.column_config.NumberColumn("Wait (s)", format="%.0f"),
    "shared": "Shared",
    "candidates": "Candidates",
    "kept_in_vain": st.column_config.NumberColumn("In vain", help="Kept, but could not serve."),
    "lost": st.column_config.NumberColumn("Lost", help="Busy and could serve, but pruned."),
    "finding": "Finding",
    "our_vehicle_id": "Our vehicle",
    "margin_s": st.column_config.NumberColumn("Margin (s)", format="%.1f"),
    "uncertain": st.column_config.Column("Uncertain", help="Within the error of our travel times."),
    "why_not_judged": "Why",
}


def find_panel(shown_request: ShownRequest) -> None:
    run_at, visit = shown_request.run_at, current_visit()
    if run_at.snapshot is not None:
        say(
            "A snapshot holds this one request. Close it to search the run, or open another.",
            "info",
        )
    elif run_at.audit is not None:
        filters = audit_filters(run_at.audit)
        title = _quick_filter(list(filters), next(iter(filters)))
        _show_requests(shown_request, filters[title](), title)
    else:
        title = _quick_filter(list(FILTERS), "Unserved")
        _show_requests(shown_request, _requests_of_run(shown_request, title), title)
    with st.expander("A decision from a file", expanded=run_at.snapshot is not None):
        if (snapshot := snapshot_uploader()) is not None:
            visit.open_snapshot(snapshot)
            st.rerun()


def _quick_filter(titles: list[str], usual: str) -> str:
    """The title of the one that is chosen."""
    by_name = {_link_name(title): title for title in titles}
    parameter: Parameter[str] = choice("filter", by_name, _link_name(usual))
    name = st.pills(
        "Quick filter",
        by_name,
        format_func=by_name.__getitem__,
        required=True,
        label_visibility="collapsed",
        wrap=True,
        **bound(parameter),
    )
    return by_name[name or parameter.default]


def _link_name(title: str) -> str:
    return "-".join(re.findall(r"\w+", title.lower()))


def _requests_of_run(shown_request: ShownRequest, title: str) -> pd.DataFrame:
    run = shown_request.run_at.run
    with progress_bar() as progress:
        live = current_visit().live_run(progress)
        if FILTERS[title].needs_feasible_counts and not run.has_feasible_counts:
            live = RUNS.counted(run.scenario, run.pruner)
        return find_requests(live.whole(progress), title)


def _show_requests(shown_request: ShownRequest, found: pd.DataFrame, title: str) -> None:
    if found.empty:
        say("No request of this run fits that filter.", "info")
        return
    visit, scenario = current_visit(), shown_request.run_at.run.scenario
    listed, key = found.head(MAX_ROWS), f"requests_{id(scenario)}_{title}"
    if scenario.has_time_of_day and "time_s" in listed:
        clocks = [scenario.clock(time_s * 1000) for time_s in listed["time_s"]]
        listed = listed.assign(time_s=clocks).rename(columns={"time_s": "time"})

    def open_row(row: int) -> None:
        """A vehicle that stayed chosen would hide the request's own winner or nearest misses."""
        visit.go_to_request(scenario, int(listed.index[row]))
        visit.vehicle_id = None

    def open_clicked() -> None:
        for row, _ in st.session_state[key]["selection"]["cells"]:
            open_row(row)

    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.button("Open the first", on_click=open_row, args=(0,))
        part = f", of which the first {MAX_ROWS:,} are listed" if len(found) > MAX_ROWS else ""
        say(f"{wording.count(len(found), 'request')}{part}. Click one to open it.", "quiet")
    st.dataframe(
        listed,
        hide_index=True,
        height=min(330, 38 + 28 * len(listed)),
        row_height=28,
        placeholder="–",
        lazy=False,
        column_config=_COLUMNS,
        selection_mode="single-cell",
        on_select=open_clicked,
        key=key,
        alt="The run's requests",
    )

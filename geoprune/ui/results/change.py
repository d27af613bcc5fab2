"""Before and after: a pinned run beside the one that the settings now give."""

import numpy as np
import streamlit as st

from geoprune import wording
from geoprune.results import Results, RunDifference, summary
from geoprune.ui.results.parameters import LOST_ROWS
from geoprune.ui.results.parts import link, request_list, table
from geoprune.ui.results.state import pin, whole_results
from geoprune.ui.state import url
from geoprune.ui.state.session import current_visit
from geoprune.ui.state.visit import Visit
from geoprune.ui.text import progress_bar, say

_SIDES = "Pinned", "Now"


def change_view(after: Results, pinned: Visit | None) -> None:
    visit = current_visit()
    is_same = pinned is not None and url.to_params(pinned.at()) == url.to_params(visit.at())
    if pinned is None or is_same:
        say(
            "This run is pinned. Now change something under Settings, at the top right."
            if is_same
            else "Pin this run, then change a setting. The two runs appear here side by side, with "
            "the first request that they decide differently.",
            "info",
        )
        _pin_buttons(visit, pinned, is_same)
        return
    with progress_bar() as progress:
        before = whole_results(pinned.live_run(progress), progress)
        before.causes(progress)
    difference = before.against(after)
    figures, parting = st.columns(2, gap="medium")
    figures.html(
        table(("Figure", *_SIDES, "Change"), summary.side_by_side(before, after), "gp-numbers")
    )
    with parting:
        _pin_buttons(visit, pinned, is_same)
        if rows := summary.setting_rows(difference):
            st.html(table(("What changed", *_SIDES), rows))
        for warning in difference.warnings():
            say(warning, "warning")
        _first_difference(difference, (pinned, visit))
        lost, gained = difference.served_only_in(0), difference.served_only_in(1)
        say(f"Served only now: {len(gained):,}. Only in the pinned run: {len(lost):,}.")
        if len(gained):
            title = f"The {wording.count(len(gained), 'request')} served only now."
            request_list(after, gained, title)
        if len(lost):
            now = after.run.scenario.request_number
            numbers = [now(id_) for id_ in before.run.scenario.request_ids[lost]]
            title = f"The {wording.count(len(lost), 'request')} no longer served."
            request_list(after, np.array(numbers), title, LOST_ROWS)


def _pin_buttons(visit: Visit, pinned: Visit | None, is_same: bool) -> None:
    with st.container(horizontal=True):
        if not is_same:
            st.button(
                "Pin this run" if pinned is None else "Pin this run instead",
                icon=":material/keep:",
                type="primary" if pinned is None else "secondary",
                on_click=pin,
                args=(visit,),
            )
        if pinned is not None:
            st.button("Unpin", icon=":material/keep_off:", on_click=pin, args=(None,))


def _first_difference(difference: RunDifference, visits: tuple[Visit, Visit]) -> None:
    if (parting := difference.first) is None:
        say(difference, "good")
        return
    say(f"The first request decided differently is {parting.request_id}.", "heading")
    rows = [
        (
            side,
            "Unserved" if vehicle is None else f"Vehicle {vehicle} takes it",
            link(
                "Open in Debug",
                "debug",
                visit.at(request=parting.request_id, vehicle=vehicle),
                aside=visit is visits[0],
            ),
        )
        for side, visit, vehicle in zip(_SIDES, visits, parting.vehicle_ids, strict=True)
    ]
    st.html(table(("Run", "Decision", "Why"), rows))
    if parting.vehicle_ids[0] == parting.vehicle_ids[1]:
        say("The same vehicle takes it, at another place among its stops.", "quiet")

"""Edit the request's limits and its party. The run stays as it is."""

from typing import Any

import streamlit as st

from geoprune import limits
from geoprune.explanation.summary import funnel_sentence
from geoprune.ui.state.session import current_visit, showing
from geoprune.ui.state.shown_request import ShownRequest
from geoprune.ui.state.visit import WhatIf
from geoprune.ui.text import say


def what_if_panel(shown_request: ShownRequest) -> None:
    request = shown_request.explanation.request
    say("Change the request and see it matched against the same fleet. The run is not changed.")
    wait, detour, party = st.columns(3)
    wait.number_input(
        "Wait limit (s)",
        step=10.0,
        format="%.1f",
        **_editing("max_wait_s", request.max_wait_s, 0.0, limits.MAX_WAIT_S),
    )
    detour.number_input(
        "Detour ratio",
        step=0.05,
        format="%.3f",
        **_editing("detour", round(request.detour, 3), 0.0, limits.MAX_DETOUR),
    )
    party.number_input(
        "Party size", **_editing("passengers", request.passengers, 1, limits.MAX_SEATS)
    )
    say(funnel_sentence(shown_request.explanation), "info")
    say(
        "On the map, drag the pickup, the drop-off or the waiting circle's rim, or click an empty "
        "spot to start a new request there.",
        "quiet",
    )


def _editing(field: str, value: float, low: float, high: float) -> dict[str, Any]:
    """A box's arguments. A value is sent only if it is news, so that half-typed text stays."""
    visit, key, value = current_visit(), f"if_{field}", min(max(value, low), high)

    def change() -> None:
        visit.what_if = WhatIf(**vars(visit.what_if) | {field: st.session_state[key]})

    arguments = {"min_value": low, "max_value": high, "key": key, "on_change": change}
    if st.session_state.get(key, value) == value:
        return arguments | {"value": value}
    showing(key, value)
    return arguments

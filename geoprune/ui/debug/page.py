"""The Debug page: one request on a map, and panels beside it that take it apart."""

from collections.abc import Callable

import streamlit as st

from geoprune.ui.debug.downloads import downloads
from geoprune.ui.debug.find_panel import find_panel
from geoprune.ui.debug.legs_panel import legs_panel
from geoprune.ui.debug.picture import Overlay
from geoprune.ui.debug.schedule_panel import schedule_panel
from geoprune.ui.debug.slots_panel import slots_panel
from geoprune.ui.debug.vehicle_card import vehicle_card
from geoprune.ui.debug.verdicts_panel import verdicts_panel
from geoprune.ui.debug.what_if_panel import what_if_panel
from geoprune.ui.map.controls import PANES, STEP_BUTTONS, row, slot
from geoprune.ui.map.view import current_subject, follow_visit
from geoprune.ui.settings_bar import settings_bar
from geoprune.ui.shell import guarded
from geoprune.ui.state.session import choice_in_address, showing
from geoprune.ui.state.subject import Subject

_REQUEST_BOX = (
    '<input type="text" data-request-id aria-label="Request id" placeholder="Request id" size="10">'
)
_VEHICLE_BOX = (
    '<input type="text" data-vehicle aria-label="Vehicle id" placeholder="Vehicle id" size="10">'
)
_CONTROLS = row(STEP_BUTTONS, _REQUEST_BOX, _VEHICLE_BOX)
_LAYOUT = _CONTROLS + slot("story") + PANES + slot("caption")
_PANELS: dict[str, tuple[str, Callable[[Subject], Overlay | None]]] = {
    "verdicts": ("Verdicts", verdicts_panel),
    "schedule": ("Schedule", schedule_panel),
    "legs": ("Legs", legs_panel),
    "slots": ("Slots", slots_panel),
    "what-if": ("What if", what_if_panel),
    "find": ("Find a request", find_panel),
}


def debug_page() -> None:
    settings_bar()
    _debugger()


@st.fragment
def _debugger() -> None:
    with guarded():
        with st.container():
            subject = current_subject()
        map_side, panel_side = st.columns([1, 1.1], gap="medium")
        with panel_side, st.container(key="follows_map"):
            panel = _panel_choice()
            if panel not in ("what-if", "find"):
                vehicle_card(subject)
            overlay = _PANELS[panel][1](subject) or Overlay()
        with map_side:
            follow_visit(
                "debug/frame",
                subject,
                key="debug_map",
                layout=_LAYOUT,
                overlay=overlay._asdict(),
                takesClicks=True,
                restMs=200,
            )
            downloads(subject, overlay)


def _panel_choice() -> str:
    asked = st.session_state.get("panel") or choice_in_address("panel", _PANELS, "verdicts")
    panel = st.segmented_control(
        "Panel",
        _PANELS,
        format_func=lambda name: _PANELS[name][0],
        required=True,
        label_visibility="collapsed",
        width="stretch",
        key=showing("panel", asked),
    )
    panel = panel or "verdicts"
    if panel != st.query_params.get("panel", "verdicts"):
        st.query_params["panel"] = panel
    return panel

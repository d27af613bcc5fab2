"""The Debug page: one request on a map, and panels beside it that take it apart."""

from collections.abc import Callable

import streamlit as st

from geoprune.ui.debug.find_panel import find_panel
from geoprune.ui.debug.legs_panel import legs_panel
from geoprune.ui.debug.parameters import PANEL, PANEL_TITLES
from geoprune.ui.debug.picture import Overlay, show_of
from geoprune.ui.debug.schedule_panel import schedule_panel
from geoprune.ui.debug.slots_panel import slots_panel
from geoprune.ui.debug.vehicle_card import vehicle_card
from geoprune.ui.debug.verdicts_panel import verdicts_panel
from geoprune.ui.debug.what_if_panel import what_if_panel
from geoprune.ui.map.controls import PANES, STEP_BUTTONS, row, slot
from geoprune.ui.map.view import current_request, follow_visit
from geoprune.ui.settings_bar import settings_bar
from geoprune.ui.share import share_request
from geoprune.ui.shell import guarded
from geoprune.ui.state.address import bound
from geoprune.ui.state.shown_request import ShownRequest

_REQUEST_BOX = (
    '<input type="text" data-request-id aria-label="Request id" placeholder="Request id" size="10">'
)
_VEHICLE_BOX = (
    '<input type="text" data-vehicle aria-label="Vehicle id" placeholder="Vehicle id" size="10">'
)
_MAP = slot("story") + PANES + slot("caption")
_RUN_LAYOUT = row(STEP_BUTTONS, _REQUEST_BOX, _VEHICLE_BOX) + _MAP
_SNAPSHOT_LAYOUT = row(_VEHICLE_BOX) + _MAP
_PANELS: dict[str, Callable[[ShownRequest], Overlay | None]] = {
    "verdicts": verdicts_panel,
    "schedule": schedule_panel,
    "legs": legs_panel,
    "slots": slots_panel,
    "what-if": what_if_panel,
    "find": find_panel,
}


def debug_page() -> None:
    settings_bar()
    _debugger()


@st.fragment
def _debugger() -> None:
    with guarded():
        with st.container():
            shown_request = current_request()
        map_side, panel_side = st.columns([1, 1.1], gap="medium")
        with panel_side, st.container(key="follows_map"):
            panel = _panel_choice()
            if panel not in ("what-if", "find"):
                vehicle_card(shown_request)
            overlay = _PANELS[panel](shown_request) or Overlay()
        with map_side:
            follow_visit(
                "debug/frame",
                shown_request,
                key="debug_map",
                layout=_RUN_LAYOUT if shown_request.run_at.snapshot is None else _SNAPSHOT_LAYOUT,
                overlay=overlay._asdict(),
                takesClicks=True,
                restMs=200,
            )
        share_request(shown_request, show=lambda own: show_of(own, overlay))


def _panel_choice() -> str:
    panel = st.segmented_control(
        "Panel",
        PANEL_TITLES,
        format_func=PANEL_TITLES.__getitem__,
        required=True,
        label_visibility="collapsed",
        width="stretch",
        **bound(PANEL),
    )
    return panel or PANEL.default

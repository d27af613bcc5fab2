"""Edit the request, or make a new one by clicking two places. The run stays as it is."""

from dataclasses import replace
from typing import Any

import pydeck as pdk
import streamlit as st

from geoprune import limits
from geoprune.explanation.summary import funnel_sentence
from geoprune.network.graph import Network
from geoprune.ui.debug.subject import Overlay, Subject
from geoprune.ui.map.ground import publish
from geoprune.ui.map.layers import dots, labels, node_places
from geoprune.ui.map.palette import REQUEST, Mark
from geoprune.ui.map.request_layers import END_MARK
from geoprune.ui.map.streets import streets_of
from geoprune.ui.state.session import current_visit, showing
from geoprune.ui.state.visit import WhatIf
from geoprune.ui.text import say

_PICKED = "picked_nodes"
_CORNER = Mark(REQUEST, 4, None, False, "Street corner", "")


def what_if_panel(subject: Subject) -> Overlay:
    request = subject.explanation.request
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
    say(funnel_sentence(subject.explanation), "info")
    picked = st.session_state.get(_PICKED)
    if picked is None:
        st.button("Make a request by clicking two places", on_click=_set_picked, args=([],))
    else:
        say(
            f"Click the {'drop-off' if picked else 'pickup'} on the map: any purple corner.",
            "warning",
        )
        st.button("Cancel", on_click=_set_picked, args=(None,))
    return Overlay(is_picking_places=picked is not None)


def _editing(field: str, value: float, low: float, high: float) -> dict[str, Any]:
    visit, key = current_visit(), showing(f"if_{field}", min(max(value, low), high))

    def change() -> None:
        visit.what_if = WhatIf(**vars(visit.what_if) | {field: st.session_state[key]})

    return {"min_value": low, "max_value": high, "key": key, "on_change": change}


def forget_what_if() -> None:
    current_visit().what_if = WhatIf()


def _set_picked(nodes: list[int] | None) -> None:
    st.session_state[_PICKED] = nodes


def picking_layers(network: Network) -> list[pdk.Layer]:
    """Streamlit reports clicks on objects only, so every node is drawn as one."""
    corners = dots("corners", publish(streets_of(network).corners_as_json, "corners"), _CORNER)
    corners.get_fill_color = [*REQUEST, 45]
    nodes = [node for node in st.session_state[_PICKED] if node < len(network)]
    pickup = [{"p": place, "label": "Pickup"} for place in node_places(network, nodes)]
    return [
        corners,
        dots("picked", pickup, END_MARK, pickable=False),
        labels("picked-label", pickup, REQUEST, offset_px=(-38, 0)),
    ]


def pick_place(network: Network, node: int | None) -> None:
    picked = [node for node in st.session_state.get(_PICKED) or [] if node < len(network)]
    if node is None or node not in range(len(network)) or node in picked:
        return
    if not picked:
        _set_picked([node])
        return
    visit, ids = current_visit(), network.node_ids
    visit.what_if = replace(visit.what_if, places=(str(ids[picked[0]]), str(ids[node])))
    visit.vehicle_id = None
    _set_picked(None)

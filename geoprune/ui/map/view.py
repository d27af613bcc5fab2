"""Put layers on the page as a map, and hear which object was clicked."""

import copy
from collections.abc import Callable, Hashable, Sequence
from functools import cache, partial

import pydeck as pdk
import streamlit as st
from pydeck.bindings.json_tools import serialize

from geoprune.ui.map.camera import Camera
from geoprune.ui.map.layers import Row

TOOLTIP = {"text": "{t}", "style": {"fontSize": "13px", "maxWidth": "320px", "color": "white"}}


class CompactDeck(pdk.Deck):
    """pydeck indents its JSON, which makes it four times the size."""

    def to_json(self) -> str:
        return serialize(self, compact=True)


def make_deck(
    layers: Sequence[pdk.Layer], camera: Camera, *, basemap: str | None = None
) -> pdk.Deck:
    """Without a `basemap` ("light" or "dark"), the map asks nothing of any other host."""
    deck = copy.copy(_blank_deck(basemap))
    deck.layers, deck.initial_view_state = list(layers), pdk.ViewState(**camera._asdict())
    return deck


@cache
def _blank_deck(basemap: str | None) -> pdk.Deck:
    """Making a Deck is slow, as it searches for Jupyter several times."""
    online = {"map_provider": "carto", "map_style": basemap} if basemap else {"map_provider": None}
    return CompactDeck(tooltip=TOOLTIP, **online)


def held_camera(key: str, subject: Hashable, aim: Callable[[], Camera]) -> Camera:
    """A camera that stays as it is, and so leaves pan and zoom alone, until `refit`.

    It is also aimed afresh when the subject changes, as when the visitor picks another city.
    """
    held_for, camera, times = st.session_state.get(f"{key}_camera", (None, None, 0))
    if camera is None or held_for != subject:
        camera, times = aim().nudged(times), times + 1
        st.session_state[f"{key}_camera"] = subject, camera, times
    return camera


def refit(key: str) -> None:
    subject, _, times = st.session_state.get(f"{key}_camera", (None, None, 0))
    st.session_state[f"{key}_camera"] = subject, None, times


def show_map(
    layers: Sequence[pdk.Layer],
    camera: Camera,
    *,
    key: str,
    height: int = 470,
    on_click: Callable[[Row], None] | None = None,
    basemap: bool = False,
    alt: str = "Map",
) -> None:
    """A `key` that starts with "tall" makes the map as high as the window allows."""
    # Streamlit holds a selection by position, and dims all else. It lets go when the layer
    # disappears, so a clicked layer takes a new name, and the page marks the choice itself.
    clicks = st.session_state.get(f"{key}_clicks", {})
    renamed = [copy.copy(layer) for layer in layers]
    for layer in renamed:
        layer.id = f"{layer.id}#{clicks.get(layer.id, 0)}"
    style = (st.context.theme.type or "light") if basemap else None
    st.pydeck_chart(
        make_deck(renamed, camera, basemap=style),
        key=key,
        height=height,
        on_select=partial(_clicked, key, on_click),
        alt=alt,
    )


def _clicked(key: str, on_click: Callable[[Row], None] | None) -> None:
    clicks = st.session_state.setdefault(f"{key}_clicks", {})
    for layer_id, rows in st.session_state[key]["selection"]["objects"].items():
        name = layer_id.rpartition("#")[0]
        clicks[name] = clicks.get(name, 0) + 1
        if rows and on_click is not None:
            on_click(rows[0])

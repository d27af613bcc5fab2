"""The least that a Streamlit page can do to redraw 2,000 points, as a yardstick."""

import numpy as np
import pydeck as pdk
import streamlit as st

from geoprune.ui.map.camera import Camera
from geoprune.ui.map.ground import ground_layers
from geoprune.ui.map.layers import dots, node_places
from geoprune.ui.map.palette import Role
from geoprune.ui.map.view import make_deck
from geoprune.ui.state.sources import public_city


@st.fragment
def redraw() -> None:
    city = public_city("manhattan")
    step = st.session_state["step"] = st.session_state.get("step", 0) + 1
    st.button("Next", shortcut="Right")
    st.html(f'<p class="gp-heading">Step {step}</p>')
    nodes = np.random.default_rng(step).integers(len(city.network), size=2000)
    rows = [{"p": place} for place in node_places(city.network, nodes)]
    layers: list[pdk.Layer] = [dots("points", rows, Role.PRUNED.value)]
    if "streets" in st.query_params:
        layers.insert(0, ground_layers(city)[-1])
    st.pydeck_chart(
        make_deck(layers, Camera(-73.98, 40.755, 11.5)), width=880, height=470, key="map"
    )


st.set_page_config(layout="wide")
redraw()

"""GeoPrune Explorer. Start it with `geoprune app`, or with `streamlit run app.py`."""

import streamlit as st

from geoprune.ui import server

app = st.App(
    server.NAVIGATION_SCRIPT,
    routes=server.routes(),
    middleware=server.middleware(),
    lifespan=server.lifespan,
)

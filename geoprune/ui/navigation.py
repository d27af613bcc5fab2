"""The script that Streamlit runs for a visitor: it shows the page that the address names.

It is kept apart from pages/, as a script beside that folder is bypassed by a server's first link.
"""

import streamlit as st

from geoprune.ui.browser import mount
from geoprune.ui.server import imported

st.set_page_config(page_title="GeoPrune Explorer", page_icon="🚕", layout="wide")
with st.container(key="unseen_early"):
    mount("map/js/deck.js", key="deck")  # The browser loads deck.gl while the engine is loaded.
shell, session = imported("shell"), imported("state.session")
pages = [session.page_named(name) for name in session.PAGES]
shell.show_page(st.navigation(pages, position="top"))

"""The script that Streamlit runs for a visitor: it shows the page that the address names.

It is kept apart from pages/, as a script beside that folder is bypassed by a server's first link.
"""

import streamlit as st

from geoprune.ui.frame import show_page
from geoprune.ui.state.session import PAGES, page_named

st.set_page_config(page_title="GeoPrune Explorer", page_icon="🚕", layout="wide")
show_page(st.navigation([page_named(name) for name in PAGES], position="top"))

"""GeoPrune Explorer: navigation and the Explore page. Start it with `geoprune app`."""

import streamlit as st

from geoprune.ui.explore import explore_page
from geoprune.ui.frame import show_page

st.set_page_config(page_title="GeoPrune Explorer", page_icon="🚕", layout="wide")

pages = [st.Page(explore_page, title="Explore", default=True)]
for name in ("debug", "learn", "compare", "data"):
    pages.append(st.Page(f"pages/{name}.py", title=name.title(), url_path=name))
show_page(st.navigation(pages, position="top"))

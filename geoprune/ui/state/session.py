"""Keep the visit in Streamlit's session, and in step with the browser's address."""

from typing import Any

import streamlit as st

from geoprune.ui.state import url
from geoprune.ui.state.visit import Visit


def current_visit() -> Visit:
    if "visit" not in st.session_state:
        st.session_state["visit"] = Visit()
    return st.session_state["visit"]


def read_url(page: str) -> list[str]:
    """Follow the address on arriving at a page, and return notes on what was wrong with it.

    Later reruns ignore it: during quick steps it lags behind the visit.
    """
    arrived = st.session_state.get("page") != page
    st.session_state["page"] = page
    params = _our_params()
    if not (arrived and params) or params == url.to_params(current_visit()):
        return []
    st.session_state["visit"], notes = url.from_params(params, current_visit())
    return notes


def write_url() -> None:
    """Parameters that belong to one page are left alone."""
    params = url.to_params(current_visit())
    if params != _our_params():
        others = {k: v for k, v in st.query_params.to_dict().items() if k not in url.NAMES}
        st.query_params.from_dict(params | others)


def showing(key: str, value: Any) -> str:
    """Make the widget with this key show a value that is kept elsewhere. Returns the key.

    It is sent on every run: a widget that the browser sets up late sees only the latest.
    """
    st.session_state[key] = value
    return key


def _our_params() -> dict[str, str]:
    return {name: text for name, text in st.query_params.to_dict().items() if name in url.NAMES}

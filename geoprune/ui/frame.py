"""What surrounds every page: the style, the visitor's state in the URL, and a net for errors."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.runtime.pages_manager import PagesManager

from geoprune.errors import InputError
from geoprune.ui.state.session import current_visit, read_url, write_url
from geoprune.ui.text import say

_STYLE, _LOGO = (Path(__file__).with_name(name) for name in ("style.css", "logo.svg"))

# A clicked radio button or switch keeps the focus, and with it the arrow keys that step.
_FREE_ARROW_KEYS = """<script>
window.freesArrowKeys ||= !addEventListener("pointerup", event => {
  if (event.target.closest?.('[role="radiogroup"], [data-testid="stCheckbox"]'))
    setTimeout(() => document.activeElement.blur(), 50);
}, true);
</script>"""


def show_page(page: Any) -> None:
    st.html(_STYLE)
    st.html(_FREE_ARROW_KEYS, unsafe_allow_javascript=True)
    st.logo(_LOGO.read_text(), size="large")
    notes = read_url(page.url_path)
    with st.container():
        for note in notes:
            say(note, "warning")
    with guarded():
        page.run()


def within_app() -> None:
    """Begin a script in pages/ with this.

    Until a server has once run app.py, Streamlit takes a link to a page straight to its script.
    """
    if PagesManager.uses_pages_directory:
        PagesManager.uses_pages_directory = False
        st.rerun()


@contextmanager
def guarded() -> Iterator[None]:
    """Show bad input as its message, with a way out, and keep the URL in step with the page.

    A fragment reruns without the page around it, so each needs its own.
    """
    try:
        yield
    except InputError as error:
        say(error, "error")
        st.button("Start again with the usual settings", on_click=current_visit().reset)
    write_url()

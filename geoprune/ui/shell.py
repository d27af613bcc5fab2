"""What surrounds every page: the style, the visitor's state in the URL, and a net for errors."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from geoprune.errors import InputError
from geoprune.ui.browser import mount, static_text
from geoprune.ui.state import session, sources, url
from geoprune.ui.state.snapshots import snapshot_text
from geoprune.ui.text import say


def show_page(page: Any) -> None:
    st.html(f"<style>{static_text('style.css')}</style>")
    st.logo(static_text("logo.svg"), size="large")
    unseen, notes = st.container(key="unseen"), st.container()
    with notes:
        for note in session.read_url(page.url_path):
            say(note, "warning")
    with guarded():
        if (snapshot := sources.offered_snapshot()) is not None and session.is_at_the_door():
            text = snapshot_text(snapshot, session.current_browser())
            session.open_link(f"sandbox?{url.SNAPSHOT}={text}", replace=True)
        else:
            page.run()
    with unseen:
        mount("js/shell.js", key="shell", data=session.address_to_complete())


@contextmanager
def guarded() -> Iterator[None]:
    """Show bad input as its message, with a way out, and keep the URL in step with the page.

    A fragment reruns without the page around it, so each needs its own.
    """
    try:
        yield
    except InputError as error:
        say(error, "error")
        st.button("Start again with the usual settings", on_click=session.current_visit().reset)
    session.write_url()

"""A table whose cells or rows can be chosen, and which remembers the choice."""

import streamlit as st

from geoprune.ui.browser import mount
from geoprune.ui.state.subject import Subject


def choice_table(subject: Subject, name: str, html: str) -> None:
    """Show trusted HTML, and remember which of its `data-choice` elements is clicked."""
    key = f"table_{name}"

    def remember() -> None:
        st.session_state[f"chosen_{name}"] = _about(subject), st.session_state[key].choice

    mount(
        "debug/choices.js",
        css="debug/debug.css",
        html='<div class="gp-choices"></div>',
        key=key,
        data={"html": html},
        on_choice_change=remember,
    )


def chosen_in(subject: Subject, name: str) -> str:
    """What was clicked in that table, for this request and vehicle; or ""."""
    about, choice = st.session_state.get(f"chosen_{name}", (None, ""))
    return str(choice) if about == _about(subject) else ""


def _about(subject: Subject) -> tuple[str, int | None]:
    return subject.key, subject.vehicle

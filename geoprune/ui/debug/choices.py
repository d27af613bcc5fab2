"""HTML in a panel: a drawing, or a table whose cells or rows can be chosen."""

from collections.abc import Callable

import streamlit as st

from geoprune.ui.browser import mount
from geoprune.ui.debug.parameters import ABOUT, LEG, SLOTS
from geoprune.ui.state.address import choose, chosen
from geoprune.ui.state.parameters import Parameter
from geoprune.ui.state.shown_request import ShownRequest


def panel_html(name: str, html: str, on_choice: Callable[[str], None] = lambda _: None) -> None:
    """Show trusted HTML. A click on an element with `data-choice` passes that on."""
    key = f"table_{name}"
    mount(
        "debug/choices.js",
        css="debug/debug.css",
        html='<div class="gp-choices" tabindex="0" role="group" aria-label="Details"></div>',
        key=key,
        data={"html": html},
        on_choice_change=lambda: on_choice(st.session_state[key].choice),
    )


def choice_table(shown_request: ShownRequest, parameter: Parameter[str], html: str) -> None:
    """What is clicked goes in the address, for this request and vehicle."""

    def remember(choice: str) -> None:
        others = {} if chosen(ABOUT) == _about(shown_request) else {LEG: None, SLOTS: None}
        choose(others | {parameter: choice, ABOUT: _about(shown_request)})

    panel_html(parameter.name, html, remember)


def chosen_in(shown_request: ShownRequest, parameter: Parameter[str]) -> str:
    """What was clicked in that table for this request and vehicle, or "" if nothing."""
    return chosen(parameter) if chosen(ABOUT) in ("", _about(shown_request)) else ""


def _about(shown_request: ShownRequest) -> str:
    vehicle = (
        ""
        if shown_request.vehicle is None
        else shown_request.explanation.vehicle_id(shown_request.vehicle)
    )
    return f"{shown_request.run_at.request_id}_{vehicle}"

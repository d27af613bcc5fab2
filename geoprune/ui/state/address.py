"""The one rule for a page's state, as its script uses it.

What a visitor chose is in the address. What they uploaded or waited for is kept with their browser,
or is worked out again unasked. So Back, a reload, another page and a copied link lose nothing.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any, TypeVar

import streamlit as st

from geoprune.errors import InputError
from geoprune.ui.state import session
from geoprune.ui.state.kept import KEPT
from geoprune.ui.state.parameters import Parameter
from geoprune.ui.text import say

_Value = TypeVar("_Value")


def chosen(parameter: Parameter[_Value]) -> _Value:
    """A faulty one falls back to its default, with a note on the page."""
    try:
        return parameter.read(session.own_params())
    except InputError as error:
        usual = parameter.default
        instead = f'Showing "{usual}".' if usual and isinstance(usual, str) else "It is left out."
        if session.add_note(note := f"{error.problem} {instead}"):
            say(note, "warning")
        return parameter.default


def choose(values: Mapping[Parameter[Any], Any]) -> None:
    """Put values in the address, as one entry in the history. None stands for the default."""
    before = st.query_params.to_dict()
    names = {parameter.name for parameter in values}
    params = {name: text for name, text in before.items() if name not in names}
    for parameter, value in values.items():
        params |= parameter.params(value)
    if params != before:
        session.clear_notes()
        st.query_params.from_dict(params)


def bound(
    parameter: Parameter[Any], *, typed: bool = False, resets: Iterable[Parameter[Any]] = ()
) -> dict[str, Any]:
    """Keywords that make any widget show this parameter, and write it.

    `typed` is for a box that is typed in. A change puts `resets` back to their defaults.
    """
    value, key = chosen(parameter), f"in_address_{session.current_page()}_{parameter.name}"
    show = session.typed_in if typed else session.showing
    return {
        "key": show(key, list(value) if isinstance(value, tuple) else value),
        "on_change": lambda: choose({**dict.fromkeys(resets), parameter: st.session_state[key]}),
    }


def in_address(*parameters: Parameter[Any]) -> dict[str, str]:
    """Those that are given and can be used, as text for a route or a link."""
    params: dict[str, str] = {}
    for parameter in parameters:
        with suppress(InputError):
            params |= parameter.params(parameter.read(session.own_params()))
    return params


def kept(name: str, make: Callable[[], _Value]) -> _Value:
    """This browser's object of that name, made on first use. With no cookie, the session's."""
    if (browser := session.current_browser()) is not None:
        return KEPT.get(browser, name, make)
    if (key := f"kept {name}") not in st.session_state:
        st.session_state[key] = make()
    return st.session_state[key]

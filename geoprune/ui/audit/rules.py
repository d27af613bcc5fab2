"""The rules by which an uploaded log is judged. One that is left blank comes from the log."""

from typing import Any

import streamlit as st

from geoprune import limits
from geoprune.settings import OBJECTIVES
from geoprune.ui.state.address import bound, chosen
from geoprune.ui.state.parameters import Parameter, choice, number, whole

_FROM_THE_LOG = "As the log says"
_NUMBERS: dict[str, tuple[str, Parameter[Any], Any]] = {
    "max_wait_s": ("Wait limit (s)", number("log_wait", 0, limits.MAX_WAIT_S, None), 30.0),
    "detour": ("Detour ratio", number("log_detour", 0, limits.MAX_DETOUR, None), 0.1),
    "stop_time_s": ("Stop time (s)", number("log_stop", 0, limits.MAX_STOP_TIME_S, None), 5.0),
    "capacity": ("Seats", whole("log_seats", 1, limits.MAX_SEATS, None), 1),
    "speed_kph": ("One speed (km/h)", number("log_speed", 1, limits.MAX_SPEED_KPH, None), 1.0),
}
_ANSWERS = {"log": None, "yes": True, "no": False}
_MENUS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "road_speeds": ("The streets' own speeds", "log_road_speeds", _ANSWERS),
    "strict_detour": ("Limit each ride from its pickup", "log_strict", _ANSWERS),
    "party_sizes": ("Use the passenger counts", "log_parties", _ANSWERS),
    "objective": (
        "Cheapest by",
        "log_objective",
        {"log": None, **{one: one for one in OBJECTIVES}},
    ),
}


def given_rules() -> dict[str, Any]:
    """Draw the boxes, and return the settings that were given, as `geoprune.audit` takes them."""
    given: dict[str, Any] = {}
    columns = st.columns(2)
    for at, (name, (label, parameter, step)) in enumerate(_NUMBERS.items()):
        columns[at % 2].number_input(
            label, value=None, step=step, placeholder=_FROM_THE_LOG, **bound(parameter, typed=True)
        )
        given[name] = chosen(parameter)
    for at, (name, (label, link_name, values)) in enumerate(_MENUS.items(), len(_NUMBERS)):
        menu = choice(link_name, list(values))
        columns[at % 2].selectbox(label, list(values), format_func=_title, **bound(menu))
        given[name] = values[chosen(menu)]
    return {name: value for name, value in given.items() if value is not None}


def _title(option: str) -> str:
    return _FROM_THE_LOG if option == "log" else option.capitalize().replace("-", " ")

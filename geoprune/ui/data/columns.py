"""The form on which a visitor says which column is which."""

from collections.abc import Sequence

import streamlit as st

from geoprune.data.tables import Layout
from geoprune.ui.data.draft import current_draft
from geoprune.ui.data.reading import Header

_WORDS = {
    "lon": "longitude",
    "lat": "latitude",
    "dropoff": "drop-off",
    "s": "(seconds)",
    "km": "(km)",
    "kph": "(km/h)",
    "mph": "(mph)",
    "oneway": "one-way",
}
_PLACES = {
    "pickup_lon": "Coordinates",
    "lon": "Coordinates",
    "origin": "Node ids",
    "node": "Node ids",
    "pickup_zone": "Zone ids",
    "pickup_link": "MATSim links",
}
_IGNORED = ""


def chosen_columns() -> dict[str, str]:
    """This visitor's `--column` choices."""
    return current_draft().columns


def ways_of(layout: Layout) -> dict[str, Sequence[str]]:
    """The roles of each way to give a place, by its name."""
    return {
        " and ".join(_PLACES[role] for role in roles if role in _PLACES): tuple(roles)
        for roles in layout.needs
    }


def column_form(part: str, header: Header, place: str, *, asked: str | None = None) -> None:
    """A menu for each needed role, and for the others on request or if one is `asked` about."""
    layout, key = header.layout, f"data_{place}_{part}_{hash(tuple(header.names))}"
    needed = layout.best_needs(header.names, chosen_columns())
    if len(layout.needs) > 1:
        ways = ways_of(layout)
        way = st.radio(
            "Places are given as",
            ways,
            index=layout.needs.index(needed),
            horizontal=True,
            key=f"{key}_way",
            on_change=_forget_places,
            args=(layout,),
        )
        needed = ways[way]
    _menus(header, list(needed), key)
    others = [role for role in layout.names if not any(role in roles for roles in layout.needs)]
    is_used = asked in others or any(layout.prefix + role in chosen_columns() for role in others)
    if not needed or (others and st.toggle("Optional columns", is_used, key=f"{key}_more")):
        _menus(header, others, key)


def _menus(header: Header, roles: list[str], key: str) -> None:
    found = header.layout.match(header.names, chosen_columns())
    names = [_IGNORED, *dict.fromkeys(filter(None, header.names))]
    examples = dict(zip(header.names, header.first_row or (), strict=False))
    shown = {name: f"{name}: {value[:24]}" for name, value in examples.items()}
    # An odd one out, such as the time, comes first and alone, so that coordinates sit in pairs.
    alone = len(roles) % 2
    rows = [roles[:alone], *(roles[at : at + 2] for at in range(alone, len(roles), 2))]
    for row in filter(None, rows):
        for role, cell in zip(row, st.columns(2), strict=False):
            index = names.index(header.names[found[role]]) if role in found else None
            menu = f"{key}_{role}_{index}"
            cell.selectbox(
                " ".join(_WORDS.get(word, word) for word in role.split("_")).capitalize(),
                names,
                index=index,
                format_func=lambda name: shown.get(name, name or "(none)"),
                placeholder="Choose a column",
                key=menu,
                on_change=_choose,
                args=(chosen_columns(), header.layout.prefix + role, menu),
            )


def _choose(chosen: dict[str, str], role: str, menu: str) -> None:
    chosen[role] = st.session_state[menu] or _IGNORED


def _forget_places(layout: Layout) -> None:
    in_every_way = set.intersection(*map(set, layout.needs))
    for role in {role for roles in layout.needs for role in roles} - in_every_way:
        chosen_columns().pop(layout.prefix + role, None)

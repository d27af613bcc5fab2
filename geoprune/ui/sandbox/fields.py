"""HTML for boxes and buttons that each ask for one edit, as `commands` reads it."""

import json
from collections.abc import Mapping
from html import escape

from geoprune.ui.map.controls import button
from geoprune.ui.sandbox.commands import Quantity


def edit_button(label: str, edit: str, *, description: str | None = None, **about: object) -> str:
    return button(label, gesture={"edit": edit, **about}, description=description)


def number_box(quantity: Quantity, value: float | None, edit: str, **about: object) -> str:
    """With its label before it, and its unit after."""
    shown = "" if value is None else f"{round(value, 3):.10g}"
    step = "1" if quantity.is_whole else "any"
    box = (
        f'<input type="number" min="{quantity.low:g}" max="{quantity.high:g}" step="{step}" '
        f'value="{shown}" placeholder="{quantity.if_blank}" {_field(edit, about)}>'
    )
    unit = quantity.unit and f" ({quantity.unit})"
    return f'<label class="gp-field"><span>{quantity.label}{unit}</span>{box}</label>'


def text_box(label: str, value: str, edit: str, **about: object) -> str:
    """Its label is only for screen readers, and for when it is empty."""
    names = f'aria-label="{escape(label)}" placeholder="{escape(label)}"'
    return f'<input type="text" {names} value="{escape(value)}" {_field(edit, about)}>'


def tick_box(label: str, is_on: bool, edit: str) -> str:
    box = f'<input type="checkbox"{" checked" * is_on} {_field(edit, {})}>'
    return f'<label class="gp-switch">{box}{escape(label)}</label>'


def menu(label: str, titles: Mapping[str, str], value: str, edit: str) -> str:
    options = "".join(
        f'<option value="{escape(name)}"{" selected" * (name == value)}>{escape(title)}</option>'
        for name, title in titles.items()
    )
    box = f"<select {_field(edit, {})}>{options}</select>"
    return f'<label class="gp-field"><span>{escape(label)}</span>{box}</label>'


def _field(edit: str, about: Mapping[str, object]) -> str:
    return f'data-field="{escape(json.dumps({"edit": edit, **about}))}"'

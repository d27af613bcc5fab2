"""HTML for the controls that the live map works itself, with no script run.

They may stand in a page's layout or in a frame's slots. js/controls.js listens to them.
"""

import json
from html import escape
from typing import Any

PANES = '<div class="gp-panes" data-panes></div>'
"""Where a layout's maps go."""


def slot(name: str) -> str:
    """An element that each frame fills with its HTML of this name."""
    return f'<div class="gp-slot" data-slot="{escape(name)}"></div>'


def button(
    label: str,
    *,
    gesture: dict[str, Any] | None = None,
    go: str | None = None,
    action: str | None = None,
    description: str | None = None,
    keys: str | None = None,
) -> str:
    """A button that does one of three things.

    `gesture` asks for a frame with these arguments, where None drops a parameter. `go` opens a
    `url.link` with no reload. `action` names one in js/controls.js.
    """
    values = {
        "data-gesture": None if gesture is None else json.dumps(gesture),
        "data-go": go,
        "data-action": action,
        "aria-label": description,
        "title": description,
        "aria-keyshortcuts": keys,
    }
    attributes = "".join(f' {name}="{escape(text)}"' for name, text in values.items() if text)
    return f'<button type="button"{attributes}>{escape(label)}</button>'


def switch(label: str, option: str, *, is_on: bool = False) -> str:
    """A checkbox. While it is ticked, frames are asked for with `option=1`.

    One in a slot must say whether it `is_on`, as each frame writes it again.
    """
    box = f'<input type="checkbox" data-option="{escape(option)}" value="1"{" checked" * is_on}>'
    return f'<label class="gp-switch">{box}{escape(label)}</label>'


def row(*controls: str) -> str:
    return f'<div class="gp-controls">{"".join(controls)}</div>'


STEP_BUTTONS = (
    '<button type="button" data-action="previous" aria-keyshortcuts="ArrowLeft">'
    '<kbd aria-hidden="true">←</kbd> Previous</button>'
    '<button type="button" data-action="next" aria-keyshortcuts="ArrowRight" class="gp-primary">'
    'Next request <kbd aria-hidden="true">→</kbd></button>'
)
UNSELECT_BUTTON = button("Unselect", gesture={"vehicle": None})

"""The two things that Streamlit's own elements cannot do: live SVG, and the window's size."""

import math
from pathlib import Path
from typing import Any

import streamlit as st

_HERE = Path(__file__).parent
_DIAGRAM, _SCALE = "learn_diagram", "learn_scale"
_DIAGRAM_CSS = """
svg { display: block; user-select: none; }
div > svg { width: 100%; height: calc(100vh - 8.6rem); color: var(--st-text-color); }
div > svg:has([data-handle]) { cursor: grab; touch-action: none; }
"""


def show_diagram(svg: str) -> None:
    """The markup is trusted: it must come from `diagram.element`, which escapes all text."""
    mount = st.components.v2.component(
        _DIAGRAM, html="<div></div>", css=_DIAGRAM_CSS, js=(_HERE / "diagram.js").read_text("utf-8")
    )
    mount(key=_DIAGRAM, data=svg, on_point_change=_keep_point)


def dragged_point() -> tuple[float, float] | None:
    """The pixel of the diagram to which its handle was last dragged."""
    return st.session_state.get("learn_point")


def _keep_point() -> None:
    point = st.session_state[_DIAGRAM].get("point")
    if isinstance(point, list) and len(point) == 2 and all(map(_is_number, point)):
        st.session_state["learn_point"] = tuple(point)


def watch_window() -> None:
    """Have the browser report whenever the lesson's scale is not what the server believes."""
    mount = st.components.v2.component(_SCALE, js=(_HERE / "window.js").read_text("utf-8"))
    mount(key=_SCALE, data=window_scale(), on_scale_change=lambda: None)


def window_scale() -> float:
    """How many times larger the lesson is drawn than at 1280×720."""
    scale = st.session_state.get(_SCALE, {}).get("scale")
    return min(max(scale, 0.5), 4) if _is_number(scale) else 1


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)

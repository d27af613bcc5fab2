"""The window's size, which Streamlit does not tell."""

import math
from pathlib import Path
from typing import Any

import streamlit as st

_HERE = Path(__file__).parent
_SCALE = "learn_scale"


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

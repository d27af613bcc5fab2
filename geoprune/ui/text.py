"""Put words on a page. Markdown would obey users' ids and names, so these go as escaped HTML."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import Literal

import streamlit as st

from geoprune.progress import Progress

Tone = Literal["plain", "quiet", "small", "heading", "info", "good", "warning", "error"]

_QUANTITY = re.compile(r"\d[\d,.]* (s|m|km/h|km)\b")


def paragraph(text: object, tone: Tone = "plain") -> str:
    """HTML that shows the text as it is."""
    role = ' role="alert"' if tone == "error" else ""
    words = _QUANTITY.sub(r"<nobr>\g<0></nobr>", escape(str(text)))
    return f'<p class="gp-{tone}"{role}>{words}</p>'


def say(text: object, tone: Tone = "plain") -> None:
    st.html(paragraph(text, tone))


def figures(values: dict[str, str]) -> str:
    """HTML for a row of large numbers with their names below."""
    cells = "".join(
        f"<div><b>{escape(value)}</b><span>{escape(name)}</span></div>"
        for name, value in values.items()
    )
    return f'<div class="gp-figures">{cells}</div>'


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar that appears only if the work reports, and is gone afterwards."""
    place = st.empty()

    def report(task: str, share: float | None) -> None:
        value = "" if share is None else f' value="{min(max(share, 0), 1):.3f}"'
        place.html(
            f'<label class="gp-progress">{escape(task)}…<progress{value}></progress></label>'
        )

    try:
        yield report
    finally:
        place.empty()

"""Put words on a page. Markdown would obey users' ids and names, so these go as escaped HTML."""

from collections.abc import Iterator
from contextlib import contextmanager
from html import escape

import streamlit as st

from geoprune.picture.markup import Tone, paragraph
from geoprune.progress import Progress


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

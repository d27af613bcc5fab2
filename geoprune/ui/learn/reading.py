"""What a step shows once its controls are set: a picture, and a reading of it."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from geoprune.lessons.town import MINUTE_MS
from geoprune.ui.learn.city_map import CityMap
from geoprune.ui.learn.diagram import Diagram
from geoprune.wording import duration


class Shown(NamedTuple):
    picture: Diagram | CityMap
    reading: str
    """HTML for the space under the controls."""


def minutes(ms: float) -> str:
    """A time too short to show in tenths of a minute is given in seconds."""
    tenths = round(ms / MINUTE_MS, 1)
    return duration(ms) if ms and not tenths else f"{tenths:g} min"


def table(heads: Sequence[str], rows: Iterable[Sequence[str]], current: Iterable[int] = ()) -> str:
    """HTML for a small table, with the rows at the `current` positions picked out."""

    def cells(tag: str, texts: Sequence[str]) -> str:
        return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)

    marks = dict.fromkeys(current, ' aria-current="true"')
    body = "".join(f"<tr{marks.get(at, '')}>{cells('td', row)}</tr>" for at, row in enumerate(rows))
    return f'<table class="gp-reading"><tr>{cells("th", heads)}</tr>{body}</table>'

"""What a step shows once its controls are set: a picture, and a reading of it."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from geoprune.lessons.town import MINUTE_MS
from geoprune.ui.learn.city_map import CityMap


class Shown(NamedTuple):
    picture: str | CityMap
    """A diagram's SVG, or a map."""
    reading: str
    """HTML for the space under the controls."""


def minutes(ms: float) -> str:
    return f"{round(ms / MINUTE_MS, 1):g} min"


def table(heads: Sequence[str], rows: Iterable[Sequence[str]], current: Iterable[int] = ()) -> str:
    """HTML for a small table, with the rows at the `current` positions picked out."""

    def cells(tag: str, texts: Sequence[str]) -> str:
        return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)

    marks = dict.fromkeys(current, ' aria-current="true"')
    body = "".join(f"<tr{marks.get(at, '')}>{cells('td', row)}</tr>" for at, row in enumerate(rows))
    return f'<table class="gp-reading"><tr>{cells("th", heads)}</tr>{body}</table>'

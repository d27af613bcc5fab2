"""A map's key, as data and as HTML in which each entry explains itself on hover."""

from collections.abc import Iterable
from html import escape
from typing import Literal, NamedTuple

from geoprune.picture.palette import REQUEST, WHITE, Colour, Mark, css


class Key(NamedTuple):
    shape: Literal["dot", "line", "area", "box"]
    title: str
    meaning: str
    colour: Colour
    mark: Mark | None = None
    """A dot's."""
    width_px: float = 2
    dashed: bool = False
    opacity: float = 1
    """Of a dot, or of what fills an area or a box."""


def dot_key(mark: Mark, title: str | None = None, *, opacity: float = 1) -> Key:
    return Key("dot", title or mark.title, mark.meaning, mark.colour, mark, opacity=opacity)


def line_key(
    colour: Colour, title: str, meaning: str, *, width_px: float = 2, dashed: bool = False
) -> Key:
    return Key("line", title, meaning, colour, width_px=width_px, dashed=dashed)


def area_key(
    colour: Colour, title: str, meaning: str, *, is_round: bool = True, opacity: float = 0.15
) -> Key:
    return Key("area" if is_round else "box", title, meaning, colour, opacity=opacity)


def legend(keys: Iterable[Key]) -> str:
    entries = map(_entry, keys)
    return f'<div class="gp-legend">{"".join(entries)}</div>'


def _entry(key: Key) -> str:
    swatch = f'<i style="{_style(key)}"></i>'
    return f'<span title="{escape(key.meaning)}">{swatch}{escape(key.title)}</span>'


def _style(key: Key) -> str:
    colour = css(key.colour)
    if key.mark is not None:
        size, fill = 2 * key.mark.radius_px + 1, "none" if key.mark.is_hollow else colour
        outline = None if key.mark.outline == WHITE else key.mark.outline
        edge = f"border:1.5px solid {css(outline or key.colour)};opacity:{key.opacity:g}"
        return f"width:{size:g}px;height:{size:g}px;border-radius:50%;background:{fill};{edge}"
    if key.shape == "line":
        stroke = "dashed" if key.dashed else "solid"
        return f"width:20px;border-top:{key.width_px}px {stroke} {colour}"
    fill, corners = css(key.colour, key.opacity), ";border-radius:50%" * (key.shape == "area")
    return f"width:20px;height:12px;border:1px solid {colour};background:{fill}{corners}"


REQUEST_KEYS = (
    line_key(REQUEST, "Waiting circle", "From outside it, nothing reaches the pickup in time."),
    line_key(
        REQUEST,
        "Request ellipse",
        "A stop outside it would make the new rider's drop-off late.",
        dashed=True,
    ),
)

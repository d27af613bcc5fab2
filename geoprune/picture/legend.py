"""The key under a map. Each entry explains itself on hover."""

from collections.abc import Iterable
from html import escape

from geoprune.picture.palette import REQUEST, Colour, Mark, css


def dot_key(mark: Mark, title: str | None = None) -> str:
    size, fill = 2 * mark.radius_px + 2, "none" if mark.is_hollow else css(mark.colour)
    edge = css(mark.outline or mark.colour)
    style = f"width:{size}px;height:{size}px;border-radius:50%;background:{fill}"
    return _entry(f"{style};border:1.5px solid {edge}", title or mark.title, mark.meaning)


def line_key(
    colour: Colour, title: str, meaning: str, *, width_px: float = 2, dashed: bool = False
) -> str:
    border = f"{width_px}px {'dashed' if dashed else 'solid'} {css(colour)}"
    return _entry(f"width:20px;border-top:{border}", title, meaning)


def area_key(
    colour: Colour, title: str, meaning: str, *, is_round: bool = True, opacity: float = 0.15
) -> str:
    fill = css(colour, opacity)
    style = f"width:20px;height:12px;border:1px solid {css(colour)};background:{fill}"
    return _entry(style + (";border-radius:50%" if is_round else ""), title, meaning)


def legend(keys: Iterable[str]) -> str:
    """HTML for the entries made above."""
    return f'<div class="gp-legend">{"".join(keys)}</div>'


def _entry(style: str, title: str, meaning: str) -> str:
    return f'<span title="{escape(meaning)}"><i style="{style}"></i>{escape(title)}</span>'


REQUEST_KEYS = (
    line_key(REQUEST, "Waiting circle", "From outside it, nothing reaches the pickup in time."),
    line_key(
        REQUEST,
        "Request ellipse",
        "A stop outside it would make the new rider's drop-off late.",
        dashed=True,
    ),
)

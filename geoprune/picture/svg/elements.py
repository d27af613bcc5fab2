"""SVG as strings. Words and attributes are escaped here, so users' text stays text."""

import re
from html import escape
from typing import Any

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_BASELINE_EM = 0.35
"""From the middle of a line of text down to its baseline."""


def element(tag: str, content: str = "", **attributes: Any) -> str:
    """`content` is markup. In a name, an underscore stands for a hyphen. None is left out.

    >>> element("g", class_="a<b", stroke_width=1 / 3, fill=None)
    '<g class="a&lt;b" stroke-width="0.33"/>'
    """
    written = "".join(
        [
            f' {name.rstrip("_").replace("_", "-")}="{_value(value)}"'
            for name, value in attributes.items()
            if value is not None
        ]
    )
    return f"<{tag}{written}>{content}</{tag}>" if content else f"<{tag}{written}/>"


def escaped(words: object) -> str:
    """Characters that XML forbids become replacement marks."""
    return _NOT_XML.sub("\ufffd", escape(str(words)))


def _value(value: object) -> str:
    return f"{round(value, 2):zg}" if isinstance(value, float) else escaped(value)


def text(
    x: float, y: float, words: str, size_px: float, anchor: str | None = None, **style: Any
) -> str:
    """One line, whose middle is at `y`. `anchor` is "middle" or "end"."""
    y += _BASELINE_EM * size_px
    return element("text", escaped(words), x=x, y=y, font_size=size_px, text_anchor=anchor, **style)


def halo(paper: str, width_px: float = 3) -> dict[str, Any]:
    """The style that keeps text legible over lines."""
    return {
        "stroke": paper,
        "stroke_width": width_px,
        "stroke_linejoin": "round",
        "paint_order": "stroke",
    }


def tooltip(words: str) -> str:
    return element("title", escaped(words))


def rect(left: float, top: float, width: float, height: float, **style: Any) -> str:
    return element("rect", x=left, y=top, width=width, height=height, **style)


def bar(left: float, right: float, y: float, height: float, fill: str, **style: Any) -> str:
    """A level bar, whose middle is at `y`."""
    return rect(min(left, right), y - height / 2, abs(right - left), height, fill=fill, **style)


def line(x1: float, y1: float, x2: float, y2: float, stroke: str, **style: Any) -> str:
    return element("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=stroke, **style)


def circle(x: float, y: float, radius: float, content: str = "", **style: Any) -> str:
    return element("circle", content, cx=x, cy=y, r=radius, **style)


def moved(content: str, x: float, y: float, **attributes: Any) -> str:
    return element("g", content, transform=f"translate({x:.1f} {y:.1f})", **attributes)


def document(
    content: str, width_px: float, height_px: float, description: str, **attributes: Any
) -> str:
    """An `<svg>` that stands alone or inside a page. `description` is for screen readers."""
    size = {"width": width_px, "height": height_px, "role": "img"}
    return element(
        "svg",
        content,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width_px:g} {height_px:g}",
        aria_label=description,
        **size | attributes,
    )

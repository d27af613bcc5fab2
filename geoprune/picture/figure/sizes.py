"""How large a figure is, and how large its lettering is within it."""

import re
from typing import NamedTuple

from geoprune.errors import InputError

NARROWEST_PX = 330
LEAST_PNG_PX = 1200

_SIDE_RANGE_PX = 200, 8000
_PX_A_UNIT = {"px": 1, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4}
_PRINT_SCALE = 300 / 96
_SIZE = re.compile(r"(\d+(?:\.\d+)?)\s*(?:[x×]\s*(\d+(?:\.\d+)?)\s*)?(px|in|cm|mm)?")


class Size(NamedTuple):
    """In CSS pixels, of which an inch has 96."""

    width: float
    height: float | None = None
    """None is as high as its parts need."""
    png_scale: float = 1
    """A PNG's pixels to each of these."""
    widest_layout: float = 1000
    """A wider figure is this one enlarged, so that a slide can be read from the back."""

    @property
    def layout_width(self) -> float:
        return min(max(self.width, NARROWEST_PX), self.widest_layout)


SIZES = {
    "page": Size(900, None, 1.5),
    "column": Size(336, None, 4),
    "slide": Size(1920, 1080),
}


def size_from(size: str | tuple[float, float] | Size) -> Size:
    """From a name in SIZES, pixels, or text such as "1600x900" and "85mm". Raises InputError.

    >>> size_from("3.5x4in")[:2]
    (336.0, 384.0)
    """
    if isinstance(size, Size):
        return size
    words = (size if isinstance(size, str) else "x".join(map(str, size))).strip().lower()
    if words in SIZES:
        return SIZES[words]
    if not (match := _SIZE.fullmatch(words)):
        raise InputError(
            f'"{words:.40}" is not a size. Give {", ".join(SIZES)}, pixels such as 1600x900, or a '
            "printed width or size such as 85mm or 7x4in.",
            option="--size",
        )
    unit = match[3] or "px"
    sides = [float(side) * _PX_A_UNIT[unit] for side in match.group(1, 2) if side]
    low, high = _SIDE_RANGE_PX
    if not all(low <= side <= high for side in sides):
        limits = " to ".join(f"{side / _PX_A_UNIT[unit]:,.4g}" for side in (low, high))
        raise InputError(f"A figure's side is from {limits} {unit}, not {words}.", option="--size")
    png_scale = 1 if unit == "px" else max(_PRINT_SCALE, LEAST_PNG_PX / sides[0])
    return Size(sides[0], sides[1] if match[2] else None, png_scale)

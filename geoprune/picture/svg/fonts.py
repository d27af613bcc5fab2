"""How wide words are, with no font at hand, so that a figure is laid out alike on every machine."""

import re
import unicodedata
from functools import cache

FAMILIES = "Helvetica, Arial, 'Liberation Sans', 'DejaVu Sans Condensed', sans-serif"
"""The first three have equal widths, and PNG and PDF always have the third."""

# Widths in ems, each enough for all of FAMILIES.
_WIDTHS = {
    "ijl'’|": 0.25,
    " .,:;!/I·": 0.3,
    "()[]-ftr": 0.37,
    "Jcksvxyz?": 0.53,
    "+<=>×−~#^&w": 0.76,
    "mMOQGДЖФШЩЫЮжмфшщыю": 0.88,
    "W%@→…—▲▼": 1.0,
}
_WIDTH_OF = {letter: width for letters, width in _WIDTHS.items() for letter in letters}
_BOLD = 1.13
_WORD = re.compile(r"\S*\d (?:km|min|m|s|h)\b\S*|\S+")


def text_width(words: str, size_px: float, *, bold: bool = False) -> float:
    """No less than one line takes."""
    return sum(map(_letter_width, words)) * size_px * (_BOLD if bold else 1)


@cache
def _letter_width(letter: str) -> float:
    if unicodedata.combining(letter):
        return 0
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.05
    plain = unicodedata.normalize("NFD", letter)[0]
    usual = 0.72 if plain.isupper() else 0.575 if plain.isascii() else 0.64
    return _WIDTH_OF.get(plain, 0.9 if unicodedata.category(plain) == "So" else usual)


def shortened(words: str, width_px: float, size_px: float, *, bold: bool = False) -> str:
    """Cut in the middle to fit, since ids often differ only at their ends.

    >>> shortened("drt_vehicle_of_depot_5_1", 70, 10)
    'drt_v…t_5_1'
    """
    short, keep = words, min(len(words) // 2, int(2 * width_px / size_px))
    while text_width(short, size_px, bold=bold) > width_px and keep > 0:
        short, keep = f"{words[:keep]}…{words[-keep:]}", keep - 1
    return short


def wrap(words: str, width_px: float, size_px: float, *, bold: bool = False) -> list[str]:
    """Lines that fit. A number stays with its unit, and a word longer than a line is broken.

    >>> wrap("it is 12 km away", 42, 10)
    ['it is', '12 km', 'away']
    """
    lines: list[str] = []
    for word in _WORD.findall(words):
        if lines and text_width(f"{lines[-1]} {word}", size_px, bold=bold) <= width_px:
            lines[-1] += f" {word}"
        elif text_width(word, size_px, bold=bold) <= width_px:
            lines.append(word)
        else:
            lines.append("")
            for letter in word:
                if text_width(lines[-1] + letter, size_px, bold=bold) > width_px:
                    lines.append("")
                lines[-1] += letter
    return lines

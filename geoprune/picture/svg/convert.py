"""SVG as PNG or PDF. Unlike its charts, these calls of vl-convert start no JavaScript engine."""

import io
import re
import unicodedata
import warnings
from collections.abc import Sequence
from functools import cache
from html import unescape
from typing import Any

from geoprune.picture.svg.elements import document, text
from geoprune.picture.svg.fonts import FAMILIES

_POINTS_A_PX = 72 / 96
_NO_LETTER = "\U0010fffd"
_CJK_SCRIPTS = "CJK", "HIRAGANA", "KATAKANA", "HANGUL", "IDEOGRAPHIC", "FULLWIDTH"


class MissingFontWarning(UserWarning):
    """A PNG or PDF has letters that no font on this machine can draw."""


def to_png(svg: str, scale: float = 1) -> bytes:
    """`scale` pixels to each of the SVG's. Warns with MissingFontWarning."""
    import vl_convert  # Slow to load.

    _warn_of_fonts(svg)
    return vl_convert.svg_to_png(svg, ppi=72 * scale)


def to_pdf(pages: Sequence[str], scale: float = 1) -> bytes:
    """A page for each SVG, at 96 of its pixels an inch. Warns with MissingFontWarning."""
    import pypdf
    import vl_convert

    _warn_of_fonts("".join(pages))
    writer, file = pypdf.PdfWriter(), io.BytesIO()
    for svg in pages:
        (page,) = pypdf.PdfReader(io.BytesIO(vl_convert.svg_to_pdf(svg))).pages
        _sort_resources(page)
        writer.add_page(page).scale_by(_POINTS_A_PX * scale)
    for page in writer.pages:
        page.compress_content_streams()
    writer.write(file)
    return file.getvalue()


def _sort_resources(owner: Any) -> None:
    """vl-convert lists fonts in another order every time, which would change the file's bytes."""
    for kind in owner["/Resources"].values():
        if isinstance(named := kind.get_object(), dict):
            entries = sorted(named.items())
            named.clear()
            named.update(entries)


def missing_fonts(svg: str) -> str:
    """A sentence that names the fonts that this machine lacks for the SVG's words, or ""."""
    examples: dict[str, str] = {}
    for words in map(unescape, re.findall(r"<text\b[^>]*>([^<]*)", svg)):
        for letter in words:
            if not letter.isascii() and not _can_draw(letter):
                examples.setdefault(_font_for(letter), words)
    if not examples:
        return ""
    lacks = " and ".join(f'{font} (for "{words:.30}")' for font, words in examples.items())
    return (
        f"A font is missing, so some letters are drawn as boxes in a PNG or PDF. Install {lacks}, "
        "or save an SVG, which takes the fonts of whoever opens it."
    )


def _warn_of_fonts(svg: str) -> None:
    if sentence := missing_fonts(svg):
        warnings.warn(sentence, MissingFontWarning, stacklevel=4)


def _can_draw(letter: str) -> bool:
    return _drawn(letter) != _drawn(_NO_LETTER)


@cache
def _drawn(letter: str) -> bytes:
    import vl_convert

    return vl_convert.svg_to_png(document(text(2, 8, letter, 12, font_family=FAMILIES), 16, 16, ""))


def _font_for(letter: str) -> str:
    script = re.split("[ -]", unicodedata.name(letter, "?"))[0]
    if script in _CJK_SCRIPTS:
        return "Noto Sans CJK"
    if unicodedata.category(letter)[0] not in "LM":
        return "Noto Emoji" if ord(letter) > 0x1F000 else "Noto Sans Symbols"
    return (
        "Noto Sans" if script in ("LATIN", "CYRILLIC", "GREEK") else f"Noto Sans {script.title()}"
    )

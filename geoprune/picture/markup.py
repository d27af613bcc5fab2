"""Words as HTML, in which users' ids and names stay text."""

import re
from html import escape
from typing import Literal

from geoprune.picture.palette import Colour, css

Tone = Literal["plain", "quiet", "small", "heading", "info", "good", "warning", "error"]

_QUANTITY = re.compile(r"\d[\d,.]* (min( \d+ s)?|s|m|km/h|km)\b")


def paragraph(text: object, tone: Tone = "plain") -> str:
    """HTML that shows the text as it is."""
    role = ' role="alert"' if tone == "error" else ""
    words = _QUANTITY.sub(r"<nobr>\g<0></nobr>", escape(str(text)))
    return f'<p class="gp-{tone}"{role}>{words}</p>'


def coloured(text: object, colour: Colour) -> str:
    """HTML for words in the colour of the mark that they name, legible in light and dark."""
    return f'<b class="gp-coloured" style="--colour:{css(colour)}">{escape(str(text))}</b>'

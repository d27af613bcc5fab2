"""How the palette's colours are written: for a page that may be dark, for paper, or in grey."""

from dataclasses import dataclass

from geoprune.picture.palette import (
    FAULT,
    INK,
    KEPT,
    LOST,
    REACH,
    REQUEST,
    SLACK,
    WHITE,
    WINNER,
    Colour,
    text_colour,
)
from geoprune.picture.svg.fonts import FAMILIES

_GREYS = {FAULT: 0, LOST: 25, WINNER: 40, REQUEST: 70, KEPT: 105, REACH: 140, SLACK: 160}
"""The palette's hues are about equally light, so in grey the more telling is made the darker."""


@dataclass(frozen=True)
class Theme:
    """For print. Every colour is a plain one, which any program can read."""

    is_grey: bool = False
    is_inline: bool = False
    font_family: str | None = FAMILIES

    @property
    def paper(self) -> str:
        return self.paint(WHITE)

    @property
    def ink(self) -> str:
        return self.paint(INK)

    def paint(self, colour: Colour) -> str:
        return "#{:02x}{:02x}{:02x}".format(*self._shade(colour))

    def words(self, colour: Colour) -> str:
        """The colour as text on the paper."""
        return self.chip(colour)

    def ground(self, colour: Colour) -> str:
        """A pale colour of the land or the water."""
        return self.paint(colour)

    def chip(self, colour: Colour) -> str:
        """The colour under white words."""
        return self.paint(text_colour(self._shade(colour)))

    def _shade(self, colour: Colour) -> Colour:
        if not self.is_grey:
            return colour
        red, green, blue = colour
        grey = _GREYS.get(colour, round(0.299 * red + 0.587 * green + 0.114 * blue))
        return grey, grey, grey


@dataclass(frozen=True)
class PageTheme(Theme):
    """Takes the font, the text colour and the background of the page that it is in."""

    is_inline: bool = True
    font_family: str | None = None
    background: str = "var(--paper, var(--st-background-color, white))"

    def paint(self, colour: Colour) -> str:
        if colour == WHITE:
            return self.background
        return "currentColor" if colour == INK else super().paint(colour)

    def words(self, colour: Colour) -> str:
        return f"color-mix(in srgb, {self.paint(colour)} 68%, currentColor)"

    def ground(self, colour: Colour) -> str:
        """A strong tint laid thinly on the paper. On white it comes to the same colour."""
        share = max(255 - min(colour), 1) / 255 * 2
        if share >= 1:
            return self.paint(colour)
        red, green, blue = (round(255 - (255 - part) / share) for part in colour)
        return f"color-mix(in srgb, rgb({red} {green} {blue}) {share:.0%}, {self.paper})"


PAPER, GREYSCALE, INLINE = Theme(), Theme(is_grey=True), PageTheme()

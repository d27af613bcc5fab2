"""How the palette's colours are written: for a page that may be dark, for paper, or in grey."""

from dataclasses import dataclass

from geoprune.picture.palette import INK, WHITE, Colour
from geoprune.picture.svg.fonts import FAMILIES

_WORDS_SHARE = 0.7
"""How much of a colour is left in words, which take the rest from the ink for contrast."""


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
        if self.is_grey:
            red, green, blue = colour
            colour = (round(0.299 * red + 0.587 * green + 0.114 * blue),) * 3
        return "#{:02x}{:02x}{:02x}".format(*colour)

    def words(self, colour: Colour) -> str:
        """The colour as text on the paper."""
        return self.paint(mixed(colour, INK, _WORDS_SHARE))

    def ground(self, colour: Colour) -> str:
        """A pale colour of the land or the water."""
        return self.paint(colour)


@dataclass(frozen=True)
class PageTheme(Theme):
    """Takes the font, the text colour and the background of the page that it is in."""

    is_inline: bool = True
    font_family: str | None = None

    def paint(self, colour: Colour) -> str:
        if colour == WHITE:
            return "var(--paper, var(--st-background-color, white))"
        return "currentColor" if colour == INK else super().paint(colour)

    def words(self, colour: Colour) -> str:
        return f"color-mix(in srgb, {self.paint(colour)} {_WORDS_SHARE:.0%}, currentColor)"

    def ground(self, colour: Colour) -> str:
        """A strong tint laid thinly on the paper. On white it comes to the same colour."""
        share = max(255 - min(colour), 1) / 255 * 2
        if share >= 1:
            return self.paint(colour)
        red, green, blue = (round(255 - (255 - part) / share) for part in colour)
        return f"color-mix(in srgb, rgb({red} {green} {blue}) {share:.0%}, {self.paper})"


def mixed(colour: Colour, other: Colour, share: float) -> Colour:
    """`share` of the first, and the rest of the other."""
    red, green, blue = (
        round(share * a + (1 - share) * b) for a, b in zip(colour, other, strict=True)
    )
    return red, green, blue


PAPER, GREYSCALE, INLINE = Theme(), Theme(is_grey=True), PageTheme()

"""One colour for each meaning, on every page. Size and outline repeat what colour says."""

from enum import Enum
from typing import NamedTuple

Colour = tuple[int, int, int]

GREY: Colour = (132, 140, 150)
SLATE: Colour = (112, 122, 138)
ORANGE: Colour = (222, 143, 5)
BLUE: Colour = (24, 124, 222)
GREEN: Colour = (0, 158, 105)
MAGENTA: Colour = (224, 33, 138)
PURPLE: Colour = (150, 95, 220)
TEAL: Colour = (0, 170, 190)
RED: Colour = (226, 48, 40)
WHITE: Colour = (255, 255, 255)
"""The paper. On a dark page the live map swaps it with INK."""
INK: Colour = (30, 34, 42)

REQUEST = PURPLE
SLACK = ORANGE
"""Time to spare, and the detour ellipse that it buys."""
KEPT = BLUE
WINNER = GREEN
PRUNED = SLATE
FAULT = RED
LOST = MAGENTA
REACH = TEAL

WATER: Colour = (214, 228, 238)
UNKNOWN: Colour = (233, 235, 236)
"""Beyond a city's land, where its data does not say whether there is water."""
LAND: Colour = (249, 248, 244)
PARK: Colour = (222, 234, 212)
STREET: Colour = (214, 212, 206)
GROUND_TEXT: Colour = (122, 122, 120)

_TEXT_SHARE = 0.62


class Mark(NamedTuple):
    colour: Colour
    radius_px: float
    outline: Colour | None
    is_hollow: bool
    title: str
    meaning: str


class Role(Enum):
    """What a vehicle is to the request, in the order of drawing."""

    IDLE = Mark(PRUNED, 2.2, None, True, "Idle", "Has no stops, and waits where it is.")
    PRUNED = Mark(PRUNED, 2.6, None, False, "Pruned", "Busy, and ruled out with no route tried.")
    NEAREST_IDLE = Mark(
        KEPT, 5.5, None, True, "Nearest idle", "Tried too: GeoPrune keeps the nearest by road."
    )
    KEPT = Mark(KEPT, 7.5, WHITE, False, "Kept", "Busy, and not ruled out.")
    LOST = Mark(LOST, 7.5, INK, False, "Wrongly pruned", "Could have served, but was pruned.")
    WINNER = Mark(WINNER, 9.5, WHITE, False, "Winner", "Serves the request at the least cost.")


def css(colour: Colour, opacity: float = 1) -> str:
    return f"rgba({colour[0]}, {colour[1]}, {colour[2]}, {opacity:g})"


def text_colour(colour: Colour) -> Colour:
    """Dark enough to be read as words on the paper, or to carry white ones."""
    red, green, blue = (
        round(_TEXT_SHARE * part + (1 - _TEXT_SHARE) * ink)
        for part, ink in zip(colour, INK, strict=True)
    )
    return red, green, blue

"""One colour for each meaning, on every page. Size and outline repeat what colour says."""

from enum import Enum
from typing import NamedTuple

Colour = tuple[int, int, int]

GREY: Colour = (132, 140, 150)
ORANGE: Colour = (222, 143, 5)
BLUE: Colour = (24, 124, 222)
GREEN: Colour = (0, 158, 105)
MAGENTA: Colour = (224, 33, 138)
PURPLE: Colour = (150, 95, 220)
TEAL: Colour = (0, 170, 190)
RED: Colour = (226, 48, 40)
WHITE: Colour = (255, 255, 255)
INK: Colour = (30, 34, 42)

REQUEST = PURPLE
FAULT = RED


class Mark(NamedTuple):
    colour: Colour
    radius_px: float
    outline: Colour | None
    is_hollow: bool
    title: str
    meaning: str


class Role(Enum):
    """What a vehicle is to the request, in the order of drawing."""

    IDLE = Mark(GREY, 2.5, None, True, "Idle", "Has no stops, and waits where it is.")
    PRUNED = Mark(ORANGE, 3, None, False, "Pruned", "Busy, and ruled out without trying a route.")
    NEAREST_IDLE = Mark(
        BLUE, 5.5, None, True, "Idle, kept", "Tried too: GeoPrune keeps the nearest by road."
    )
    KEPT = Mark(BLUE, 6, WHITE, False, "Kept", "Busy, and not ruled out.")
    LOST = Mark(MAGENTA, 7, INK, False, "Wrongly pruned", "Could have served, but was pruned.")
    WINNER = Mark(GREEN, 9, WHITE, False, "Winner", "Serves the request at the least cost.")


def css(colour: Colour, opacity: float = 1) -> str:
    return f"rgba({colour[0]}, {colour[1]}, {colour[2]}, {opacity:g})"

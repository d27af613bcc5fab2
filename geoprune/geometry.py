"""Ellipses and their boxes, in projected metres. A circle is an ellipse whose foci coincide.

Everything rounds outwards, so that rounding can only keep a vehicle, never lose one.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoprune.compiled import inlined

MARGIN_M = 0.001
"""Added to every major axis; far more than floating point can lose."""

_FAR_M = 1e9  # beyond any projection, and within 32 bits


class Box(NamedTuple):
    """Whole metres, edges included."""

    left: int
    bottom: int
    right: int
    top: int

    def outline(self) -> NDArray[np.float64]:
        """The corners as a closed ring of (x, y) rows."""
        left, bottom, right, top = self
        ring = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
        return np.array(ring, dtype=np.float64)


class Ellipse(NamedTuple):
    """The points whose distances to the foci add up to at most the major axis."""

    ax: float
    ay: float
    bx: float
    by: float
    major_m: float

    def outline(self, corners: int = 64) -> NDArray[np.float64]:
        """A closed ring of (x, y) rows on the ellipse; no rows if the ellipse is empty."""
        if is_empty(self):
            return np.empty((0, 2))
        dx, dy = self.bx - self.ax, self.by - self.ay
        minor_m = math.sqrt(max(self.major_m**2 - dx**2 - dy**2, 0.0))
        turn = np.linspace(0, 2 * np.pi, corners + 1)
        turn[-1] = 0
        ring = (self.major_m * np.cos(turn) + 1j * minor_m * np.sin(turn)) / 2
        ring = ring * np.exp(1j * math.atan2(dy, dx))
        return np.column_stack([ring.real + self.ax + dx / 2, ring.imag + self.ay + dy / 2])


def metres_per_ms(speed_kph: float) -> float:
    return speed_kph / 3600


@inlined
def distance_m(ax: float, ay: float, bx: float, by: float) -> float:
    return math.sqrt((ax - bx) * (ax - bx) + (ay - by) * (ay - by))


@inlined
def ellipse_within(
    ax: float, ay: float, bx: float, by: float, time_ms: int, m_per_ms: float
) -> Ellipse:
    """Everywhere that straight lines from a to b can visit in the time."""
    return Ellipse(ax, ay, bx, by, time_ms * m_per_ms + MARGIN_M)


@inlined
def via_m(ellipse: Ellipse, x: float, y: float) -> float:
    """The straight-line length from one focus to the other by way of the point."""
    return distance_m(ellipse.ax, ellipse.ay, x, y) + distance_m(x, y, ellipse.bx, ellipse.by)


@inlined
def is_empty(ellipse: Ellipse) -> bool:
    """Too low a bound speed can make a major axis shorter than the gap between the foci."""
    return ellipse.major_m < distance_m(ellipse.ax, ellipse.ay, ellipse.bx, ellipse.by)


@inlined
def bounding_box(ellipse: Ellipse) -> Box:
    """The least whole-metre box around the ellipse. An empty one gets a box that holds nothing."""
    if is_empty(ellipse):
        return Box(1, 1, 0, 0)
    dx, dy = ellipse.bx - ellipse.ax, ellipse.by - ellipse.ay
    x, y = ellipse.ax + dx / 2, ellipse.ay + dy / 2
    squared = ellipse.major_m * ellipse.major_m
    half_width = math.sqrt(max(squared - dy * dy, 0.0)) / 2 + MARGIN_M
    half_height = math.sqrt(max(squared - dx * dx, 0.0)) / 2 + MARGIN_M
    return Box(
        math.floor(max(x - half_width, -_FAR_M)),
        math.floor(max(y - half_height, -_FAR_M)),
        math.ceil(min(x + half_width, _FAR_M)),
        math.ceil(min(y + half_height, _FAR_M)),
    )


@inlined
def point_box(x: float, y: float) -> Box:
    """The whole-metre corner below and left of a point: inside every box that the point is in."""
    return Box(math.floor(x), math.floor(y), math.floor(x), math.floor(y))


@inlined
def overlaps(a: Box, b: Box) -> bool:
    """Whether an index that holds one box returns it when asked for the other."""
    return max(a.left, b.left) <= min(a.right, b.right) and max(a.bottom, b.bottom) <= min(
        a.top, b.top
    )

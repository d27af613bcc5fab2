"""The terms in which a pruner says where it looked, and why it dropped a vehicle."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoprune.compiled import Floats, Ints
from geoprune.geometry import Ellipse

Point = tuple[float, float]


class Shape(NamedTuple):
    """A place where a pruner looked, in the metres of `fleet.times.x` and `y`.

    >>> Shape.circle("reach", (0, 0), 500).outline[0].tolist()
    [500.0, 0.0]
    """

    name: str
    """What one such shape is called, such as "cell". Several may share a name."""
    outline: Floats
    """A closed ring of (x, y) rows. Streets and an empty ellipse have none."""
    ellipse: Ellipse | None = None
    nodes: Ints | None = None

    @classmethod
    def circle(cls, name: str, centre: Point, radius_m: float) -> "Shape":
        return cls.between(name, centre, centre, 2 * radius_m)

    @classmethod
    def between(cls, name: str, a: Point, b: Point, length_m: float) -> "Shape":
        """The ellipse of all that a way from `a` to `b` of at most this length can visit."""
        return cls.of_ellipse(name, Ellipse(*map(float, (*a, *b, length_m))))

    @classmethod
    def of_ellipse(cls, name: str, ellipse: Ellipse) -> "Shape":
        return cls(name, ellipse.outline(), ellipse)

    @classmethod
    def box(cls, name: str, left: float, bottom: float, right: float, top: float) -> "Shape":
        return cls.polygon(name, [(left, bottom), (right, bottom), (right, top), (left, top)])

    @classmethod
    def polygon(cls, name: str, corners: ArrayLike) -> "Shape":
        """From (x, y) corners in order. The ring is closed if it is not already."""
        ring = np.asarray(corners, np.float64)
        return cls(name, ring if (ring[:1] == ring[-1:]).all() else np.vstack([ring, ring[0]]))

    @classmethod
    def streets(cls, name: str, nodes: ArrayLike) -> "Shape":
        """The streets between these nodes, for a search along the roads."""
        return cls(name, np.empty((0, 2)), nodes=np.asarray(nodes, np.int64))


class Drop(NamedTuple):
    """Why a pruner left a vehicle out.

    >>> Drop("out of reach", 120.5, "m").cannot_win
    False
    """

    rule: str
    margin: float | None = None
    """By how much the vehicle missed the rule."""
    unit: str | None = None
    """Such as "m", "s" or "seats"."""
    cannot_win: bool = False
    """Whether the rule says only that another vehicle is cheaper, and not that it cannot serve."""

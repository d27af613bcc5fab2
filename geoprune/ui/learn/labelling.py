"""Find each label of a picture a place where it covers no other, and as little else as it can."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geoprune.compiled import Floats
from geoprune.picture.palette import Colour

FONT_PX = 15
_SIDES = np.array([(0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1)])
_GAPS_PX = 12, 26, 44, 66
_SAMPLE_PX = 8
_LINE_COST, _DOT_COST, _CLASH_COST = 3, 60, 10_000


class Label(NamedTuple):
    text: str
    colour: Colour
    anchor: Floats
    """What it names, in the picture's own coordinates."""
    anchor_px: Floats
    centre_px: Floats
    size_px: Floats


class _Wish(NamedTuple):
    text: str
    colour: Colour
    anchors: Floats
    offsets_px: Floats
    costs: Floats
    own_obstacle: int


class Labels:
    """Collects labels and what they should keep clear of. Earlier labels get the better places."""

    def __init__(
        self,
        to_px: Callable[[ArrayLike], Floats],
        width_px: int,
        height_px: int,
        font_px: int = FONT_PX,
        *,
        letter_em: float = 0.51,
        line_cost: float = _LINE_COST,
    ) -> None:
        self._line_cost = line_cost
        self.font_px, self._letter_px = font_px, letter_em * font_px
        self._to_px, self._frame = to_px, np.array([width_px, height_px])
        self._wishes: list[_Wish] = []
        self._obstacles = [np.empty((0, 3))]

    def beside(self, point: ArrayLike, text: str, colour: Colour, clear_px: float = 0) -> None:
        """Next to a point, and `clear_px` further off if its mark is large."""
        reach = self._size_px(text) / 2
        gaps = [
            _SIDES * (reach + (gap + clear_px) / np.hypot(*_SIDES.T)[:, None]) for gap in _GAPS_PX
        ]
        offsets = np.concatenate(gaps)
        anchors = np.tile(np.asarray(point, float), (len(offsets), 1))
        costs = np.arange(len(offsets), dtype=float)
        self._wishes.append(_Wish(text, colour, anchors, offsets, costs, len(self._obstacles)))
        self.avoid_dots(point)

    def along(self, line: ArrayLike, text: str, colour: Colour) -> None:
        """On the line itself: at the top or bottom of a ring, or in the middle of a path.

        With no text, the line is only something for other labels to avoid.
        """
        if len(points := np.asarray(line, float)) < 2 or not text:
            self.avoid_line(line)
            return
        shape, shares = shapely.LineString(points), np.linspace(0, 1, 97)
        anchors = shapely.get_coordinates(shape.interpolate(shares, normalized=True))
        y = self._to_px(anchors)[:, 1]
        costs = 40 * abs(shares - 0.5)
        if shape.is_closed:
            costs = np.minimum(y - y.min(), y.max() - y + 12) / 4
        offsets = np.zeros_like(anchors)
        self._wishes.append(_Wish(text, colour, anchors, offsets, costs, len(self._obstacles)))
        self.avoid_line(line)

    def avoid_ring(self, point: ArrayLike, radius_px: float) -> None:
        pixels = self._to_px(point) + radius_px * _SIDES / np.hypot(*_SIDES.T)[:, None]
        self._obstacles.append(np.column_stack([pixels, np.full(len(pixels), _DOT_COST)]))

    def avoid_area(self, left: int, top: int, right: int, bottom: int) -> None:
        """Keep clear of a part of the frame, given in pixels."""
        x, y = np.mgrid[left:right:_SAMPLE_PX, top:bottom:_SAMPLE_PX].reshape(2, -1)
        self._obstacles.append(np.column_stack([x, y, np.full(len(x), _DOT_COST)]))

    def avoid_dots(self, points: ArrayLike, cost: float = _DOT_COST) -> None:
        pixels = self._to_px(np.reshape(points, (-1, 2)))
        self._obstacles.append(np.column_stack([pixels, np.full(len(pixels), cost)]))

    def avoid_line(self, line: ArrayLike) -> None:
        if len(points := np.asarray(line, float)) > 1:
            dense = shapely.LineString(self._to_px(points)).segmentize(_SAMPLE_PX)
            pixels = shapely.get_coordinates(dense)
            self._obstacles.append(np.column_stack([pixels, np.full(len(pixels), self._line_cost)]))

    def placed(self, *, keep_all: bool = False) -> list[Label]:
        """A label that has no free place inside the frame is left out, unless `keep_all`."""
        labels: list[Label] = []
        for wish in self._wishes:
            own = wish.own_obstacle
            obstacles = np.concatenate(self._obstacles[:own] + self._obstacles[own + 1 :])
            size, anchors_px = self._size_px(wish.text), self._to_px(wish.anchors)
            centres = anchors_px + wish.offsets_px
            reach = size / 2 + 6
            low, high = centres.min(axis=0) - reach, centres.max(axis=0) + reach
            x, y, costs = obstacles[((obstacles[:, :2] > low) & (obstacles[:, :2] < high)).all(1)].T
            covered = (abs(centres[:, :1] - x) < reach[0]) & (abs(centres[:, 1:] - y) < reach[1])
            clashes = (abs(centres - self._frame / 2) > (self._frame - size) / 2 - 4).any(axis=1)
            for other in labels:
                apart = abs(centres - other.centre_px) - (size + other.size_px) / 2
                clashes |= (apart < 3).all(axis=1)
            best = (wish.costs + covered @ costs + _CLASH_COST * clashes).argmin()
            if keep_all or not clashes[best]:
                place = wish.anchors[best], anchors_px[best], centres[best]
                labels.append(Label(wish.text, wish.colour, *place, size))
        return labels

    def _size_px(self, text: str) -> Floats:
        height = self.font_px + 8
        return np.array([max(len(text) * self._letter_px + 12, height), height])

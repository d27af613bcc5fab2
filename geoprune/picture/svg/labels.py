"""Find each label a place inside the frame where it covers no other, and little else."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geoprune.compiled import Floats

Box = tuple[float, float, float, float]
"""Left, top, right and bottom, in pixels."""

_CELL_PX = 4
_APART_PX = 2
_GAPS_PX = np.array([11, 20, 34, 52, 76, 110, 160])
_SIDES = np.array([(0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1)])
_COST_A_PX, _CROSSING_COST = 0.6, 40


class Spot(NamedTuple):
    """Where a label goes, and the point that it names."""

    centre: Floats
    size: Floats
    anchor: Floats

    @property
    def nearest(self) -> Floats:
        """The point of the label that is nearest to its anchor."""
        return np.clip(self.anchor, self.centre - self.size / 2, self.centre + self.size / 2)


class Placer:
    """Tell it what is drawn, and then place labels, the most important first. All is in pixels."""

    def __init__(self, width: float, height: float) -> None:
        self._frame = np.array([width, height], float)
        self._clutter = np.zeros((self._frame // _CELL_PX + 1).astype(int))
        self._sums: Floats | None = None
        self._taken = np.empty((0, 4))

    def avoid_dots(self, points: ArrayLike, cost: float, radius: float = 0) -> None:
        """`cost` is that of covering one cell of 4 by 4 pixels."""
        steps = np.arange(-(radius // _CELL_PX), radius // _CELL_PX + 1) * _CELL_PX
        around = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        points = (np.reshape(points, (-1, 1, 2)) + around).reshape(-1, 2)
        inside = points[((points >= 0) & (points < self._frame)).all(axis=1)]
        cells = tuple((inside // _CELL_PX).astype(int).T)
        self._clutter[cells] = np.maximum(self._clutter[cells], cost)
        self._sums = None

    def avoid_line(self, points: Floats, cost: float) -> None:
        seen = shapely.clip_by_rect(shapely.linestrings(points), 0, 0, *self._frame)
        parts = shapely.get_parts(seen)
        dense = shapely.segmentize(parts[shapely.length(parts) > 0], _CELL_PX)
        self.avoid_dots(shapely.get_coordinates(dense), cost)

    def keep_out(self, box: Box) -> None:
        """No label may touch this part of the frame."""
        left, top, right, bottom = box
        centre = (left + right) / 2, (top + bottom) / 2
        self._taken = np.vstack([self._taken, [*centre, right - left, bottom - top]])

    def beside(self, anchors: Floats, size: Floats, offset: ArrayLike | None = None) -> Spot | None:
        """Next to one of the anchors, the first by choice, or at `offset` from it if that is free.

        None if the frame has no room left.
        """
        if offset is not None:
            centre = anchors[:1] + np.asarray(offset, float)
            if self.cheapest(centre, size) is not None:
                return Spot(centre[0], size, anchors[0])
        gaps = _GAPS_PX if len(anchors) == 1 else _GAPS_PX[:3] - 7
        reach = gaps[:, None, None] / np.hypot(*_SIDES.T)[:, None] + size / 2
        starts = np.repeat(anchors, len(gaps) * len(_SIDES), axis=0)
        centres = (anchors[:, None] + (_SIDES * reach).reshape(-1, 2)).reshape(-1, 2)
        # A label that would leave the frame slides along its edge.
        edge = size / 2 + _APART_PX + 0.01
        centres = np.clip(centres, edge, self._frame - edge)
        ends = np.clip(starts, centres - size / 2, centres + size / 2)
        lengths = np.hypot(*(ends - starts).T)
        costs = _COST_A_PX * lengths + np.linspace(0, 4, len(starts)) + 500 * (lengths < 3)
        for share in 0.3, 0.6, 0.85:
            costs += _CROSSING_COST * self._clashes(starts + share * (ends - starts), np.zeros(2))
        if (best := self.cheapest(centres, size, costs)) is None:
            return self._anywhere(anchors[0], size)
        self.avoid_line(np.array([starts[best], ends[best]]), 6)
        return Spot(centres[best], size, starts[best])

    def cheapest(
        self, centres: Floats, sizes: Floats, costs: Floats | float = 0, *, most: float = np.inf
    ) -> int | None:
        """Take the free one of these boxes that costs least with what it covers, under `most`."""
        sizes = np.broadcast_to(sizes, centres.shape)
        is_out = (abs(centres - self._frame / 2) > (self._frame - sizes) / 2 - _APART_PX).any(1)
        totals = self._covered(centres, sizes) + costs
        totals[is_out | self._clashes(centres, sizes)] = np.inf
        if not len(totals) or totals[best := int(totals.argmin())] >= most:
            return None
        self._taken = np.vstack([self._taken, [*centres[best], *sizes[best]]])
        return best

    def _anywhere(self, anchor: Floats, size: Floats) -> Spot | None:
        across, down = (np.arange(0, length, 12.0) for length in self._frame)
        centres = np.stack(np.meshgrid(across, down), axis=-1).reshape(-1, 2)
        best = self.cheapest(centres, size, _COST_A_PX * np.hypot(*(centres - anchor).T))
        return None if best is None else Spot(centres[best], size, anchor)

    def _clashes(self, centres: Floats, sizes: Floats) -> np.ndarray:
        room = (np.reshape(sizes, (-1, 1, 2)) + self._taken[:, 2:]) / 2 + _APART_PX
        overlaps = abs(centres[:, None] - self._taken[:, :2]) < room
        return np.asarray((overlaps[..., 0] & overlaps[..., 1]).any(axis=1))

    def _covered(self, centres: Floats, sizes: Floats) -> Floats:
        """The clutter under each box, from a table of running sums."""
        if self._sums is None:
            self._sums = np.pad(self._clutter.cumsum(0).cumsum(1), ((1, 0), (1, 0)))
        (x0, y0), (x1, y1) = (
            np.clip(corner // _CELL_PX, 0, self._clutter.shape).astype(int).T
            for corner in (centres - sizes / 2, centres + sizes / 2 + _CELL_PX)
        )
        return self._sums[x1, y1] - self._sums[x0, y1] - self._sums[x1, y0] + self._sums[x0, y0]

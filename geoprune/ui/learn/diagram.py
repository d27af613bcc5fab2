"""A sketch of the town over a chart, as SVG that is laid out for its width, with its handles."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geoprune import town
from geoprune.lessons.sketch import Bounds, TownSketch
from geoprune.picture.palette import Colour, Mark, css
from geoprune.picture.svg import elements
from geoprune.picture.svg.painter import paint_map
from geoprune.picture.svg.shapes import dot_style
from geoprune.picture.svg.theme import INLINE
from geoprune.ui.learn.inputs import Slider, Spot, Values

NARROWEST, WIDTH, HEIGHT = 280, 830, 520
"""A wider window gets the same drawing, enlarged."""

_NARROW_BELOW, _FONT_PX, _NARROW_FONT_PX = 600, 15, 12
_HANDLE_PX = 17


class Diagram(TownSketch):
    """The town's blocks in `view`, over a chart that is `chart_px` high."""

    def __init__(self, width: int, view: Bounds, description: str, chart_px: int = 0) -> None:
        self.width, self.description, self.is_narrow = width, description, width < _NARROW_BELOW
        self.chart_top = HEIGHT - chart_px
        if self.is_narrow:
            self.chart_top = round(width * (view[3] - view[1]) / (view[2] - view[0])) + 85
        self.height = self.chart_top + chart_px
        font_px, rim_px = (_NARROW_FONT_PX, 9) if self.is_narrow else (_FONT_PX, _HANDLE_PX)
        super().__init__(view, (width, self.chart_top), font_px, rim_px)
        self.chart: list[str] = []
        self.handles: list[dict[str, Any]] = []
        self._dragged_px: list[list[float]] = []

    def mark(
        self, point: ArrayLike, mark: Mark, label: str = "", *, drag: Spot | None = None
    ) -> None:
        """With `drag`, the visitor can move the mark, and so set that input."""
        super().mark(point, mark, label)
        if drag is not None:
            pixel, beyond = self.to_px(np.add(point, [[0], [town.BLOCK_M]]))
            blocks = np.divide(point, town.BLOCK_M).tolist()
            per_px = (1 / (beyond - pixel)).tolist()
            axes = zip(blocks, per_px, drag.bounds[:2], drag.bounds[2:], strict=True)
            self._handle(drag, label, pixel.tolist(), mark.colour, list(axes))
            self._dragged_px.append(pixel.tolist())

    def say(self, x: float, y: float, words: str, anchor: str | None = None, **style: Any) -> None:
        """Write on the chart."""
        style.setdefault("fill", "currentColor")
        self.chart.append(elements.text(x, y, words, self.font_px, anchor, **style))

    def knob(
        self,
        pixel: tuple[float, float],
        mark: Mark,
        label: str,
        slider: Slider,
        *,
        value: float,
        per_px: float,
        sets: Values | None = None,
    ) -> None:
        """A mark on the chart that works a slider from `value`, and makes the changes in `sets`."""
        self.chart.append(elements.circle(*pixel, mark.radius_px, "", **dot_style(mark, INLINE)))
        self._handle(slider, label, pixel, mark.colour, [(value, per_px, slider.low, slider.high)])
        self.handles[-1]["sets"] = sets or {}

    def _handle(
        self, target: Spot | Slider, label: str, pixel: Any, colour: Colour, axes: list[Any]
    ) -> None:
        self.handles.append(
            {
                "name": target.name,
                "label": label,
                "at": list(pixel),
                "colour": css(colour),
                "step": target.step,
                "axes": [
                    dict(zip(("value", "perPx", "low", "high"), axis, strict=True)) for axis in axes
                ],
            }
        )

    def as_json(self) -> dict[str, Any]:
        """For the browser. The markup can be trusted, as `elements` escapes all text."""
        reach = _HANDLE_PX - 4
        rings = [(x - reach, y - reach, x + reach, y + reach) for x, y in self._dragged_px]
        painted = paint_map(self.layers(), town.town(), self.viewport, avoid=rings)
        content = painted + "".join(self.chart)
        svg = elements.document(content, self.width, self.height, self.description)
        return {"svg": svg, "size": [self.width, self.height], "handles": self.handles}

"""Drawings of the town, as SVG that is laid out for its width and takes the theme's text colour."""

from functools import cache
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geoprune import town
from geoprune.compiled import Floats
from geoprune.geometry import Box, Ellipse
from geoprune.lessons import scenes
from geoprune.picture.palette import GREY, WHITE, Colour, Mark, css
from geoprune.ui.learn.inputs import Bounds, Slider, Spot, Values
from geoprune.ui.learn.labelling import FONT_PX, Label, Labels

NARROWEST, WIDTH, HEIGHT = 280, 830, 550
"""A wider window gets the same drawing, enlarged."""

_NARROW_BELOW, _NARROW_FONT_PX = 600, 12
_HANDLE_PX = 17
_WATER = (90, 150, 200)


def element(tag: str, content: str = "", **attributes: object) -> str:
    """`content` is markup. In an attribute's name, an underscore stands for a hyphen."""
    written = "".join(
        f' {name.replace("_", "-")}="{escape(_plain(value))}"' for name, value in attributes.items()
    )
    return f"<{tag}{written}>{content}</{tag}>"


def _plain(value: object) -> str:
    return f"{value:.5g}" if isinstance(value, float) else str(value)


def text(x: float, y: float, words: str, anchor: str = "start", **style: object) -> str:
    style = {"fill": "currentColor"} | style
    return element("text", escape(words), x=x, y=y, dy=".35em", text_anchor=anchor, **style)


def bar(left: float, right: float, y: float, height: float, fill: str) -> str:
    x, width = min(left, right), abs(right - left)
    return element("rect", x=x, y=y - height / 2, width=width, height=height, fill=fill)


def stroke(
    pixels: ArrayLike, colour: str, width: float = 2, *, dashed: bool = False, fill: str = "none"
) -> str:
    return element(
        "polyline",
        points=" ".join(f"{x:.1f},{y:.1f}" for x, y in np.asarray(pixels)),
        fill=fill,
        stroke=colour,
        stroke_width=width,
        stroke_linejoin="round",
        stroke_dasharray="8 6" if dashed else "none",
    )


def dot(x: float, y: float, mark: Mark, *, is_square: bool = False) -> str:
    radius = mark.radius_px + 2
    return element(
        "rect",
        x=x - radius,
        y=y - radius,
        width=2 * radius,
        height=2 * radius,
        rx=0 if is_square else radius,
        fill="var(--st-background-color)" if mark.is_hollow else css(mark.colour),
        stroke=css(mark.colour if mark.is_hollow else mark.outline or WHITE),
        stroke_width=3 if mark.is_hollow else 1.5,
    )


def is_narrow(width: int) -> bool:
    return width < _NARROW_BELOW


class Diagram:
    """The town's blocks in `view`, over a chart that is `chart_px` high. Places are metres."""

    def __init__(self, width: int, view: Bounds, description: str, chart_px: int = 0) -> None:
        self.width, self.description, self.is_narrow = width, description, is_narrow(width)
        corners = np.reshape(view, (2, 2)) * town.BLOCK_M
        size_m, margin_px = corners[1] - corners[0], _HANDLE_PX * (1 if self.is_narrow else 2)
        self.chart_top = HEIGHT - chart_px
        if self.is_narrow:
            self.chart_top = round(width * size_m[1] / size_m[0]) + 85
        self.height = self.chart_top + chart_px
        self._frame, self._centre_m = np.array([width, self.chart_top]), corners.mean(axis=0)
        self._px_a_metre = ((self._frame - margin_px) / size_m).min() * np.array([1, -1])
        font_px = _NARROW_FONT_PX if self.is_narrow else FONT_PX
        self.labels = Labels(self.to_px, width, self.chart_top, font_px)
        self.chart: list[str] = []
        self.keys: list[str] = []
        self.handles: list[dict[str, Any]] = []
        self._lines: list[str] = []
        self._dots: list[str] = []

    def to_px(self, points_m: ArrayLike) -> Floats:
        return (np.asarray(points_m) - self._centre_m) * self._px_a_metre + self._frame / 2

    def line(
        self,
        points_m: ArrayLike,
        colour: Colour,
        width: float = 4,
        *,
        label: str = "",
        dashed: bool = False,
        opacity: float = 1,
        fill: float = 0,
    ) -> None:
        inside = css(colour, fill) if fill else "none"
        pixels = self.to_px(points_m)
        self._lines.append(stroke(pixels, css(colour, opacity), width, dashed=dashed, fill=inside))
        if label or width > 1:
            self.labels.along(points_m, label, colour)

    def shape(
        self,
        shape: Ellipse | Box,
        colour: Colour,
        label: str = "",
        *,
        dashed: bool = False,
        fill: float = 0.08,
        width: float = 2.5,
        opacity: float = 1,
    ) -> None:
        ring = shape.outline(96) if isinstance(shape, Ellipse) else shape.outline()
        self.line(ring, colour, width, label=label, dashed=dashed, opacity=opacity, fill=fill)

    def mark(
        self,
        point_m: ArrayLike,
        mark: Mark,
        label: str,
        *,
        drag: Spot | None = None,
        is_square: bool = False,
    ) -> None:
        """With `drag`, the visitor can move the mark, and so set that input."""
        pixel = self.to_px(point_m)
        self._dots.append(dot(pixel[0], pixel[1], mark, is_square=is_square))
        if label:
            self.labels.beside(point_m, label, mark.colour, 0 if drag is None else _HANDLE_PX - 7)
        else:
            self.labels.avoid_dots(point_m)
        if drag is not None:
            self.labels.avoid_ring(point_m, _HANDLE_PX - 6)
            value, per_px = (np.array([point_m, 1 / self._px_a_metre]) / town.BLOCK_M).tolist()
            axes = zip(value, per_px, drag.bounds[:2], drag.bounds[2:], strict=True)
            self._handle(drag, label, pixel.tolist(), mark.colour, list(axes))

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
        self.chart.append(dot(*pixel, mark))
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

    def svg(self) -> str:
        labels = self.labels.placed()
        leaders = [stroke([one.anchor_px, one.centre_px], css(one.colour), 1) for one in labels]
        view = "".join([*self._ground(), *self._lines, *leaders, *self._dots, *map(_chip, labels)])
        return element(
            "svg",
            element("svg", view, width=self.width, height=self.chart_top) + "".join(self.chart),
            viewBox=f"0 0 {self.width} {self.height}",
            font_size=self.labels.font_px,
            role="img",
            aria_label=self.description,
        )

    def as_json(self) -> dict[str, Any]:
        """For the browser. The markup can be trusted, as `element` escapes all text."""
        return {"svg": self.svg(), "size": [self.width, self.height], "handles": self.handles}

    def river(self) -> None:
        """For a step in which the river matters. Draw it first."""
        banks = [(0, town.SOUTH_BANK), (0, town.SOUTH_BANK + 1)]
        (_, south), (_, north) = self._pixels(banks)
        self._lines.append(bar(0, self.width, (south + north) / 2, south - north, css(_WATER, 0.4)))
        for x, _ in self._pixels([(column, 0) for column in town.BRIDGES]):
            self._lines.append(stroke([(x, south), (x, north)], css(GREY), 9))

    def _pixels(self, corners: ArrayLike) -> Floats:
        return self.to_px(np.multiply(corners, town.BLOCK_M))

    def _ground(self) -> list[str]:
        ends = self._pixels(_street_ends()).reshape(-1, 4).tolist()
        streets = "".join("M{:.1f},{:.1f}L{:.1f},{:.1f}".format(*street) for street in ends)
        return [
            bar(0, self.width, self.chart_top / 2, self.chart_top, css(GREY, 0.05)),
            element("path", d=streets, stroke=css(GREY, 0.18)),
        ]


@cache
def _street_ends() -> list[scenes.Corner]:
    return [way[end] for way in town.streets() for end in (0, -1)]


def _chip(label: Label) -> str:
    (x, y), (width, height) = label.centre_px.tolist(), label.size_px.tolist()
    fill = f"color-mix(in srgb, {css(label.colour)} 80%, black)"
    box = {"x": x - width / 2, "y": y - height / 2, "width": width, "height": height}
    chip = element("rect", "", rx=4, fill=fill, data_label=label.text, **box)
    words = text(x, y, label.text, "middle", fill="white", font_weight=600)
    return chip + words

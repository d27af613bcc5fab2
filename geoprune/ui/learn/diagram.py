"""Drawings of the town, as SVG that grows with the screen and takes the theme's text colour."""

from html import escape

import numpy as np
from numpy.typing import ArrayLike

from geoprune.compiled import Floats
from geoprune.geometry import Ellipse
from geoprune.lessons import scenes, town
from geoprune.ui.learn.labelling import FONT_PX, Label, Labels
from geoprune.ui.map.palette import GREY, WHITE, Colour, Mark, css

WIDTH, HEIGHT = 830, 580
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
    style = {"fill": "currentColor", "font_size": 16} | style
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


def dot(x: float, y: float, mark: Mark) -> str:
    return element(
        "circle",
        cx=x,
        cy=y,
        r=mark.radius_px + 3,
        fill="var(--st-background-color)" if mark.is_hollow else css(mark.colour),
        stroke=css(mark.colour if mark.is_hollow else mark.outline or WHITE),
        stroke_width=3 if mark.is_hollow else 1.5,
    )


class Diagram:
    """A view of the town, `blocks_across` wide. Places are metres; `chart` goes underneath."""

    def __init__(
        self, centre: tuple[float, float], blocks_across: float, height: int = HEIGHT
    ) -> None:
        self._centre_m = np.multiply(centre, scenes.BLOCK_M)
        self._px_a_metre = WIDTH / blocks_across / scenes.BLOCK_M * np.array([1, -1])
        self._height = height
        self.labels = Labels(self.to_px, WIDTH, height)
        self.chart: list[str] = []
        self._lines: list[str] = []
        self._dots: list[str] = []

    def to_px(self, points_m: ArrayLike) -> Floats:
        offsets = (np.asarray(points_m) - self._centre_m) * self._px_a_metre
        return offsets + np.array([WIDTH, self._height]) / 2

    def to_metres(self, pixel: ArrayLike) -> Floats:
        """The place at a pixel, or at the nearest one that is well inside the view."""
        frame = np.array([WIDTH, self._height])
        return (np.clip(pixel, 12, frame - 12) - frame / 2) / self._px_a_metre + self._centre_m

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
        self.labels.along(points_m, label, colour)

    def shape(
        self,
        ellipse: Ellipse,
        colour: Colour,
        label: str = "",
        *,
        dashed: bool = False,
        fill: float = 0.08,
    ) -> None:
        self.line(ellipse.outline(96), colour, 2.5, label=label, dashed=dashed, fill=fill)

    def mark(self, point_m: ArrayLike, mark: Mark, label: str = "") -> None:
        x, y = self.to_px(point_m).tolist()
        self._dots.append(dot(x, y, mark))
        if label:
            self.labels.beside(point_m, label, mark.colour)
        else:
            self.labels.avoid_dots(point_m)

    def handle(self, point_m: ArrayLike, mark: Mark, label: str) -> None:
        """A mark that the visitor can drag."""
        x, y = self.to_px(point_m).tolist()
        halo = element("circle", cx=x, cy=y, r=20, fill=css(mark.colour, 0.25), data_handle=1)
        self._dots.append(halo)
        self.mark(point_m, mark, label)

    def svg(self, description: str) -> str:
        labels = map(_chip, self.labels.placed())
        view = "".join([*self._ground(), *self._lines, *self._dots, *labels])
        return element(
            "svg",
            element("svg", view, width=WIDTH, height=self._height) + "".join(self.chart),
            viewBox=f"0 0 {WIDTH} {HEIGHT}",
            preserveAspectRatio="xMidYMin",
            role="img",
            aria_label=description,
        )

    def _ground(self) -> list[str]:
        def pixels(corners: ArrayLike) -> Floats:
            return self.to_px(np.multiply(corners, scenes.BLOCK_M))

        (_, south), (_, north) = pixels([(0, scenes.SOUTH_BANK), (0, scenes.SOUTH_BANK + 1)])
        return [
            bar(0, WIDTH, self._height / 2, self._height, css(GREY, 0.05)),
            bar(0, WIDTH, (south + north) / 2, south - north, css(_WATER, 0.4)),
            *(stroke(pixels([way[0], way[-1]]), css(GREY, 0.25), 1) for way in town.streets()),
            *(
                stroke([(x, south), (x, north)], css(GREY), 9)
                for x, _ in pixels([(column, 0) for column in scenes.BRIDGES])
            ),
        ]


def _chip(label: Label) -> str:
    (x, y), (width, height) = label.centre_px.tolist(), label.size_px.tolist()
    fill = f"color-mix(in srgb, {css(label.colour)} 80%, black)"
    box = {"x": x - width / 2, "y": y - height / 2, "width": width, "height": height}
    chip = element("rect", "", rx=4, fill=fill, data_label=label.text, **box)
    words = text(x, y, label.text, "middle", fill="white", font_size=FONT_PX, font_weight=600)
    return chip + words

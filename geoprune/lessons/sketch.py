"""A lesson's own drawing, built up from a picture's marks, so that either painter can show it."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geoprune import town
from geoprune.compiled import Floats
from geoprune.geometry import Box, Ellipse
from geoprune.network.graph import Network
from geoprune.picture.camera import Viewport
from geoprune.picture.layers import outline, places
from geoprune.picture.legend import Key
from geoprune.picture.marks import Areas, Dots, Labels, Layer, Lines, Names, Path
from geoprune.picture.palette import WHITE, Colour, Mark
from geoprune.picture.request_layers import END_MARK

Bounds = tuple[float, float, float, float]
"""West, south, east and north."""

_RING_CORNERS = 96


def stop_mark(colour: Colour) -> Mark:
    return Mark(colour, 5, None, True, "Stop", "")


def vehicle_mark(colour: Colour) -> Mark:
    return Mark(colour, 8, WHITE, False, "Vehicle", "")


class Sketch:
    """Points are (lon, lat). Of the labels, those that are added first get the best places."""

    def __init__(self, network: Network, font_px: int) -> None:
        self.network, self.font_px = network, font_px
        self.keys: list[Key] = []
        self.marks: list[Layer] = []

    def places_of(self, points: ArrayLike) -> list[Any]:
        return places(points)

    def line(
        self,
        points: ArrayLike,
        colour: Colour,
        width_px: float = 4,
        *,
        label: str = "",
        dashed: bool = False,
        opacity: float = 1,
    ) -> None:
        self._stroke(self.places_of(points), colour, width_px, label, dashed, opacity)

    def shape(
        self,
        shape: Ellipse | Box,
        colour: Colour,
        label: str = "",
        *,
        dashed: bool = False,
        fill: float = 0.08,
        width_px: float = 2.5,
        opacity: float = 1,
    ) -> None:
        ring = outline(self.network, shape, _RING_CORNERS)
        if fill:
            self.marks.append(Areas(self._id("area"), [{"ring": ring}], colour, fill))
        if width_px:
            self._stroke(ring, colour, width_px, label, dashed, opacity)

    def dots(self, points: ArrayLike, mark: Mark) -> None:
        rows = [{"p": place} for place in self.places_of(np.reshape(points, (-1, 2)))]
        self.marks.append(Dots(self._id("dots"), rows, mark, pickable=False))

    def label(self, point: ArrayLike, words: str, colour: Colour, *, is_chip: bool = False) -> None:
        rows = [{"p": self.places_of(point), "label": words}]
        name = self._id("label")
        self.marks.append(Labels(name, rows, colour, size_px=self.font_px, is_chip=is_chip))

    def mark(self, point: ArrayLike, mark: Mark, label: str = "") -> None:
        self.dots(point, mark)
        if label:
            self.label(point, label, mark.colour)

    def ends(self, pickup: ArrayLike, dropoff: ArrayLike) -> None:
        """A request's two ends, marked as on every page: the drop-off has a hole."""
        self.dots(np.array([pickup, dropoff]), END_MARK)
        self.dots(dropoff, Mark(WHITE, 2.5, None, False, "", ""))

    def layers(self, scale: float = 1) -> list[Layer]:
        """From the bottom up, with marks and words at `scale` times their size."""
        areas, lines, dots, names, labels = (
            [_scaled(one, scale) for one in self.marks if isinstance(one, kind)]
            for kind in (Areas, Lines, Dots, Names, Labels)
        )
        return [*areas, *lines, *dots, *reversed(names), *reversed(labels)]

    def _stroke(
        self, path: Path, colour: Colour, width_px: float, label: str, dashed: bool, opacity: float
    ) -> None:
        look: dict[str, Any] = {"opacity": opacity, "dashed": dashed, "pickable": False}
        self.marks.append(Lines(self._id("line"), [{"path": path}], colour, width_px, **look))
        if label:
            rows = [{"path": path, "label": label}]
            self.marks.append(Names(self._id("name"), rows, colour, size_px=self.font_px))

    def _id(self, kind: str) -> str:
        return f"{kind}-{len(self.marks)}"


class TownSketch(Sketch):
    """The town's blocks in `view`, in a frame of `size` pixels. Points are metres."""

    def __init__(self, view: Bounds, size: tuple[float, float], font_px: int, rim_px: int) -> None:
        super().__init__(town.town().network, font_px)
        corners = self.places_of(np.reshape(view, (2, 2)) * town.BLOCK_M)
        inner = Viewport.fitting(corners, size[0] - 2 * rim_px, size[1] - 2 * rim_px, margin=0)
        self.viewport = Viewport(inner.camera, *size)

    def places_of(self, points: ArrayLike) -> list[Any]:
        x, y = np.moveaxis(np.asarray(points, float), -1, 0)
        return np.stack(self.network.to_degrees(x, y), axis=-1).tolist()

    def to_px(self, points: ArrayLike) -> Floats:
        return self.viewport.to_px(self.places_of(points))


def _scaled(layer: Layer, scale: float) -> Layer:
    match layer:
        case Dots(mark=mark):
            return replace(layer, mark=mark._replace(radius_px=scale * mark.radius_px))
        case Lines():
            return replace(layer, width_px=scale * layer.width_px)
        case Labels() | Names():
            return replace(layer, size_px=round(scale * layer.size_px))
    return layer

"""The words on a map: labels beside what they name, and names written along a line."""

import math
from typing import Any

import numpy as np
import shapely

from geoprune.compiled import Floats
from geoprune.picture.ground import Ground
from geoprune.picture.marks import Dots, Labels, Layer, Lines, Names, Row
from geoprune.picture.palette import GROUND_TEXT, Colour
from geoprune.picture.svg.elements import element, halo, line, rect, text
from geoprune.picture.svg.fonts import shortened, text_width, wrap
from geoprune.picture.svg.labels import Placer, Spot
from geoprune.picture.svg.shapes import Brush, column

_LINE_EM = 1.2
_WIDEST_SHARE = 0.62
"""Of the frame. A longer line of a label is wrapped."""
_MOST_LINES = 6
_CLEAR_OF_MARK_PX = 7
_MOST_SIGNS, _SIGNS_TRIED = 14, 80
# Few fonts have these two, so they are drawn, in a square of one em about their middle.
_SIGNS = {"✗": "M-.3-.3L.3.3M.3-.3L-.3.3", "✓": "M-.35 0L-.1.28L.35-.32"}
_SIGN_EM = 1.1


class Letterer:
    """Writes one map's words. Those that are asked for first get the best places."""

    def __init__(self, brush: Brush, placer: Placer, font_scale: float = 1) -> None:
        self._brush, self._placer, self._font_scale = brush, placer, font_scale
        self._view, self._theme = brush.viewport, brush.theme

    def avoid(self, layer: Layer) -> None:
        """Keep words off a layer's marks, the more so the more that they stand out."""
        if isinstance(layer, Dots) and not layer.fade_ms:
            radius = layer.mark.radius_px
            pixels = self._view.to_px(column(layer, "p").reshape(-1, 2))
            cost = (12 if radius >= 4 else 0.5) * layer.opacity**2
            self._placer.avoid_dots(pixels, cost, radius)
        elif isinstance(layer, Lines) and layer.width_px > 1:
            for row in layer.data:
                if len(row["path"]) > 1:
                    cost = 0.8 * min(layer.width_px, 5) * layer.opacity
                    self._placer.avoid_line(self._view.to_px(row["path"]), cost)
        elif isinstance(layer, Labels):
            named = [row["p"] for row in layer.data if "along" not in row]
            self._placer.avoid_dots(self._view.to_px(np.reshape(named, (-1, 2))), 60, 4)

    def labels(self, layer: Labels) -> str:
        written = []
        for row in layer.data:
            pixels = self._view.to_px(row.get("along") or [row["p"]])
            anchors = pixels[self._view.holds(pixels)]
            if not len(anchors) and row.get("stays"):
                anchors = np.clip(pixels[:1], 0, [self._view.width, self._view.height])
            offset = row.get("offset", layer.offset_px)
            written.append(self._label(row["label"], anchors, layer, offset))
        return self._group(layer, "labels", written)

    def names(self, layer: Names) -> str:
        return self._group(layer, "names", [self._name(row, layer) for row in layer.data])

    def ground_names(self, ground: Ground) -> str:
        """Districts and streets, where they cover nothing that matters."""
        written, size_px = [], 11 * self._font_scale
        for name, place in ground.districts:
            words, centres = (
                name.upper(),
                self._view.to_px(place) + np.array([(0, 0), (0, -14), (0, 14)]),
            )
            size = np.array([text_width(words, size_px) + len(words), _LINE_EM * size_px])
            if (best := self._placer.cheapest(centres, size, most=10)) is not None:
                written.append(
                    self._along(words, centres[best], 0, size_px, GROUND_TEXT, letter_spacing=1)
                )
        written += self._street_names(ground)
        return self._brush.group("ground-names", "names", "".join(written))

    def _street_names(self, ground: Ground) -> list[str]:
        size_px, written = 10 * self._font_scale, dict[str, str]()
        ends = self._view.to_px(np.reshape([(s.a, s.b) for s in ground.signs], (-1, 2, 2)))
        steps, middles = ends[:, 1] - ends[:, 0], ends.mean(axis=1)
        lengths = np.hypot(*steps.T)
        for at in np.flatnonzero(self._view.holds(middles) & (lengths > 5 * size_px))[
            :_SIGNS_TRIED
        ]:
            name = ground.signs[at].name
            width, angle = text_width(name, size_px), _upright(steps[at : at + 1])
            if name in written or width > lengths[at] or len(written) == _MOST_SIGNS:
                continue
            size = _turned(width, _LINE_EM * size_px, angle)
            if self._placer.cheapest(middles[at : at + 1], size, most=12) is not None:
                written[name] = self._along(name, middles[at], angle[0], size_px, GROUND_TEXT)
        return list(written.values())

    def _name(self, row: Row, layer: Names) -> str:
        way = shapely.linestrings(self._view.to_px(row["path"]))
        for words in filter(None, [row["label"], row.get("short")]):
            if written := self._on_line(words, way, layer):
                return written
        seen = shapely.clip_by_rect(way, 0, 0, self._view.width, self._view.height)
        points = seen.interpolate(np.linspace(0, 1, 12), normalized=True) if seen.length else way
        anchors = np.unique(shapely.get_coordinates(points), axis=0)
        anchors = anchors[self._view.holds(anchors)]
        return self._label(
            words, anchors, Labels(layer.id, [], layer.colour, size_px=layer.size_px)
        )

    def _on_line(self, words: str, way: shapely.LineString, layer: Names) -> str:
        """On a stretch of the line that is nearly straight, the more level the better."""
        size_px = layer.size_px * self._font_scale
        width = _width(words, size_px, is_bold=True)
        middles = np.linspace(0, way.length, int(np.clip(way.length / 12, 12, 400)))
        reach = (middles + np.array([[-width / 2], [0], [width / 2]])).ravel()
        reach = reach % (way.length or 1) if way.is_closed else reach.clip(0, way.length)
        before, at, after = shapely.get_coordinates(way.interpolate(reach)).reshape(3, -1, 2)
        angles, bulges = _upright(after - before), at - (before + after) / 2
        ups = np.column_stack([np.sin(angles), -np.cos(angles)])
        sides = np.where((bulges * ups).sum(axis=1) < -0.5, -1, 1)  # The outside of the bend.
        centres = at + ups * (sides * (0.6 * size_px + 3))[:, None]
        costs = 40 * abs(angles) + 3 * np.hypot(*bulges.T) + 6 * (sides < 0)
        costs[np.hypot(*(after - before).T) < 0.8 * width] = np.inf
        sizes = _turned(width, _LINE_EM * size_px, angles)
        if (best := self._placer.cheapest(centres, sizes, costs, most=260)) is None:
            return ""
        return self._along(
            words, centres[best], angles[best], size_px, layer.colour, font_weight=700
        )

    def _along(
        self,
        words: str,
        centre: Floats,
        angle: float,
        size_px: float,
        colour: Colour,
        **style: Any,
    ) -> str:
        x, y = centre.tolist()
        turn = f"rotate({math.degrees(angle):.1f} {x:.1f} {y:.1f})" if angle else None
        fill = self._theme.paint(colour) if colour == GROUND_TEXT else self._theme.words(colour)
        style |= halo(self._theme.paper, 2.5) | {"fill": fill, "stroke_opacity": 0.75}
        written = element("g", _written(x, y, words, size_px, "middle", **style), transform=turn)
        return element("g", written, data_label=words, data_at=f"{x:.0f} {y:.0f}")

    def _label(
        self, words: str, anchors: Floats, layer: Labels, offset: Floats | None = None
    ) -> str:
        if not len(anchors) or not words.strip():
            return ""
        size_px, room = layer.size_px * self._font_scale, _WIDEST_SHARE * self._view.width
        lines = [
            (part, number == 0)
            for number, whole in enumerate(words.split("\n"))
            for part in wrap(shortened(whole, 2.5 * room, size_px), room, size_px, bold=number == 0)
        ][:_MOST_LINES]
        width = max(_width(part, size_px, is_bold) for part, is_bold in lines)
        padding = np.array([8, 4]) if layer.is_chip else np.array([2, 1])
        size = np.array([width, len(lines) * _LINE_EM * size_px]) + padding
        spot = self._placer.beside(anchors, size, offset)
        if spot is None:
            return ""
        x, y = spot.anchor.tolist()
        content = self._leader(spot, layer.colour) + self._lines(lines, spot, layer, size_px)
        return element("g", content, data_label=words, data_at=f"{x:.0f} {y:.0f}")

    def _lines(
        self, lines: list[tuple[str, bool]], spot: Spot, layer: Labels, size_px: float
    ) -> str:
        """Lined up on the side of what they name, since they may be narrower than their box."""
        theme, (left, top), (width, height) = self._theme, spot.centre - spot.size / 2, spot.size
        fill, style, parts = theme.words(layer.colour), halo(theme.paper, 3.5), []
        side = np.sign(spot.nearest[0] - spot.anchor[0])
        if layer.is_chip:
            fill, style, side = "#fff", {}, 0
            parts = [rect(left, top, width, height, rx=4, fill=theme.chip(layer.colour))]
        if side == 0 and any(part[0] in _SIGNS for part, _ in lines):
            side = 1
        margin = 4 if layer.is_chip else 1
        x = {1: left + margin, 0: spot.centre[0], -1: left + width - margin}[int(side)]
        anchor = {1: None, 0: "middle", -1: "end"}[int(side)]
        for number, (part, is_bold) in enumerate(lines):
            y = spot.centre[1] + (number - (len(lines) - 1) / 2) * _LINE_EM * size_px
            weight = 700 if is_bold else None
            parts.append(
                _written(x, y, part, size_px, anchor, fill=fill, font_weight=weight, **style)
            )
        return "".join(parts)

    def _leader(self, spot: Spot, colour: Colour) -> str:
        """It starts clear of the mark, and a label that is right beside its mark needs none."""
        step = spot.nearest - spot.anchor
        if (length := math.hypot(*step)) < 2 * _CLEAR_OF_MARK_PX:
            return ""
        (x1, y1), (x2, y2) = spot.anchor + step * _CLEAR_OF_MARK_PX / length, spot.nearest
        return line(x1, y1, x2, y2, self._theme.words(colour), stroke_width=0.9)

    def _group(self, layer: Labels | Names, kind: str, written: list[str]) -> str:
        opacity = None if layer.opacity == 1 else layer.opacity
        return self._brush.group(layer.id, kind, "".join(written), opacity=opacity)


def _written(
    x: float, y: float, words: str, size_px: float, anchor: str | None, **style: Any
) -> str:
    """One line. A sign goes at the end by which it is lined up, whose place alone is sure."""
    if words[0] not in _SIGNS:
        return text(x, y, words, size_px, anchor, **style)
    if anchor == "middle":
        x -= _width(words, size_px, is_bold=True) / 2
    pen = {"fill": "none", "stroke": style["fill"], "stroke_width": 0.17, "stroke_linecap": "round"}
    em, anchor = (-size_px, anchor) if anchor == "end" else (size_px, None)
    place = f"translate({x + 0.4 * em:.1f} {y:.1f}) scale({size_px:g})"
    sign = element("path", d=_SIGNS[words[0]], transform=place, **pen)
    return sign + text(x + _SIGN_EM * em, y, words[1:].lstrip(), size_px, anchor, **style)


def _width(words: str, size_px: float, is_bold: bool) -> float:
    if words[0] in _SIGNS:
        return _SIGN_EM * size_px + text_width(words[1:].lstrip(), size_px, bold=is_bold)
    return text_width(words, size_px, bold=is_bold)


def _upright(steps: Floats) -> Floats:
    """The angle of each step, or of its reverse, at which writing is not upside down."""
    return (np.arctan2(steps[:, 1], steps[:, 0]) + np.pi / 2) % np.pi - np.pi / 2


def _turned(width: float, height: float, angles: Floats) -> Floats:
    """The size of the level box round words that are turned by each angle."""
    cos, sin = abs(np.cos(angles)), abs(np.sin(angles))
    return np.column_stack([width * cos + height * sin, width * sin + height * cos])

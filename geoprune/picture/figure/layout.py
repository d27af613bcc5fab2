"""A figure's parts on one sheet: the map with a panel beside it, or below it if it is narrow."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geoprune.picture.camera import Viewport
from geoprune.picture.figure.contents import Contents
from geoprune.picture.figure.sizes import Size
from geoprune.picture.legend import Key
from geoprune.picture.palette import GREY, INK, Colour
from geoprune.picture.svg.elements import circle, document, element, moved, rect, text
from geoprune.picture.svg.fonts import shortened, text_width, wrap
from geoprune.picture.svg.painter import paint_map
from geoprune.picture.svg.shapes import dot_style, line_style
from geoprune.picture.svg.theme import Theme
from geoprune.picture.timeline import picture_timeline
from geoprune.picture.timeline.drawing import draw_timeline

_SIDE_BY_SIDE_FROM_PX = 640
_PANEL_PX, _GAP_PX = 320, 18
BESIDE_MAP_PX = _PANEL_PX + 3 * _GAP_PX
"""What the panel and the margins take of a wide figure's width."""
_LEAST_MAP_PX, _MAP_PX = 240, 500
_SWATCH_PX, _KEY_PX = 25, 11.5
_MOST_LINES = 10


Bounds = tuple[float, float, float, float]
"""West, south, east and north."""


class Block(NamedTuple):
    """Markup that starts at (0, 0)."""

    markup: str
    height: float


def figure_svg(contents: Contents, size: Size, theme: Theme, bounds: Bounds | None) -> str:
    """Given `bounds`, the map shows just those, and has their shape unless `size` has a height."""
    sheet = _Sheet(contents, size.layout_width, theme, _is_wide(size))
    if size.height is None:
        return sheet.svg(size.width, sheet.natural_map_px(bounds), bounds)
    # All is drawn smaller until the map has room.
    while (map_px := sheet.map_px_within(size.height / size.width)) is None:
        sheet = _Sheet(contents, 1.1 * sheet.width, theme, _is_wide(size))
    return sheet.svg(size.width, map_px, bounds)


def _is_wide(size: Size) -> bool:
    if size.height is None:
        return size.layout_width >= _SIDE_BY_SIDE_FROM_PX
    return size.width > 1.15 * size.height


class _Sheet:
    def __init__(self, contents: Contents, width: float, theme: Theme, is_wide: bool) -> None:
        timeline = picture_timeline(contents.picture) if contents.picture else None
        self._has_panel = is_wide and timeline is not None
        self.width = max(width, _SIDE_BY_SIDE_FROM_PX) if self._has_panel else width
        self._contents, self._theme = contents, theme
        self._is_small = self.width < _SIDE_BY_SIDE_FROM_PX
        self._margin = 6 if self._is_small else _GAP_PX
        inner = self.width - 2 * self._margin
        self._map_width = inner - (_PANEL_PX + _GAP_PX) * self._has_panel
        title_px, words_px = (14, 11.5) if self._is_small else (20, 14)
        self._head = _stacked(
            [
                self._words("title", contents.title, inner, title_px, is_bold=True),
                self._words("summary", " ".join(contents.sentences), inner, words_px),
            ],
            gap=3,
        )
        panel_width = _PANEL_PX if self._has_panel else inner
        panel = [self._legend(contents.keys, panel_width)]
        if timeline is not None:
            markup, height = draw_timeline(timeline, panel_width, theme)
            drawn = Block(element("g", markup, id="timeline", data_testid="timeline"), height)
            panel.insert(0 if self._has_panel else 1, drawn)
        self._panel = _stacked(panel, gap=18 if self._has_panel else 8)
        self._foot = self._words("credit", contents.small_print, inner, 9.5, colour=GREY)

    def natural_map_px(self, bounds: Bounds | None) -> float:
        """The map's height when nothing limits the figure's."""
        places = self._contents.focus if bounds is None else np.reshape(bounds, (2, 2))
        across, down = np.maximum(np.ptp(Viewport.fitting(places, 999, 999).to_px(places), 0), 1)
        if bounds is not None:
            return round(self._map_width * np.clip(down / across, 0.3, 2))
        height = np.clip(self._map_width * down / across + 120, 0.6 * self._map_width, None)
        height = min(height, _MAP_PX, 1.25 * self._map_width)
        return round(max(height, self._panel.height * self._has_panel))

    def map_px_within(self, aspect: float) -> float | None:
        """The map's height in a figure of this shape; None if the parts do not fit."""
        room = self.width * aspect - self._around_map_px()
        return room if room >= max(_LEAST_MAP_PX, self._panel.height * self._has_panel) else None

    def svg(self, shown_width: float, map_px: float, bounds: Bounds | None) -> str:
        middle = self._map(map_px, bounds)
        if self._has_panel:
            markup = middle.markup + moved(self._panel.markup, self._map_width + _GAP_PX, 0)
            blocks = [Block(markup, max(map_px, self._panel.height))]
        else:
            blocks = [middle, self._panel]
        body = _stacked([self._head, *blocks, self._foot], gap=8)
        height = body.height + 2 * self._margin
        paper = rect(0, 0, self.width, height, fill=self._theme.paper, id="paper")
        return document(
            paper + moved(body.markup, self._margin, self._margin),
            self.width,
            height,
            " ".join([self._contents.title, *self._contents.sentences]),
            width=float(shown_width),
            height=height * shown_width / self.width,
            font_family=self._theme.font_family,
        )

    def _around_map_px(self) -> float:
        others = [self._head, self._foot, *[self._panel] * (not self._has_panel)]
        return 2 * self._margin + sum(block.height + 8 for block in others if block.height)

    def _map(self, height: float, bounds: Bounds | None) -> Block:
        contents, width, picture = self._contents, self._map_width, self._contents.picture
        view = Viewport.fitting(contents.focus, width, height, margin=0.1)
        if bounds is not None:
            view = Viewport.fitting(np.reshape(bounds, (2, 2)), width, height, margin=0)
        painted = paint_map(
            contents.layers,
            contents.city,
            view,
            theme=self._theme,
            font_scale=0.85 if min(width, 1.3 * height) < 420 else 1,
            inset=picture.inset if picture else None,
            scale_bar=True,
            vehicle_id=picture.explanation.vehicle_id if picture else None,
        )
        edge = rect(0, 0, width, height, fill="none", stroke=self._theme.paint(GREY), opacity=0.4)
        shown = ",".join(f"{degrees:.6f}" for degrees in view.bounds)
        return Block(element("g", painted + edge, id="map", data_bounds=shown), height)

    def _words(
        self,
        name: str,
        words: str,
        width: float,
        size_px: float,
        *,
        is_bold: bool = False,
        colour: Colour = INK,
    ) -> Block:
        lines, step = wrap(words, width, size_px, bold=is_bold), 1.3 * size_px
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES - 1 :] = ["…"]
        written = "".join(text(0, (at + 0.5) * step, one, size_px) for at, one in enumerate(lines))
        style = {"fill": self._theme.words(colour), "font_weight": 700 if is_bold else None}
        return Block(element("g", written, id=name, **style), step * len(lines))

    def _legend(self, keys: Sequence[Key], width: float) -> Block:
        entries, x, y = [], 0.0, 0.0
        for key in dict.fromkeys(keys):
            title = shortened(key.title, width - _SWATCH_PX, _KEY_PX)
            length = _SWATCH_PX + text_width(title, _KEY_PX)
            if x and (self._has_panel or x + length > width):
                x, y = 0, y + 19
            words = text(_SWATCH_PX, 0, title, _KEY_PX, fill=self._theme.ink)
            entries.append(moved(swatch(key, self._theme) + words, x, y + 9))
            x += length + 8
        return Block(element("g", "".join(entries), id="legend"), y + 18 if keys else 0)


def swatch(key: Key, theme: Theme) -> str:
    """20 pixels wide, about y = 0."""
    paint = theme.paint(key.colour)
    if key.mark is not None:
        radius = min(key.mark.radius_px, 8)
        return circle(10, 0, radius, **dot_style(key.mark, theme), opacity=key.opacity)
    if key.shape == "line":
        return element("path", d="M2 0h16", **line_style(paint, key.width_px, dashed=key.dashed))
    style = {"fill": paint, "fill_opacity": key.opacity, "stroke": paint}
    return rect(1, -6, 18, 12, rx=9 * (key.shape == "area"), **style)


def _stacked(blocks: Sequence[Block], gap: float) -> Block:
    parts, y = [], 0.0
    for block in blocks:
        if block.height:
            parts.append(moved(block.markup, 0, y))
            y += block.height + gap
    return Block("".join(parts), max(y - gap, 0))

"""A whole map as SVG: the ground, a picture's layers, their words, an inset and a scale bar."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from geoprune.city import City
from geoprune.picture.camera import Viewport
from geoprune.picture.ground import STREET_WIDTHS_PX, Ground, ground_of
from geoprune.picture.marks import (
    INSET_BELOW_PX,
    Areas,
    Dots,
    Hairlines,
    Inset,
    Labels,
    Layer,
    Lines,
    Names,
)
from geoprune.picture.palette import GREY, LAND, PARK, STREET, UNKNOWN, WATER
from geoprune.picture.svg.elements import element, halo, rect, text
from geoprune.picture.svg.fonts import text_width, wrap
from geoprune.picture.svg.labels import Box, Placer
from geoprune.picture.svg.lettering import Letterer
from geoprune.picture.svg.shapes import Brush, line_style
from geoprune.picture.svg.theme import INLINE, Theme

_STREETS_BYTES = 190_000, 45_000, 25_000
"""For each rank. With more, a file would be too large for a mail or a notebook."""
_NEAR_PX = 300
"""Streets this near the frame keep their detail, however many there are further out."""
_BACKDROPS = {"land": LAND, "water": WATER, "unknown": UNKNOWN}
_EDGE_PX = 8
_INSET_GAP_SHARE = 0.35


def paint_map(
    layers: Sequence[Layer],
    city: City | None,
    viewport: Viewport,
    *,
    theme: Theme = INLINE,
    font_scale: float = 1,
    avoid: Iterable[Box] = (),
    inset: Inset | None = None,
    scale_bar: bool = False,
    vehicle_id: Callable[[int], Any] | None = None,
) -> str:
    """An `<svg>` of the viewport's size, to go inside another. Each layer is a named group.

    Labels keep out of the boxes in `avoid`. With no `city` there is no ground. Given `vehicle_id`,
    which names a position in the fleet, a vehicle's dot has `data-vehicle`.
    """
    brush = Brush(viewport, theme, vehicle_id=vehicle_id)
    placer, ground = Placer(viewport.width, viewport.height), ground_of(city) if city else None
    for box in avoid:
        placer.keep_out(box)
    corners = (paint_scale_bar(brush, placer) if scale_bar else "") + paint_inset(
        inset, layers, brush, placer
    )
    marks = paint_layers(layers, brush, placer, ground, font_scale)
    content = (paint_ground(ground, brush) if ground else "") + marks + corners
    return element("svg", content, width=viewport.width, height=viewport.height, overflow="hidden")


def paint_layers(
    layers: Sequence[Layer],
    brush: Brush,
    placer: Placer,
    ground: Ground | None = None,
    font_scale: float = 1,
) -> str:
    """The marks, and over them all the words. The ground's names take what room is left."""
    letterer = Letterer(brush, placer, font_scale)
    for layer in layers:
        letterer.avoid(layer)
    words = [letterer.labels(layer) for layer in reversed(layers) if isinstance(layer, Labels)]
    words += [letterer.names(layer) for layer in reversed(layers) if isinstance(layer, Names)]
    names = letterer.ground_names(ground) if ground else ""
    return names + _marks(layers, brush) + "".join(reversed(words))


def paint_ground(ground: Ground, brush: Brush) -> str:
    view, tint, beyond = brush.viewport, brush.theme.ground, brush.beyond_px
    size = view.width + 2 * beyond, view.height + 2 * beyond
    parts = [rect(-beyond, -beyond, *size, fill=tint(_BACKDROPS[ground.backdrop]))]
    for name, colour in ("land", LAND), ("parks", PARK), ("water", WATER):
        if polygons := brush.polygons(getattr(ground, name)):
            parts.append(brush.group(name, "areas", polygons, fill=tint(colour)))
    streets, is_near = [], view.holds(view.to_px(ground.a), _NEAR_PX)
    for rank, width_px in enumerate(STREET_WIDTHS_PX):
        most, of_rank = _STREETS_BYTES[rank], ground.rank == rank
        near, far = of_rank & is_near, of_rank & ~is_near
        way = brush.pieces(ground.a[near], ground.b[near], most)
        way += brush.pieces(ground.a[far], ground.b[far], most // 2)
        if way:
            streets.append(element("path", d=way, **line_style(tint(STREET), width_px)))
    parts.append(brush.group("streets", "hairlines", "".join(streets)))
    return brush.group("ground", "ground", "".join(parts))


def paint_scale_bar(brush: Brush, placer: Placer) -> str:
    """A round length, in the bottom left corner."""
    view, theme = brush.viewport, brush.theme
    most_m = min(view.width / 4, 110) * view.metres_per_px
    unit_m = 10 ** math.floor(math.log10(most_m))
    length_m = max(step * unit_m for step in (1, 2, 5) if step * unit_m <= most_m)
    words = f"{length_m / 1000:,g} km" if length_m >= 1000 else f"{length_m:g} m"
    length_px, y = length_m / view.metres_per_px, view.height - _EDGE_PX
    placer.keep_out((0, y - 20, _EDGE_PX + max(length_px, text_width(words, 11)) + 4, view.height))
    way = f"M{_EDGE_PX} {y - 4:g}v4h{length_px:.2f}v-4"
    bar = element("path", d=way, fill="none", stroke=theme.ink, stroke_width=1.2)
    label = text(_EDGE_PX + 4, y - 10, words, 11, fill=theme.ink, **halo(theme.paper))
    return brush.group("scale-bar", "scale", bar + label, data_metres=length_m)


def paint_inset(inset: Inset | None, layers: Sequence[Layer], brush: Brush, placer: Placer) -> str:
    """A gap that is too small to see, enlarged in the top corner that is further from it."""
    if inset is None:
        return ""
    view, theme = brush.viewport, brush.theme
    ends = view.to_px(inset.ends)
    gap_px, middle = math.dist(*ends), ends.mean(axis=0)
    if not 0 < gap_px < INSET_BELOW_PX or not view.holds(middle):
        return ""
    side = min(130, 0.36 * min(view.width, view.height))
    zoom = view.camera.zoom + math.log2(_INSET_GAP_SHARE * side / gap_px)
    lon, lat = view.to_places(middle).tolist()
    close = Viewport(view.camera._replace(longitude=lon, latitude=lat, zoom=zoom), side, side)
    shapes = [
        replace(layer, id=f"inset-{layer.id}")
        for layer in layers
        if isinstance(layer, Dots | Lines | Areas)
    ]
    left = _EDGE_PX if middle[0] > view.width / 2 else view.width - side - _EDGE_PX
    title = wrap(inset.title, side - 6, 10)
    height = side + 12 * len(title) + 4
    placer.keep_out((left, 0, left + side, _EDGE_PX + height))
    frame: dict[str, Any] = {"stroke": theme.words(GREY), "rx": 3}
    marks = _marks(shapes, Brush(close, theme))
    parts = [
        rect(left, _EDGE_PX, side, height, fill=theme.paper, **frame),
        element("svg", marks, x=left, y=_EDGE_PX, width=side, height=side, overflow="hidden"),
        *(
            text(
                left + side / 2, _EDGE_PX + side + 8 + 12 * at, words, 10, "middle", fill=theme.ink
            )
            for at, words in enumerate(title)
        ),
        rect(*(middle - np.array(INSET_BELOW_PX)), *[2 * INSET_BELOW_PX] * 2, fill="none", **frame),
    ]
    return brush.group("inset", "inset", "".join(parts))


def _marks(layers: Sequence[Layer], brush: Brush) -> str:
    painted = []
    for layer in layers:
        match layer:
            case Dots(fade_ms=0):
                painted.append(brush.dots(layer))
            case Lines():
                painted.append(brush.lines(layer))
            case Hairlines():
                painted.append(brush.hairlines(layer))
            case Areas():
                painted.append(brush.areas(layer))
    return "".join(painted)

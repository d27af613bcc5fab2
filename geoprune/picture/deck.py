"""A picture's layers as pydeck's. Properties that deck.gl does not know are for the live map."""

from collections.abc import Iterable
from typing import Any

import pydeck as pdk
from pydeck.types import String

from geoprune.picture.marks import Areas, Dots, Hairlines, Labels, Layer, Lines, Names, rows_of
from geoprune.picture.palette import WHITE, Colour, text_colour

_PIXELS = String("pixels")
_BESIDE_PX = 0, -22
_GAMMA = 2.2  # deck.gl takes this root of a layer's opacity.
_DASHES = {
    "extensions": [{"@@type": "PathStyleExtension", "dash": True, "highPrecisionDash": True}],
    "get_dash_array": [5, 4],
}


def deck_layers(layers: Iterable[Layer]) -> list[pdk.Layer]:
    """For a plain `pydeck.Deck`, which needs rows, and cannot write along a path."""
    made = []
    for layer in layers:
        rows = rows_of(layer)
        if isinstance(layer, Names):
            rows = [{"p": row["path"][0], "label": row["label"]} for row in rows]
        made.append(deck_layer(layer))
        made[-1].data = rows
    return made


def deck_layer(layer: Layer) -> pdk.Layer:
    kind, look = _look(layer)
    return pdk.Layer(kind, layer.data, id=layer.id, **look)


def _look(layer: Layer) -> tuple[str, dict[str, Any]]:
    match layer:
        case Dots():
            return "ScatterplotLayer", _dots_look(layer)
        case Lines():
            return "PathLayer", {
                "get_path": "path",
                "get_color": _faded(layer.colour, layer.opacity),
                "get_width": layer.width_px,
                "width_units": _PIXELS,
                "offset_px": layer.offset_px or None,
                "joint_rounded": True,
                "pickable": layer.pickable,
                **(_DASHES if layer.dashed else {}),
            }
        case Hairlines():
            return "LineLayer", {
                "get_source_position": "a",
                "get_target_position": "b",
                "get_color": _faded(layer.colour, layer.opacity),
                "get_width": layer.width_px,
            }
        case Areas():
            fill = _faded(layer.colour, layer.opacity)
            return "SolidPolygonLayer", {"get_polygon": "ring", "get_fill_color": fill}
        case Labels() | Names():
            return "TextLayer", _text_look(layer)


def _dots_look(layer: Dots) -> dict[str, Any]:
    mark = layer.mark
    edge = mark.colour if mark.is_hollow else mark.outline
    return {
        "get_position": "p",
        "get_radius": mark.radius_px,
        "radius_units": _PIXELS,
        "get_fill_color": [*mark.colour, 1 if mark.is_hollow else 255],
        "stroked": edge is not None,
        "get_line_color": list(edge or mark.colour),
        "get_line_width": 1 if mark.radius_px < 4 else 2,
        "line_width_units": _PIXELS,
        "opacity": round(layer.opacity**_GAMMA, 4),
        "fade_ms": layer.fade_ms or None,
        "pickable": layer.pickable,
    }


def _text_look(layer: Labels | Names) -> dict[str, Any]:
    is_chip = isinstance(layer, Labels) and layer.is_chip
    offset_px = layer.offset_px if isinstance(layer, Labels) else None
    words = text_colour(layer.colour)
    return {
        "get_position": "p",
        "get_text": "label",
        "get_size": layer.size_px,
        "get_color": list(WHITE if is_chip else words),
        "get_pixel_offset": list(_BESIDE_PX if offset_px is None else offset_px),
        "background": True,
        "get_background_color": list(words) if is_chip else [*WHITE, 200],
        "background_padding": [4, 2],
        "character_set": String("auto"),
        "font_family": String("Arial, sans-serif"),
        "font_weight": 700,
        "colour": list(layer.colour),
        "is_chip": is_chip,
        "is_pinned": offset_px is not None,
    }


def _faded(colour: Colour, opacity: float) -> list[int]:
    return [*colour, round(255 * opacity)]

"""The kinds of thing that a map can hold. Places are (lon, lat); sizes are in pixels.

A layer's data is rows, or columns of numbers, which travel as binary. Some fields have a meaning:

- `t` is a tooltip. In the offline export deck.gl evaluates any text that starts with "@@", so text
  from a user's file must follow a word of ours.
- `vehicle` is a position in the fleet. Hovering or clicking chooses it, and in Play the row's
  place `p` moves with it.
- `handle` names the handle that a drag of the row's path moves.
- `opens_from` is the place from which a path grows when its request appears in Play.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pydeck as pdk
from numpy.typing import ArrayLike
from pydeck.types import String

from geoprune.geometry import Box, Ellipse
from geoprune.network.graph import Network
from geoprune.picture.palette import WHITE, Colour, Mark

Row = dict[str, Any]
Columns = dict[str, np.ndarray]
Path = list[list[float]]

PIXELS = String("pixels")
_DECIMALS = 5  # about a metre


class Handle(NamedTuple):
    """Something to drag. Its route is asked with `name=lon,lat` as it moves."""

    name: str
    description: str
    places: Sequence[Sequence[float]]
    """It is put on the first of these that is in view."""


def places(lon_lat: ArrayLike) -> list[Any]:
    return np.asarray(lon_lat, float).round(_DECIMALS).tolist()


def node_places(network: Network, nodes: ArrayLike) -> list[Any]:
    at = np.asarray(nodes, np.int64)
    return places(np.stack([network.lon[at], network.lat[at]], axis=-1))


def outline(network: Network, shape: Ellipse | Box, corners: int = 64) -> Path:
    """A shape of the network's plane as a ring of places; none if the shape is empty."""
    ring = shape.outline(corners) if isinstance(shape, Ellipse) else shape.outline()
    if len(ring) == 0 or (isinstance(shape, Box) and shape.left > shape.right):
        return []
    degrees = np.column_stack(network.to_degrees(*ring.T))
    # A shape larger than the globe has no outline to draw.
    return places(degrees) if np.isfinite(degrees).all() else []


def dots(
    name: str, rows: Sequence[Row] | Columns, mark: Mark, *, pickable: bool = True
) -> pdk.Layer:
    """Rows have a place `p`."""
    edge = mark.colour if mark.is_hollow else mark.outline
    return pdk.Layer(
        "ScatterplotLayer",
        rows,
        id=name,
        get_position="p",
        get_radius=mark.radius_px,
        radius_units=PIXELS,
        get_fill_color=[*mark.colour, 1 if mark.is_hollow else 255],
        stroked=edge is not None,
        get_line_color=list(edge or mark.colour),
        get_line_width=1 if mark.radius_px < 4 else 2,
        line_width_units=PIXELS,
        pickable=pickable,
    )


def lines(
    name: str,
    rows: Sequence[Row],
    colour: Colour,
    width_px: float = 2,
    *,
    opacity: float = 1,
    dashed: bool = False,
    pickable: bool = True,
) -> pdk.Layer:
    """Rows have a `path`. Those with nothing to draw are left out."""
    dashes = {
        "extensions": [{"@@type": "PathStyleExtension", "dash": True, "highPrecisionDash": True}],
        "get_dash_array": [5, 4],
    }
    return pdk.Layer(
        "PathLayer",
        [row for row in rows if len(row["path"]) > 1],
        id=name,
        get_path="path",
        get_color=[*colour, round(255 * opacity)],
        get_width=width_px,
        width_units=PIXELS,
        joint_rounded=True,
        antialiasing=True,
        pickable=pickable,
        **(dashes if dashed else {}),
    )


def hairlines(
    name: str, rows: Sequence[Row] | Columns, colour: Colour, *, pickable: bool, bold: bool = False
) -> pdk.Layer:
    """Rows run from `a` to `b`. With no joints, thousands draw far faster than paths do."""
    return pdk.Layer(
        "LineLayer",
        rows,
        id=name,
        get_source_position="a",
        get_target_position="b",
        get_color=[*colour, 170 if bold else 110],
        get_width=1.8 if bold else 1,
        pickable=pickable,
    )


def areas(name: str, rows: Sequence[Row], colour: Colour, opacity: float) -> pdk.Layer:
    """Rows have a `ring`, or a list of rings of which all but the first are holes."""
    return pdk.Layer(
        "SolidPolygonLayer",
        [row for row in rows if row["ring"]],
        id=name,
        get_polygon="ring",
        get_fill_color=[*colour, round(255 * opacity)],
        pickable=False,
    )


def labels(
    name: str,
    rows: Sequence[Row],
    colour: Colour,
    *,
    offset_px: tuple[int, int] = (0, 0),
    size_px: int = 13,
) -> pdk.Layer:
    """White words on a chip, legible on any ground. Rows have a place `p` and a `label`.

    The live map puts a chip where it hides least, beside `p` or any of the places `along`, and
    never on another. Later layers choose first. A row's own `offset`, or an `offset_px` of zero,
    is kept if it is free. A chip whose place is off the map is left out, unless its row `stays`.
    """
    return pdk.Layer(
        "TextLayer",
        rows,
        id=name,
        get_position="p",
        get_text="label",
        get_size=size_px,
        get_color=list(WHITE),
        get_pixel_offset=list(offset_px),
        background=True,
        get_background_color=[round(part * 0.8) for part in colour],
        background_padding=[4, 2],
        background_border_radius=4,
        font_family=String("Arial, sans-serif"),
        font_weight=700,
        pickable=False,
    )

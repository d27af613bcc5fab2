"""A frame: all that the live map shows at one time, and the bytes in which it travels.

The bytes are the length of a JSON head (four, little-endian), the head, and then binary columns.
In the head, `{"$column": [type, offset, length, width]}` stands for one of them.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pydeck as pdk
from numpy.typing import ArrayLike
from pydeck.bindings.json_tools import default_serialize

from geoprune.picture.deck import deck_layer
from geoprune.picture.layers import Handle
from geoprune.picture.legend import legend
from geoprune.picture.marks import Inset, Layer
from geoprune.picture.markup import paragraph
from geoprune.picture.picture import Picture
from geoprune.picture.timeline import timeline_svg

_ALIGNMENT = 4
_TIMELINE_PX = 310
"""About the least that a slot has. The page enlarges it to fit."""


@dataclass
class Pane:
    """One map. Those of one frame share a camera."""

    layers: Sequence[Layer | pdk.Layer]
    """From the bottom up, without the ground."""
    description: str = "Map"
    handles: Sequence[Handle] = ()
    winner: str = ""
    tip: str = ""
    """Text for the tooltip of the vehicle that is hovered."""
    header: str = ""
    """HTML above the map. `banner` lies on it and `footer` is below it."""
    banner: str = ""
    footer: str = ""
    inset: Inset | None = None

    @classmethod
    def of(cls, picture: Picture, description: str, **rest: Any) -> "Pane":
        explanation = picture.explanation
        winner = "" if explanation.winner is None else explanation.vehicle_id(explanation.winner)
        return cls(picture.layers, description, winner=str(winner), inset=picture.inset, **rest)


@dataclass
class Frame:
    """The browser shows a frame whole or not at all, so its words never disagree with its maps."""

    panes: Sequence[Pane]
    focus: ArrayLike
    """The (lon, lat) places that the camera should have in view."""
    topic: str = ""
    """The camera moves to the focus when this changes, unless the visitor has moved it."""
    slots: dict[str, str] = field(default_factory=dict)
    """HTML for the elements of the page's layout that have these names as `data-slot`."""
    params: dict[str, str] = field(default_factory=dict)
    """The parameters that ask for this view again, and from which the next gesture starts."""
    facts: dict[str, Any] = field(default_factory=dict)
    """What the controls need to know, as `Facts` in js/types.d.ts lists it."""

    def packed(self) -> bytes:
        return pack(vars(self) | {"focus": corners(self.focus)})


def caption_html(picture: Picture) -> str:
    """For under a map: the legend, the notes and whom the data is from."""
    return legend(picture.keys) + paragraph(" ".join([*picture.notes, picture.credit]), "small")


def timeline_html(picture: Picture) -> str:
    """For a slot beside the map, whose stops it then points at."""
    return timeline_svg(picture, _TIMELINE_PX)


def corners(places: ArrayLike) -> list[list[float]]:
    """The south-west and north-east corners of some (lon, lat) places."""
    points = np.asarray(places, float)
    return [points.min(axis=0).tolist(), points.max(axis=0).tolist()]


def pack(head: dict[str, Any]) -> bytes:
    """`head` may hold arrays, layers and panes. Floats in arrays travel in 32 bits."""
    body = bytearray()

    def encode(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, Pane):
            return vars(value) | {"handles": [handle._asdict() for handle in value.handles]}
        if isinstance(value, Mapping):
            return dict(value)
        if not isinstance(value, np.ndarray):
            return default_serialize(deck_layer(value) if isinstance(value, Layer) else value)
        column, offset = value.astype(_travel_type(value)), len(body)
        body.extend(column.tobytes() + bytes(-column.nbytes % _ALIGNMENT))
        width = value.shape[1] if value.ndim == 2 else 1
        return {"$column": [column.dtype.name, offset, column.size, width]}

    text = json.dumps(head, default=encode, separators=(",", ":"), allow_nan=False).encode()
    text += b" " * (-len(text) % _ALIGNMENT)
    return len(text).to_bytes(4, "little") + text + body


def _travel_type(values: np.ndarray) -> str:
    if values.dtype.kind == "f":
        return "<f4"
    return "<u2" if values.size == 0 or 0 <= values.min() <= values.max() < 2**16 else "<i4"

"""The kinds of layer that a picture can hold, all of which both painters draw.

Places are (lon, lat), and sizes are in pixels. A layer's data is rows, or columns of numbers, which
travel as binary. In any layer, these fields have a meaning:

- `t` is a tooltip.
- `vehicle` is a position in the fleet. Pointing or clicking chooses it, and in Play the row's
  place `p` moves with it.
- `stops` lists the `stop_key`s of the stops that it stands for, which a timeline can point at.
- `handle` names the handle that a drag of the row's path moves.
- `gesture` is what a click asks the map's route for, and `go` a link that it opens.
- `opens_from` is the place from which an outline grows when it first appears.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np

from geoprune.picture.palette import Colour, Mark

Row = dict[str, Any]
Columns = dict[str, np.ndarray]
Path = list[list[float]]

INSET_BELOW_PX = 16


@dataclass
class Dots:
    """Rows have a place `p`.

    One with a `heading`, in degrees clockwise from north, has a nose that way; below 0 it has
    none. One with a `load`, the share of its seats that are taken, shows it where there is room.
    """

    id: str
    data: Sequence[Row] | Columns
    mark: Mark
    _: KW_ONLY
    opacity: float = 1
    pickable: bool = True
    fade_ms: int = 0
    """It fades away over this time, so a still picture leaves it out."""


@dataclass
class Lines:
    """Rows have a `path`. Those with nothing to draw are left out."""

    id: str
    data: Sequence[Row]
    colour: Colour
    width_px: float = 2
    _: KW_ONLY
    opacity: float = 1
    dashed: bool = False
    offset_px: float = 0
    """To the right of travel, so that routes along one street lie side by side."""
    pickable: bool = True

    def __post_init__(self) -> None:
        self.data = [row for row in self.data if len(row["path"]) > 1]


@dataclass
class Hairlines:
    """Rows run from `a` to `b`. With no joints, thousands draw far faster than paths do."""

    id: str
    data: Sequence[Row] | Columns
    colour: Colour
    width_px: float = 1
    _: KW_ONLY
    opacity: float = 0.45


@dataclass
class Areas:
    """Rows have a `ring`, or a list of rings of which all but the first are holes."""

    id: str
    data: Sequence[Row]
    colour: Colour
    opacity: float

    def __post_init__(self) -> None:
        self.data = [row for row in self.data if row["ring"]]


@dataclass
class Labels:
    """Words in a halo of paper, or white on a chip. Rows have a place `p` and a `label`.

    A painter puts each where it hides least, beside `p` or any of the places `along`, and never on
    another. Later layers choose first. A row's own `offset`, or `offset_px`, is kept if it is free.
    A label whose place is off the map is left out, unless its row `stays`. Its first line is bold.
    """

    id: str
    data: Sequence[Row]
    colour: Colour
    _: KW_ONLY
    size_px: int = 13
    is_chip: bool = False
    offset_px: tuple[int, int] | None = None
    opacity: float = 1


@dataclass
class Names:
    """Words written along an outline or a route. Rows have a `path` and a `label` of one line.

    Where the label does not fit, the row's `short` one may; failing that, it stands beside.
    """

    id: str
    data: Sequence[Row]
    colour: Colour
    _: KW_ONLY
    size_px: int = 12
    opacity: float = 1

    def __post_init__(self) -> None:
        self.data = [row for row in self.data if len(row["path"]) > 1]


Layer = Dots | Lines | Hairlines | Areas | Labels | Names


class Inset(NamedTuple):
    """A gap that is drawn again, magnified, if its ends are under INSET_BELOW_PX apart."""

    ends: tuple[list[float], list[float]]
    title: str


def rows_of(layer: Layer) -> Sequence[Row]:
    if not isinstance(layer.data, dict):
        return layer.data
    columns = [column.tolist() for column in layer.data.values()]
    return [dict(zip(layer.data, row, strict=True)) for row in zip(*columns, strict=True)]


def stop_key(request_id: object, *, is_pickup: bool) -> str:
    """A stop's name on a map. A timeline's stop has the two parts as its kind and request id."""
    return f"{'pickup' if is_pickup else 'dropoff'}:{request_id}"

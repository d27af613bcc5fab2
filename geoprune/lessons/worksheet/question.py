"""One question of a worksheet, and what all topics need to make one."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from random import Random
from typing import NamedTuple

import numpy as np

from geoprune import town
from geoprune.geometry import Ellipse
from geoprune.lessons.sketch import Bounds, TownSketch, stop_mark, vehicle_mark
from geoprune.lessons.town import MINUTE_MS, points_m, route_m
from geoprune.picture.palette import INK, REQUEST
from geoprune.picture.request_layers import END_MARK
from geoprune.snapshots import Snapshot, Vehicle
from geoprune.town import Corner

MAP_SIZE = 450, 390
_FONT_PX, _RIM_PX = 12, 4
_APART_BLOCKS = 2


class Question(NamedTuple):
    title: str
    text: str
    snapshot: Snapshot
    sketch: TownSketch
    """It does not give the answer away."""
    answer: str
    working: Sequence[str]
    table: Sequence[Sequence[str]] = ()
    """Its first row is the heads."""


Topic = Callable[[Random], Question | None]
"""It tries one scene at random, and gives None unless that shows its point plainly."""


def near(chance: Random, corner: Corner, across: int, up: int) -> Corner:
    """A corner south of the river, at most so many blocks away."""
    column, row = (
        at + chance.randint(-by, by) for at, by in zip(corner, (across, up), strict=True)
    )
    return min(max(column, 0), town.COLUMNS[-1]), min(max(row, town.ROWS[0]), town.SOUTH_BANK - 1)


def are_apart(corners: Iterable[Corner]) -> bool:
    return all(math.dist(a, b) >= _APART_BLOCKS for a, b in combinations(corners, 2))


def is_whole_slant(a: Corner, b: Corner) -> bool:
    """Whether the straight line between them crosses blocks, and is a whole number of them."""
    return a[0] != b[0] and a[1] != b[1] and math.dist(a, b).is_integer()


def minutes(ms: float) -> str:
    return f"{round(ms / MINUTE_MS, 2):g} min"


def km(metres: float) -> str:
    return f"{round(metres / 1000, 2):g} km"


def sketch_of(snapshot: Snapshot, shapes: Iterable[Ellipse] = (), *, ends: int = 2) -> TownSketch:
    """A frame that holds the fleet, the shapes, and so many of the request's ends, with those."""
    request = [snapshot.request.origin, snapshot.request.destination][:ends]
    fleet = [node for one in snapshot.vehicles for node in _nodes_of(one)]
    held = np.vstack([points_m([*request, *fleet]), *(shape.outline() for shape in shapes)])
    low, high = held.min(axis=0) / town.BLOCK_M - 1, held.max(axis=0) / town.BLOCK_M + 1
    view: Bounds = low[0], low[1], high[0], high[1]
    sketch = TownSketch(view, MAP_SIZE, _FONT_PX, _RIM_PX)
    if ends == 2:
        sketch.ends(*points_m(request))
    elif ends:
        sketch.dots(points_m(request), END_MARK)
    for node, name in zip(request, ("Pickup", "Drop-off"), strict=False):
        sketch.label(points_m(node), name, REQUEST, is_chip=True)
    return sketch


def draw_vehicle(sketch: TownSketch, vehicle: Vehicle, *stop_names: str) -> None:
    """In ink, whatever its fate, with its route."""
    nodes = _nodes_of(vehicle)
    sketch.mark(
        points_m(vehicle.node), vehicle_mark(INK)._replace(radius_px=6.5), str(vehicle.vehicle_id)
    )
    for node, name in zip(nodes[1:], stop_names, strict=True):
        sketch.mark(points_m(node), stop_mark(INK)._replace(radius_px=4), name)
    if vehicle.stops:
        sketch.line(route_m(nodes), INK, 2)


def draw_straight(sketch: TownSketch, start: int, end: int, length_m: float) -> None:
    ends = points_m([start, end])
    sketch.line(ends, REQUEST, 1.5, dashed=True)
    sketch.label(ends.mean(axis=0), km(length_m), REQUEST)


def _nodes_of(vehicle: Vehicle) -> list[int]:
    return [vehicle.node, *(stop.node for stop in vehicle.stops)]

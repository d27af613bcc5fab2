"""A picture for the live map of Manhattan, with labels that keep apart at the size it is shown."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pydeck as pdk
from numpy.typing import ArrayLike

from geoprune.compiled import Floats, Rows
from geoprune.explanation.explanation import Explanation
from geoprune.geometry import Box, Ellipse
from geoprune.lessons import scenes
from geoprune.picture import layers
from geoprune.picture.camera import fit
from geoprune.picture.layers import Handle
from geoprune.picture.palette import REQUEST, Colour, Mark
from geoprune.picture.request_layers import request_end_layers
from geoprune.picture.streets import streets_of
from geoprune.progress import Progress, silent
from geoprune.pruning.indexes import DEFAULT_INDEX
from geoprune.simulation.run import Run
from geoprune.ui.learn.inputs import MapSpot
from geoprune.ui.learn.labelling import Labels
from geoprune.ui.state.runs import RUNS
from geoprune.ui.state.sources import public_city

PICKUP, DROPOFF = MapSpot("pickup", "Pickup"), MapSpot("dropoff", "Drop-off")

_FONT_PX, _NARROW_FONT_PX, _NARROW_BELOW = 14, 12, 600
_LETTER_EM = 0.58
"""The map's letters are bold, and in whatever font the browser has for Arial."""
_MARGIN = 0.08
_HANDLE_PX = 12
_BUTTONS_PX, _SCALE_BAR_PX = (40, 100), (100, 24)


class MapSize(NamedTuple):
    """The map as it would be in a window of 1280×720, and how many times larger it is drawn."""

    width: int = 820
    height: int = 530
    scale: float = 1


def lesson_run(progress: Progress = silent) -> Run:
    """The same for every visitor, whatever city and settings they have chosen elsewhere."""
    city = public_city(scenes.CITY)
    return RUNS.simulated(city, scenes.SETTINGS, DEFAULT_INDEX, progress).whole(progress)


class CityMap:
    """A map that holds the (lon, lat) places `in_view`. Layers are added from the bottom up."""

    def __init__(self, run: Run, size: MapSize, in_view: ArrayLike, description: str) -> None:
        self.scenario, self.network = run.scenario, run.scenario.city.network
        self.size, self.in_view, self.description = size, in_view, description
        self.is_narrow = size.width < _NARROW_BELOW
        self._camera = fit(in_view, size.width, size.height, margin=_MARGIN)
        font_px = _NARROW_FONT_PX if self.is_narrow else _FONT_PX
        width, height = size.width, size.height
        # A map is full of lines, and a label had better cross one than stray from its mark.
        self.labels = Labels(self.to_px, width, height, font_px, letter_em=_LETTER_EM, line_cost=1)
        self.labels.avoid_area(width - _BUTTONS_PX[0], 0, width, _BUTTONS_PX[1])
        self.labels.avoid_area(0, height - _SCALE_BAR_PX[1], _SCALE_BAR_PX[0], height)
        self.layers: list[pdk.Layer] = []
        self.keys: list[str] = []
        self.handles: list[Handle] = []
        self.explanation: Explanation | None = None
        """Set where the fleet is drawn, so that a vehicle can be asked for its verdict."""

    def to_px(self, places: ArrayLike) -> Floats:
        return self._camera.offsets_px(places) + np.array(self.size[:2]) / 2

    def shape(
        self,
        name: str,
        shape: Ellipse | Box,
        colour: Colour,
        label: str = "",
        *,
        dashed: bool = False,
        fill: float = 0,
        width_px: float = 2.5,
    ) -> None:
        ring = layers.outline(self.network, shape)
        if fill:
            self.layers.insert(0, layers.areas(f"{name}-area", [{"ring": ring}], colour, fill))
        rows = [{"path": ring}]
        self.layers.append(
            layers.lines(name, rows, colour, width_px, dashed=dashed, pickable=False)
        )
        self.labels.along(ring, label, colour)

    def line(
        self, name: str, path: ArrayLike, colour: Colour, width_px: float, *, dashed: bool = False
    ) -> None:
        rows = [{"path": layers.places(path)}]
        self.layers.append(
            layers.lines(name, rows, colour, width_px, dashed=dashed, pickable=False)
        )
        self.labels.avoid_line(path)

    def route(self, start: Floats, schedule: Rows, colour: Colour) -> None:
        way = streets_of(self.network).route(self.scenario.times, schedule["node"])
        self.line("route", [layers.places(start), *way], colour, 3.5)

    def dots(self, name: str, places: ArrayLike, mark: Mark) -> None:
        columns = {"p": np.reshape(places, (-1, 2))}
        self.layers.append(layers.dots(name, columns, mark, pickable=False))

    def place_of(self, node: int) -> list[float]:
        return layers.node_places(self.network, node)

    def mark(self, name: str, place: ArrayLike, mark: Mark, label: str) -> None:
        self.dots(name, place, mark)
        self.labels.beside(place, label, mark.colour)

    def handle(self, spot: MapSpot, node: int, colour: Colour) -> None:
        """Name a node after an input, and let the visitor drag it."""
        place = self.place_of(node)
        self.handles.append(Handle(spot.name, f"{spot.label}: drag it, or use the keys", [place]))
        self.labels.beside(place, spot.label, colour, _HANDLE_PX - 6)
        self.labels.avoid_ring(place, _HANDLE_PX - 4)

    def request_ends(self, explanation: Explanation, *, can_move: bool = True) -> None:
        """Marked as on every other page. They work the inputs PICKUP and DROPOFF."""
        self.layers += [one for one in request_end_layers(explanation) if one.type != "TextLayer"]
        request = explanation.request
        for spot, node in ((PICKUP, request.origin), (DROPOFF, request.destination)):
            if can_move:
                self.handle(spot, node, REQUEST)
            else:
                self.labels.beside(self.place_of(node), spot.label, REQUEST)

    def finished_layers(self) -> list[pdk.Layer]:
        """With the labels, and enlarged to the window's scale."""
        scale, chips, leaders = self.size.scale, defaultdict(list), defaultdict(list)
        for label in self.labels.placed(keep_all=True):
            offset = label.centre_px - label.anchor_px
            row = {"label": label.text, "offset": np.rint(scale * offset).tolist()}
            chips[label.colour].append(row | {"p": layers.places(label.anchor)})
            if offset.any():
                tip = label.anchor + offset / self._px_a_degree(label.anchor)
                leaders[label.colour].append({"path": layers.places([label.anchor, tip])})
        drawn = [
            *self.layers,
            *(
                layers.lines(f"leaders-{colour}", rows, colour, 1, pickable=False)
                for colour, rows in leaders.items()
            ),
        ]
        for layer in drawn:
            layer.radius_scale = layer.width_scale = scale
        size_px = round(scale * self.labels.font_px)
        return drawn + [
            layers.labels(f"labels-{colour}", rows, colour, size_px=size_px)
            for colour, rows in chips.items()
        ]

    def _px_a_degree(self, place: Floats) -> Floats:
        return (self.to_px(place + 1e-3) - self.to_px(place)) / 1e-3


def outlines(run: Run, shapes: Iterable[Ellipse | Box]) -> list[list[float]]:
    """The places that a map must hold to show these shapes."""
    network = run.scenario.city.network
    return [place for shape in shapes for place in layers.outline(network, shape)]

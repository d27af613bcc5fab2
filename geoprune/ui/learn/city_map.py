"""The product's map of Manhattan, with labels that keep apart and marks that suit a projector."""

from collections import defaultdict

import numpy as np
import pydeck as pdk
from numpy.typing import ArrayLike

from geoprune.compiled import Floats, Rows
from geoprune.explanation.explanation import Explanation
from geoprune.geometry import Box, Ellipse
from geoprune.lessons import scenes
from geoprune.pruning.indexes import DEFAULT_INDEX
from geoprune.simulation.run import Run
from geoprune.simulation.scenario import Scenario
from geoprune.ui.learn.labelling import FONT_PX, Labels
from geoprune.ui.map import layers
from geoprune.ui.map.camera import fit
from geoprune.ui.map.legend import legend
from geoprune.ui.map.palette import REQUEST, Colour, Mark
from geoprune.ui.map.request_layers import END_MARK, request_shape_layers
from geoprune.ui.map.streets import streets_of
from geoprune.ui.map.view import show_layers
from geoprune.ui.state.runs import RUNS
from geoprune.ui.state.sources import public_city
from geoprune.ui.text import paragraph, progress_bar

_WIDTH_PX, _HEIGHT_PX = 820, 530


def lesson_run() -> Run:
    """The same for every visitor, whatever city and settings they have chosen elsewhere."""
    with progress_bar() as progress:
        city = public_city(scenes.CITY)
        return RUNS.simulated(city, scenes.SETTINGS, DEFAULT_INDEX, progress).whole(progress)


class CityMap:
    """A map that holds the (lon, lat) places `in_view`. Layers are added from the bottom up."""

    def __init__(self, scenario: Scenario, in_view: ArrayLike, description: str) -> None:
        self.scenario, self.network = scenario, scenario.city.network
        self.description, self.in_view = description, in_view
        self.camera = fit(in_view, _WIDTH_PX, _HEIGHT_PX, margin=0.05)
        self.labels = Labels(self._to_px, _WIDTH_PX, _HEIGHT_PX)
        self.layers: list[pdk.Layer] = []
        self.keys: list[str] = []

    def shape(self, name: str, shape: Ellipse | Box, colour: Colour, label: str = "") -> None:
        rows = [{"path": layers.outline(self.network, shape)}]
        self.layers.append(layers.lines(name, rows, colour, 2.5, pickable=False))
        self.name_shape(shape, colour, label)

    def name_shape(self, shape: Ellipse | Box, colour: Colour, label: str) -> None:
        self.labels.along(layers.outline(self.network, shape), label, colour)

    def mark(self, name: str, place: ArrayLike, mark: Mark, label: str) -> None:
        self.layers.append(layers.dots(name, [{"p": layers.places(place)}], mark, pickable=False))
        self.labels.beside(place, label, mark.colour)

    def mark_node(self, name: str, node: int, mark: Mark, label: str) -> None:
        self.mark(name, layers.node_places(self.network, node), mark, label)

    def route(self, start: Floats, schedule: Rows, colour: Colour) -> None:
        way = streets_of(self.network).route(self.scenario.times, schedule["node"])
        path = [layers.places(start), *way]
        self.layers.append(layers.lines("route", [{"path": path}], colour, 3.5, pickable=False))
        self.labels.avoid_line(path)

    def request_ends(self, explanation: Explanation) -> None:
        self.mark_node("pickup", explanation.request.origin, END_MARK, "Pickup")
        self.mark_node("dropoff", explanation.request.destination, END_MARK, "Drop-off")

    def request_shapes(self, explanation: Explanation) -> None:
        self.layers[:0] = request_shape_layers(explanation)
        self.name_shape(explanation.waiting_circle, REQUEST, "Waiting circle")
        self.name_shape(explanation.request_ellipse, REQUEST, "Request ellipse")

    def show(self, scale: float) -> None:
        """Draw it `scale` times as large as at 1280×720."""
        for layer in self.layers:
            layer.radius_scale = layer.width_scale = scale
        city = self.scenario.city
        show_layers(
            city,
            [*self.layers, *self._label_layers(scale)],
            self.in_view,
            key="learn_map",
            description=self.description,
            caption=legend(self.keys) + paragraph(city.credit, "small"),
        )

    def _label_layers(self, scale: float) -> list[pdk.Layer]:
        by_colour = defaultdict(list)
        for label in self.labels.placed():
            offset = np.rint(scale * (label.centre_px - label.anchor_px)).tolist()
            row = {"p": layers.places(label.anchor), "label": label.text, "offset": offset}
            by_colour[label.colour].append(row)
        return [
            layers.labels(f"labels-{number}", rows, colour, size_px=round(scale * (FONT_PX - 1)))
            for number, (colour, rows) in enumerate(by_colour.items())
        ]

    def _to_px(self, places: ArrayLike) -> Floats:
        return self.camera.offsets_px(places) + np.array([_WIDTH_PX, _HEIGHT_PX]) / 2

"""A picture in the making: layers in three tiers, legend keys, and the places to keep in view."""

from dataclasses import dataclass, field

import numpy as np
import pydeck as pdk
import shapely
from numpy.typing import ArrayLike

from geoprune.explanation.explanation import Explanation
from geoprune.geometry import Ellipse
from geoprune.picture.layers import Path, Row, labels, node_places, outline, places
from geoprune.picture.palette import Colour
from geoprune.picture.streets import streets_of

_FEW_BLOCKS_M = 500
_BESIDE = (0, -30)
_SHARES_ALONG = [0.5, 0.42, 0.58, 0.33, 0.67, 0.25, 0.75, 0.16, 0.84, 0.08, 0.92]


@dataclass
class Drawing:
    """`under` lies below the fleet and `over` above it. Of `notes`, the first is placed first."""

    explanation: Explanation
    under: list[pdk.Layer] = field(default_factory=list)
    over: list[pdk.Layer] = field(default_factory=list)
    notes: list[pdk.Layer] = field(default_factory=list)
    keys: list[str] = field(default_factory=list)
    focus: Path = field(default_factory=list)
    tags: dict[int, list[str]] = field(default_factory=dict)
    """The vehicles to name, each with the lines that go under its name."""

    def place(self, node: int) -> list[float]:
        return node_places(self.explanation.scenario.city.network, node)

    def road(self, nodes: ArrayLike) -> Path:
        """The way that a vehicle drives through these nodes."""
        scenario = self.explanation.scenario
        return streets_of(scenario.city.network).route(scenario.times, nodes)

    def note(self, name: str, place: list[float], text: str, colour: Colour, **row: object) -> None:
        """Words beside a place. They stay at the map's edge if the place is beyond it."""
        rows: list[Row] = [{"p": place, "label": text, "stays": True, **row}]
        self.notes.append(labels(f"note-{name}", rows, colour, offset_px=_BESIDE))

    def note_along(self, name: str, path: Path, text: str, colour: Colour) -> None:
        """Words beside a line, wherever along it there is room."""
        if len(path) > 1:
            points = shapely.LineString(path).interpolate(_SHARES_ALONG, normalized=True)
            along = places(shapely.get_coordinates(points))
            rows = [{"p": along[0], "along": along, "label": text}]
            self.notes.append(labels(f"note-{name}", rows, colour, offset_px=_BESIDE, size_px=12))

    def frame_around(self, node: int) -> None:
        """Keep a few blocks round a node in view, so that a small picture still has its streets."""
        network = self.explanation.scenario.city.network
        centre = network.x[node], network.y[node]
        self.frame(outline(network, Ellipse(*centre, *centre, _FEW_BLOCKS_M), 4))

    def frame(self, path: Path) -> None:
        """Keep these places in view, as far as they are over the city."""
        network = self.explanation.scenario.city.network
        low, high = (network.lon.min(), network.lat.min()), (network.lon.max(), network.lat.max())
        self.focus += np.clip(np.reshape(path, (-1, 2)), low, high).tolist()

"""A sketch for the live map of Manhattan, with its handles."""

from collections.abc import Iterable

from numpy.typing import ArrayLike

from geoprune.compiled import Floats, Rows
from geoprune.explanation.explanation import Explanation
from geoprune.geometry import Box, Ellipse
from geoprune.lessons import scenes
from geoprune.lessons.sketch import Sketch
from geoprune.picture.layers import Handle, node_places, outline, places
from geoprune.picture.palette import REQUEST, Colour
from geoprune.picture.streets import streets_of
from geoprune.progress import Progress, silent
from geoprune.pruning.indexes import DEFAULT_INDEX
from geoprune.simulation.run import Run
from geoprune.ui.learn.inputs import MapSpot
from geoprune.ui.state.runs import RUNS
from geoprune.ui.state.sources import public_city

PICKUP, DROPOFF = MapSpot("pickup", "Pickup"), MapSpot("dropoff", "Drop-off")

_FONT_PX = 14


def lesson_run(progress: Progress = silent) -> Run:
    """The same for every visitor, whatever city and settings they have chosen elsewhere."""
    city = public_city(scenes.CITY)
    return RUNS.simulated(city, scenes.SETTINGS, DEFAULT_INDEX, progress).whole(progress)


class CityMap(Sketch):
    """A map that holds the (lon, lat) places `in_view`."""

    def __init__(self, run: Run, in_view: ArrayLike, description: str) -> None:
        super().__init__(run.scenario.city.network, _FONT_PX)
        self.scenario, self.in_view, self.description = run.scenario, in_view, description
        self.handles: list[Handle] = []
        self.explanation: Explanation | None = None
        """Set where the fleet is drawn, so that a vehicle can be asked for its verdict."""

    def route(self, start: Floats, schedule: Rows, colour: Colour) -> None:
        way = streets_of(self.network).route(self.scenario.times, schedule["node"])
        self.line([places(start), *way], colour, 3.5)

    def place_of(self, node: int) -> list[float]:
        return node_places(self.network, node)

    def handle(self, spot: MapSpot, node: int, colour: Colour) -> None:
        """Name a node after an input, and let the visitor drag it."""
        place, description = self.place_of(node), f"{spot.label}: drag it, or use the keys"
        self.handles.append(Handle(spot.name, description, [place], colour=colour))
        self.label(place, spot.label, colour, is_chip=True)

    def request_ends(self, explanation: Explanation, *, can_move: bool = True) -> None:
        """They work the inputs PICKUP and DROPOFF."""
        request = explanation.request
        self.ends(self.place_of(request.origin), self.place_of(request.destination))
        for spot, node in ((PICKUP, request.origin), (DROPOFF, request.destination)):
            if can_move:
                self.handle(spot, node, REQUEST)
            else:
                self.label(self.place_of(node), spot.label, REQUEST, is_chip=True)


def outlines(run: Run, shapes: Iterable[Ellipse | Box]) -> list[list[float]]:
    """The places that a map must hold to show these shapes."""
    network = run.scenario.city.network
    return [place for shape in shapes for place in outline(network, shape)]

"""A picture in the making: layers in tiers, legend keys, and the places to keep in view."""

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geoprune.compiled import Rows
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import Stage
from geoprune.fleet.fleet import Fleet
from geoprune.geometry import Ellipse
from geoprune.picture.layers import node_places, outline, places
from geoprune.picture.legend import Key
from geoprune.picture.marks import Areas, Inset, Labels, Layer, Lines, Names, Path, Row
from geoprune.picture.palette import GREY, INK, Colour, Role
from geoprune.picture.streets import NO_HEADING, streets_of
from geoprune.picture.vehicle_layers import ROLES, Poses, poses_of, roles_at

_FEW_BLOCKS_M = 500
_SHARES_ALONG = [0.5, 0.42, 0.58, 0.33, 0.67, 0.25, 0.75, 0.16, 0.84, 0.08, 0.92]


class Drawing:
    """Of `fleet`, by default the one that the request met, as it is marked at a `stage`.

    `under` lies below the fleet and `over` above it. Of `notes`, the first is placed first, and
    `names` follow them.
    """

    def __init__(
        self,
        explanation: Explanation,
        fleet: Fleet | None = None,
        *,
        stage: Stage = Stage.CANDIDATE,
        hides_verdict: bool = False,
    ) -> None:
        self.explanation, self.hides_verdict = explanation, hides_verdict
        self.fleet = explanation.fleet if fleet is None else fleet
        self.network = explanation.scenario.city.network
        self.poses: Poses = poses_of(self.network, self.fleet)
        self.roles = roles_at(explanation, stage)
        self.under: list[Layer] = []
        self.over: list[Layer] = []
        self.notes: list[Layer] = []
        self.names: list[Layer] = []
        self.keys: list[Key] = []
        self.focus: Path = []
        self.tags: dict[int, list[str]] = {}
        """The vehicles to name, each with the lines that go under its name."""
        self.compared: list[int] = []
        self.shapes: list[Ellipse] = []
        """Those that are drawn and named already."""
        self.inset: Inset | None = None

    def role(self, vehicle: int) -> Role:
        return ROLES[self.roles[vehicle]]

    def colour(self, vehicle: int) -> Colour:
        """Its role's, unless that would give the verdict away."""
        if not self.hides_verdict:
            return self.role(vehicle).value.colour
        return GREY if vehicle in self.compared else INK

    def judged(self, verdict: str, facts: str = "") -> str:
        """Words that name an outcome, or what is left of them in a picture that must not."""
        return facts if self.hides_verdict else verdict

    def place(self, node: int) -> list[float]:
        return node_places(self.network, node)

    def position(self, vehicle: int) -> list[float]:
        return places(self.poses.positions[vehicle])

    def road(self, nodes: ArrayLike) -> Path:
        """The way that a vehicle drives through these nodes."""
        return streets_of(self.network).route(self.explanation.scenario.times, nodes)

    def route(self, vehicle: int, schedule: Rows) -> Path:
        """From where the vehicle is. One that stands is turned to face the way it will go."""
        if len(schedule) < 2:
            return []
        path = [self.position(vehicle), *self.road(schedule["node"])]
        if self.poses.headings[vehicle] == NO_HEADING and len(self.fleet.legs(vehicle)):
            own = self.road(self.fleet.schedule(vehicle)["node"][:2])
            self.poses.headings[vehicle] = streets_of(self.network).heading_along(own)
        return path

    def shape(self, name: str, rows: list[Row], colour: Colour, *, strength: float = 1) -> None:
        """Outlines that are filled, and named along their edge. Rows have a `path`."""
        fills = [{"ring": row["path"], **_only(row, "opens_from")} for row in rows]
        tint = 0.08 * strength * min(1, 2 / max(len(rows), 1))  # Many overlap, and add up.
        self.under.insert(0, Areas(f"{name}-area", fills, colour, tint))
        edges = [_only(row, "path", "t", "stops", "opens_from") for row in rows]
        self.under.append(
            Lines(name, edges, colour, 0.8 + strength, opacity=min(0.4 + strength, 1))
        )
        words = [_only(row, "path", "label", "short") for row in rows if "label" in row]
        self.names.append(Names(f"{name}-name", words, colour))

    def note(self, name: str, place: list[float], text: str, colour: Colour, **row: object) -> None:
        """Words beside a place. They stay at the map's edge if the place is beyond it."""
        if text:
            rows: list[Row] = [{"p": place, "label": text, "stays": True, **row}]
            self.notes.append(Labels(f"note-{name}", rows, colour))

    def note_along(self, name: str, path: Path, text: str, colour: Colour) -> None:
        """Words beside a line, wherever along it there is room."""
        if len(path) > 1:
            points = shapely.LineString(path).interpolate(_SHARES_ALONG, normalized=True)
            along = places(shapely.get_coordinates(points))
            rows = [{"p": along[0], "along": along, "label": text}]
            self.notes.append(Labels(f"note-{name}", rows, colour, size_px=12))

    def frame_around(self, node: int) -> None:
        """Keep a few blocks round a node in view, so that a small picture still has its streets."""
        centre = self.network.x[node], self.network.y[node]
        self.frame(outline(self.network, Ellipse(*centre, *centre, _FEW_BLOCKS_M), 4))

    def frame(self, path: Path) -> None:
        """Keep these places in view, as far as they are over the city."""
        lon, lat = self.network.lon, self.network.lat
        low, high = (lon.min(), lat.min()), (lon.max(), lat.max())
        self.focus += np.clip(np.reshape(path, (-1, 2)), low, high).tolist()


def _only(row: Row, *fields: str) -> Row:
    return {field: row[field] for field in fields if field in row}

"""A picture: what to draw of a decision, for the live map or for SVG."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from geoprune.explanation.evidence import Offer, offer_of
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import Stage
from geoprune.picture.ground import Ground, ground_of
from geoprune.picture.legend import Key
from geoprune.picture.marks import Inset, Layer, Path

MAX_IDLE_DOTS = 2000


class Show(NamedTuple):
    """What is wanted in a picture. Vehicles are positions in the fleet."""

    vehicle: int | None = None
    """Its verdict is drawn and framed, and the rest fades. With none, the winner is drawn."""
    pointed: int | None = None
    """Drawn in its place, in the same frame."""
    offer: Offer | None = None
    """One way in which `vehicle` might take the request, instead of its verdict."""
    leg: int | None = None
    """Or one of its legs, from 1, with that leg's ellipse and the streets within reach."""
    stage: Stage = Stage.CANDIDATE
    boxes: bool = False
    kept_ellipses: bool = False
    max_idle: int = MAX_IDLE_DOTS
    verdicts: Literal["chosen", "all", "none"] = "chosen"
    """"all" is for a few vehicles, which each get their plans and a short verdict."""

    @property
    def asked(self) -> int | None:
        return self.vehicle if self.pointed is None else self.pointed


@dataclass
class Picture:
    explanation: Explanation
    layers: list[Layer] = field(default_factory=list)
    """From the bottom up, without the ground."""
    keys: list[Key] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    focus: Path = field(default_factory=list)
    """The places to keep in view."""
    vehicles: list[int] = field(default_factory=list)
    """The one whose timeline belongs beside it, and then any that it is compared with."""
    offer: Offer | None = None
    """The first one's offer, if it is not its best."""
    inset: Inset | None = None
    hides_verdict: bool = False

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        west, south = np.min(self.focus, axis=0).tolist()
        east, north = np.max(self.focus, axis=0).tolist()
        return west, south, east, north

    @property
    def offers(self) -> list[Offer]:
        best = [offer_of(self.explanation, vehicle) for vehicle in self.vehicles]
        return best if self.offer is None else [self.offer, *best[1:]]

    @property
    def ground(self) -> Ground:
        return ground_of(self.explanation.scenario.city)

    @property
    def credit(self) -> str:
        return self.explanation.scenario.city.credit

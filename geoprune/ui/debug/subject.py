"""What the Debug page is looking at: a request as recorded or as imagined, and one vehicle."""

from dataclasses import dataclass, field, replace

import numpy as np
import pydeck as pdk

from geoprune.compiled import Rows
from geoprune.errors import InputError
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.what_if import new_request
from geoprune.fleet.requests import Request
from geoprune.ui.map.layers import Path
from geoprune.ui.state.moment import Moment
from geoprune.ui.state.visit import Visit, WhatIf


@dataclass(frozen=True)
class Subject:
    moment: Moment
    explanation: Explanation
    is_imagined: bool
    notes: tuple[str, ...]

    @property
    def vehicle(self) -> int | None:
        """The chosen vehicle, or else the winner."""
        return self.explanation.winner if self.moment.vehicle is None else self.moment.vehicle

    @property
    def key(self) -> str:
        """Differs whenever a table's rows would, so that a selection does not carry over."""
        return f"{id(self.moment.scenario)}_{hash(self.explanation.request)}"


@dataclass
class Overlay:
    """What a panel wants on the map."""

    after: Rows | None = None
    """A schedule to draw in place of the vehicle's best."""
    leg: int | None = None
    under: list[pdk.Layer] = field(default_factory=list)
    keys: list[str] = field(default_factory=list)
    focus: Path = field(default_factory=list)
    """Places to fill the view with, instead of the request."""
    is_picking_places: bool = False


def subject_of(visit: Visit, moment: Moment) -> Subject:
    notes, what_if = moment.notes, visit.what_if
    request = recorded = moment.scenario.request(moment.number)
    if what_if.places is not None:
        try:
            request = _between_places(moment, what_if.places)
        except InputError as error:
            notes, visit.what_if = (*notes, str(error)), replace(what_if, places=None)
    request = request.changed(
        max_wait_s=what_if.max_wait_s, detour=what_if.detour, passengers=what_if.passengers
    )
    if request == recorded:
        visit.what_if = WhatIf()
        return Subject(moment, moment.explanation, False, notes)
    run = moment.run
    fleet = moment.fleet if visit.what_if.places else moment.explanation.fleet
    explanation = Explanation(run.scenario, fleet, request, pruner=run.pruner, index=run.index)
    return Subject(moment, explanation, True, notes)


def _between_places(moment: Moment, places: tuple[str, str]) -> Request:
    node_ids, nodes = moment.scenario.city.network.node_ids.astype(str), []
    for place in places:
        if not (found := np.flatnonzero(node_ids == place)).size:
            raise InputError(f'This city has no node "{place:.40}" to make a request from or to.')
        nodes.append(int(found[0]))
    return new_request(moment.scenario, moment.time_ms, *nodes)

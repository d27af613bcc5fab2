"""What a page is looking at: a request as recorded or as imagined, and one vehicle."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geoprune.errors import InputError
from geoprune.explanation.explanation import Explanation
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.network.graph import Network
from geoprune.ui.state.run_at_clock import RunAtClock
from geoprune.ui.state.visit import Visit, WhatIf


@dataclass(frozen=True)
class ShownRequest:
    run_at: RunAtClock
    request: Request
    what_if: WhatIf
    """As much of the visitor's what-if as could be used, and changes anything."""
    notes: tuple[str, ...] = ()

    @property
    def is_imagined(self) -> bool:
        return self.what_if != WhatIf()

    @cached_property
    def explanation(self) -> Explanation:
        run_at, run = self.run_at, self.run_at.run
        if not self.is_imagined:
            return run_at.explanation
        if self.what_if.places is None or run_at.since_decision_ms == 0:
            return run_at.explanation.what_if(self.request)
        return Explanation(
            run_at.scenario, run_at.fleet, self.request, pruner=run.pruner, index=run.index
        )

    @property
    def fleet(self) -> Fleet:
        """The fleet at the clock. A what-if has no afterwards, and stays with the one it met."""
        return self.explanation.fleet if self.is_imagined else self.run_at.fleet

    @property
    def vehicle(self) -> int | None:
        """The chosen vehicle, or else the winner."""
        return self.explanation.winner if self.run_at.vehicle is None else self.run_at.vehicle

    @property
    def key(self) -> str:
        """Differs whenever a table's rows would, so that a selection does not carry over."""
        return f"{id(self.run_at.scenario)}_{hash(self.request)}"

    def view_of(self, visit: Visit) -> Visit:
        """The visit that shows just this, with nothing left that the run does not have."""
        run_at = self.run_at
        return replace(
            visit, bookmark=run_at.bookmark, vehicle_id=run_at.vehicle_id, what_if=self.what_if
        )


def shown_request_of(run_at: RunAtClock, what_if: WhatIf) -> ShownRequest:
    """The moment's request, changed by the what-if. Places that the city lacks get a note."""
    notes, scenario = run_at.notes, run_at.scenario
    request = recorded = scenario.request(run_at.number)
    if what_if.places is not None:
        try:
            nodes = [_node(scenario.city.network, place) for place in what_if.places]
            # At the decision itself it stands in for the recorded request, in that one's batch.
            time_ms = run_at.time_ms if run_at.since_decision_ms else recorded.time_ms
            request = scenario.new_request(time_ms, *nodes)
        except InputError as error:
            notes, what_if = (*notes, str(error)), replace(what_if, places=None)
    request = request.changed(
        max_wait_s=what_if.max_wait_s, detour=what_if.detour, passengers=what_if.passengers
    )
    return ShownRequest(run_at, request, WhatIf() if request == recorded else what_if, notes)


def _node(network: Network, node_id: str) -> int:
    ids = network.node_ids
    is_number = ids.dtype.kind == "i" and node_id.removeprefix("-").isdecimal()
    found = np.flatnonzero(ids == (int(node_id[:30]) if is_number else node_id))
    if not found.size:
        raise InputError(f'This city has no node "{node_id:.40}" to make a request from or to.')
    return int(found[0])

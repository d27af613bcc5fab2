"""Find the lesson's requests in a run by what they show, so that no id has to stay the same."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import combinations

import numpy as np

from geoprune.errors import InputError
from geoprune.explanation.explanation import Explanation
from geoprune.geometry import distance_m
from geoprune.lessons import scenes
from geoprune.lessons.manhattan import decide, tree_before
from geoprune.pruning.indexes.interface import LAST_STOPS
from geoprune.simulation.run import Run

_TRIP_M = 1400, 2800
_APART_M, _SHORT_LEG_M = 350, 5500
_FEW_BRANCHES = 3


def readable_requests(run: Run) -> Iterator[int]:
    """The numbers of served trips that fill a map well. The latest, and so busiest, come first."""
    network, requests = run.scenario.city.network, run.scenario.requests[: len(run)]
    starts, ends = requests["origin"], requests["destination"]
    trip_m = np.hypot(network.x[starts] - network.x[ends], network.y[starts] - network.y[ends])
    fits = (trip_m >= _TRIP_M[0]) & (trip_m <= _TRIP_M[1]) & (requests["passengers"] == 1)
    return reversed(np.flatnonzero(fits & (run.decisions["vehicle"] >= 0)).tolist())


def first_showing(run: Run, what: str, shows: Callable[[Explanation], bool]) -> int:
    """The number of the first readable request that `shows` accepts.

    Raises InputError, which names `what` was looked for, if there is none.
    """
    for number in readable_requests(run):
        if shows(decide(run, number)):
            return number
    raise InputError(f"The lesson's run has no request that shows {what}.")


def stands_clear(explanation: Explanation, vehicle: int) -> bool:
    """Whether the vehicle, its stops and the request's ends can be told apart on a map."""
    network, request = explanation.scenario.city.network, explanation.request
    nodes = [request.origin, request.destination, *explanation.fleet.schedule(vehicle)["node"]]
    points = [(network.x[node], network.y[node]) for node in nodes]
    return all(distance_m(*a, *b) >= _APART_M for a, b in combinations(points, 2))


@lru_cache(maxsize=2)
def shared_ride(run: Run) -> int:
    """A request that is won by a vehicle with a rider on board, among several candidates."""

    def shows(explanation: Explanation) -> bool:
        match = explanation.match
        if match is None or match.pickup_slot > 0 or len(explanation.candidates) < 3:
            return False
        legs = explanation.detour_ellipses(match.vehicle)
        is_short = len(legs) == 1 and legs[0].major_m < _SHORT_LEG_M
        return is_short and stands_clear(explanation, match.vehicle)

    return first_showing(run, "a shared ride", shows)


@lru_cache(maxsize=2)
def breakable_request(run: Run) -> int:
    """A request whose best vehicle is lost at `scenes.BREAKING_SPEED_KPH`, to the rider's cost."""

    def shows(safe: Explanation) -> bool:
        best = safe.match
        if best is None or not safe.busy[best.vehicle] or not stands_clear(safe, best.vehicle):
            return False
        broken = decide(run, safe.request.number, bound_speed_kph=scenes.BREAKING_SPEED_KPH)
        return broken.match is not None and broken.match.added_ms > best.added_ms

    return first_showing(run, "a vehicle lost to a low bound speed", shows)


@lru_cache(maxsize=2)
def branching_moment(run: Run) -> int:
    """An early request, by which the tree of last stops has a few branches but is still small."""
    for number in range(0, len(run), 400):
        branches = tree_before(run, number, LAST_STOPS).children
        if len(branches) >= _FEW_BRANCHES and branches[0].children:
            return number
    raise InputError("The lesson's run has no request that shows an R-tree with branches.")

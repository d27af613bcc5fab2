"""Count the idle vehicles that could serve a request, without trying an insertion for each.

A large fleet has a thousand of them for every request. Pickups recur, so which nodes are near
enough to each is remembered, in a table of fixed size.
"""

import numpy as np

from geoprune.compiled import Ints, Record, inlined, kernel
from geoprune.fleet.schedule import NEVER_MS
from geoprune.fleet.state import FleetState
from geoprune.geometry import metres_per_ms
from geoprune.network.reach import reach_ms
from geoprune.network.travel_times import TravelTimes
from geoprune.pruning.rules import straight_ms
from geoprune.results.service import OFF_DUTY_MS

_TABLE_WORDS = 750_000
_UNKNOWN, _NEAR, _FAR = 0, 1, 2
_NODES_A_WORD = 32


class NearNodes(Record):
    """A pickup has the row of its node, or shares one. That holds two bits for every node."""

    m_per_ms: float
    row_words: int
    origins: Ints
    """By row: what it is about, with `within_ms`."""
    within_ms: Ints
    words: Ints

    def __init__(self, times: TravelTimes) -> None:
        nodes = len(times.x)
        self.m_per_ms, self.row_words = (
            metres_per_ms(times.top_speed_kph),
            nodes // _NODES_A_WORD + 1,
        )
        rows = min(nodes, _TABLE_WORDS // self.row_words)
        self.origins, self.within_ms = np.full((2, rows), -1)
        self.words = np.empty(rows * self.row_words, np.int64)


@kernel
def count_idle(near: NearNodes, fleet: FleetState) -> tuple[int, int]:
    """How many idle vehicles could serve the loaded request, and how many are off duty."""
    request = fleet.request
    # An idle vehicle drives to the pickup, stands there, and drives straight to the drop-off.
    pickup_by_ms = request.latest_dropoff_ms - request.direct_ms - fleet.stop_ms
    within_ms = min(request.latest_pickup_ms, pickup_by_ms) - fleet.now_ms
    words, passengers = (
        near.words[_first_word(near, request.origin, within_ms) :],
        request.passengers,
    )
    able = off_duty = 0
    for state in fleet.vehicles:
        word, shift = state.node // _NODES_A_WORD, 2 * (state.node % _NODES_A_WORD)
        is_free = (state.event_ms == NEVER_MS) & (state.capacity >= passengers)
        if ((words[word] >> shift & 3) == _UNKNOWN) & is_free:
            is_near = straight_ms(fleet, state.node, request.origin, near.m_per_ms) <= within_ms
            is_near = is_near and reach_ms(request.to_origin, state.node) <= within_ms
            words[word] |= (_NEAR if is_near else _FAR) << shift
        able += is_free & ((words[word] >> shift & 3) == _NEAR)
        off_duty += state.ready_ms >= OFF_DUTY_MS
    return able, off_duty


@inlined
def _first_word(near: NearNodes, origin: int, within_ms: int) -> int:
    """Of the pickup's row, which is cleared if it was about something else."""
    row = origin % len(near.origins)
    if near.origins[row] != origin or near.within_ms[row] != within_ms:
        near.origins[row], near.within_ms[row] = origin, within_ms
        for at in range(row * near.row_words, (row + 1) * near.row_words):
            near.words[at] = 0
    return row * near.row_words

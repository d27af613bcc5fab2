"""Send idle vehicles towards the pickups of unserved requests, one to each, for least driving."""

from collections.abc import Sequence

import numpy as np

from geoprune import limits
from geoprune.compiled import Ints, kernel
from geoprune.compiled.heap import Heap, pop, push
from geoprune.errors import LimitError
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.fleet.state import FleetState
from geoprune.geometry import metres_per_ms
from geoprune.network.reach import centre_on, reach_ms
from geoprune.pruning.rules import straight_ms
from geoprune.simulation.assignment import UNPLACED, assign


def plan_rebalancing(fleet: Fleet, unserved: Sequence[Request]) -> list[tuple[int, Request]]:
    """Which vehicle is to go towards which request. One that is there already stays idle."""
    idle = fleet.idle_vehicles()
    if not len(idle):
        return []
    each = min(len(idle), len(unserved))
    if (pairs := each * len(unserved)) > limits.MAX_PAIRS:
        raise LimitError(
            f"Too many pairs of unserved request and idle vehicle in one rebalancing: {pairs:,}. "
            f"The limit is {limits.MAX_PAIRS:,}.",
            advice="Shorten the period with --rebalance.",
            option="--rebalance",
        )
    pickups = np.array([request.origin for request in unserved])
    vehicles, drives_ms = np.empty((2, pairs), np.int64)
    m_per_ms = metres_per_ms(fleet.times.top_speed_kph)
    _fill_nearest(fleet.state, pickups, idle, m_per_ms, Heap(each + 1), vehicles, drives_ms)
    chosen = assign(np.full(len(unserved), each), vehicles, drives_ms.astype(float))
    return [
        (int(vehicles[pair]), request)
        for request, pair in zip(unserved, chosen.tolist(), strict=True)
        if pair != UNPLACED and drives_ms[pair] > 0
    ]


@kernel
def _fill_nearest(
    fleet: FleetState,
    pickups: Ints,
    idle: Ints,
    m_per_ms: float,
    furthest: Heap,
    vehicles: Ints,
    drives_ms: Ints,
) -> None:
    """For one pickup after another, the same number of its nearest vehicles, nearest first."""
    each = len(vehicles) // len(pickups)
    for at, pickup in enumerate(pickups):
        centre_on(fleet.to_goal, pickup)
        for vehicle in idle:
            node = fleet.vehicles[vehicle].node
            is_full = furthest.size == each
            if is_full and straight_ms(fleet, node, pickup, m_per_ms) > -furthest.keys[0]:
                continue
            drive_ms = reach_ms(fleet.to_goal, node)
            if not is_full or drive_ms < -furthest.keys[0]:
                push(furthest, -drive_ms, -vehicle)
                if is_full:
                    pop(furthest)
        for pair in range((at + 1) * each - 1, at * each - 1, -1):
            drive_ms, vehicle = pop(furthest)
            vehicles[pair], drives_ms[pair] = -vehicle, -drive_ms

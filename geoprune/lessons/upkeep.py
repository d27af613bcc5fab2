"""One vehicle's shift, with what GeoPrune's R-trees hold at each half minute of it."""

from functools import cache
from typing import NamedTuple

import numpy as np

from geoprune.fleet.fleet import cheapest_insertion
from geoprune.geometry import Box, Ellipse, metres_per_ms
from geoprune.lessons import scenes
from geoprune.lessons.rtree_nodes import TreeNode, VisibleRTrees
from geoprune.lessons.town import MINUTE_MS, request_for, scene
from geoprune.pruning.geoprune import GeoPrune
from geoprune.pruning.indexes.interface import LEGS, TREES
from geoprune.pruning.rules import detour_ellipse

TICK_MIN = 0.5


class Entry(NamedTuple):
    tree: int
    item: int
    box: Box


class Tick(NamedTuple):
    minute: float
    is_match: bool
    nodes: tuple[int, ...]
    """Where the vehicle is, and then its remaining stops."""
    ellipses: dict[int, Ellipse]
    """Its legs, by their items in the tree of legs."""
    added: frozenset[Entry]
    """To any of the three trees, since the last tick."""
    removed: frozenset[Entry]
    writes: int
    """The pruner's own count of insertions and removals since the last tick."""
    root: TreeNode
    """The tree of legs, with the other vehicles' too."""


@cache
def shift() -> tuple[Tick, ...]:
    """The pruner is told of this vehicle's moves alone, so every change is its doing."""
    others = {f"other {at:02}": ride for at, ride in enumerate(scenes.OTHER_RIDES)}
    fleet = scene(scenes.NEW_TRIP, {**others, "this": scenes.SHIFT_START}).fleet()
    vehicle, m_per_ms = len(others), metres_per_ms(scenes.TOWN_SPEED_KPH)
    pruner = GeoPrune(fleet, scenes.TOWN_SPEED_KPH, VisibleRTrees)
    index, trips = pruner.index, {trip.issued_min: trip for trip in scenes.SHIFT_TRIPS}
    assert isinstance(index, VisibleRTrees)
    ticks: list[Tick] = []
    before = _entries(index)
    for tick in range(round(scenes.SHIFT_MIN / TICK_MIN) + 1):
        minute, writes = tick * TICK_MIN, pruner.index_writes
        moved = fleet.advance_to(round(minute * MINUTE_MS))
        pruner.on_move(moved[moved == vehicle])
        if minute in trips:
            request = request_for(trips[minute])._replace(number=len(others) + tick)
            match = cheapest_insertion(request, np.array([vehicle]), fleet)
            assert match is not None
            fleet.assign(request, match)
            pruner.on_match(vehicle)
        held = _entries(index)
        ticks.append(
            Tick(
                minute=minute,
                is_match=minute in trips,
                nodes=tuple(fleet.schedule(vehicle)["node"].tolist()),
                ellipses={
                    row: detour_ellipse(fleet.state, row, m_per_ms) for row in fleet.legs(vehicle)
                },
                added=held - before,
                removed=before - held,
                writes=pruner.index_writes - writes,
                root=index.root(LEGS),
            )
        )
        before = held
    return tuple(ticks)


def _entries(index: VisibleRTrees) -> frozenset[Entry]:
    return frozenset(
        Entry(tree, *entry)
        for tree in TREES
        for leaf in index.root(tree).leaves()
        for entry in leaf.entries
    )

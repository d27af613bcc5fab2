"""One vehicle's shift, with what GeoPrune's R-trees hold after each event."""

from functools import cache
from typing import NamedTuple

from geoprune.fleet.fleet import cheapest_insertion
from geoprune.geometry import Ellipse, metres_per_ms
from geoprune.lessons import scenes
from geoprune.lessons.scenes import Event
from geoprune.lessons.town import MINUTE_MS, idle_fleet, request_for
from geoprune.pruning.geoprune import GeoPrune
from geoprune.pruning.indexes.interface import TREES
from geoprune.pruning.indexes.rtrees import RTreeIndex
from geoprune.pruning.rules import detour_ellipse


class Entry(NamedTuple):
    tree: int
    item: int


class Snapshot(NamedTuple):
    event: Event
    nodes: tuple[int, ...]
    """Where the vehicle is, and then its remaining stops."""
    held: frozenset[Entry]
    added: frozenset[Entry]
    removed: frozenset[Entry]
    writes: int
    """The pruner's own count of insertions and removals for this event."""
    ellipses: tuple[tuple[int, Ellipse], ...]
    """Every leg so far, by its item in the tree of legs."""


@cache
def shift() -> tuple[Snapshot, ...]:
    fleet = idle_fleet([scenes.SHIFT_START])
    pruner = GeoPrune(fleet, scenes.TOWN_SPEED_KPH, "rtree")
    m_per_ms = metres_per_ms(scenes.TOWN_SPEED_KPH)
    snapshots = []
    ellipses: dict[int, Ellipse] = {}
    for number, event in enumerate(scenes.SHIFT):
        before, writes = _entries(pruner), pruner.index_writes
        pruner.on_move(fleet.advance_to(round(event.minute * MINUTE_MS)))
        if event.trip is not None:
            request = request_for(event.trip, number)
            if match := cheapest_insertion(request, pruner.candidates(request), fleet):
                fleet.assign(request, match)
                pruner.on_match(match.vehicle)
        held = _entries(pruner)
        ellipses |= {row: detour_ellipse(fleet.state, row, m_per_ms) for row in fleet.legs(0)}
        snapshots.append(
            Snapshot(
                event=event,
                nodes=tuple(fleet.schedule(0)["node"].tolist()),
                held=held,
                added=held - before,
                removed=before - held,
                writes=pruner.index_writes - writes,
                ellipses=tuple(ellipses.items()),
            )
        )
    return tuple(snapshots)


def _entries(pruner: GeoPrune) -> frozenset[Entry]:
    assert isinstance(pruner.index, RTreeIndex)
    return frozenset(
        Entry(tree, item)
        for tree in TREES
        for _, items in pruner.index.leaves(tree)
        for item in items
    )

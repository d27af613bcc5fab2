"""Cut a snapshot down to what matters."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from geoprune.explanation.explanation import Explanation
from geoprune.explanation.remedies import missed_by_waiting
from geoprune.explanation.unserved import diagnose
from geoprune.explanation.verdicts import reason_of
from geoprune.snapshots.parts import Batch, Id, Trip
from geoprune.snapshots.snapshot import Snapshot

Part = TypeVar("Part")
Whole = TypeVar("Whole")
Test = Callable[[Snapshot], bool]


def shrink(
    snapshot: Snapshot, holds: Test, keep: Iterable[Id] = (), *, riders: bool = True
) -> Snapshot:
    """Drop vehicles, other requests of the round, and then riders, for as long as `holds` is true.

    In the end no single one of them could go. `holds` is taken to be true of `snapshot` itself.

    Args:
        snapshot: Where to start.
        holds: Whether a smaller snapshot still shows what is wanted.
        keep: The ids of vehicles that must stay.
        riders: Whether riders may go too.
    """
    kept = [snapshot.vehicle(id_).vehicle_id for id_ in keep]
    while True:
        smaller = _fewer_rivals(_fewer_vehicles(snapshot, holds, kept), holds)
        if riders and smaller is snapshot:
            smaller = _fewer_riders(snapshot, holds)
        if smaller is snapshot:
            return snapshot
        snapshot = smaller


def smallest(
    snapshot: Snapshot, vehicle_ids: Iterable[Id] = (), *, riders: bool = True
) -> Snapshot:
    """The least that gives the same outcome, and the same reasons for the vehicles that matter.

    Those are the winner, the runner-up or else the nearest miss, and any that are named. The choice
    of brute force and that of a log matter too, where they differ. With `riders=False`, every
    vehicle that stays keeps all of its own.
    """
    whole = snapshot.explanation()
    named = [snapshot.vehicle(id_).vehicle_id for id_ in vehicle_ids]
    ids = [*named, *map(whole.vehicle_id, _telling_vehicles(whole))]
    if snapshot.logged and snapshot.logged.vehicle_id in whole.scenario.vehicle_ids:
        ids.append(snapshot.logged.vehicle_id)
    story = _story(whole, ids)
    return shrink(snapshot, lambda one: _story(one.explanation(), ids) == story, ids, riders=riders)


def _telling_vehicles(explanation: Explanation) -> list[int]:
    chosen = [match.vehicle for match in (explanation.match, explanation.brute_force) if match]
    others = np.flatnonzero(explanation.feasible)
    others = others[others != explanation.winner]
    if len(others):
        return [*chosen, min(others.tolist(), key=explanation.rank)]
    miss = next(missed_by_waiting(explanation), None)
    return [*chosen, miss[0] if miss else int(explanation.drive_ms.argmin())]


def _story(explanation: Explanation, ids: Sequence[Id]) -> tuple[object, ...]:
    """The outcome, by pruning and by brute force, and these vehicles' reasons."""
    match, best = explanation.match, explanation.brute_force
    outcome: object = match and (explanation.vehicle_id(match.vehicle), match.added_ms)
    if match is None:
        outcome = diagnose(explanation.fleet, explanation.request, explanation.is_outbid).cause
    vehicles = explanation.scenario.vehicle_ids.get_indexer(ids).tolist()
    reasons = [(reason_of(explanation, one), explanation.lost[one]) for one in vehicles]
    return outcome, best and explanation.vehicle_id(best.vehicle), reasons


def _fewer_vehicles(snapshot: Snapshot, holds: Test, kept: Sequence[Id]) -> Snapshot:
    def made(ids: Sequence[Id]) -> Snapshot | None:
        return snapshot.only([*kept, *ids]) if kept or ids else None

    spare = [one.vehicle_id for one in snapshot.vehicles if one.vehicle_id not in kept]
    return fewer(spare, made, holds) or snapshot


def _fewer_rivals(snapshot: Snapshot, holds: Test) -> Snapshot:
    batch = snapshot.batch or Batch()

    def made(trips: Sequence[Trip]) -> Snapshot:
        left = set(trips)
        earlier, later = (tuple(filter(left.__contains__, side)) for side in batch[:2])
        return snapshot.replace(batch=Batch(earlier, later, batch.round))

    return fewer([*batch.earlier, *batch.later], made, holds) or snapshot


def _fewer_riders(snapshot: Snapshot, holds: Test) -> Snapshot:
    stops = (stop for vehicle in snapshot.vehicles for stop in vehicle.stops)
    ids = [stop.request_id for stop in stops if stop.kind == "dropoff"]
    return fewer(ids, lambda left: snapshot.without_riders(set(ids) - set(left)), holds) or snapshot


def fewer(
    parts: list[Part],
    made: Callable[[Sequence[Part]], Whole | None],
    holds: Callable[[Whole], bool],
) -> Whole | None:
    """Try to drop all the parts, then each half, and so on down to each one. None if all stay."""
    best, size = None, len(parts)
    while size:
        at = 0
        while at < len(parts):
            left = parts[:at] + parts[at + size :]
            if (candidate := made(left)) is not None and holds(candidate):
                best, parts = candidate, left
            else:
                at += size
        size = 0 if size == 1 else min((size + 1) // 2, len(parts))
    return best

"""FleetPy's op-stats: each vehicle's legs, and the track that they make."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geoprune.auditing.log import NOWHERE, place_rows
from geoprune.auditing.simulators import to_ms
from geoprune.compiled import Rows
from geoprune.data.tables import Layout, Table
from geoprune.network.ids import as_text
from geoprune.network.travel_times import TravelTimes

_NEEDED = "vehicle_id", "status", "start_time", "end_time", "start_pos", "end_pos"
LEGS = Layout(
    expected="FleetPy's op-stats, with a row for each leg",
    names={name: [] for name in (*_NEEDED, "locked", "trajectory")},
    needs=(_NEEDED,),
)
_OFF_DUTY = "out_of_service", "blocked_init"


class Position(NamedTuple):
    """On `node`, or else a `share` of the way from it to `ahead`."""

    node: int
    ahead: int
    share: float


def read_legs(table: Table, rows: pd.DataFrame, nodes: dict[str, int]) -> pd.DataFrame:
    """The usable `rows`, by vehicle and time, with `start` and `end` as Positions."""
    text = {name: as_text(rows[name]) for name in rows if not name.endswith("_time")}
    legs = pd.DataFrame(
        {
            "vehicle_id": text["vehicle_id"].str.removesuffix(".0"),
            "status": text["status"].str.lower(),
            "is_locked": text["locked"].str.lower() == "true" if "locked" in text else False,
            "start_ms": to_ms(table.numbers(rows["start_time"])),
            "end_ms": to_ms(table.numbers(rows["end_time"])),
            "start": [_position(one, nodes) for one in text["start_pos"]],
            "end": [_position(one, nodes) for one in text["end_pos"]],
            "trajectory": text.get("trajectory", ""),
        }
    ).dropna()
    legs = legs[legs["start_ms"] <= legs["end_ms"]].astype({"start_ms": int, "end_ms": int})
    return legs.sort_values(["vehicle_id", "start_ms", "end_ms"])


def track_of(vehicle: int, legs: pd.DataFrame, nodes: dict[str, int], times: TravelTimes) -> Rows:
    """PLACE rows for one vehicle's `legs`. A locked errand starts where it ends."""
    rows: list[tuple[int, int, int, int, bool]] = []
    node, left_ms, ended_ms = legs["start"].iloc[0].node, 0, -1
    for leg in legs.itertuples():
        if leg.is_locked and leg.status != "boarding":
            is_on_duty, node = leg.status not in _OFF_DUTY, leg.end.ahead
            rows.append((leg.start_ms + is_on_duty, leg.end_ms, node, NOWHERE, is_on_duty))
            rows.append((leg.end_ms + 1, leg.end_ms, node, NOWHERE, True))
        elif leg.start != leg.end:
            heading_to = NOWHERE if leg.status == "route" else leg.end.ahead
            # A vehicle that was diverted within a street has long left the node behind it.
            if not (leg.start.share and leg.start_ms == ended_ms):
                left_ms = leg.start_ms
            for ahead, arrival_ms in _written(leg, nodes) or _routed(leg, times):
                if ahead != node:
                    rows.append((left_ms + 1, arrival_ms, ahead, heading_to, True))
                    node, left_ms = ahead, arrival_ms
        ended_ms = leg.end_ms
    names = "since_ms", "ready_ms", "node", "heading_to", "is_on_duty"
    columns = np.array(rows, np.int64).reshape(-1, len(names)).T
    return place_rows(vehicle=np.full(len(rows), vehicle), **dict(zip(names, columns, strict=True)))


def _position(text: str, nodes: dict[str, int]) -> Position | None:
    try:
        node, ahead, share = text.split(";")
        if ahead in ("-1", "None"):
            return Position(nodes[node], nodes[node], 0.0)
        return Position(nodes[node], nodes[ahead], max(1e-9, min(1.0, float(share))))
    except (ValueError, KeyError):
        return None


def _written(leg: Any, nodes: dict[str, int]) -> list[tuple[int, int]]:
    """The nodes that the leg's trajectory reaches, and when. None if it has no readable one."""
    try:
        pairs = (point.split(":") for point in leg.trajectory.split(";"))
        points = [
            (nodes[node], round(1000 * float(time_s))) for node, time_s in pairs if node in nodes
        ]
    except (ValueError, OverflowError):
        return []
    return points if all(leg.start_ms <= ms <= leg.end_ms + 1 for _, ms in points) else []


def _routed(leg: Any, times: TravelTimes) -> Iterator[tuple[int, int]]:
    """The same by our route between the leg's ends, at the leg's own pace."""
    start, end = leg.start, leg.end
    if start[:2] == end[:2]:
        return
    arcs = times.roads.arcs[times.route(start.ahead, end.node)]
    first_ms = (1 - start.share) * times.between(start.node, start.ahead)
    passed_ms = np.cumsum([first_ms, *arcs["ms"]])
    whole_ms = passed_ms[-1] + end.share * times.between(end.node, end.ahead)
    arrivals_ms = leg.start_ms + passed_ms * (leg.end_ms - leg.start_ms) / max(whole_ms, 1)
    yield from zip(
        [start.ahead, *arcs["node"].tolist()], arrivals_ms.round().astype(int).tolist(), strict=True
    )

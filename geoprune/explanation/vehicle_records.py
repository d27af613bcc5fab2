"""The `vehicles` of `explain --json`, built a column at a time, since there may be thousands."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import numpy as np

from geoprune.compiled import Ints
from geoprune.explanation.evidence import evidence_records
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.tables import stop_records, verdict_columns
from geoprune.fleet.schedule import STOP
from geoprune.fleet.state import Activity

_ACTIVITIES = np.array([activity.name.lower() for activity in Activity], object)
_ACTIVITIES[Activity.REBALANCING] = "repositioning"  # its released name


def vehicle_records(explanation: Explanation, vehicles: Ints) -> list[dict[str, Any]]:
    node_ids, fleet = explanation.scenario.city.network.node_ids, explanation.fleet
    with _no_collecting():
        columns = verdict_columns(explanation, vehicles)
        columns |= {
            "capacity": explanation.capacities[vehicles].tolist(),
            "node": node_ids[explanation.nodes[vehicles]].tolist(),
            "ready_s": (explanation.ready_ms[vehicles] / 1000).tolist(),
            "activity": _ACTIVITIES[fleet.activities()[vehicles]].tolist(),
            "evidence": evidence_records(explanation, vehicles, columns["reason"]),
        }
        # A copy has room for every key from the start, where a new dict grows three times.
        blank = dict.fromkeys(columns) | {
            "onboard": 0,
            "stops": None,
            "heading_to": None,
            "taken_by": None,
        }
        records, names = [], list(columns)
        for row in zip(*columns.values(), strict=True):
            records.append(record := blank.copy())
            record.update(zip(names, row))  # noqa: B905
            record["stops"] = []
        _add_plans(explanation, vehicles, records)
        if explanation.round is not None:
            for vehicle, record in zip(vehicles.tolist(), records, strict=True):
                if (taker := explanation.taken_by(vehicle)) is not None:
                    record["taken_by"] = explanation.request_id(taker.number)
        return records


def _add_plans(explanation: Explanation, vehicles: Ints, records: list[dict[str, Any]]) -> None:
    fleet, node_ids = explanation.fleet, explanation.scenario.city.network.node_ids
    busy = np.flatnonzero(explanation.busy[vehicles]).tolist()
    schedules = [fleet.schedule(vehicle) for vehicle in vehicles[busy].tolist()]
    # Joining structured arrays as bytes spares NumPy comparing their fields, pair by pair.
    joined = np.frombuffer(b"".join(schedule.tobytes() for schedule in schedules), STOP)
    stops = iter(stop_records(explanation, joined))
    for at, schedule in zip(busy, schedules, strict=True):
        records[at]["onboard"] = int(schedule["onboard"][0])
        records[at]["stops"] = list(islice(stops, len(schedule) - 1))
        if len(schedule) == 1 and (target := fleet.heading_to(vehicles[at])) is not None:
            records[at]["heading_to"] = node_ids[[target]].tolist()[0]


@contextmanager
def _no_collecting() -> Iterator[None]:
    """So many new lists and dicts set off full collections, which find nothing among them."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()

"""An explanation as tables, with the input's own ids and times in seconds."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from geoprune import wording
from geoprune.compiled import Rows
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.overdue import as_given, lateness_ms
from geoprune.explanation.reasons import CHECK_NAMES, QUESTION_NAMES
from geoprune.explanation.remedies import extra_waits_s
from geoprune.explanation.slots import describe_breach, insertions
from geoprune.explanation.verdicts import Verdict, cost_scale, verdicts
from geoprune.fleet.schedule import NEVER_MS, PICKUP
from geoprune.pruning import rules


def by_interest(explanation: Explanation) -> np.ndarray:
    """The fleet in the order that a reader wants: the winner, the lost, then by how near."""
    group = np.select(
        [
            np.arange(len(explanation.fleet)) == explanation.winner,
            explanation.lost,
            explanation.is_candidate,
            explanation.busy,
        ],
        [0, 1, 2, 3],
        default=4,
    )
    return np.lexsort((explanation.drive_ms, explanation.cost, -explanation.stages, group))


def verdict_table(explanation: Explanation, vehicles: Iterable[int] | None = None) -> pd.DataFrame:
    """A row for each vehicle (by default all), indexed by its position in the fleet."""
    chosen = np.arange(len(explanation.fleet)) if vehicles is None else np.fromiter(vehicles, int)
    table = pd.DataFrame(verdicts(explanation, chosen.tolist()), columns=Verdict._fields)
    facts = pd.DataFrame(
        {
            "vehicle_id": explanation.scenario.vehicle_ids[chosen],
            "busy": explanation.busy[chosen],
            "kept": explanation.kept[chosen],
            "feasible": explanation.feasible[chosen],
            "lost": explanation.lost[chosen],
            "added_s": np.where(explanation.feasible, explanation.added_ms / 1000, np.nan)[chosen],
        }
    )
    table = table.astype({"reason": "str", "margin": float, "keeping_speed_kph": float})
    cost = explanation.cost[chosen] / cost_scale(explanation)[0]
    table["cost"] = np.where(explanation.feasible[chosen], cost, np.nan)
    table["extra_wait_s"] = extra_waits_s(explanation, chosen)
    return facts.join(table).set_axis(chosen)


def stop_records(explanation: Explanation, schedule: Rows) -> list[dict[str, Any]]:
    """The stops of a schedule, without its START."""
    given = as_given(schedule, explanation.overdue)[1:]
    stops = [dict(zip(schedule.dtype.names, row, strict=True)) for row in given.tolist()]
    node_ids = explanation.scenario.city.network.node_ids[schedule["node"][1:]].tolist()
    return [
        {
            "request_id": explanation.request_id(stop["request"]),
            "kind": "pickup" if stop["kind"] == PICKUP else "dropoff",
            "node": node_id,
            "passengers": abs(stop["boarding"]),
            "arrival_s": stop["arrival_ms"] / 1000,
            "departure_s": stop["departure_ms"] / 1000,
            "deadline_s": stop["deadline_ms"] / 1000,
            "ride_deadline_s": ms / 1000 if (ms := stop["ride_deadline_ms"]) < NEVER_MS else None,
            "slack_s": stop["slack_ms"] / 1000,
            "onboard_after": stop["onboard"],
            "late_s": late_ms / 1000,
        }
        for node_id, stop, late_ms in zip(node_ids, stops, lateness_ms(given).tolist(), strict=True)
    ]


def check_records(explanation: Explanation, vehicle: int) -> list[dict[str, Any]]:
    """Q1 to Q4 for each leg, check by check. A check that was never reached is ""."""
    records = []
    for answer in explanation.answers_of(vehicle):
        outcome, short = answer["outcome"], int(answer["excess_riders"])
        lengths = f"{wording.distance(answer['need_m'])} of {wording.distance(answer['allowed_m'])}"
        details = {
            rules.BOX: "outside" if outcome == rules.BOX else "inside",
            rules.SHAPE: lengths,
            rules.SEATS: f"{short} short" if short > 0 else f"{-short} spare",
            rules.STRAIGHT_TIME: _timing(answer, "straight"),
            rules.ROAD_TIME: _timing(answer, "road"),
        }
        record = {"leg": int(answer["leg"]), "question": QUESTION_NAMES[answer["question"]]}
        for check, detail in details.items():
            mark = "✓" if check < outcome else "✗"
            record[CHECK_NAMES[check]] = f"{mark} {detail}" if check <= outcome else ""
        records.append(record | {"passed": bool(outcome == rules.PASSED)})
    return sorted(records, key=lambda record: (record["leg"], record["question"]))


def _timing(answer: Rows, way: str) -> str:
    late_ms, overrun_ms = answer[f"{way}_late_ms"], answer[f"{way}_overrun_ms"]
    if late_ms > 0:
        return f"{wording.seconds(late_ms)} late"
    if overrun_ms > 0:
        return f"{wording.seconds(overrun_ms)} over slack"
    spare_ms = -max(late_ms, overrun_ms) if answer["question"] <= rules.Q2 else -late_ms
    return f"{wording.seconds(spare_ms)} spare"


def slot_records(explanation: Explanation, vehicle: int) -> list[dict[str, Any]]:
    """Every pair of slots: its added time, or the first limit that it breaks."""
    records = []
    for insertion in insertions(explanation, vehicle):
        record = {
            "pickup_slot": insertion.pickup_slot,
            "dropoff_slot": insertion.dropoff_slot,
            "added_s": insertion.added_ms / 1000,
            "limit": None,
            "whose": None,
            "excess": None,
            "message": f"adds {wording.duration(insertion.added_ms)}",
        }
        if insertion.breaches:
            first = insertion.breaches[0]
            record |= {
                "added_s": None,
                "limit": first.limit,
                "whose": explanation.request_id(first.request),
                "excess": first.excess if first.limit == "seats" else first.excess / 1000,
                "message": describe_breach(explanation, first),
            }
        records.append(record)
    return records

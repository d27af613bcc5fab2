"""An explanation as tables, with the input's own ids and times in seconds."""

from collections.abc import Iterable
from functools import cache, partial
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from geoprune import wording
from geoprune.compiled import Ints, OneRow, Rows
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.overdue import as_given, lateness_ms
from geoprune.explanation.places import corner
from geoprune.explanation.reasons import CHECK_NAMES, QUESTION_NAMES
from geoprune.explanation.remedies import extra_waits_s
from geoprune.explanation.slots import describe_breach
from geoprune.explanation.trials import KEEPS_ALL, LIMITS, try_all
from geoprune.explanation.verdicts import Verdict, cost_scale, verdicts
from geoprune.explanation.what_if import what_if_sentence
from geoprune.fleet.schedule import NEVER_MS, PICKUP, Breach
from geoprune.pruning import rules


def by_interest(explanation: Explanation) -> np.ndarray:
    """The fleet in the order that a reader wants: the winner, the lost, then by how near."""
    group = np.select(
        [
            np.arange(len(explanation.fleet)) == explanation.winner,
            explanation.wrongly_lost,
            explanation.is_candidate,
            explanation.busy,
        ],
        [0, 1, 2, 3],
        default=4,
    )
    return np.lexsort((explanation.drive_ms, explanation.cost, -explanation.stages, group))


def verdict_columns(explanation: Explanation, chosen: Ints) -> dict[str, list[Any]]:
    """Plain values for these vehicles, with None for whatever is missing."""
    found = verdicts(explanation, chosen.tolist())
    feasible, extra_s = explanation.feasible[chosen], extra_waits_s(explanation, chosen)
    said = {name: list(map(attrgetter(name), found)) for name in Verdict._fields}
    return {
        "vehicle_id": explanation.scenario.vehicle_ids[chosen].tolist(),
        "busy": explanation.busy[chosen].tolist(),
        "kept": explanation.kept[chosen].tolist(),
        "feasible": feasible.tolist(),
        "lost": explanation.lost[chosen].tolist(),
        "added_s": _where(feasible, explanation.added_ms[chosen] / 1000),
        **said,
        "reason": list(map(str, said["reason"])),
        "margin": [None if margin is None else float(margin) for margin in said["margin"]],
        "cost": _where(feasible, explanation.cost[chosen] / cost_scale(explanation)[0]),
        "extra_wait_s": _where(np.isfinite(extra_s), extra_s),
    }


def _where(is_known: np.ndarray, values: np.ndarray) -> list[Any]:
    return np.where(is_known, values.astype(object), None).tolist()  # type: ignore[call-overload]


def verdict_table(explanation: Explanation, vehicles: Iterable[int] | None = None) -> pd.DataFrame:
    """A row for each vehicle (by default all), indexed by its position in the fleet.

    That of a what-if says so in one more column, `what_if`.
    """
    chosen = np.arange(len(explanation.fleet)) if vehicles is None else np.fromiter(vehicles, int)
    table = pd.DataFrame(verdict_columns(explanation, chosen), index=chosen)
    numbers = "added_s", "margin", "keeping_speed_kph", "cost", "extra_wait_s"
    table = table.astype(dict.fromkeys(numbers, float) | {"reason": "str"})
    return table.assign(what_if=mark) if (mark := what_if_sentence(explanation)) else table


def stop_records(explanation: Explanation, schedule: Rows) -> list[dict[str, Any]]:
    """The stops of a schedule, or of several in a row, without their STARTs."""
    scenario, stops = explanation.scenario, as_given(schedule, explanation.overdue)
    stops = stops[stops["boarding"] != 0]
    is_new = stops["request"] >= len(scenario.request_ids)
    ids = scenario.request_ids[stops["request"] * ~is_new].to_numpy(object)
    ride_ms = stops["ride_deadline_ms"]
    columns = {
        "request_id": np.where(
            is_new, scenario.request_id(len(scenario.request_ids)), ids
        ).tolist(),
        "kind": np.where(stops["kind"] == PICKUP, "pickup", "dropoff").tolist(),
        "node": scenario.city.network.node_ids[stops["node"]].tolist(),
        "corner": [corner(explanation, node) for node in stops["node"].tolist()],
        "passengers": abs(stops["boarding"]).tolist(),
        **{
            f"{time}_s": (stops[f"{time}_ms"] / 1000).tolist()
            for time in ("arrival", "departure", "deadline")
        },
        "ride_deadline_s": _where(ride_ms < NEVER_MS, ride_ms / 1000),
        "slack_s": (stops["slack_ms"] / 1000).tolist(),
        "onboard_after": stops["onboard"].tolist(),
        "late_s": (lateness_ms(stops) / 1000).tolist(),
    }
    return records_of(columns)


def records_of(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    names = list(columns)
    return [dict(zip(names, row, strict=True)) for row in zip(*columns.values(), strict=True)]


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


def _timing(answer: OneRow, way: str) -> str:
    late_ms, overrun_ms = answer[f"{way}_late_ms"], answer[f"{way}_overrun_ms"]
    if late_ms > 0:
        return f"{wording.seconds(late_ms)} late"
    if overrun_ms > 0:
        return f"{wording.seconds(overrun_ms)} over slack"
    spare_ms = -max(late_ms, overrun_ms) if answer["question"] <= rules.Q2 else -late_ms
    return f"{wording.seconds(spare_ms)} spare"


def slot_records(explanation: Explanation, vehicle: int) -> list[dict[str, Any]]:
    """Every pair of slots: its added time, or the first limit that it breaks."""
    records, request_id = [], cache(explanation.request_id)
    describe = cache(partial(describe_breach, explanation))
    for trial in try_all(explanation.fleet, explanation.request, int(vehicle)).tolist():
        pickup_slot, dropoff_slot, added_ms, limit, request, excess = trial
        record: dict[str, Any] = {"pickup_slot": pickup_slot, "dropoff_slot": dropoff_slot}
        if limit == KEEPS_ALL:
            record |= {"added_s": added_ms / 1000, "limit": None, "whose": None, "excess": None}
            record["message"] = f"adds {wording.duration(added_ms)}"
        else:
            first = Breach(LIMITS[limit], request, excess)
            record |= {"added_s": None, "limit": first.limit, "whose": request_id(request)}
            record["excess"] = excess if first.limit == "seats" else excess / 1000
            record["message"] = describe(first)
        records.append(record)
    return records

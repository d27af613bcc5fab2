"""The stops that a log's vehicles carried out, in the order in which they did."""

import numpy as np
import pandas as pd

from geoprune import limits
from geoprune.auditing.log import NOBODY
from geoprune.compiled import Ints, Rows, rows_of
from geoprune.simulation.scenario import Scenario

VISIT = rows_of(
    arrival_ms=np.int64,
    departure_ms=np.int64,
    vehicle=np.int32,
    request=np.int32,
    node=np.int32,
    boarding=np.int32,  # the party: positive at a pickup, negative at a drop-off
)

_IMPOSSIBLE_BY_MS = 60_000
_IMPOSSIBLE_BY_ERRORS = 5


def faults_of(rides: pd.DataFrame) -> np.ndarray:
    """For each ride that no plan can hold, a code of WHY_NOT_JUDGED; else ""."""
    pickup_ms, dropoff_ms, decided_ms = (rides[f"{a}_ms"] for a in ("pickup", "dropoff", "decided"))
    has_vehicle = rides["vehicle"] != NOBODY
    faults = {
        "no_vehicle": ~has_vehicle & (pickup_ms.notna() | dropoff_ms.notna()),
        "no_times": has_vehicle & (pickup_ms.isna() | dropoff_ms.isna()),
        "dropoff_first": dropoff_ms < pickup_ms,
        "pickup_first": pickup_ms < decided_ms,
        "too_long": dropoff_ms - decided_ms > 1000 * limits.MAX_WAIT_S,
    }
    return np.select(list(faults.values()), list(faults), "").astype(object)


def visits_of(scenario: Scenario, rides: pd.DataFrame) -> Rows:
    """VISIT rows for these rides, indexed by number. Within a halt, drop-offs come first."""
    requests = scenario.requests[rides.index]
    visits: Rows = np.empty((2, len(rides)), VISIT)
    visits["vehicle"], visits["request"] = rides["vehicle"].to_numpy(), requests["number"]
    visits["node"] = requests["origin"], requests["destination"]
    visits["boarding"] = requests["passengers"], -requests["passengers"]
    # Times that are rounded to the minute can make a ride seem to take none.
    visits["arrival_ms"] = (
        rides["pickup_ms"],
        np.maximum(rides["dropoff_ms"], rides["pickup_ms"] + 1),
    )
    left_ms = rides[["pickup_left_ms", "dropoff_left_ms"]].to_numpy().T
    left_ms = np.where(np.isnan(left_ms), visits["arrival_ms"] + scenario.settings.stop_ms, left_ms)
    visits["departure_ms"] = np.maximum(left_ms, visits["arrival_ms"])
    visits = visits.ravel()
    keys = visits["request"], visits["node"], visits["boarding"] > 0, visits["arrival_ms"]
    return visits[np.lexsort((*keys, visits["vehicle"]))]


def halt_starts(visits: Rows) -> Ints:
    """The first row of each halt: one vehicle's stops on one node with one arrival."""
    changes = [np.diff(visits[name], prepend=-1) != 0 for name in ("vehicle", "node", "arrival_ms")]
    return np.flatnonzero(np.logical_or.reduce(changes))


def in_two_places(scenario: Scenario, visits: Rows) -> Ints:
    """The requests to blame for legs that are far quicker than any road, by the log's own pace.

    Of a leg's two rides, the one with more such legs is blamed, and in a tie both are.
    """
    blamed = np.empty(0, np.int64)
    while True:
        legs = np.flatnonzero((np.diff(visits["vehicle"]) == 0) & (np.diff(visits["node"]) != 0))
        if not len(legs):
            return blamed
        before, after = visits[legs], visits[legs + 1]
        logged_ms = after["arrival_ms"] - before["arrival_ms"]
        ours_ms = scenario.times.between_each(before["node"], after["node"])
        expected_ms = ours_ms * min(np.median(logged_ms / ours_ms), 1)
        short_ms = expected_ms - logged_ms
        allowed_ms = max(_IMPOSSIBLE_BY_MS, _IMPOSSIBLE_BY_ERRORS * np.quantile(short_ms, 2 / 3))
        is_impossible = (short_ms > allowed_ms) & (2 * logged_ms < expected_ms)
        if not is_impossible.any():
            return blamed
        pairs = np.stack([before["request"], after["request"]])[:, is_impossible]
        counts = np.bincount(pairs.ravel())[pairs]
        blamed = np.union1d(blamed, pairs[counts >= counts[::-1]])
        visits = visits[~np.isin(visits["request"], blamed)]


def as_inserted(scenario: Scenario, visits: Rows) -> Rows:
    """The same visits, with each halt's in the order that our insertion would have given them.

    A new stop takes the earliest slot of its halt that has the seats, unless the halt has begun.
    """
    ordered, starts = visits.copy(), halt_starts(visits)
    ends = np.append(starts[1:], len(visits))[: len(starts)]
    firsts = np.searchsorted(visits["vehicle"], np.arange(len(scenario.vehicles)))
    on_board = np.cumsum(visits["boarding"]) - visits["boarding"]
    seats, shared = scenario.vehicles["capacity"].to_numpy(), ends - starts > 1
    for start, end in zip(starts[shared].tolist(), ends[shared].tolist(), strict=True):
        halt, vehicle = visits[start:end], visits["vehicle"][start]
        requests, boardings = halt["request"].tolist(), halt["boarding"].tolist()
        may_fill = on_board[start] + sum(max(party, 0) for party in boardings) > seats[vehicle]
        order: list[int] = []
        for new in np.argsort(halt["request"]).tolist():
            slot = 0
            if scenario.decided_ms[requests[new]] >= halt["arrival_ms"][0]:
                slot = len(order)
            elif boardings[new] > 0 and may_fill:
                earlier = visits[firsts[vehicle] : start]
                load = earlier["boarding"][earlier["request"] < requests[new]].sum()
                loads = load + np.cumsum([0, *(boardings[at] for at in order)])
                full = np.flatnonzero(loads + boardings[new] > seats[vehicle])
                slot = min(full.max(initial=-1) + 1, len(order))
            order.insert(slot, new)
        ordered[start:end] = halt[order]
    return ordered


def overfills(visits: Rows, number: int, seats: int) -> bool:
    """Whether, among one vehicle's visits, a ride and those decided before it need more seats."""
    known = visits[visits["request"] <= number]
    own = np.flatnonzero(known["request"] == number)
    return bool(np.cumsum(known["boarding"])[own[0] : own[1]].max() > seats)

"""What the vehicles really did: each schedule of the log, as far as it was followed."""

from functools import cached_property

import numpy as np

from geoprune.compiled import Ints, Rows, rows_of
from geoprune.fleet.schedule import (
    DROPOFF,
    MATCH,
    NEVER_MS,
    PICKUP,
    SCHEDULE,
    START,
    TARGET,
)
from geoprune.fleet.state import Activity

STRETCH = rows_of(
    start_ms=np.int64,
    end_ms=np.int64,
    vehicle=np.int32,
    activity=np.int32,
    from_node=np.int32,
    to_node=np.int32,
    onboard=np.int32,
)
"""A drive along the fastest route between two nodes, or a halt. Between them a vehicle is idle."""


def matches_in(log: Rows, decided_ms: Ints) -> Rows:
    """The SCHEDULE rows of a log that has no rebalancing, given when each request was decided."""
    firsts = np.flatnonzero(log["kind"] == START)
    schedules = np.zeros(len(firsts), SCHEDULE)
    schedules["first"], schedules["end"] = firsts, np.append(firsts[1:], len(log))[: len(firsts)]
    schedules["vehicle"], schedules["request"] = log["vehicle"][firsts], log["request"][firsts]
    schedules["time_ms"], schedules["cause"] = decided_ms[schedules["request"]], MATCH
    return schedules


class History:
    """The last schedule of each vehicle counts to its end."""

    def __init__(self, log: Rows, schedules: Rows) -> None:
        self._log, self._schedules = log, schedules
        self._order = np.argsort(schedules["vehicle"], kind="stable")
        vehicles = schedules["vehicle"][self._order].astype(np.int64)
        self._keys = vehicles << 32 | self._order
        self._firsts = np.flatnonzero(np.diff(vehicles, prepend=-1))

    def in_force(self, count: int) -> Rows:
        """Each vehicle's latest among the first `count` schedules, if it has one."""
        latest = np.searchsorted(self._keys, self._keys[self._firsts] >> 32 << 32 | count) - 1
        return self._schedules[self._order[latest[latest >= self._firsts]]]

    @cached_property
    def stops_made(self) -> Rows:
        """The STOP rows of the pickups and drop-offs, by vehicle and then in order."""
        rows, successors = self._rows
        replaced_ms = np.append(self._schedules["time_ms"], NEVER_MS)[successors]
        kinds = self._log["kind"][rows]
        is_made = self._log["arrival_ms"][rows] <= replaced_ms
        return self._log[rows[is_made & ((kinds == PICKUP) | (kinds == DROPOFF))]]

    @cached_property
    def stretches(self) -> Rows:
        """STRETCH rows, by vehicle and then in order."""
        both = np.concatenate([self._drives(), self._halts()])
        return both[np.lexsort((both["start_ms"], both["vehicle"]))]

    @cached_property
    def _rows(self) -> tuple[Ints, Ints]:
        """Every row but the STARTs, by vehicle; and the schedule that replaced its own, or -1."""
        successors = np.append(self._order[1:], -1)[: len(self._order)]
        successors[self._firsts[1:] - 1] = -1
        own = self._schedules[self._order]
        return rows_between(own["first"] + 1, own["end"]), np.repeat(
            successors, own["end"] - own["first"] - 1
        )

    def _drives(self) -> Rows:
        """A new schedule cuts a drive short at its START."""
        log, (rows, successors) = self._log, self._rows
        turns = self._schedules["first"][successors]
        turn_ms = np.where(successors < 0, NEVER_MS, log["arrival_ms"][turns])
        drives = np.empty(len(rows), STRETCH)
        drives["start_ms"], drives["from_node"] = (
            log["departure_ms"][rows - 1],
            log["node"][rows - 1],
        )
        ends = np.where(turn_ms < log["arrival_ms"][rows], turns, rows)
        drives["end_ms"], drives["to_node"] = log["arrival_ms"][ends], log["node"][ends]
        drives["vehicle"], drives["onboard"] = log["vehicle"][rows], log["onboard"][rows - 1]
        is_rebalancing = log["kind"][rows] == TARGET
        drives["activity"] = np.where(is_rebalancing, Activity.REBALANCING, Activity.DRIVING)
        return drives[drives["start_ms"] < drives["end_ms"]]

    def _halts(self) -> Rows:
        stops = self.stops_made
        is_last = np.diff(stops["arrival_ms"], append=-1) != 0
        is_last |= np.diff(stops["vehicle"], append=-1) != 0
        stops = stops[is_last & (stops["departure_ms"] > stops["arrival_ms"])]
        halts = np.empty(len(stops), STRETCH)
        halts["start_ms"], halts["end_ms"] = stops["arrival_ms"], stops["departure_ms"]
        halts["from_node"] = halts["to_node"] = stops["node"]
        halts["vehicle"], halts["onboard"] = stops["vehicle"], stops["onboard"]
        halts["activity"] = Activity.STANDING
        return halts


def rows_between(firsts: Ints, ends: Ints) -> Ints:
    """Several ranges, one after another."""
    lengths = (ends - firsts).astype(np.int64)
    return np.repeat(ends - np.cumsum(lengths), lengths) + np.arange(lengths.sum())

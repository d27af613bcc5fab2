"""Stops that were late before the request came. The engine has their arrivals as deadlines."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from geoprune.compiled import Ints, Rows
from geoprune.fleet.schedule import NEVER_MS


class Overdue(NamedTuple):
    deadline_ms: int
    """As it was given."""
    ride_eased_ms: int = 0
    """How much its ride limit was lengthened by."""


OverdueStops = Mapping[tuple[int, int], Overdue]
"""By the request's number and the row's kind."""


def as_given(schedule: Rows, overdue: OverdueStops) -> Rows:
    """The schedule with the limits that were given, in place of the eased ones."""
    if not overdue:
        return schedule
    rows = schedule.copy()
    for row, key in enumerate(schedule[["request", "kind"]].tolist()):
        if (found := overdue.get(key)) is not None:
            stop = rows[row]
            stop["ride_deadline_ms"] -= found.ride_eased_ms
            on_board_ms = NEVER_MS if stop["rows_since_pickup"] else stop["ride_deadline_ms"]
            stop["deadline_ms"] = min(found.deadline_ms, on_board_ms)
    return rows


def lateness_ms(schedule: Rows) -> Ints:
    """By how much each row misses its deadline or its ride limit; 0 where it misses neither."""
    due_ms = np.minimum(schedule["deadline_ms"], schedule["ride_deadline_ms"])
    return np.maximum(schedule["arrival_ms"] - due_ms, 0)

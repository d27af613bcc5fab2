"""The rows of a schedule, and all arithmetic on their times.

A schedule is a START row, for where the vehicle can next turn, and then either a row a stop or
the TARGET of a rebalancing. Consecutive stops on one node are one halt, with one arrival and
one departure. A START is no halt: the vehicle leaves as it arrives.
"""

from typing import NamedTuple

import numpy as np

from geoprune.compiled import Ints, OneRow, Rows, inlined, kernel, rows_of

NEVER_MS = 1 << 60
"""Later than any time, and more than any cost."""

KINDS = START, PICKUP, DROPOFF, TARGET = 0, 1, 2, 3
TRIGGERS = MATCH, REBALANCE = 0, 1

STOP = rows_of(
    arrival_ms=np.int64,
    deadline_ms=np.int64,
    slack_ms=np.int64,
    vehicle=np.int32,
    node=np.int32,
    request=np.int32,  # in a START or a TARGET, the request that caused the schedule
    boarding=np.int32,  # the party: positive at a pickup, negative at a drop-off, else 0
    onboard=np.int32,  # on leaving
    came_from=np.int32,  # in a START, the node that the vehicle had last passed
    departure_ms=np.int64,
    ride_deadline_ms=np.int64,  # for a drop-off under the strict detour; else NEVER_MS
    kind=np.int32,
    rows_since_pickup=np.int32,  # for such a drop-off, if its pickup is in the schedule; else 0
)

SCHEDULE = rows_of(
    time_ms=np.int64,  # when it was decided
    vehicle=np.int32,
    cause=np.int32,  # one of TRIGGERS, under its released name
    request=np.int32,  # the one that was matched, or the unserved one that draws the vehicle
    first=np.int32,  # its rows of the log
    end=np.int32,
)


@inlined
def arrival_after(node: int, arrival_ms: int, departure_ms: int, goal: int, drive_ms: int) -> int:
    """When the next stop is reached. One on the same node joins the halt."""
    return arrival_ms if goal == node else departure_ms + drive_ms


@inlined
def driving_ms(departure_ms: int, arrival_ms: int) -> int:
    """The driving in a leg. There is none within a halt, where the departure comes last."""
    return max(arrival_ms - departure_ms, 0)


@inlined
def driving_allowed_ms(rows: Rows, row: int) -> int:
    """The most driving that the leg ending at this row could hold, if a new stop took no time."""
    return driving_ms(rows[row - 1].departure_ms, rows[row].arrival_ms) + rows[row].slack_ms


@inlined
def longest_ride_ms(pickup_by_ms: int, dropoff_by_ms: int, direct_ms: int, stop_ms: int) -> int:
    """The strict detour's limit. Deadlines from a file may leave less than a direct ride needs."""
    return max(dropoff_by_ms - pickup_by_ms, direct_ms + stop_ms)


@inlined
def pickup_row(rows: Rows, row: int) -> int:
    """The row of this drop-off's pickup under the strict detour, or -1 if that was earlier."""
    return row - rows[row].rows_since_pickup if rows[row].rows_since_pickup else -1


@inlined
def deadline_from(rows: Rows, row: int, next_row: int) -> int:
    """A stop's deadline once the rows before `next_row` are done: boarding starts a ride limit."""
    stop = rows[row]
    is_on_board = pickup_row(rows, row) < next_row
    return min(stop.deadline_ms, stop.ride_deadline_ms) if is_on_board else stop.deadline_ms


@kernel
def slack_from(rows: Rows, row: int, next_row: int, end: int) -> int:
    """The delay that this stop and all later ones can bear, by their `deadline_from`."""
    slack_ms = NEVER_MS
    for later in range(row, end):
        slack_ms = min(slack_ms, deadline_from(rows, later, next_row) - rows[later].arrival_ms)
    return slack_ms


@kernel
def write_start(
    start: OneRow,
    vehicle: int,
    request: int,
    node: int,
    ready_ms: int,
    came_from: int,
    onboard: int,
) -> None:
    start.kind, start.vehicle, start.request = START, vehicle, request
    start.node, start.came_from = node, came_from
    start.arrival_ms = start.departure_ms = start.deadline_ms = ready_ms
    start.boarding, start.onboard, start.slack_ms = 0, onboard, 0
    start.ride_deadline_ms, start.rows_since_pickup = NEVER_MS, 0


@inlined
def write_target(rows: Rows, node: int, drive_ms: int) -> None:
    """Make a rebalancing of the START in row 0."""
    rows[1] = rows[0]
    target = rows[1]
    target.kind, target.node, target.came_from = TARGET, node, node
    target.arrival_ms = target.departure_ms = target.deadline_ms = rows[0].arrival_ms + drive_ms


@kernel
def write_stop(
    rows: Rows,
    row: int,
    node: int,
    request: int,
    boarding: int,
    deadline_ms: int,
    drive_ms: int,
    stop_ms: int,
) -> None:
    """The stop that follows row `row - 1` after this much driving. `write_slack` completes it."""
    before, stop = rows[row - 1], rows[row]
    stop.kind = PICKUP if boarding > 0 else DROPOFF
    stop.vehicle, stop.node, stop.came_from = before.vehicle, node, node
    stop.request, stop.boarding, stop.onboard = request, boarding, before.onboard + boarding
    stop.arrival_ms = arrival_after(
        before.node, before.arrival_ms, before.departure_ms, node, drive_ms
    )
    stop.departure_ms, stop.deadline_ms = stop.arrival_ms + stop_ms, deadline_ms
    stop.ride_deadline_ms, stop.rows_since_pickup = NEVER_MS, 0


@inlined
def limit_ride(rows: Rows, dropoff: int, pickup: int, ride_ms: int) -> None:
    """Hold the drop-off in one row to at most this long after the pickup in another."""
    rows[dropoff].ride_deadline_ms = rows[pickup].arrival_ms + ride_ms
    rows[dropoff].rows_since_pickup = dropoff - pickup


@inlined
def write_slack(rows: Rows, end: int) -> None:
    slack_ms = NEVER_MS
    for row in range(end - 1, 0, -1):
        slack_ms = min(slack_ms, rows[row].deadline_ms - rows[row].arrival_ms)
        rows[row].slack_ms = slack_ms


def legs_driving_ms(rows: Rows) -> Ints:
    """The `driving_ms` from each row to the next."""
    return np.maximum(rows["arrival_ms"][1:] - rows["departure_ms"][:-1], 0)


def added_driving_ms(before: Rows, after: Rows) -> int:
    return int(legs_driving_ms(after).sum() - legs_driving_ms(before).sum())


class Breach(NamedTuple):
    """A limit that a schedule breaks."""

    limit: str
    """"pickup", "dropoff", "ride" or "seats"."""
    request: int
    """Whose limit it is, or whose pickup overfills the vehicle."""
    excess: int
    """Milliseconds, or riders."""


def limit_behind(stop: OneRow) -> str:
    """The kind of limit that sets this stop's deadline."""
    if stop["kind"] == PICKUP:
        return "pickup"
    return "ride" if stop["deadline_ms"] == stop["ride_deadline_ms"] else "dropoff"


def breaches(schedule: Rows, capacity: int) -> list[Breach]:
    """In the order in which the vehicle would meet them."""
    found = []
    columns = ["kind", "request", "onboard", "arrival_ms", "deadline_ms", "ride_deadline_ms"]
    for kind, request, onboard, arrival_ms, due_ms, ride_due_ms in schedule[columns][1:].tolist():
        if arrival_ms > due_ms and due_ms != ride_due_ms:
            found.append(
                Breach("pickup" if kind == PICKUP else "dropoff", request, arrival_ms - due_ms)
            )
        if arrival_ms > ride_due_ms:
            found.append(Breach("ride", request, arrival_ms - ride_due_ms))
        if kind == PICKUP and onboard > capacity:
            found.append(Breach("seats", request, onboard - capacity))
    return found

"""The stable codes for what happened to a vehicle, and the stages of the funnel."""

from enum import IntEnum, StrEnum

from geoprune.pruning import rules


class Reason(StrEnum):
    WINNER = "winner"
    COSTS_MORE = "costs_more"
    LOST_TIE = "lost_tie"
    TAKEN_BY_BATCH = "taken_by_batch"
    KEPT_IN_VAIN = "kept_in_vain"
    PICKUP_OUTSIDE = "pickup_outside"
    DROPOFF_OUTSIDE = "dropoff_outside"
    NO_FREE_SEAT = "no_free_seat"
    PARTY_TOO_LARGE = "party_too_large"
    LATE_IN_STRAIGHT_LINE = "late_in_straight_line"
    LATE_BY_ROAD = "late_by_road"
    IDLE_OUTSIDE_CIRCLE = "idle_outside_circle"
    IDLE_TOO_FAR_BY_ROAD = "idle_too_far_by_road"
    IDLE_NOT_NEAREST = "idle_not_nearest"
    IDLE_PASSED_OVER = "idle_passed_over"
    PRUNED_BY_OTHER_PRUNER = "pruned_by_other_pruner"


REASON_NAMES = {
    Reason.WINNER: "Winner",
    Reason.COSTS_MORE: "Costs more",
    Reason.LOST_TIE: "Lost a tie",
    Reason.TAKEN_BY_BATCH: "Went to another request",
    Reason.KEPT_IN_VAIN: "Kept in vain",
    Reason.PICKUP_OUTSIDE: "Pickup outside its shapes",
    Reason.DROPOFF_OUTSIDE: "Drop-off outside its shapes",
    Reason.NO_FREE_SEAT: "No free seat",
    Reason.PARTY_TOO_LARGE: "Party too large",
    Reason.LATE_IN_STRAIGHT_LINE: "Late in a straight line",
    Reason.LATE_BY_ROAD: "Late by road",
    Reason.IDLE_OUTSIDE_CIRCLE: "Idle, outside the circle",
    Reason.IDLE_TOO_FAR_BY_ROAD: "Idle, too far by road",
    Reason.IDLE_NOT_NEAREST: "Idle, not the nearest",
    Reason.IDLE_PASSED_OVER: "Idle, passed over",
    Reason.PRUNED_BY_OTHER_PRUNER: "Pruned by another pruner",
}


class Stage(IntEnum):
    """How far a vehicle got. Idle vehicles take their own road, so only a winner leaves FLEET."""

    FLEET = 0
    BUSY = 1
    BOX_HIT = 2
    INSIDE_SHAPE = 3
    SEATS_AND_TIME = 4
    CANDIDATE = 5
    FEASIBLE = 6
    WINNER = 7


STAGE_NAMES = dict(
    zip(
        Stage,
        (
            "Fleet",
            "Busy",
            "Box hit",
            "Inside the shape",
            "Seats and time",
            "Candidates",
            "Feasible",
            "Winner",
        ),
        strict=True,
    )
)

CHECK_NAMES = {
    rules.BOX: "box",
    rules.SHAPE: "exact shape",
    rules.SEATS: "seats",
    rules.STRAIGHT_TIME: "straight-line time",
    rules.ROAD_TIME: "road time",
    rules.PASSED: "passed",
}

QUESTION_NAMES = {
    rules.Q1: "Q1 pickup in this leg",
    rules.Q2: "Q2 drop-off in this leg",
    rules.Q3: "Q3 pickup after the last stop",
    rules.Q4: "Q4 drop-off after the last stop",
}

CASE_NAMES = {
    rules.INSERT_INSERT: "insert-insert",
    rules.INSERT_APPEND: "insert-append",
    rules.APPEND_APPEND: "append-append",
}

CASE_MEANINGS = {
    "insert-insert": "the pickup and the drop-off may each go in a leg",
    "insert-append": "the pickup may go in a leg and the drop-off after the last stop",
    "append-append": "the pickup may follow the last stop",
}

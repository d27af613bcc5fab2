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
    CANNOT_WIN = "cannot_win"


REASON_NAMES = {
    Reason.WINNER: "Winner",
    Reason.COSTS_MORE: "Costs more",
    Reason.LOST_TIE: "Lost a tie",
    Reason.TAKEN_BY_BATCH: "Went to another request",
    Reason.KEPT_IN_VAIN: "Tried, but no order of stops works",
    Reason.PICKUP_OUTSIDE: "Pickup too far off its way",
    Reason.DROPOFF_OUTSIDE: "Drop-off too far off its way",
    Reason.NO_FREE_SEAT: "No free seat",
    Reason.PARTY_TOO_LARGE: "Party too large",
    Reason.LATE_IN_STRAIGHT_LINE: "Late even in a straight line",
    Reason.LATE_BY_ROAD: "Late by road",
    Reason.IDLE_OUTSIDE_CIRCLE: "Idle, too far away",
    Reason.IDLE_TOO_FAR_BY_ROAD: "Idle, too far by road",
    Reason.IDLE_NOT_NEAREST: "Idle, not the nearest",
    Reason.IDLE_PASSED_OVER: "Idle, passed over",
    Reason.PRUNED_BY_OTHER_PRUNER: "Dropped by the pruner",
    Reason.CANNOT_WIN: "Cannot beat the best offer",
}


class Stage(IntEnum):
    """How far a vehicle got. Idle vehicles take their own road, so only a winner leaves FLEET."""

    FLEET = 0
    BUSY = 1
    BOX_HIT = 2
    INSIDE_SHAPE = 3
    FREE_SEAT = 4
    SEATS_AND_TIME = 5
    """It has the seats, and the time in a straight line."""
    CANDIDATE = 6
    FEASIBLE = 7
    WINNER = 8


STAGE_NAMES = {
    Stage.FLEET: "Fleet",
    Stage.BUSY: "Busy",
    Stage.BOX_HIT: "Box hit",
    Stage.INSIDE_SHAPE: "Inside the shape",
    Stage.FREE_SEAT: "Free seat",
    Stage.SEATS_AND_TIME: "Seats and time",
    Stage.CANDIDATE: "Candidates",
    Stage.FEASIBLE: "Feasible",
    Stage.WINNER: "Winner",
}
"""The keys of the funnel in the JSON."""

STAGE_TITLES = {
    Stage.FLEET: "All vehicles",
    Stage.BUSY: "Busy",
    Stage.BOX_HIT: "Roughly near",
    Stage.INSIDE_SHAPE: "Inside the shapes",
    Stage.FREE_SEAT: "With a free seat",
    Stage.SEATS_AND_TIME: "In time by straight line",
    Stage.CANDIDATE: "Worth trying",
    Stage.FEASIBLE: "Could take the rider",
    Stage.WINNER: "Winner",
}
"""The same in a rider's words, for people to read."""

STAGE_MEANINGS = {
    Stage.FLEET: "Every vehicle.",
    Stage.BUSY: "It has somewhere to go. Of the idle ones, only the nearest by road is tried.",
    Stage.BOX_HIT: "The boxes round its shapes could take both the pickup and the drop-off.",
    Stage.INSIDE_SHAPE: "So could the ellipses and the circle themselves.",
    Stage.FREE_SEAT: "It has room for the party where it passes near enough.",
    Stage.SEATS_AND_TIME: "Driving in straight lines, it would keep everyone on time.",
    Stage.CANDIDATE: "The pruner kept it. Only these have their routes worked out.",
    Stage.FEASIBLE: "Some order of its stops keeps every promise.",
    Stage.WINNER: "The cheapest of them.",
}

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

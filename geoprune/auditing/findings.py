"""What an audit can find, why a decision may lie outside its model, and the words for both."""

from enum import StrEnum


class Finding(StrEnum):
    """What our model says of one logged decision, on the fleet that the log says there was."""

    SAME_VEHICLE = "same_vehicle"
    DEARER_VEHICLE = "dearer_vehicle"
    BREAKS_LIMIT = "breaks_limit"
    NOBODY_COULD = "nobody_could"
    COULD_BE_SERVED = "could_be_served"
    NOT_JUDGED = "not_judged"


DISAGREEMENTS = Finding.COULD_BE_SERVED, Finding.DEARER_VEHICLE, Finding.BREAKS_LIMIT

FINDING_TITLES = {
    Finding.COULD_BE_SERVED: "Refused, though a vehicle could serve",
    Finding.DEARER_VEHICLE: "Sent a dearer vehicle",
    Finding.BREAKS_LIMIT: "Broke a limit",
    Finding.SAME_VEHICLE: "Sent the cheapest vehicle",
    Finding.NOBODY_COULD: "Refused, and no vehicle could serve",
    Finding.NOT_JUDGED: "Not judged",
}
"""In the order in which they matter."""

MARGIN_TITLES = {
    Finding.COULD_BE_SERVED: "Time to spare",
    Finding.DEARER_VEHICLE: "Extra cost",
    Finding.BREAKS_LIMIT: "Lateness",
    Finding.NOBODY_COULD: "Least lateness",
}

LIMITS = "pickup", "dropoff", "ride", "seats"
LIMIT_TITLES = {
    "pickup": "a latest pickup",
    "dropoff": "a latest drop-off",
    "ride": "a longest ride",
    "seats": "its seats",
}

WHY_NOT_JUDGED = {
    "booked_ahead": "it was booked ahead",
    "never_answered": "it was never answered",
    "declined": "the rider did not take the offer",
    "cancelled": "it was cancelled",
    "no_times": "it has a vehicle, but its pickup or drop-off time is missing",
    "no_vehicle": "it has times, but no vehicle",
    "dropoff_first": "its drop-off comes before its pickup",
    "pickup_first": "its pickup comes before it was decided",
    "too_long": "it ends over a day after it was requested",
    "two_places": "its vehicle would have to be in two places at once",
    "cut_short": "the log ends before the plans of that moment were carried out",
    "first_ride": "its vehicle had not yet been seen, and no fleet file says where it began",
    "no_fleet_yet": "no vehicle had yet been seen, and no fleet file says where they began",
    "off_shift": "its vehicle was off shift when it was decided",
}
"""Stable codes, and words that complete "Not judged: …"."""

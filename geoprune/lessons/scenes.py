"""Where the lesson's riders and vehicles are. These are inputs: the engine works out the rest.

Scenes in the made-up town give street corners as (blocks east, blocks north). Scenes in
Manhattan give a longitude and latitude. `telling_requests` finds its requests.
"""

from typing import NamedTuple

from geoprune import town
from geoprune.settings import Settings
from geoprune.town import Corner

LonLat = tuple[float, float]


class Trip(NamedTuple):
    pickup: Corner
    dropoff: Corner
    wait_min: float
    detour: float
    issued_min: float = 0


class Ride(NamedTuple):
    """A vehicle with one rider on board, and so with one leg to go."""

    start: Corner
    last_stop: Corner
    slack_min: float


TOWN_SPEED_KPH, SEATS = town.SPEED_KPH, 4

# The paper's worked example, laid out so that its legs take the times that the paper gives.
EXAMPLE_HOUR = 9
EXAMPLE_START = (3, 16)
EXAMPLE_TRIPS = Trip((9, 16), (32, 9), 5, 0.2), Trip((16, 13), (45, 12), 5, 0.2, issued_min=7)
EXAMPLE_LEG, EXAMPLE_SLACK_MIN = 3, 4
FIRST_POINT = (26, 17)

NEW_TRIP = Trip((18, 10), (30, 11), 4, 0.3)
BUSY_VEHICLES = {
    "A": Ride((14, 10), (38, 10), 1),
    "B": Ride((16, 13), (26, 7), 0.5),
    "C": Ride((18, 3), (18, 6), 1),
    "D": Ride((31, 18), (31, 5), 1),
}

OTHER_STOP = (22, 14)

# Its last stop is in the waiting circle, but it gets there with too little of the wait left.
LATE_TRIP = Trip((24, 10), (44, 10), 5.5, 0.3)
LATE_RIDE = Ride((23, 17), (19, 14), 0)

# One vehicle, and a trip for each way of fitting in.
ONE_RIDE = Ride((14, 10), (26, 10), 2)
THREE_WAYS = (
    Trip((17, 12), (23, 11), 8, 0.3),
    Trip((18, 12), (32, 6), 8, 0.3),
    Trip((28, 12), (34, 6), 8, 0.3),
)

SHIFT_START, SHIFT_MIN = (8, 10), 21
SHIFT_TRIPS = Trip((16, 11), (30, 9), 6.5, 0.1), Trip((22, 11), (38, 13), 5, 0.2, issued_min=5.5)
SHIFT_PICKUP = (9, 17)
# Enough other legs to fill several leaves.
OTHER_RIDES = tuple(
    Ride((column, row + column % 2), (column + 1, row + column % 3), 0.25)
    for row in (0, 3, 15, 18)
    for column in range(4, 41, 3)
)

RIVERSIDE_TRIP = Trip((24, 19), (24, 4), 5, 0.2)
IDLE_VEHICLES = {"A": (23, 23), "B": (20, 15), "C": (31, 19), "D": (28, 11), "E": (15, 17)}

# Manhattan, with half the paper's wait limit so that the shapes fit on the island.
CITY = "manhattan"
SETTINGS = Settings(vehicles=1024, max_wait_s=120, requests=3000)
PARK_LEG = (-73.9819, 40.7681), (-73.9594, 40.7741)
WALL_STREET = -74.0090, 40.7064
BOUND_SPEEDS_KPH = range(18, 79, 6)
BREAKING_SPEED_KPH = 36

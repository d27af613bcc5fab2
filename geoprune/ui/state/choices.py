"""The settings that the app offers: their ranges, their names in the URL, and presets."""

from dataclasses import dataclass, replace

from geoprune.city import City
from geoprune.settings import REALISTIC_SERVICE, Settings

MAX_REQUESTS = 400_000
USUAL = Settings(vehicles=400)
"""What a link means by the settings that it leaves out. Links that people hold depend on it."""
OPENING = Settings(vehicles=1500, speed_kph=18)
"""At a speed that is real for Manhattan, the shapes are small enough to be read."""


@dataclass(frozen=True)
class Choice:
    """A numeric setting. Any value between the least and the greatest step is allowed."""

    field: str
    url_name: str
    label: str
    help: str
    steps: tuple[float, ...]
    unit: str = ""
    if_unset: str | None = None
    is_whole: bool = True
    if_zero: str | None = None

    def shown(self, value: float | None) -> str:
        if value is None:
            return str(self.if_unset)
        return self.if_zero if value == 0 and self.if_zero else f"{value:,g}{self.unit}"


CHOICES = (
    Choice(
        "vehicles",
        "vehicles",
        "Vehicles",
        "They start on random street corners, and wait where their last rider got out.",
        (
            1,
            10,
            25,
            50,
            100,
            200,
            400,
            600,
            1024,
            1500,
            2000,
            *(2**power for power in range(11, 18)),
        ),
    ),
    Choice(
        "capacity",
        "capacity",
        "Seats",
        "How many riders a vehicle can carry at once.",
        (*range(1, 11), 12, 16, 20),
    ),
    Choice(
        "max_wait_s",
        "max_wait",
        "Wait limit",
        "The longest that a rider waits for the pickup. It sets the size of the waiting circle.",
        (0, 30, *range(60, 601, 60), 900, 1200),
        " s",
        is_whole=False,
    ),
    Choice(
        "detour",
        "detour",
        "Detour ratio",
        "How much longer than the direct trip a ride may take: 0.2 is a fifth longer. Waiting "
        "time that was not used up can be spent on the way, too.",
        (*(tenths / 10 for tenths in range(11)), 1.5, 2.0),
        is_whole=False,
    ),
    Choice(
        "speed_kph",
        "speed",
        "Driving speed",
        "One speed on every road, unless road speeds are switched on.",
        (10, 15, 18, 20, 25, 30, 40, 48, 60, 80, 100),
        " km/h",
        is_whole=False,
    ),
    Choice(
        "bound_speed_kph",
        "bound_speed",
        "Bound speed",
        "Turns time limits into distances. At or above the fastest road's speed, pruning loses "
        "nothing. Below it the shapes shrink, and vehicles that could serve are lost.",
        (1, 10, 15, 20, 25, 30, 35, 40, 48, 60, 80, 100, 120, 140, 200),
        " km/h",
        if_unset="lowest safe",
        is_whole=False,
    ),
    Choice(
        "requests",
        "requests",
        "Requests",
        "How many of the city's trips to dispatch, from the start.",
        (1, 100, 500, 1000, 2000, 5000, 10_000, *range(20_000, 100_001, 20_000), MAX_REQUESTS),
        if_unset="all",
    ),
    Choice(
        "rate",
        "rate",
        "Requests a second",
        "Replays the trips in order at this pace. At 0 they keep their own times.",
        (0, 0.1, 0.25, 0.5, *range(1, 11)),
        if_unset="the city's own",
        is_whole=False,
    ),
    Choice(
        "stop_time_s",
        "stop_time",
        "Stop time",
        "How long a vehicle stands each time that riders get in or out.",
        (0, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 300, 600),
        " s",
        is_whole=False,
        if_zero="none",
    ),
    Choice(
        "rebalance_s",
        "rebalance",
        "Rebalance every",
        "How often idle vehicles are sent towards the pickups of requests that went unserved.",
        (0, 10, 30, 60, 120, 180, 300, 600, 900, 1800, 3600),
        " s",
        is_whole=False,
        if_zero="never",
    ),
    Choice(
        "batch_s",
        "batch",
        "Batch",
        "How long requests are gathered, to be assigned together. Their deadlines do not move.",
        (0, 1, 2, 5, 10, 15, 20, 30, 45, 60, 90, 120),
        " s",
        is_whole=False,
        if_zero="none",
    ),
)

PRESETS = {
    "Easy to read": OPENING,
    "The paper's defaults": Settings(requests=60_000),
    "A realistic service": replace(OPENING, **REALISTIC_SERVICE),
    "Too few vehicles": replace(USUAL, vehicles=100),
    "Patient riders": replace(USUAL, capacity=6, max_wait_s=480, detour=0.6),
    "Bound speed too low": replace(USUAL, bound_speed_kph=25),
}


def within_app_limits(settings: Settings, city: City) -> Settings:
    """A month of trips is for the command line: the app takes the first MAX_REQUESTS."""
    if settings.requests is None and len(city.trips) > MAX_REQUESTS:
        return replace(settings, requests=MAX_REQUESTS)
    return settings

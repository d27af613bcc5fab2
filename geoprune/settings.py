"""The paper's parameters: everything about a run that is not the city."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from geoprune import limits
from geoprune.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The defaults are the paper's. A value out of range raises InputError."""

    vehicles: int = 8192
    """Vehicles on seeded random nodes. A city with its own fleet overrides this and `capacity`."""
    capacity: int = 4
    max_wait_s: float = 240.0
    detour: float = 0.2
    speed_kph: float = 48.0
    road_speeds: bool = False
    """Drive at the network's own speeds, and not at `speed_kph`."""
    bound_speed_kph: float | None = None
    """The speed that turns time into distance. None is the lowest safe one."""
    start: str | None = None
    """An ISO date-time, or seconds. None is the time of the first usable trip."""
    requests: int | None = None
    """How many usable trips to take from `start`. None is all."""
    rate: float | None = None
    """Requests a second. None is the city's choice, and 0 keeps the trips' own times."""
    party_sizes: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        _check("--vehicles", self.vehicles, 1, limits.MAX_VEHICLES, whole=True)
        _check("--capacity", self.capacity, 1, limits.MAX_SEATS, whole=True)
        _check("--max-wait", self.max_wait_s, 0, limits.MAX_WAIT_S)
        _check("--detour", self.detour, 0, limits.MAX_DETOUR)
        _check("--speed", self.speed_kph, 1, limits.MAX_SPEED_KPH)
        _check("--seed", self.seed, 0, 2**63 - 1, whole=True)
        if self.bound_speed_kph is not None:
            _check("--bound-speed", self.bound_speed_kph, 0.1, limits.MAX_SPEED_KPH)
        if self.requests is not None:
            _check("--requests", self.requests, 1, limits.MAX_TRIPS, whole=True)
        if self.rate is not None and self.rate != 0:
            _check("--rate", self.rate, 0.0001, 1_000_000)


def _check(option: str, value: float, low: float, high: float, *, whole: bool = False) -> None:
    kind = Integral if whole else Real
    if not (isinstance(value, kind) and math.isfinite(value) and low <= value <= high):
        number = "a whole number" if whole else "a number"
        raise InputError(f"{option} must be {number} from {low:,} to {high:,}, not {value!r}.")

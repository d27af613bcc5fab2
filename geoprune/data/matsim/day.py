"""When each leg of a plan starts, by the rules of MATSim's simulation.

An activity ends at its `end_time`, or else after its `max_dur`, and never before the agent is
there. A leg takes its route's `trav_time`, or else its own. MATSim reads neither `dep_time` nor
`start_time`, which replanning leaves stale, so they count only where nothing else gives a time.
"""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple


class Place(NamedTuple):
    """Any of these may be blank."""

    link: str = ""
    x: str = ""
    y: str = ""


NOWHERE = Place()


@dataclass
class Leg:
    row: int
    time_s: float
    origin: Place
    load: dict[str, str]
    doubts: set[str]
    """Any of "guessed", "stale" and "late"."""
    destination: Place = NOWHERE


@dataclass
class Day:
    """A plan, followed from each activity to the next."""

    legs: list[Leg] = field(default_factory=list)
    modes: Counter[str] = field(default_factory=Counter)
    load: dict[str, str] = field(default_factory=dict)
    """Of the trip that is under way, which its first activity gives."""
    _place: Place = NOWHERE
    _clock_s: float = 0.0
    _travel_s: float = 0.0
    _guessed: bool = False
    """Whether the clock leaves out a time that the plan does not give."""
    _late: bool = False
    _under_way: Leg | None = None

    def reach(self, activity: dict[str, str], place: Place) -> None:
        """Arrive at an `activity`, which is at this `place`, and stay until it ends."""
        if self._under_way is not None and place != NOWHERE:
            self._under_way.destination = place
        if not activity.get("type", "").endswith(" interaction"):
            self.load = {}
        self._place, self._under_way = place, None
        self._pass(self._travel_s)
        self._take_hint(seconds(activity.get("start_time")))
        end_s = seconds(activity.get("end_time"))
        self._late = end_s < self._clock_s
        if math.isnan(end_s):
            self._clock_s += seconds(activity.get("max_dur") or activity.get("dur"))
            self._guessed |= math.isnan(self._clock_s)
        elif not self._late:
            self._clock_s, self._guessed = end_s, False

    def leave(self, leg: dict[str, str], row: int, *, wanted: bool) -> None:
        """Start a `leg`, which is on this `row`, and keep it if it is `wanted`."""
        written_s = seconds(leg.get("dep_time"))
        self._take_hint(written_s)
        if wanted:
            is_stale = abs(written_s - self._clock_s) > 1
            doubts = {"guessed": self._guessed, "late": self._late, "stale": is_stale}
            found = {doubt for doubt in doubts if doubts[doubt] and not math.isnan(self._clock_s)}
            self.legs.append(Leg(row, self._clock_s, self._place, self.load, found))
        self._under_way = self.legs[-1] if wanted else None
        self._place, self._travel_s = NOWHERE, seconds(leg.get("trav_time"))

    def follow(self, route: dict[str, str]) -> None:
        """A `route` times its leg, and its links stand in for activities that have no place."""
        if not math.isnan(travel_s := seconds(route.get("trav_time"))):
            self._travel_s = travel_s
        if (leg := self._under_way) is not None:
            leg.destination = Place(route.get("end_link", ""))
            if leg.origin == NOWHERE:
                leg.origin = Place(route.get("start_link", ""))

    def _pass(self, time_s: float) -> None:
        if math.isnan(time_s):
            self._guessed = True
        else:
            self._clock_s += time_s

    def _take_hint(self, time_s: float) -> None:
        if self._guessed and not math.isnan(time_s) and not time_s < self._clock_s:
            self._clock_s = time_s


def seconds(time: str | None) -> float:
    """A `time` as MATSim writes it, or NaN.

    >>> seconds("25:30:00"), seconds("07:30"), seconds("90.5"), seconds("undefined")
    (91800.0, 27000.0, 90.5, nan)
    """
    if not time:
        return math.nan
    try:
        parts = [float(part) for part in time.split(":")]
    except ValueError:
        return math.nan
    if len(parts) > 3 or not all(0 <= part < 60 for part in parts[1:]) or math.isinf(parts[0]):
        return math.nan
    sizes = (3600, 60, 1) if len(parts) > 1 else (1,)
    return sum(part * size for part, size in zip(parts, sizes, strict=False))

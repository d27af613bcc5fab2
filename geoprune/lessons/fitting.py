"""One new request and a few busy vehicles in the town: the shapes, the sets and the cases."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from geoprune.compiled import Rows
from geoprune.explanation.questions import cases_after
from geoprune.explanation.reasons import CASE_NAMES
from geoprune.fleet.fleet import Match
from geoprune.geometry import Ellipse, ellipse_within, metres_per_ms
from geoprune.lessons import scenes
from geoprune.lessons.scenes import TOWN_SPEED_KPH, Ride, Trip
from geoprune.lessons.town import scene
from geoprune.pruning import rules


class TimeLeft(NamedTuple):
    """What remains of the new rider's wait when a vehicle leaves its last stop."""

    busy_ms: int
    left_ms: int
    """Below 0 if the wait is over by then."""
    straight_ms: int
    road_ms: int
    circle: Ellipse
    """The last stop must be in this, to be in time in a straight line."""


class Fitting:
    """Vehicles go by their names in the scene."""

    def __init__(
        self, trip: Trip = scenes.NEW_TRIP, rides: Mapping[str, Ride] = scenes.BUSY_VEHICLES
    ) -> None:
        self.names = sorted(rides)
        self.explanation = explanation = scene(trip, rides).explanation()
        self.fleet, self.request = explanation.fleet, explanation.request
        self.waiting_circle = explanation.waiting_circle
        self.request_ellipse = explanation.request_ellipse
        self._answers, self._furthest = explanation.answers, explanation.furthest

    def outcome(self, name: str, question: int) -> int:
        """The first check of the question that the vehicle fails, or `rules.PASSED`."""
        return int(self._furthest[question, self.names.index(name)])

    def time_left(self, name: str) -> TimeLeft:
        """Worked back from the lateness that Q3's checks gave, so it cannot disagree with them."""
        answer = self._answers[self._answers["question"] == rules.Q3][self.names.index(name)]
        request, m_per_ms = self.request, metres_per_ms(TOWN_SPEED_KPH)
        last_stop = int(self.schedule(name)["node"][-1])
        straight_ms = rules.straight_ms(self.fleet.state, last_stop, request.origin, m_per_ms)
        left_ms = straight_ms - int(answer["straight_late_ms"])
        return TimeLeft(
            busy_ms=request.latest_pickup_ms - request.time_ms - left_ms,
            left_ms=left_ms,
            straight_ms=straight_ms,
            road_ms=left_ms + int(answer["road_late_ms"]),
            circle=ellipse_within(*self.waiting_circle[:4], 2 * max(left_ms, 0), m_per_ms),
        )

    def passing(self, question: int, check: int = rules.ROAD_TIME) -> list[str]:
        """Who gets past this check of a question. Past the last, that is one of O1 to O4."""
        return [self.names[at] for at in np.flatnonzero(self._furthest[question] > check)]

    def in_case(self, case: int) -> list[str]:
        open_cases = cases_after(self._furthest, rules.ROAD_TIME)
        return [self.names[at] for at in np.flatnonzero(open_cases & case)]

    def cases(self, name: str) -> list[int]:
        return [case for case in CASE_NAMES if name in self.in_case(case)]

    def candidates(self) -> list[str]:
        return [self.names[at] for at in self.explanation.candidates]

    def schedule(self, name: str) -> Rows:
        return self.fleet.schedule(self.names.index(name))

    def detour_ellipse(self, name: str) -> Ellipse:
        return self.explanation.detour_ellipses(self.names.index(name))[0]

    def best_match(self, name: str) -> Match | None:
        return self.explanation.best_match(self.names.index(name))


def case_of(match: Match) -> int:
    """The insertion case of a match for a vehicle with one leg, after which comes slot 1."""
    return rules.CASES[match.pickup_slot + match.dropoff_slot]

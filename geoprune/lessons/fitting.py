"""One new request and a few busy vehicles in the town: the shapes, the sets and the cases."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from geoprune.compiled import Rows
from geoprune.explanation.questions import (
    audit_busy,
    cases_after,
    detour_ellipses,
    furthest_outcomes,
    request_shapes,
)
from geoprune.explanation.reasons import CASE_NAMES
from geoprune.fleet.fleet import Match, cheapest_insertion
from geoprune.geometry import Ellipse, ellipse_within, metres_per_ms
from geoprune.lessons import scenes
from geoprune.lessons.scenes import TOWN_SPEED_KPH, Ride, Trip
from geoprune.lessons.town import fleet_on_legs, legs_of, request_for, town_times
from geoprune.pruning import rules
from geoprune.pruning.geoprune import GeoPrune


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
        self.names = list(rides)
        legs = legs_of(rides.values())
        self.fleet = fleet = fleet_on_legs(town_times(), legs)
        self.request = request = request_for(trip, number=len(legs))
        self.waiting_circle, self.request_ellipse = request_shapes(fleet, request, TOWN_SPEED_KPH)
        self._answers = audit_busy(fleet, request, TOWN_SPEED_KPH, fleet.busy_vehicles())
        self._furthest = furthest_outcomes(self._answers, len(fleet))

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
        kept = GeoPrune(self.fleet, TOWN_SPEED_KPH).candidates(self.request)
        return [self.names[at] for at in sorted(kept)]

    def schedule(self, name: str) -> Rows:
        return self.fleet.schedule(self.names.index(name))

    def detour_ellipse(self, name: str) -> Ellipse:
        return detour_ellipses(self.fleet, self.names.index(name), TOWN_SPEED_KPH)[0]

    def best_match(self, name: str) -> Match | None:
        return cheapest_insertion(self.request, np.array([self.names.index(name)]), self.fleet)

    def schedule_after(self, match: Match) -> Rows:
        return self.fleet.schedule_with(self.request, *match[1:])


def case_of(match: Match) -> int:
    """The insertion case of a match for a vehicle with one leg, after which comes slot 1."""
    return rules.CASES[match.pickup_slot + match.dropoff_slot]

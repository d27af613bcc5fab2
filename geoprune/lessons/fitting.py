"""One new request and four busy vehicles in the town: the shapes, the sets and the cases."""

import numpy as np

from geoprune.compiled import Rows
from geoprune.explanation.audit import (
    audit_busy,
    cases_after,
    detour_ellipses,
    furthest_outcomes,
    request_shapes,
)
from geoprune.explanation.reasons import CASE_NAMES
from geoprune.fleet.fleet import Match, cheapest_insertion
from geoprune.geometry import Ellipse
from geoprune.lessons import scenes
from geoprune.lessons.scenes import TOWN_SPEED_KPH, Trip
from geoprune.lessons.town import fleet_on_legs, node_at, request_for, town_times
from geoprune.pruning import rules
from geoprune.pruning.geoprune import GeoPrune


class Fitting:
    """Vehicles go by their names in the scene."""

    def __init__(self, trip: Trip = scenes.NEW_TRIP) -> None:
        self.names = list(scenes.BUSY_VEHICLES)
        legs = [
            (node_at(ride.start), node_at(ride.last_stop), ride.slack_min * 60)
            for ride in scenes.BUSY_VEHICLES.values()
        ]
        self.fleet = fleet = fleet_on_legs(town_times(), legs)
        self.request = request = request_for(trip, number=len(legs))
        self.waiting_circle, self.request_ellipse = request_shapes(fleet, request, TOWN_SPEED_KPH)
        answers = audit_busy(fleet, request, TOWN_SPEED_KPH, fleet.busy_vehicles())
        self._furthest = furthest_outcomes(answers, len(fleet))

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

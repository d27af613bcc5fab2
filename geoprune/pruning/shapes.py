"""What the pruners that go by GeoPrune's rules declare."""

from geoprune.fleet.requests import Request
from geoprune.geometry import metres_per_ms
from geoprune.pruning.pruner import Pruner
from geoprune.pruning.rules import detour_ellipse, request_ellipse, waiting_circle
from geoprune.pruning.terms import Shape


class WithShapes(Pruner):
    """It looks in the three shapes, and drops a vehicle for its answers to the four questions."""

    asks_questions = True

    def shapes_searched(self, request: Request) -> list[Shape]:
        state, m_per_ms = self.fleet.state_for(request), metres_per_ms(self.bound_speed_kph)
        return [
            Shape.of_ellipse("waiting circle", waiting_circle(state, m_per_ms)),
            Shape.of_ellipse("request ellipse", request_ellipse(state, m_per_ms)),
        ]

    def shapes_of_vehicle(self, request: Request, vehicle: int) -> list[Shape]:
        fleet, m_per_ms = self.fleet, metres_per_ms(self.bound_speed_kph)
        ellipses = [detour_ellipse(fleet.state, row, m_per_ms) for row in fleet.legs(vehicle)]
        return [Shape.of_ellipse("detour ellipse", ellipse) for ellipse in ellipses]

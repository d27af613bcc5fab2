"""GeoPrune's three shapes under their names, as the pruners that use them declare them."""

from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.geometry import metres_per_ms
from geoprune.pruning.rules import detour_ellipse, request_ellipse, waiting_circle
from geoprune.pruning.terms import Shape


def request_shapes(fleet: Fleet, request: Request, bound_speed_kph: float) -> list[Shape]:
    state, m_per_ms = fleet.state_for(request), metres_per_ms(bound_speed_kph)
    return [
        Shape.of_ellipse("waiting circle", waiting_circle(state, m_per_ms)),
        Shape.of_ellipse("request ellipse", request_ellipse(state, m_per_ms)),
    ]


def detour_shapes(fleet: Fleet, vehicle: int, bound_speed_kph: float) -> list[Shape]:
    m_per_ms = metres_per_ms(bound_speed_kph)
    ellipses = [detour_ellipse(fleet.state, row, m_per_ms) for row in fleet.legs(vehicle)]
    return [Shape.of_ellipse("detour ellipse", ellipse) for ellipse in ellipses]

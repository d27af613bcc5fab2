"""The search for the nearest idle vehicle, beside a river that makes the straight line mislead."""

from functools import cache
from typing import NamedTuple

from geoprune.explanation.audit import request_shapes
from geoprune.geometry import Ellipse, ellipse_within, metres_per_ms
from geoprune.lessons import scenes
from geoprune.lessons.town import idle_fleet, points_m, request_for
from geoprune.pruning.geoprune import GeoPrune
from geoprune.pruning.rules import straight_ms


class IdleVehicle(NamedTuple):
    name: str
    node: int
    air_ms: int
    road_ms: int


class Search(NamedTuple):
    pickup: int
    waiting_circle: Ellipse
    by_air: tuple[IdleVehicle, ...]
    """Every idle vehicle, nearest first."""
    tried: tuple[IdleVehicle, ...]
    """Those whose road time the search looked up, in that order."""
    nearest: IdleVehicle

    def best_after(self, lookups: int) -> IdleVehicle | None:
        return min(self.tried[:lookups], key=lambda vehicle: vehicle.road_ms, default=None)

    def flight_circle(self, time_ms: int) -> Ellipse:
        """Everywhere from which a straight line reaches the pickup in the time."""
        x, y = points_m(self.pickup).tolist()
        return ellipse_within(x, y, x, y, 2 * time_ms, metres_per_ms(scenes.TOWN_SPEED_KPH))


@cache
def search() -> Search:
    fleet, request = idle_fleet(scenes.IDLE_VEHICLES.values()), request_for(scenes.RIVERSIDE_TRIP)
    m_per_ms, pickup = metres_per_ms(scenes.TOWN_SPEED_KPH), request.origin
    vehicles = [
        IdleVehicle(
            name,
            node,
            air_ms=straight_ms(fleet.state, node, pickup, m_per_ms),
            road_ms=fleet.times.between(node, pickup),
        )
        for name, node in zip(scenes.IDLE_VEHICLES, fleet.whereabouts()[0].tolist(), strict=True)
    ]
    idle = GeoPrune(fleet, scenes.TOWN_SPEED_KPH).idle
    nearest = idle.nearest(request)
    return Search(
        pickup=pickup,
        waiting_circle=request_shapes(fleet, request, scenes.TOWN_SPEED_KPH)[0],
        by_air=tuple(sorted(vehicles, key=lambda vehicle: vehicle.air_ms)),
        tried=tuple(vehicles[at] for at in idle.tried),
        nearest=vehicles[nearest],
    )

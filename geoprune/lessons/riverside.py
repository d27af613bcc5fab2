"""The search for the nearest idle vehicle, beside a river that makes the straight line mislead."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from geoprune.explanation.questions import request_shapes
from geoprune.fleet.fleet import cheapest_insertion
from geoprune.geometry import Ellipse, ellipse_within, metres_per_ms
from geoprune.lessons import scenes
from geoprune.lessons.scenes import Trip
from geoprune.lessons.town import points_m, scene
from geoprune.pruning.geoprune import GeoPrune
from geoprune.pruning.rules import straight_ms
from geoprune.town import Corner


class IdleVehicle(NamedTuple):
    name: str
    node: int
    straight_ms: int
    road_ms: int


class IdleLookups(NamedTuple):
    pickup: int
    waiting_circle: Ellipse
    by_straight_line: tuple[IdleVehicle, ...]
    """Every idle vehicle, nearest first."""
    tried: tuple[IdleVehicle, ...]
    """Those whose road time the search looked up, in that order."""
    nearest: IdleVehicle | None
    """None if the waiting circle is empty, or if even the nearest would come too late."""

    def best_after(self, lookups: int) -> IdleVehicle | None:
        return min(self.tried[:lookups], key=lambda vehicle: vehicle.road_ms, default=None)

    def straight_circle(self, time_ms: int) -> Ellipse:
        """Everywhere from which a straight line reaches the pickup in the time."""
        x, y = points_m(self.pickup).tolist()
        return ellipse_within(x, y, x, y, 2 * time_ms, metres_per_ms(scenes.TOWN_SPEED_KPH))


def search(
    trip: Trip = scenes.RIVERSIDE_TRIP, corners: Mapping[str, Corner] = scenes.IDLE_VEHICLES
) -> IdleLookups:
    snapshot = scene(trip, corners)
    fleet, request = snapshot.fleet(), snapshot.scenario.request(0)
    m_per_ms, pickup = metres_per_ms(scenes.TOWN_SPEED_KPH), request.origin
    vehicles = [
        IdleVehicle(
            name,
            node,
            straight_ms=straight_ms(fleet.state, node, pickup, m_per_ms),
            road_ms=fleet.times.between(node, pickup),
        )
        for name, node in zip(sorted(corners), fleet.whereabouts()[0].tolist(), strict=True)
    ]
    idle = GeoPrune(fleet, scenes.TOWN_SPEED_KPH).idle
    nearest = idle.nearest(request)
    in_time = nearest >= 0 and cheapest_insertion(request, np.array([nearest]), fleet) is not None
    return IdleLookups(
        pickup=pickup,
        waiting_circle=request_shapes(fleet, request, scenes.TOWN_SPEED_KPH)[0],
        by_straight_line=tuple(sorted(vehicles, key=lambda vehicle: vehicle.straight_ms)),
        tried=tuple(vehicles[at] for at in idle.tried),
        nearest=vehicles[nearest] if in_time else None,
    )

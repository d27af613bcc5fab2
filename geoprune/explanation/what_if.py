"""A request that was never made, for the fleet as it stands."""

from geoprune.errors import InputError
from geoprune.fleet.requests import Request
from geoprune.simulation.scenario import Scenario


def new_request(scenario: Scenario, time_ms: int, origin: int, destination: int) -> Request:
    """One rider between two nodes, on the run's usual limits. It is numbered after all others."""
    if origin == destination:
        raise InputError("The pickup and the drop-off are on the same street corner.")
    direct_ms, settings = scenario.times.between(origin, destination), scenario.settings
    bare = Request(len(scenario.requests), time_ms, origin, destination, 1, direct_ms, 0, 0)
    bare = bare.with_stop_time(settings.stop_ms)
    return bare.changed(max_wait_s=settings.max_wait_s, detour=settings.detour)

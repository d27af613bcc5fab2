"""Logs to audit: our own runs, and a few rides on the Avenue."""

import pandas as pd

import geoprune
from geoprune.simulation.dispatch import Simulation
from tests.towns import avenue_city, random_options, random_scenario


def own_run(seed, pruner="geoprune", **changes):
    """A random town under the rules that a trip log can show."""
    rules = random_options(seed) | {"rebalance_s": 0, "batch_s": 0} | changes
    return Simulation(random_scenario(seed, **rules), pruner=pruner).finish()


def audit_of(run, **changes):
    settings = run.scenario.settings
    names = "stop_time_s", "strict_detour", "objective", "party_sizes", "road_speeds"
    rules = {name: getattr(settings, name) for name in (*names, "bound_speed_kph")}
    rules |= {} if settings.road_speeds else {"speed_kph": settings.speed_kph}
    return geoprune.audit(run.requests_table(), run.scenario.city, **rules | changes)


def avenue_audit(nodes, rides, seats=4, **rules):
    """Vehicles on these nodes, and rides of (seconds, from, to, vehicle, pickup, drop-off).

    A block takes 10 s. With no nodes, there is no fleet file.
    """
    columns = ["time_s", "origin", "destination", "vehicle_id", "pickup_s", "dropoff_s"]
    log = pd.DataFrame([(*ride, None, None, None)[:6] for ride in rides], columns=columns)
    city = avenue_city(nodes or [0], [(0, 0, 1)], seats)
    if not nodes:
        city = geoprune.City(city.name, city.network, city.trips)
    usual = {"speed_kph": 36, "max_wait_s": 60, "detour": 0.5}
    return geoprune.audit(log.assign(request_id=log.index), city, **usual | rules)

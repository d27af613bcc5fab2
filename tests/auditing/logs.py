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
    return geoprune.audit(log.assign(request_id=log.index), city, **RULES | rules)


def avenue_files(blocks=40):
    """A two-way street of 100 m blocks, as a user's tables."""
    nodes = "".join(f"{i},{4.35 + i * 0.00145:.5f},52\n" for i in range(blocks + 1))
    edges = "".join(f"{i},{i + 1},100\n{i + 1},{i},100\n" for i in range(blocks))
    return {"nodes.csv": f"id,lon,lat\n{nodes}", "edges.csv": f"source,target,length_m\n{edges}"}


DIRTY_LOG = """request_id,time_s,origin,destination,vehicle_id,pickup_s,dropoff_s,status
early,0,3,9,,,,no car
one,0,0,7,near,5,75,done
two,0,20,10,<b>far</b>,5,105,done
dear,200,7,2,<b>far</b>,230,280,done
refused,300,8,12,,,,no car
hopeless,310,40,30,,,,no car
late,400,16,20,near,490,530,done
backwards,600,2,5,<b>far</b>,640,610,done
gone,700,2,5,<b>far</b>,,,cancelled
best,800,3,6,<b>far</b>,810,840,done
"""
"""On `avenue_files` at 36 km/h, with a wait of 60 s and a detour of 0.5: one of each finding."""

RULES = {"speed_kph": 36, "max_wait_s": 60, "detour": 0.5}


def audit_files(folder, log, **options):
    """Write the log's text and `avenue_files` in the folder, and audit it."""
    for name, text in (avenue_files() | {"log.csv": log}).items():
        (folder / name).write_text(text, "utf-8")
    return geoprune.audit(folder / "log.csv", folder, **RULES | options)

"""What the riders and the vehicles of a run did, as the two tables that all results come from."""

import numpy as np
import pandas as pd

from geoprune.compiled import Floats, Ints
from geoprune.fleet.schedule import NEVER_MS
from geoprune.fleet.state import Activity
from geoprune.network.travel_times import TravelTimes
from geoprune.results.service import Service
from geoprune.simulation.run import UNSERVED

_ROUTES_AT_ONCE = 4096
_MAX_TOLD_APART = 6

ACTIVITY_TITLES = (
    *("Idle", "Rebalancing", "Standing", "Driving empty"),
    *(f"{riders} on board" for riders in range(1, _MAX_TOLD_APART)),
    f"{_MAX_TOLD_APART} or more on board",
)


def activity_titles(stretches: pd.DataFrame) -> pd.Categorical:
    """Each stretch's entry in ACTIVITY_TITLES. Driving is told apart by the riders on board."""
    activity, place_of = stretches["activity"], ACTIVITY_TITLES.index
    codes = np.select(
        [activity == one for one in (Activity.IDLE, Activity.REBALANCING, Activity.STANDING)],
        [place_of("Idle"), place_of("Rebalancing"), place_of("Standing")],
        place_of("Driving empty") + np.minimum(stretches["onboard"], _MAX_TOLD_APART),
    )
    return pd.Categorical.from_codes(codes, ACTIVITY_TITLES)


def rides_of(run: Service) -> pd.DataFrame:
    """A row for each decided request, by its number. One unserved has no wait, ride or detour."""
    scenario, outcomes = run.scenario, run.outcomes
    requests, served = scenario.requests[: len(run)], run.decisions["vehicle"] != UNSERVED
    ride_ms = np.where(served, outcomes.dropoff_ms - outcomes.pickup_ms, np.nan)
    columns = {
        "time_ms": requests["time_ms"],
        "passengers": requests["passengers"],
        "served": served,
        "vehicle": run.decisions["vehicle"],
        "pickup_ms": outcomes.pickup_ms,
        "dropoff_ms": outcomes.dropoff_ms,
        "wait_s": np.where(served, outcomes.pickup_ms - requests["time_ms"], np.nan) / 1000,
        "ride_s": ride_ms / 1000,
        # Even a ride that goes direct begins with the halt at its own pickup.
        "detour": ride_ms / (requests["direct_ms"] + scenario.settings.stop_ms) - 1,
        "shared": outcomes.shared_from_ms < NEVER_MS,
        "direct_m": _route_metres(scenario.times, requests["origin"], requests["destination"]),
    }
    return pd.DataFrame(columns)


def stretches_of(run: Service) -> pd.DataFrame:
    """The run's STRETCH rows, each with its `metres`."""
    rows = run.stretches
    metres = _route_metres(run.scenario.times, rows["from_node"], rows["to_node"])
    return pd.DataFrame(rows).assign(metres=metres)


def _route_metres(times: TravelTimes, origins: Ints, destinations: Ints) -> Floats:
    """As for its time, a road counts as no shorter than the straight line."""
    network = times.network
    arc_m = np.maximum(network.length_m, network.straight_m())[times.edge_of_arc]
    keys = destinations.astype(np.int64) * len(network) + origins
    pairs, pair_of = np.unique(keys, return_inverse=True)
    metres = np.empty(len(pairs))
    for start in range(0, len(pairs), _ROUTES_AT_ONCE):
        goals, starts = np.divmod(pairs[start : start + _ROUTES_AT_ONCE], len(network))
        arcs, first = times.routes(starts, goals)
        routes = np.repeat(np.arange(len(goals)), np.diff(first))
        metres[start : start + len(goals)] = np.bincount(routes, arc_m[arcs], len(goals))
    return metres[pair_of]

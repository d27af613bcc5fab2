"""A run's requests, stops and vehicles as tables, with the input's own ids and times in seconds."""

import numpy as np
import pandas as pd

from geoprune.compiled import Ints
from geoprune.fleet.schedule import PICKUP
from geoprune.fleet.state import Activity
from geoprune.network.graph import Network
from geoprune.results.service import Service, stops_made


def requests_table(run: Service, rides: pd.DataFrame, unserved: pd.DataFrame) -> pd.DataFrame:
    """The columns of `Run.requests_table`, then what came of each of these requests."""
    numbers, network = rides.index.to_numpy(), run.scenario.city.network
    requests = run.scenario.requests[numbers]
    table = run.requests_table(numbers).set_axis(rides.index)
    return table.assign(
        **rides[["served", "wait_s", "ride_s", "detour", "shared"]],
        direct_km=rides["direct_m"] / 1000,
        cause=unserved["cause"],
        extra_wait_s=unserved["extra_wait_s"].where(np.isfinite),
        **_coordinates(network, requests["origin"], "origin_"),
        **_coordinates(network, requests["destination"], "destination_"),
    ).reset_index(drop=True)


def stops_table(run: Service) -> pd.DataFrame:
    """The pickups and drop-offs that were made, by vehicle and in order."""
    scenario, stops = run.scenario, stops_made(run)
    columns = {
        "vehicle_id": scenario.vehicle_ids[stops["vehicle"]],
        "kind": np.where(stops["kind"] == PICKUP, "pickup", "dropoff"),
        "request_id": scenario.request_ids[stops["request"]],
        "node": scenario.city.network.node_ids[stops["node"]],
        "arrival_s": stops["arrival_ms"] / 1000,
        "departure_s": stops["departure_ms"] / 1000,
        "passengers": abs(stops["boarding"]),
        "onboard": stops["onboard"],
    }
    return pd.DataFrame(columns | _coordinates(scenario.city.network, stops["node"]))


def vehicles_table(
    run: Service, rides: pd.DataFrame, stretches: pd.DataFrame, end_ms: int
) -> pd.DataFrame:
    """Each vehicle's whole run. Its four times add up to `end_ms`."""
    fleet, served = run.scenario.vehicles, rides[rides["served"]]

    def total(values: pd.Series) -> np.ndarray:
        return np.bincount(stretches["vehicle"], values, len(fleet)).astype(float)

    metres, ms = stretches["metres"], stretches["end_ms"] - stretches["start_ms"]
    stands, rebalancing = (
        stretches["activity"] == a for a in (Activity.STANDING, Activity.REBALANCING)
    )
    columns = {
        "vehicle_id": run.scenario.vehicle_ids,
        "start_node": run.scenario.city.network.node_ids[fleet["node"]],
        "capacity": fleet["capacity"].to_numpy(),
        "served": np.bincount(served["vehicle"], minlength=len(fleet)),
        "passengers": np.bincount(served["vehicle"], served["passengers"], len(fleet)).astype(int),
        "vehicle_km": total(metres) / 1000,
        "empty_km": total(metres * (stretches["onboard"] == 0)) / 1000,
        "passenger_km": total(metres * stretches["onboard"]) / 1000,
        "driving_s": total(ms * ~(stands | rebalancing)) / 1000,
        "repositioning_s": total(ms * rebalancing) / 1000,
        "standing_s": total(ms * stands) / 1000,
        "idle_s": (end_ms - total(ms)) / 1000,
    }
    return pd.DataFrame(columns)


def _coordinates(network: Network, nodes: Ints, prefix: str = "") -> dict[str, np.ndarray]:
    """Degrees or, for a network with no place on Earth, its own metres."""
    names = ("x", "y") if network.is_local else ("lon", "lat")
    return {prefix + name: getattr(network, name)[nodes] for name in names}

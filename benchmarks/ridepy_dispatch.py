"""Time RidePy's compiled dispatcher on a problem read from standard input.

RidePy needs an environment of its own, so this script imports nothing from the project.
"""

import json
import sys
import time

from ridepy.data_structures_cython import TransportationRequest
from ridepy.fleet_state import SlowSimpleFleetState
from ridepy.util.dispatchers_cython import BruteForceTotalTravelTimeMinimizingDispatcher
from ridepy.util.spaces_cython import Graph
from ridepy.vehicle_state_cython import VehicleState


def main() -> None:
    problem = json.load(sys.stdin)
    streets = Graph(range(problem["nodes"]), map(tuple, problem["edges"]), problem["edge_s"])
    fleet = SlowSimpleFleetState(
        initial_locations=dict(enumerate(problem["starts"])),
        vehicle_state_class=VehicleState,
        space=streets,
        dispatcher=BruteForceTotalTravelTimeMinimizingDispatcher(streets.loc_type),
        seat_capacities=dict(enumerate(problem["seats"])),
    )
    requests = [
        TransportationRequest(number, at_s, origin, destination, at_s, pickup_s, at_s, dropoff_s)
        for number, (at_s, origin, destination, pickup_s, dropoff_s) in enumerate(
            problem["requests"]
        )
    ]
    began, served, last_s = time.perf_counter(), 0, 0.0
    for event in fleet.simulate(requests):
        served += event["event_type"] == "RequestAcceptanceEvent"
        if event["event_type"] in ("RequestAcceptanceEvent", "RequestRejectionEvent"):
            last_s = time.perf_counter() - began
    print(json.dumps({"seconds": last_s, "served": served}))


if __name__ == "__main__":
    main()

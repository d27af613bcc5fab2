"""What must hold of a run from a file before compiled code, which checks nothing, may read it."""

import numpy as np

from geoprune import limits
from geoprune.simulation.run import UNSERVED, Run


def check_run(run: Run) -> None:
    """Raise ValueError, naming the first thing that is wrong."""
    scenario, log, requests = run.scenario, run.log, run.scenario.requests
    nodes, vehicles = len(scenario.city.network), len(scenario.vehicles)
    _require(len(run) > 0 and vehicles > 0, "it has no requests or no vehicles")
    ranges = {
        "origin": (requests["origin"], 0, nodes),
        "destination": (requests["destination"], 0, nodes),
        "starting node": (scenario.vehicles["node"].to_numpy(), 0, nodes),
        "capacity": (scenario.vehicles["capacity"].to_numpy(), 1, limits.MAX_SEATS + 1),
        "winner": (run.decisions["vehicle"], UNSERVED, vehicles),
        "stop's node": (log["node"], 0, nodes),
        "stop's previous node": (log["came_from"], 0, nodes),
        "stop's vehicle": (log["vehicle"], 0, vehicles),
        "stop's request": (log["request"], 0, len(run)),
    }
    for name, (values, low, end) in ranges.items():
        _require(((low <= values) & (values < end)).all(), f"a {name} is out of range")
    in_order = (np.diff(requests["time_ms"], prepend=0) >= 0).all()
    _require(in_order and (requests["number"] == np.arange(len(run))).all(), "it is out of order")

    starts = np.flatnonzero(log["boarding"] == 0)
    served = np.flatnonzero(run.decisions["vehicle"] != UNSERVED)
    _require(
        np.array_equal(log["request"][starts], served)
        and np.array_equal(log["vehicle"][starts], run.decisions["vehicle"][served])
        and (np.diff(starts, append=len(log)) >= 3).all()
        and (len(log) == 0 or starts[0] == 0),
        "its schedules do not match its decisions",
    )
    stops = np.flatnonzero(log["boarding"] != 0)
    before, after = log[stops - 1], log[stops]
    drive_ms = scenario.times.between_each(before["node"], after["node"])
    _require(
        np.array_equal(after["arrival_ms"] - before["arrival_ms"], drive_ms)
        and np.array_equal(after["vehicle"], before["vehicle"]),
        "its schedules do not match its streets",
    )


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise ValueError(fault)

"""What must hold of a run from a file before compiled code, which checks nothing, may read it."""

import numpy as np

from geoprune import limits
from geoprune.fleet.schedule import KINDS, MATCH, REBALANCE, START, TARGET, legs_driving_ms
from geoprune.simulation.run import UNSERVED, Run


def check_run(run: Run) -> None:
    """Raise ValueError, naming the first thing that is wrong with `run`."""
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
        "stop's kind": (log["kind"], 0, len(KINDS)),
        "stop's pickup": (log["rows_since_pickup"], 0, np.arange(len(log)) + 1),
    }
    for name, (values, low, end) in ranges.items():
        _require(((low <= values) & (values < end)).all(), f"a {name} is out of range")
    in_order = (np.diff(requests["time_ms"], prepend=0) >= 0).all()
    _require(in_order and (requests["number"] == np.arange(len(run))).all(), "it is out of order")
    _require(_schedules_match_decisions(run), "its schedules do not match its decisions")
    _require(_times_match_streets(run), "its schedules do not match its streets")


def _schedules_match_decisions(run: Run) -> bool:
    log, schedules, winners = run.log, run.schedules, run.decisions["vehicle"]
    bounds = np.append(np.flatnonzero(log["kind"] == START), len(log))
    starts, lengths = log[bounds[:-1]], np.diff(bounds)
    if not (
        bounds[0] == 0
        and np.array_equal(schedules["first"], bounds[:-1])
        and np.array_equal(schedules["end"], bounds[1:])
        and np.array_equal(schedules["vehicle"], starts["vehicle"])
        and np.array_equal(schedules["request"], starts["request"])
    ):
        return False
    is_rebalancing, matches = (
        schedules["cause"] == REBALANCE,
        schedules[schedules["cause"] == MATCH],
    )
    return bool(
        np.array_equal(np.sort(matches["request"]), np.flatnonzero(winners != UNSERVED))
        and np.array_equal(matches["vehicle"], winners[matches["request"]])
        and np.array_equal(matches["time_ms"], run.scenario.decided_ms[matches["request"]])
        and np.array_equal(
            np.flatnonzero(log["kind"] == TARGET), schedules["first"][is_rebalancing] + 1
        )
        and np.where(is_rebalancing, lengths == 2, lengths >= 3).all()
        and (np.diff(schedules["time_ms"], prepend=0) >= 0).all()
    )


def _times_match_streets(run: Run) -> bool:
    log = run.log
    is_leg = log["kind"][1:] != START
    before, after = log[:-1][is_leg], log[1:][is_leg]
    drive_ms = run.scenario.times.between_each(before["node"], after["node"])
    is_stop = (log["kind"] != START) & (log["kind"] != TARGET)
    standing_ms = is_stop * run.scenario.settings.stop_ms
    return (
        np.array_equal(legs_driving_ms(log)[is_leg], drive_ms)
        and np.array_equal(log["departure_ms"] - log["arrival_ms"], standing_ms)
        and np.array_equal(after["vehicle"], before["vehicle"])
    )


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise ValueError(fault)

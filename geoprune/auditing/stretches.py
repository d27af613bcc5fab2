"""What a log's vehicles did, as the drives and halts that Play and Results read."""

import numpy as np

from geoprune.auditing.log import NOWHERE
from geoprune.auditing.plans import Plans, turns
from geoprune.auditing.visits import halt_starts
from geoprune.compiled import Ints, Rows
from geoprune.fleet.state import Activity
from geoprune.simulation.history import STRETCH
from geoprune.simulation.scenario import Scenario


def logged_stretches(scenario: Scenario, plans: Plans) -> Rows:
    """STRETCH rows at the log's own times, by vehicle and then in order."""
    starts = halt_starts(plans.visits)
    halts = plans.visits[np.append(starts[1:], len(plans.visits))[: len(starts)] - 1]
    drives = _along_tracks(plans) if plans.has_tracks else _between_halts(scenario, plans, halts)
    nodes = halts["node"]
    standing = _rows(halts["vehicle"], halts["arrival_ms"], halts["departure_ms"], nodes, nodes)
    standing["activity"] = Activity.STANDING
    both = np.concatenate([drives, standing])
    both = both[np.lexsort((both["end_ms"], both["start_ms"], both["vehicle"]))]
    # With a wrong stop time, a halt can run on into the next.
    same = np.flatnonzero(np.diff(both["vehicle"]) == 0)
    both["end_ms"][same] = np.minimum(both["end_ms"][same], both["start_ms"][same + 1])
    both = both[both["start_ms"] < both["end_ms"]]
    made = _count_up_to(plans.visits, both["vehicle"], both["start_ms"])
    both["onboard"] = np.concatenate([[0], np.cumsum(plans.visits["boarding"])])[made]
    return both


def _along_tracks(plans: Plans) -> Rows:
    before, after = plans.places[:-1], plans.places[1:]
    moved = (before["vehicle"] == after["vehicle"]) & (before["node"] != after["node"])
    before, after = before[moved], after[moved]
    left_ms = after["since_ms"] - 1
    drives = _rows(after["vehicle"], left_ms, after["ready_ms"], before["node"], after["node"])
    drives["activity"][after["heading_to"] != NOWHERE] = Activity.REBALANCING
    return drives


def _between_halts(scenario: Scenario, plans: Plans, halts: Rows) -> Rows:
    """Along our routes, by way of each place at which a vehicle was given a new rider."""
    pickups = plans.visits[plans.visits["boarding"] > 0]
    vehicles, numbers = (pickups[name].astype(np.int64) for name in ("vehicle", "request"))
    nodes, times_ms = turns(plans, scenario, vehicles, numbers)
    ahead = _count_up_to(halts, vehicles, plans.decided_ms[numbers])
    is_reached = times_ms < halts["arrival_ms"][ahead]
    points = np.concatenate([pickups[is_reached], halts])
    count = int(is_reached.sum())
    points["node"][:count] = nodes[is_reached]
    points["arrival_ms"][:count] = points["departure_ms"][:count] = times_ms[is_reached]
    points = points[np.lexsort((points["arrival_ms"], points["vehicle"]))]
    before, after = points[:-1], points[1:]
    moved = (before["vehicle"] == after["vehicle"]) & (before["node"] != after["node"])
    before, after = before[moved], after[moved]
    left_ms = np.minimum(before["departure_ms"], after["arrival_ms"] - 1)
    return _rows(after["vehicle"], left_ms, after["arrival_ms"], before["node"], after["node"])


def _rows(vehicles: Ints, start_ms: Ints, end_ms: Ints, from_node: Ints, to_node: Ints) -> Rows:
    rows = np.zeros(len(vehicles), STRETCH)
    rows["vehicle"], rows["start_ms"], rows["end_ms"] = vehicles, start_ms, end_ms
    rows["from_node"], rows["to_node"], rows["activity"] = from_node, to_node, Activity.DRIVING
    return rows


def _count_up_to(visits: Rows, vehicles: Ints, times_ms: Ints) -> Ints:
    """For each vehicle and time, how many of the visits are a lower vehicle's, or made by then."""
    # Complex numbers sort by their real part, and then by the other.
    keys = visits["vehicle"] + 1j * visits["arrival_ms"]
    return np.searchsorted(keys, vehicles + 1j * times_ms, side="right")

"""How a request that is being explained differs from the one that was really made."""

from typing import Any

from geoprune import wording
from geoprune.explanation.explanation import Explanation


def changes(explanation: Explanation) -> dict[str, Any]:
    """The changed values, by the keys of the JSON. It is empty for a real decision."""
    request, scenario = explanation.request, explanation.scenario
    changed: dict[str, Any] = {}
    real = scenario.request(request.number) if request.number < len(scenario.requests) else None
    if real is None or (real.origin, real.destination) != (request.origin, request.destination):
        ends = scenario.city.network.node_ids[[request.origin, request.destination]].tolist()
        changed["origin"], changed["destination"] = ends
        real = scenario.new_request(request.time_ms, request.origin, request.destination)
    if request.latest_pickup_ms != real.latest_pickup_ms:
        changed["max_wait_s"] = request.max_wait_s
    if request.latest_dropoff_ms != real.changed(max_wait_s=request.max_wait_s).latest_dropoff_ms:
        changed["detour"] = round(request.detour, 3)
    if request.passengers != real.passengers:
        changed["passengers"] = request.passengers
    return changed


def what_if_sentence(explanation: Explanation) -> str:
    """Such as "What-if, not the real decision: a wait limit of 250 s."; "" for a real one."""
    changed, parts = changes(explanation), []
    if "origin" in changed:
        parts.append(f"a trip from node {changed['origin']} to node {changed['destination']}")
    if "max_wait_s" in changed:
        parts.append(f"a wait limit of {changed['max_wait_s']:,g} s")
    if "detour" in changed:
        parts.append(f"a detour ratio of {changed['detour']:g}")
    if "passengers" in changed:
        parts.append(wording.count(changed["passengers"], "rider"))
    return f"What-if, not the real decision: {', '.join(parts)}." if parts else ""

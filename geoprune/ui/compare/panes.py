"""One pruner's treatment of one request, as map layers and as words."""

import numpy as np
import pydeck as pdk

from geoprune.compiled import Floats
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.verdicts import cost_clause, cost_text
from geoprune.picture import vehicle_layers as vehicles
from geoprune.picture.layers import labels, node_places
from geoprune.picture.legend import REQUEST_KEYS, area_key, dot_key, legend, line_key
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import BLUE, REQUEST, Role
from geoprune.picture.request_layers import request_shape_layers
from geoprune.picture.rival_layers import searched_layers, searched_sentence
from geoprune.picture.schedule_layers import kept_ellipse_layer
from geoprune.ui.text import figures

METHODS = {
    "geoprune": ("GeoPrune", "Tests ellipses and a circle that bound where each vehicle can go."),
    "greedy-grids": ("GreedyGrids", "Keeps whoever is now in a 1 km cell within waiting reach."),
    "tshare": ("Tshare", "Keeps whoever enters a nearby cell early enough, by estimated times."),
    "xhare": ("Xhare-style", "Keeps whoever can detour to both ends' clusters on their way."),
    "road-reach": (
        "Road reach",
        "Keeps whoever could drive to the pickup in time, as FleetPy does.",
    ),
    "radius": ("Radius", "Keeps whoever is within 1 km, or up to 5 km if nobody is."),
    "brute-force": ("Brute force", "Keeps everyone, and so shows the right answer."),
}
MAX_IDLE_DOTS = 500
MAX_ELLIPSES = 60
_DOT_SCALE = 0.65  # The maps are small, and the rivals keep crowds.

LEGEND = legend(
    [
        "<span><b>P</b> Pickup</span><span><b>D</b> Drop-off</span>",
        *(dot_key(role.value) for role in reversed(Role)),
        area_key(
            REQUEST, "Where a rival looked", "Its cells, clusters or streets.", is_round=False
        ),
        *REQUEST_KEYS,
        line_key(BLUE, "Kept vehicles' ellipses", "One for each of their legs.", width_px=1),
    ]
)


def look_layers(
    explanation: Explanation,
    positions: Floats,
    drawn: np.ndarray,
    chosen: int | None,
    hovered: int | None,
) -> list[pdk.Layer]:
    """What the pruner looked at, under the fleet marked by what it kept and lost."""
    roles = vehicles.roles_at(explanation)
    dots = vehicles.vehicle_layers(explanation, positions, roles, drawn, tooltips=False)
    for layer, role in zip(dots, vehicles.ROLES, strict=True):
        layer.radius_scale = layer.line_width_scale = 1 if role == Role.WINNER else _DOT_SCALE
    layers = [*_looked_at(explanation), *dots, _end_layer(explanation)]
    for name, vehicle in {"chosen": chosen, "hovered": hovered}.items():
        if vehicle is not None and (name == "chosen" or vehicle != chosen):
            role = vehicles.ROLES[roles[vehicle]]
            layers += vehicles.name_tag_layers(explanation, positions, vehicle, role, name)
    return layers


def _end_layer(explanation: Explanation) -> pdk.Layer:
    """Initials: on so small a map, whole words would hide the vehicles that matter most."""
    request, network = explanation.request, explanation.scenario.city.network
    pickup, dropoff = node_places(network, [request.origin, request.destination])
    rows = [{"p": dropoff, "label": "D"}, {"p": pickup, "label": "P"}]
    return labels("request-ends", rows, REQUEST, size_px=11)


def _looked_at(explanation: Explanation) -> list[pdk.Layer]:
    if not explanation.uses_geoprune:
        return searched_layers(explanation)
    owned = [
        (vehicle, ellipse)
        for vehicle in _kept_busy(explanation)[:MAX_ELLIPSES]
        for ellipse in explanation.detour_ellipses(vehicle)
    ]
    return [kept_ellipse_layer(explanation, owned, 0.35), *request_shape_layers(explanation)]


def heading_html(name: str, explanation: Explanation) -> str:
    counts = {
        "busy kept": len(_kept_busy(explanation)),
        "idle kept": int((explanation.is_candidate & ~explanation.busy).sum()),
        "wrongly pruned": int(explanation.lost.sum()),
    }
    numbers = figures({title: f"{count:,}" for title, count in counts.items()})
    return paragraph(METHODS[name][0], "heading") + numbers


def outcome_html(explanation: Explanation) -> str:
    """Who wins among the kept, beside who would have won among all."""
    match, best = explanation.match, explanation.brute_force
    if match is None and best is None:
        went = "Its batch leaves it unserved." if explanation.feasible.any() else ""
        return paragraph(went or "No vehicle can serve.", "info")
    if match is None:
        assert best is not None
        could = f"brute force gives it vehicle {explanation.vehicle_id(best.vehicle)}"
        return paragraph(f"Unserved, though {could}.", "error")
    name, cost = explanation.vehicle_id(match.vehicle), explanation.cost
    wins = f"Vehicle {name} {cost_clause(explanation, match.vehicle)}"
    extra = None if best is None else cost[match.vehicle] - cost[best.vehicle]
    if extra == 0:
        return paragraph(f"{wins}: the best.", "good")
    if extra is not None and extra > 0:
        return paragraph(f"{wins}: {cost_text(explanation, extra)} over the best.", "error")
    return paragraph(f"{wins}, but brute force shares out its batch another way.", "warning")


def method_html(name: str, explanation: Explanation) -> str:
    method = f"{METHODS[name][1]} {searched_sentence(explanation)}"
    if explanation.uses_geoprune and len(_kept_busy(explanation)) > MAX_ELLIPSES:
        method += f"The ellipses of {MAX_ELLIPSES} are drawn."
    return paragraph(method, "quiet")


def _kept_busy(explanation: Explanation) -> list[int]:
    return np.flatnonzero(explanation.is_candidate & explanation.busy).tolist()

"""One pruner's treatment of one request, as map layers and as words."""

import numpy as np

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.verdicts import cost_clause, cost_text
from geoprune.picture import vehicle_layers as vehicles
from geoprune.picture.layers import outline, ring_places
from geoprune.picture.legend import Key, dot_key, line_key
from geoprune.picture.marks import Layer, Lines
from geoprune.picture.markup import Tone, paragraph
from geoprune.picture.palette import SLACK, Role
from geoprune.picture.request_layers import end_layers, request_shape_layers
from geoprune.picture.rival_layers import searched_layers
from geoprune.pruning.registry import PrunerChoice, pruner_summary, pruner_title
from geoprune.ui.text import figures

MAX_IDLE_DOTS = 500
MAX_SHAPE_OWNERS = 60
_FEW_SHAPES = 12
_DOT_SCALE = 0.75  # The maps are small, and the rivals keep crowds.
_TITLES = {Role.KEPT: "Kept, busy", Role.NEAREST_IDLE: "Kept, idle"}

KEYS: tuple[Key, ...] = (
    *(
        dot_key(role.value, _TITLES.get(role), opacity=vehicles.RECEDED.get(role, 1))
        for role in reversed(Role)
    ),
    line_key(SLACK, "Kept vehicles' shapes", "For GeoPrune, an ellipse for each leg.", width_px=1),
)


def under(met: Explanation, pruner: PrunerChoice) -> Explanation:
    """The same request on the same fleet, under another pruner."""
    if met.pruner_choice == pruner:
        return met
    return Explanation(
        met.scenario,
        met.fleet,
        met.request,
        pruner=pruner,
        others=met.others,
        round_number=met.round_number,
        overdue=met.overdue,
    )


def notable(explanations: list[Explanation], always: list[int | None]) -> np.ndarray:
    """A mask of the vehicles to draw, which are the same on every map."""
    masks = [vehicles.drawn_vehicles(one, always, MAX_IDLE_DOTS) for one in explanations]
    return np.logical_or.reduce([*masks, *(one.wrongly_lost for one in explanations)])


def look_layers(
    explanation: Explanation, drawn: np.ndarray, chosen: int | None, hovered: int | None = None
) -> list[Layer]:
    """Where the pruner looked, under the fleet marked by what it kept and lost."""
    poses = vehicles.poses_of(explanation.scenario.city.network, explanation.fleet)
    roles, shapes = vehicles.roles_at(explanation), explanation.declared.shapes
    uses_circle = any(shape.ellipse == explanation.waiting_circle for shape in shapes)
    layers = [
        _kept_shapes_layer(explanation),
        *request_shape_layers(explanation, is_faint=not uses_circle),
        *searched_layers(explanation),
        *vehicles.crowd_layers(poses, roles, drawn, scale=_DOT_SCALE),
        *end_layers(explanation),
    ]
    named = {explanation.winner: "winner", hovered: "hovered", chosen: "chosen"}
    for vehicle, name in named.items():
        if vehicle is not None:
            role = vehicles.ROLES[roles[vehicle]]
            words = f"Vehicle {explanation.vehicle_id(vehicle)}{' wins' * (role == Role.WINNER)}"
            layers += vehicles.tag_layers(name, poses.row(vehicle), role.value.colour, words)
    return layers


def _kept_shapes_layer(explanation: Explanation) -> Lines:
    network, owners = explanation.scenario.city.network, _kept_busy(explanation)[:MAX_SHAPE_OWNERS]
    rows = [
        {
            "vehicle": vehicle,
            "path": ring_places(network, shape.outline)
            if shape.ellipse is None
            else outline(network, shape.ellipse, 32),
        }
        for vehicle, shapes in zip(owners, explanation.declared.shapes_of_each(owners), strict=True)
        for shape in shapes
    ]
    opacity = 0.9 if len(rows) <= _FEW_SHAPES else 0.45
    return Lines("kept-ellipses", rows, SLACK, 1, opacity=opacity, pickable=False)


def could_serve_sentence(explanation: Explanation) -> str:
    busy, can = explanation.busy, explanation.feasible
    return (
        f"{int((can & busy).sum()):,} of {wording.count(int(busy.sum()), 'busy vehicle')} could "
        f"serve it, and {int((can & ~busy).sum()):,} of {int((~busy).sum()):,} idle."
    )


def counts_of(explanation: Explanation) -> dict[str, str]:
    """Lost vehicles are told apart as those that could serve are, so that the two agree."""
    lost, busy = explanation.wrongly_lost, explanation.busy
    kinds = f": {(lost & busy).sum():,} busy, {(lost & ~busy).sum():,} idle" if lost.any() else ""
    counts = {
        "busy kept": len(_kept_busy(explanation)),
        "idle kept": int((explanation.is_candidate & ~busy).sum()),
        f"wrongly pruned{kinds}": int(lost.sum()),
    }
    return {title: f"{count:,}" for title, count in counts.items()}


def heading_html(explanation: Explanation) -> str:
    title = paragraph(pruner_title(explanation.pruner_choice), "heading")
    return title + figures(counts_of(explanation))


def outcome(explanation: Explanation) -> tuple[str, Tone]:
    """Who wins among the kept, beside who would have won among all."""
    match, best = explanation.match, explanation.brute_force
    if match is None and best is None:
        went = "Its batch leaves it unserved." if explanation.feasible.any() else ""
        return went or "No vehicle can serve.", "info"
    if match is None:
        assert best is not None
        could = f"brute force gives it vehicle {explanation.vehicle_id(best.vehicle)}"
        return f"Unserved, though {could}.", "error"
    name, cost = explanation.vehicle_id(match.vehicle), explanation.cost
    wins = f"Vehicle {name} {cost_clause(explanation, match.vehicle)}"
    if match == best:
        return f"{wins}: the best.", "good"
    if best is not None and (extra := cost[match.vehicle] - cost[best.vehicle]) > 0:
        return f"{wins}: {cost_text(explanation, extra)} over the best.", "error"
    if best is not None and explanation.round_size == 1:
        tied = explanation.vehicle_id(best.vehicle)
        return f"{wins}, but brute force gives the tie to vehicle {tied}.", "warning"
    return f"{wins}, but brute force shares out its batch another way.", "warning"


def method_sentence(explanation: Explanation) -> str:
    parts = [pruner_summary(explanation.pruner_choice), explanation.declared.sentence]
    kept = _kept_busy(explanation)
    if len(kept) > MAX_SHAPE_OWNERS and explanation.declared.shapes_of(kept[0]):
        parts.append(f"The shapes of {MAX_SHAPE_OWNERS} kept vehicles are drawn.")
    return " ".join(filter(None, parts))


def _kept_busy(explanation: Explanation) -> list[int]:
    return np.flatnonzero(explanation.is_candidate & explanation.busy).tolist()

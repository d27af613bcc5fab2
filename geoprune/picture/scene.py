"""A request, the fleet and one vehicle's verdict or plans, stacked into a map with its legend."""

from dataclasses import dataclass, field

import numpy as np
import pydeck as pdk
from scipy.spatial import KDTree

from geoprune.compiled import Floats, Ints
from geoprune.explanation.checkpoints import near_misses
from geoprune.explanation.evidence import Offer, offer_of
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.questions import detour_ellipses
from geoprune.explanation.reasons import REASON_NAMES, Stage
from geoprune.explanation.verdicts import reason_of
from geoprune.fleet.fleet import Fleet
from geoprune.picture import vehicle_layers as vehicles
from geoprune.picture.batch_layers import draw_batch
from geoprune.picture.drawing import Drawing
from geoprune.picture.layers import Path, dots, labels, places
from geoprune.picture.legend import REQUEST_KEYS, area_key, legend
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import BLUE, GREY, ORANGE, WHITE, Mark, Role
from geoprune.picture.request_layers import (
    box_layer,
    request_end_layers,
    request_focus,
    request_shape_layers,
)
from geoprune.picture.schedule_layers import draw_ellipses, draw_route, kept_ellipse_layer
from geoprune.picture.streets import streets_of
from geoprune.picture.verdict_layers import draw_offer, draw_verdict
from geoprune.pruning import rules

MAX_KEPT_ELLIPSES = 400
FADED = 0.06
"""As a layer's opacity, of which deck.gl takes the 2.2th root."""

_DIMMED = 0.25
_DOT_SHARE = 0.04
"""About a dot's width, as a share of the waiting circle's."""
_NEAR_MISS_MARK = Mark(ORANGE, 6.5, WHITE, False, "", "")
_MOVED_ON = "The fleet has driven on. A verdict is drawn at the moment of its decision."


@dataclass
class Scene:
    """Layers from the bottom up, without the ground."""

    layers: list[pdk.Layer] = field(default_factory=list)
    keys: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    focus: Path = field(default_factory=list)

    def caption(self, credit: str) -> str:
        """HTML for under the map: the legend, the notes and whom the data is from."""
        return legend(self.keys) + paragraph(" ".join([*self.notes, credit]), "small")


def build_scene(
    explanation: Explanation,
    *,
    fleet: Fleet | None = None,
    stage: Stage = Stage.CANDIDATE,
    vehicle: int | None = None,
    offer: Offer | None = None,
    leg: int | None = None,
    boxes: bool = False,
    kept_ellipses: bool = False,
    hovered: int | None = None,
    is_playing: bool = False,
    tooltips: bool = False,
    max_idle: int = vehicles.MAX_IDLE_DOTS,
) -> Scene:
    """Draw `fleet` (by default the one that the request met), marked by the explanation.

    A chosen `vehicle` gets the picture of its verdict, or of one `offer`, or the ellipse of one
    `leg`, and the rest fades. While another is `hovered`, that one's verdict is drawn instead.
    With neither, the map shows the winner, the near misses and the request's batch.
    If it `is_playing`, the vehicles that the request has no use for are left to the tracks.
    `tooltips` names every vehicle, for a map with no server behind it.
    """
    fleet = explanation.fleet if fleet is None else fleet
    network, drawing = explanation.scenario.city.network, Drawing(explanation)
    positions, roles = streets_of(network).positions(fleet), vehicles.roles_at(explanation, stage)
    drawn = vehicles.drawn_vehicles(explanation, [vehicle, hovered], max_idle)
    scene = Scene(
        request_shape_layers(explanation, boxes=boxes),
        [*vehicles.role_keys(roles, stage), *REQUEST_KEYS],
        list(filter(None, [vehicles.undrawn_note(explanation, drawn)])),
    )
    if kept_ellipses:
        _add_kept_ellipses(scene, explanation, fleet, stage, boxes=boxes)
    if is_playing:
        drawn &= roles > vehicles.ROLES.index(Role.PRUNED)
        scene.keys, scene.notes = scene.keys[2:], []
    is_decision = fleet is explanation.fleet and not is_playing
    if hovered not in (None, vehicle):
        offer = leg = None
    asked = vehicle if hovered is None else hovered
    if (shown := explanation.winner if asked is None else asked) is not None:
        colour = vehicles.ROLES[roles[shown]].value.colour
        drawing.tags[shown] = []
        if leg is not None or not is_decision:
            draw_route(drawing, positions[shown], fleet.schedule(shown), None, colour)
        elif offer is not None or asked is None:
            draw_offer(drawing, offer or offer_of(explanation, shown), positions, colour)
        else:
            draw_verdict(drawing, shown, positions, colour)
        if boxes or leg or asked is None or not is_decision:
            draw_ellipses(drawing, fleet, shown, colour, leg=leg, boxes=boxes or bool(leg))
    if asked is not None and not is_decision and not is_playing:
        scene.notes.append(_MOVED_ON)
    is_framed = is_decision and vehicle is not None and vehicle == asked and leg is None
    scene.focus = drawing.focus if is_framed else request_focus(explanation, vehicle)
    is_overview = is_decision and asked is None and stage == Stage.CANDIDATE
    is_batch = is_overview and explanation.round_size > 1
    if is_batch:
        if not boxes:  # The winner's route would pass for one of the pairs.
            drawing = Drawing(explanation, tags=drawing.tags)
        scene.notes.insert(0, draw_batch(drawing, positions))
        scene.focus += drawing.focus
    elif is_overview:
        _name_near_misses(drawing, positions)
    if boxes or leg:
        scene.keys.append(area_key(GREY, "Box", "What the index knows of a shape.", is_round=False))
    crowd = vehicles.vehicle_layers(explanation, positions, roles, drawn, tooltips=tooltips)
    is_chosen = is_decision and vehicle is not None
    for layer in scene.layers + crowd if is_chosen else crowd * is_batch:
        layer.opacity = FADED
    if is_decision and vehicle is None and hovered is not None:
        for layer in scene.layers + crowd:
            layer.opacity = _DIMMED
    stack(scene, drawing, crowd, positions, roles, chosen=vehicle, hovered=hovered)
    return scene


def stack(
    scene: Scene,
    drawing: Drawing,
    crowd: list[pdk.Layer],
    positions: Floats,
    roles: Ints,
    *,
    chosen: int | None = None,
    hovered: int | None = None,
) -> None:
    """Add a drawing to the scene, round the `crowd` of vehicles, and name those that it tags."""
    explanation, tags = drawing.explanation, []
    if chosen is not None:
        drawing.tags.setdefault(chosen, [])
    first = next(iter(drawing.tags), None) if chosen is None and hovered is None else chosen
    for named, facts in reversed(drawing.tags.items()):
        name = "chosen" if named == first else "hovered" if named == hovered else "rival"
        role = vehicles.ROLES[roles[named]]
        tags += vehicles.name_tag_layers(explanation, positions, named, role, name, facts)
    scene.keys += drawing.keys
    scene.layers += [*drawing.under, *crowd, *drawing.over, *reversed(drawing.notes)]
    scene.layers += tags + request_end_layers(explanation)


def _name_near_misses(drawing: Drawing, positions: Floats) -> None:
    """One vehicle of each kind that looks near enough and is not, to be pointed at."""
    explanation = drawing.explanation
    shunned = _beside_candidates(explanation, positions) if explanation.uses_geoprune else None
    misses = near_misses(explanation, shunned)
    if rules.SHAPE in misses:
        misses.pop(rules.BOX, None)
    rows = [
        {"p": places(positions[miss]), "vehicle": miss, "label": REASON_NAMES[reason]}
        for miss in misses.values()
        for reason in [reason_of(explanation, miss)]
    ]
    drawing.over.append(dots("near-misses", rows, _NEAR_MISS_MARK))
    drawing.over.insert(0, labels("near-miss-labels", rows, ORANGE, offset_px=(0, -18), size_px=11))


def _beside_candidates(explanation: Explanation, positions: Floats) -> np.ndarray:
    """A mask of the busy vehicles whose larger dot would hide a candidate's."""
    network, beside = explanation.scenario.city.network, explanation.busy.copy()
    busy, kept = (
        np.column_stack(network.to_metres(*positions[mask].T))
        for mask in (explanation.busy, explanation.is_candidate)
    )
    reach_m = _DOT_SHARE * explanation.waiting_circle.major_m
    beside[explanation.busy] = KDTree(kept).query(busy)[0] < reach_m
    return beside


def _add_kept_ellipses(
    scene: Scene, explanation: Explanation, fleet: Fleet, stage: Stage, *, boxes: bool
) -> None:
    network = explanation.scenario.city.network
    owned = [
        (vehicle, ellipse)
        for vehicle in np.flatnonzero(explanation.in_stage(stage) & explanation.busy).tolist()
        for ellipse in detour_ellipses(fleet, vehicle, explanation.bound_speed_kph)
    ]
    if len(owned) > MAX_KEPT_ELLIPSES:
        scene.notes.append(f"Drawing {MAX_KEPT_ELLIPSES} of {len(owned):,} ellipses.")
        owned = owned[:MAX_KEPT_ELLIPSES]
    scene.layers.append(kept_ellipse_layer(explanation, owned, 0.6))
    if boxes:
        scene.layers.append(box_layer("kept-boxes", network, [shape for _, shape in owned], BLUE))
    scene.keys.append(area_key(BLUE, "Kept vehicles' ellipses", "One for each of their legs."))

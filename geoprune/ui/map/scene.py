"""A request, the fleet and one vehicle's plans, stacked into a map with its legend."""

from dataclasses import dataclass, field

import numpy as np
import pydeck as pdk

from geoprune.compiled import Rows
from geoprune.explanation.audit import detour_ellipses
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import Stage
from geoprune.fleet.fleet import Fleet
from geoprune.ui.map import vehicle_layers as vehicles
from geoprune.ui.map.legend import REQUEST_KEYS, area_key, legend
from geoprune.ui.map.palette import BLUE, GREY, Role
from geoprune.ui.map.request_layers import box_layer, request_end_layers, request_shape_layers
from geoprune.ui.map.schedule_layers import (
    ellipse_layer,
    kept_ellipse_layer,
    route_layers,
    schedule_keys,
    stop_layers,
)
from geoprune.ui.map.streets import streets_of
from geoprune.ui.text import paragraph

MAX_KEPT_ELLIPSES = 400


@dataclass
class Scene:
    """Layers from the bottom up, without the ground."""

    layers: list[pdk.Layer] = field(default_factory=list)
    keys: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def caption(self, credit: str) -> str:
        """HTML for under the map: the legend, the notes and whom the data is from."""
        return legend(self.keys) + paragraph(" ".join([*self.notes, credit]), "small")


def build_scene(
    explanation: Explanation,
    *,
    fleet: Fleet | None = None,
    stage: Stage = Stage.CANDIDATE,
    vehicle: int | None = None,
    after: Rows | None = None,
    leg: int | None = None,
    boxes: bool = False,
    kept_ellipses: bool = False,
    hovered: int | None = None,
    is_playing: bool = False,
    tooltips: bool = False,
    max_idle: int = vehicles.MAX_IDLE_DOTS,
) -> Scene:
    """Draw `fleet` (by default the one that the request met), marked by the explanation.

    `vehicle` gets its plans drawn, with the schedule `after` an insertion, or the ellipse of
    one `leg` alone. While another is `hovered`, that one's plans are drawn in their stead.
    If it `is_playing`, the vehicles that the request has no use for are left to the tracks.
    `tooltips` names every vehicle, for a map with no server behind it.
    """
    fleet = explanation.fleet if fleet is None else fleet
    network = explanation.scenario.city.network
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
    on_top, tagged = [], {"chosen": vehicle}
    if hovered not in (None, vehicle):
        tagged["hovered"], vehicle, after, leg = hovered, hovered, None, None
    if vehicle is not None:
        colour, schedule = vehicles.ROLES[roles[vehicle]].value.colour, fleet.schedule(vehicle)
        ellipses = detour_ellipses(fleet, vehicle, explanation.bound_speed_kph)
        shown = ellipses if leg is None else ellipses[leg - 1 : leg]
        scene.layers.append(ellipse_layer(network, shown, colour, first_leg=leg or 1))
        if boxes or leg:
            scene.layers.append(box_layer("detour-boxes", network, shown, colour))
        scene.layers += route_layers(explanation, positions[vehicle], schedule, after, colour)
        scene.keys += schedule_keys(colour, has_legs=bool(ellipses), has_after=after is not None)
        on_top += stop_layers(explanation, schedule if after is None else after, colour)
    for name, named in tagged.items():
        if named is not None:
            role = vehicles.ROLES[roles[named]]
            on_top += vehicles.name_tag_layers(explanation, positions, named, role, name)
    if boxes or leg:
        scene.keys.append(area_key(GREY, "Box", "What the index knows of a shape.", is_round=False))
    scene.layers += vehicles.vehicle_layers(explanation, positions, roles, drawn, tooltips=tooltips)
    scene.layers += on_top + request_end_layers(explanation)
    return scene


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

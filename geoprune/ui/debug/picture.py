"""What the Debug page draws on the map, and what its panels can add to that."""

from typing import NamedTuple

from geoprune.explanation.reach import allowed_ms, reachable_edges
from geoprune.geometry import bounding_box
from geoprune.ui.map.layers import Path, lines, node_places, outline
from geoprune.ui.map.legend import line_key
from geoprune.ui.map.request_layers import request_focus
from geoprune.ui.map.scene import Scene, build_scene
from geoprune.ui.map.streets import streets_of
from geoprune.ui.map.vehicle_layers import MAX_IDLE_DOTS, ROLES, roles_at
from geoprune.ui.state.subject import Subject


class Overlay(NamedTuple):
    """What a panel wants drawn of the subject's vehicle. These are its route's arguments too."""

    leg: int | None = None
    """One leg alone, from 1, with the streets within its reach."""
    pickup_slot: int | None = None
    """With the next, an insertion to draw in place of the vehicle's best."""
    dropoff_slot: int | None = None


def debug_scene(
    subject: Subject,
    overlay: Overlay,
    *,
    hovered: int | None = None,
    tooltips: bool = False,
    max_idle: int = MAX_IDLE_DOTS,
) -> Scene:
    explanation, vehicle, after = subject.explanation, subject.vehicle, None
    leg, pickup_slot, dropoff_slot = overlay
    if vehicle is not None and leg is None:
        if pickup_slot is not None and dropoff_slot is not None:
            fleet = explanation.fleet
            after = fleet.schedule_with(subject.request, vehicle, pickup_slot, dropoff_slot)
        elif match := explanation.best_match(vehicle):
            after = explanation.schedule_after(match)
    scene = build_scene(
        explanation,
        vehicle=vehicle,
        after=after,
        leg=leg,
        hovered=hovered,
        tooltips=tooltips,
        max_idle=max_idle,
    )
    if vehicle is not None and leg is not None and hovered in (None, vehicle):
        _add_reach(scene, subject, vehicle, leg)
    return scene


def debug_focus(subject: Subject, overlay: Overlay) -> Path:
    explanation, vehicle, leg = subject.explanation, subject.vehicle, overlay.leg
    if vehicle is None or leg is None:
        return request_focus(explanation, vehicle)
    network = explanation.scenario.city.network
    ends = explanation.fleet.schedule(vehicle)["node"][leg - 1 : leg + 1]
    box = bounding_box(explanation.detour_ellipses(vehicle)[leg - 1])
    return outline(network, box) + node_places(network, ends)


def _add_reach(scene: Scene, subject: Subject, vehicle: int, leg: int) -> None:
    explanation, scenario = subject.explanation, subject.moment.scenario
    schedule = explanation.fleet.schedule(vehicle)
    start, stop = schedule["node"][leg - 1 : leg + 1]
    edges = reachable_edges(scenario.times, start, stop, allowed_ms(schedule, leg))
    paths = streets_of(scenario.city.network).paths(edges)
    rows = [{"path": path, "t": f"Reachable within leg {leg}'s time"} for path in paths]
    colour = ROLES[roles_at(explanation)[vehicle]].value.colour
    scene.layers.insert(0, lines("reachable-streets", rows, colour, 1.5, opacity=0.7))
    meaning = "Usable on this leg without breaking a deadline."
    scene.keys.append(line_key(colour, "Reachable streets", meaning))

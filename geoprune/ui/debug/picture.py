"""What the Debug page draws on the map, and what its panels can add to that."""

from typing import NamedTuple

from geoprune.explanation.evidence import offer_of
from geoprune.fleet.schedule import driving_allowed_ms
from geoprune.geometry import bounding_box
from geoprune.picture.layers import lines, node_places, outline
from geoprune.picture.legend import line_key
from geoprune.picture.scene import Scene, build_scene
from geoprune.picture.streets import streets_of
from geoprune.picture.vehicle_layers import MAX_IDLE_DOTS, ROLES, roles_at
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
    explanation, leg, offer = subject.explanation, overlay.leg, None
    vehicle = subject.moment.vehicle if overlay == Overlay() else subject.vehicle
    if vehicle is not None and leg is None:
        for insertion in explanation.fleet.insertions(subject.request, vehicle):
            if insertion[:2] == overlay[1:]:
                offer = offer_of(explanation, vehicle, insertion)
    scene = build_scene(
        explanation,
        vehicle=vehicle,
        offer=offer,
        leg=leg,
        hovered=hovered,
        tooltips=tooltips,
        max_idle=max_idle,
    )
    if vehicle is not None and leg is not None and hovered in (None, vehicle):
        _add_reach(scene, subject, vehicle, leg)
    return scene


def _add_reach(scene: Scene, subject: Subject, vehicle: int, leg: int) -> None:
    explanation, scenario = subject.explanation, subject.moment.scenario
    schedule = explanation.fleet.schedule(vehicle)
    start, stop = schedule["node"][leg - 1 : leg + 1]
    edges = scenario.times.edges_within(start, stop, driving_allowed_ms(schedule, leg))
    paths = streets_of(scenario.city.network).paths(edges)
    rows = [{"path": path, "t": f"Reachable within leg {leg}'s time"} for path in paths]
    colour = ROLES[roles_at(explanation)[vehicle]].value.colour
    scene.layers.insert(0, lines("reachable-streets", rows, colour, 1.5, opacity=0.7))
    meaning = "Usable on this leg without breaking a deadline."
    scene.keys.append(line_key(colour, "Reachable streets", meaning))
    network, box = (
        scenario.city.network,
        bounding_box(explanation.detour_ellipses(vehicle)[leg - 1]),
    )
    scene.focus = outline(network, box) + node_places(network, [start, stop])

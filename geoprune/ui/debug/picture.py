"""The Debug page's map."""

import streamlit as st

from geoprune.ui.debug.subject import Overlay, Subject
from geoprune.ui.debug.what_if_panel import pick_place, picking_layers
from geoprune.ui.map.camera import Camera, fit
from geoprune.ui.map.ground import ground_layers
from geoprune.ui.map.layers import Row
from geoprune.ui.map.request_layers import request_camera
from geoprune.ui.map.scene import Scene, build_scene
from geoprune.ui.map.vehicle_layers import MOST_IDLE_DOTS
from geoprune.ui.map.view import held_camera, show_map
from geoprune.ui.stepping import choose_clicked
from geoprune.ui.text import paragraph

MAP = "tall_debug_map"
_SIZE_PX = 570, 320


def debug_scene(subject: Subject, overlay: Overlay, most_idle: int = MOST_IDLE_DOTS) -> Scene:
    explanation, vehicle, after = subject.explanation, subject.vehicle, overlay.after
    match = None if vehicle is None else explanation.best_match(vehicle)
    if match is not None and after is None and overlay.leg is None:
        after = explanation.schedule_after(match)
    scene = build_scene(
        explanation,
        vehicle=vehicle,
        after=after,
        leg=overlay.leg,
        under=overlay.under,
        most_idle=most_idle,
    )
    scene.keys += overlay.keys
    return scene


def debug_camera(subject: Subject, overlay: Overlay) -> Camera:
    if overlay.focus:
        return fit(overlay.focus, *_SIZE_PX)
    return request_camera(subject.explanation, *_SIZE_PX, subject.vehicle)


def debug_map(subject: Subject, overlay: Overlay) -> None:
    """The view is refitted for each request, as the page is about that request alone."""
    scenario, scene = subject.moment.scenario, debug_scene(subject, overlay)
    layers = ground_layers(scenario.city) + scene.layers
    if overlay.is_picking_places:
        layers = ground_layers(scenario.city) + picking_layers(scenario.city.network)

    def clicked(row: Row) -> None:
        if overlay.is_picking_places:
            pick_place(scenario.city.network, row.get("node"))
        else:
            choose_clicked(row)

    about = scenario.city, subject.moment.number, str(overlay.focus)
    camera = held_camera(MAP, about, lambda: debug_camera(subject, overlay))
    show_map(layers, camera, key=MAP, on_click=clicked, alt="Map of the request and the fleet")
    st.html(scene.legend + paragraph(" ".join([*scene.notes, scenario.city.credit]), "small"))

"""Step 9: the search for the nearest idle vehicle, one road look-up at a time."""

import streamlit as st

from geoprune.lessons import scenes
from geoprune.lessons.riverside import Search, search
from geoprune.lessons.town import points_m, route_m
from geoprune.ui.learn.diagram import Diagram
from geoprune.ui.learn.reading import Shown, minutes, table
from geoprune.ui.map.palette import BLUE, GREEN, GREY, REQUEST, Role
from geoprune.ui.map.request_layers import END_MARK
from geoprune.ui.text import paragraph

_BRIDGE = scenes.BRIDGES[1] * scenes.BLOCK_M, (scenes.SOUTH_BANK + 0.5) * scenes.BLOCK_M


def controls() -> Shown:
    return draw(st.slider("Road look-ups", 0, len(search().tried), 0))


def draw(lookups: int) -> Shown:
    found, diagram = search(), Diagram((24, 19), 31)
    tried, best, pickup = found.tried[:lookups], found.best_after(lookups), points_m(found.pickup)
    is_over = lookups == len(found.tried)
    best_mark = (Role.WINNER if is_over else Role.NEAREST_IDLE).value
    diagram.mark(pickup, END_MARK, "Pickup")
    for vehicle in found.by_air:
        mark = best_mark if vehicle == best else Role.IDLE.value._replace(radius_px=5)
        drive = f": {minutes(vehicle.road_ms)} by road" if vehicle in tried else ""
        diagram.mark(points_m(vehicle.node), mark, f"Vehicle {vehicle.name}{drive}")
        if vehicle not in tried:
            diagram.line([points_m(vehicle.node), pickup], GREY, 1.5, dashed=True)
    for vehicle in tried:
        colour = best_mark.colour if vehicle == best else GREY
        diagram.line(route_m([vehicle.node, found.pickup]), colour)
    diagram.shape(found.waiting_circle, REQUEST, "Waiting circle", fill=0)
    if best is not None:
        colour, label = GREEN if is_over else BLUE, f"{minutes(best.road_ms)} by air"
        diagram.shape(found.flight_circle(best.road_ms), colour, label)
    diagram.labels.beside(_BRIDGE, "Bridge", GREY)
    unknown = "skipped" if is_over else "?"
    rows = [
        ("By air", *(minutes(vehicle.air_ms) for vehicle in found.by_air)),
        ("By road", *(minutes(v.road_ms) if v in tried else unknown for v in found.by_air)),
    ]
    times = table(("", *(vehicle.name for vehicle in found.by_air)), rows)
    svg = diagram.svg("Idle vehicles on both sides of a river, around a pickup")
    return Shown(svg, times + _next_move(found, lookups))


def _next_move(found: Search, lookups: int) -> str:
    best, upcoming = found.best_after(lookups), found.by_air[lookups]
    if best is None:
        return paragraph(f"{upcoming.name} is the nearest by air, so it goes first.", "info")
    drive, flight = minutes(best.road_ms), minutes(upcoming.air_ms)
    if lookups < len(found.tried):
        return paragraph(
            f"Best so far: {best.name}, {drive}. {upcoming.name} is {flight} away by air, so it "
            "might do better.",
            "info",
        )
    return paragraph(
        f"{found.nearest.name} wins with {drive}. {upcoming.name} would need {flight} even by "
        "air, so the search stops.",
        "good",
    )

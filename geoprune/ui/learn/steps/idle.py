"""The search for the nearest idle vehicle, one road look-up at a time."""

import numpy as np

from geoprune import town
from geoprune.lessons import scenes
from geoprune.lessons.riverside import IdleLookups, search
from geoprune.lessons.town import points_m, route_m
from geoprune.picture.legend import line_key
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import GREY, REACH, REQUEST, Role
from geoprune.picture.request_layers import END_MARK
from geoprune.town import Corner
from geoprune.ui.learn.diagram import Diagram
from geoprune.ui.learn.inputs import Slider, Spot
from geoprune.ui.learn.reading import Shown, minutes, table

_VIEW = 11, 9, 37, 29
_PICKUP = Spot("pickup", _VIEW, scenes.RIVERSIDE_TRIP.pickup)
_VEHICLES = {name: Spot(name.lower(), _VIEW, at) for name, at in scenes.IDLE_VEHICLES.items()}
INPUTS = (
    Slider("lookups", "Road look-ups, at most", 0, len(_VEHICLES), 1, 0),
    _PICKUP,
    *_VEHICLES.values(),
)

_BRIDGE = town.BRIDGES[1] * town.BLOCK_M, (town.SOUTH_BANK + 0.5) * town.BLOCK_M


def draw(width: int, lookups: float, pickup: Corner, **corners: Corner) -> Shown:
    trip = scenes.RIVERSIDE_TRIP._replace(pickup=pickup)
    found = search(trip, {name: corners[spot.name] for name, spot in _VEHICLES.items()})
    tried, centre = found.tried[: int(lookups)], points_m(found.pickup)
    best, is_over = found.best_after(len(tried)), tried == found.tried
    has_won = is_over and found.nearest is not None
    best_mark = (Role.WINNER if has_won else Role.NEAREST_IDLE).value
    diagram = Diagram(width, _VIEW, "Idle vehicles on both sides of a river, around a pickup")
    diagram.mark(centre, END_MARK, "Pickup", drag=_PICKUP)
    for vehicle in found.by_straight_line:
        mark = best_mark if vehicle == best else Role.IDLE.value._replace(radius_px=6)
        name = vehicle.name if diagram.is_narrow else f"Vehicle {vehicle.name}"
        drive = f": {minutes(vehicle.road_ms)} by road" if vehicle in tried else ""
        diagram.mark(points_m(vehicle.node), mark, name + drive, drag=_VEHICLES[vehicle.name])
        if vehicle not in tried:
            diagram.line([points_m(vehicle.node), centre], GREY, 1.5, dashed=True)
    for vehicle in sorted(tried, key=lambda vehicle: vehicle == best):
        colour = best_mark.colour if vehicle == best else GREY
        diagram.line(route_m([vehicle.node, found.pickup]), colour)
    diagram.shape(found.waiting_circle, REQUEST, "Waiting circle", fill=0)
    if best is not None:
        label = f"{minutes(best.road_ms)} in a straight line"
        diagram.shape(found.straight_circle(best.road_ms), REACH, label)
    diagram.line(
        np.add(_BRIDGE, [(0, -town.BLOCK_M / 2), (0, town.BLOCK_M / 2)]), GREY, 9, opacity=0.6
    )
    diagram.label(_BRIDGE, "Bridge", GREY)
    diagram.keys += [
        line_key(GREY, "Straight line", "No road look-up yet.", dashed=True),
        line_key(GREY, "Road, looked up", "Slower than the best.", width_px=3),
        line_key(best_mark.colour, "Best so far", "The quickest by road.", width_px=3),
    ]
    unknown, vehicles = "skipped" if is_over else "?", found.by_straight_line
    rows = [
        ("Straight", *(_bare(vehicle.straight_ms) for vehicle in vehicles)),
        ("By road", *(_bare(one.road_ms) if one in tried else unknown for one in vehicles)),
    ]
    times = table(("Minutes", *(vehicle.name for vehicle in vehicles)), rows)
    return Shown(diagram, times + _next_move(found, len(tried)))


def _bare(ms: int) -> str:
    return minutes(ms).removesuffix(" min")


def _next_move(found: IdleLookups, lookups: int) -> str:
    best, untried = found.best_after(lookups), found.by_straight_line[lookups:]
    if lookups < len(found.tried):
        name, straight = untried[0].name, minutes(untried[0].straight_ms)
        if best is None:
            return paragraph(f"{name} is the nearest in a straight line, so it goes first.", "info")
        return paragraph(
            f"Best so far: {best.name}, {minutes(best.road_ms)}. {name} is {straight} away in a "
            "straight line, so it might do better.",
            "info",
        )
    if found.nearest is None:
        return paragraph("No idle vehicle can reach the pickup within the wait.", "warning")
    drive = f"{found.nearest.name} is the nearest, with {minutes(found.nearest.road_ms)}."
    if untried:
        drive += (
            f" {untried[0].name} would need {minutes(untried[0].straight_ms)} even in a straight "
            "line, so the search stops."
        )
    return paragraph(drive, "good")

"""One vehicle's plans on the map: its route, its numbered stops and its detour ellipses."""

from collections import defaultdict

import pydeck as pdk

from geoprune import wording
from geoprune.compiled import Floats, Rows
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.questions import detour_ellipses
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.schedule import PICKUP, TARGET
from geoprune.geometry import Ellipse
from geoprune.picture.drawing import Drawing
from geoprune.picture.layers import Path, dots, labels, lines, node_places, outline, places
from geoprune.picture.legend import area_key, line_key
from geoprune.picture.palette import BLUE, GREY, WHITE, Colour, Mark
from geoprune.picture.request_layers import DROPOFF_SIGN, PICKUP_SIGN, box_layer
from geoprune.picture.vehicle_layers import vehicle_row


def draw_ellipses(
    drawing: Drawing,
    fleet: Fleet,
    vehicle: int,
    colour: Colour,
    *,
    leg: int | None = None,
    boxes: bool = False,
) -> None:
    """The vehicle's detour ellipses, or one leg's. Those that are drawn already stay."""
    network = drawing.explanation.scenario.city.network
    every = detour_ellipses(fleet, vehicle, drawing.explanation.bound_speed_kph)
    shapes = {at: shape for at, shape in enumerate(every, 1) if leg in (None, at)}
    rows = [
        {
            "path": outline(network, shape, 48),
            "t": f"Detour ellipse of leg {at}: {wording.distance(shape.major_m)} long",
        }
        for at, shape in shapes.items()
    ]
    if all(layer.id != "detour-ellipses" for layer in drawing.under):
        drawing.under.insert(0, lines("detour-ellipses", rows, colour, 1.5, opacity=0.8))
        drawing.keys += [_ellipse_key(colour)] * bool(rows)
    if boxes:
        drawing.under.append(box_layer("detour-boxes", network, list(shapes.values()), colour))


def kept_ellipse_layer(
    explanation: Explanation, owned: list[tuple[int, Ellipse]], opacity: float
) -> pdk.Layer:
    """Thin outlines for many (vehicle, ellipse) pairs."""
    network = explanation.scenario.city.network
    rows = [
        vehicle_row(explanation, vehicle, "an ellipse") | {"path": outline(network, shape, 32)}
        for vehicle, shape in owned
    ]
    return lines("kept-ellipses", rows, BLUE, 1, opacity=opacity)


def draw_route(
    drawing: Drawing, position: Floats, now: Rows, after: Rows | None, colour: Colour
) -> None:
    """The route and its stops as they are or, over the old route, as they would be `after`."""

    def path(schedule: Rows) -> Path:
        return [places(position), *drawing.road(schedule["node"])] if len(schedule) > 1 else []

    if after is not None:
        before = [{"path": path(now), "t": "Its route before the request"}]
        drawing.under.append(lines("route-before", before, GREY, 8, opacity=0.55))
    schedule, tip = (now, "Its route") if after is None else (after, "Its route with the request")
    drawing.under.append(lines("route", [{"path": path(schedule), "t": tip}], colour, 3.5))
    drawing.over += _stop_layers(drawing.explanation, schedule, colour)
    drawing.keys += _route_keys(colour, has_legs=len(now) > 1, has_after=after is not None)


def _stop_layers(explanation: Explanation, schedule: Rows, colour: Colour) -> list[pdk.Layer]:
    """Stops on one node share a label. A drop-off's dot is hollow."""
    numbers, tips, boardings = defaultdict(list), defaultdict(list), set()
    for number, stop in enumerate(schedule[1:], 1):
        node, arrival = int(stop["node"]), wording.clock(stop["arrival_ms"])
        if stop["kind"] == TARGET:
            numbers[node].append("Heading here")
            tips[node].append(f"Repositioning, to arrive at {arrival}")
            continue
        kind, sign = (
            ("pickup", PICKUP_SIGN) if stop["kind"] == PICKUP else ("drop-off", DROPOFF_SIGN)
        )
        boardings |= {node} if stop["kind"] == PICKUP else set()
        leaves = wording.clock(stop["departure_ms"])
        numbers[node].append(f"{sign}{number}")
        tips[node].append(
            f"Stop {number}: {kind} of request {explanation.request_id(stop['request'])} at "
            f"{arrival}, due by {wording.clock(stop['deadline_ms'])}"
            + f", leaves at {leaves}"
            * (leaves != arrival)
        )
    spots = node_places(explanation.scenario.city.network, list(numbers))
    rows = [
        {"p": place, "label": " ".join(numbers[node]), "t": "\n".join(tips[node])}
        for node, place in zip(numbers, spots, strict=True)
    ]
    holes = [{"p": p} for node, p in zip(numbers, spots, strict=True) if node not in boardings]
    return [
        dots("stops", rows, Mark(colour, 5.5, WHITE, False, "Stop", "")),
        dots("stop-holes", holes, Mark(WHITE, 2.2, None, False, "", ""), pickable=False),
        labels("stop-numbers", rows, colour, offset_px=(20, 0), size_px=11),
    ]


def schedule_keys(colour: Colour, *, has_legs: bool, has_after: bool) -> list[str]:
    routes = _route_keys(colour, has_legs=has_legs, has_after=has_after)
    return [_ellipse_key(colour)] * has_legs + routes


def _ellipse_key(colour: Colour) -> str:
    meaning = "How far the vehicle may stray on one leg and still keep every promise."
    return area_key(colour, "Detour ellipses", meaning, opacity=0)


def _route_keys(colour: Colour, *, has_legs: bool, has_after: bool) -> list[str]:
    keys = []
    if has_legs and has_after:
        keys.append(line_key(GREY, "Route before", "Its route without the request.", width_px=6))
    if has_legs or has_after:
        title = f"Route{' after' * has_after}: {PICKUP_SIGN} pickup, {DROPOFF_SIGN} drop-off"
        keys.append(line_key(colour, title, "Stops are numbered in driving order.", width_px=3))
    return keys

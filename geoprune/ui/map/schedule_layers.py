"""One vehicle's plans on the map: its route, its numbered stops and its detour ellipses."""

from collections import defaultdict

import pydeck as pdk

from geoprune import wording
from geoprune.compiled import Floats, Rows
from geoprune.explanation.explanation import Explanation
from geoprune.geometry import Ellipse
from geoprune.network.graph import Network
from geoprune.ui.map.layers import Path, dots, labels, lines, node_places, outline, places
from geoprune.ui.map.legend import area_key, line_key
from geoprune.ui.map.palette import BLUE, GREY, WHITE, Colour, Mark
from geoprune.ui.map.streets import streets_of
from geoprune.ui.map.vehicle_layers import vehicle_row


def ellipse_layer(
    network: Network, ellipses: list[Ellipse], colour: Colour, *, first_leg: int = 1
) -> pdk.Layer:
    rings = [outline(network, ellipse, 48) for ellipse in ellipses]
    rows = [
        {"path": ring, "t": f"Detour ellipse of leg {leg}: {wording.distance(shape.major_m)} long"}
        for leg, (ring, shape) in enumerate(zip(rings, ellipses, strict=True), first_leg)
    ]
    return lines("detour-ellipses", rows, colour, 1.5)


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


def route_layers(
    explanation: Explanation, position: Floats, now: Rows, after: Rows | None, colour: Colour
) -> list[pdk.Layer]:
    """The route as it is and, if given, as it would be with the request."""

    def path(schedule: Rows) -> Path:
        scenario = explanation.scenario
        way = streets_of(scenario.city.network).route(scenario.times, schedule["node"])
        return [places(position), *way] if len(schedule) > 1 else []

    if after is None:
        return [lines("route", [{"path": path(now), "t": "Its route"}], colour, 3.5)]
    before = [{"path": path(now), "t": "Its route before the request"}]
    return [
        lines("route-before", before, GREY, 8, opacity=0.65),
        lines("route", [{"path": path(after), "t": "Its route with the request"}], colour, 3.5),
    ]


def stop_layers(explanation: Explanation, schedule: Rows, colour: Colour) -> list[pdk.Layer]:
    """Stops on one node share a label."""
    numbers, tips = defaultdict(list), defaultdict(list)
    for number, stop in enumerate(schedule[1:], 1):
        kind = "pickup" if stop["boarding"] > 0 else "drop-off"
        numbers[int(stop["node"])].append(str(number))
        tips[int(stop["node"])].append(
            f"Stop {number}: {kind} of request {explanation.request_id(stop['request'])} at "
            f"{wording.clock(stop['arrival_ms'])}, due by {wording.clock(stop['deadline_ms'])}"
        )
    spots = node_places(explanation.scenario.city.network, list(numbers))
    rows = [
        {"p": place, "label": ",".join(numbers[node]), "t": "\n".join(tips[node])}
        for node, place in zip(numbers, spots, strict=True)
    ]
    return [
        dots("stops", rows, Mark(colour, 4, WHITE, False, "Stop", "")),
        labels("stop-numbers", rows, colour, offset_px=(15, 0)),
    ]


def schedule_keys(colour: Colour, *, has_legs: bool, has_after: bool) -> list[str]:
    keys = []
    if has_legs:
        meaning = "How far the vehicle may stray on one leg and still keep every promise."
        keys.append(area_key(colour, "Detour ellipses", meaning, opacity=0))
    if has_legs and has_after:
        keys.append(line_key(GREY, "Route before", "Its route without the request.", width_px=6))
    if has_legs or has_after:
        title = "Route after, stops numbered" if has_after else "Route, stops numbered"
        keys.append(line_key(colour, title, "Stops are numbered in driving order.", width_px=3))
    return keys

"""The request on the map: its two ends and its two shapes."""

import pydeck as pdk

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.geometry import Ellipse, bounding_box
from geoprune.network.graph import Network
from geoprune.picture.layers import Handle, Path, dots, labels, lines, node_places, outline
from geoprune.picture.palette import REQUEST, WHITE, Colour, Mark

END_MARK = Mark(REQUEST, 6, WHITE, False, "Pickup and drop-off", "The two ends of the request.")
PICKUP_SIGN, DROPOFF_SIGN = "▲", "▼"
_END_NAMES = f"{PICKUP_SIGN} Pickup", f"{DROPOFF_SIGN} Drop-off"


def request_shape_layers(explanation: Explanation, *, boxes: bool = False) -> list[pdk.Layer]:
    network = explanation.scenario.city.network
    circle, ellipse = explanation.waiting_circle, explanation.request_ellipse
    circle_tip = f"Waiting circle: radius {wording.distance(circle.major_m / 2)}"
    ellipse_tip = f"Request ellipse: {wording.distance(ellipse.major_m)} long"
    request = explanation.request
    pickup, dropoff = node_places(network, [request.origin, request.destination])
    middle = [(pickup[0] + dropoff[0]) / 2, (pickup[1] + dropoff[1]) / 2]
    circle_row = {"path": outline(network, circle), "t": circle_tip, "opens_from": pickup}
    ellipse_row = {"path": outline(network, ellipse), "t": ellipse_tip, "opens_from": middle}
    return [
        lines("waiting-circle", [circle_row | {"handle": "rim"}], REQUEST),
        lines("request-ellipse", [ellipse_row], REQUEST, dashed=True),
        *([box_layer("request-boxes", network, [circle, ellipse], REQUEST)] if boxes else []),
    ]


def box_layer(name: str, network: Network, shapes: list[Ellipse], colour: Colour) -> pdk.Layer:
    tip = "Box: what the index knows of a shape"
    rows = [{"path": outline(network, bounding_box(shape)), "t": tip} for shape in shapes]
    return lines(name, rows, colour, 1, opacity=0.8)


def request_end_layers(explanation: Explanation) -> list[pdk.Layer]:
    request = explanation.request
    ends = node_places(explanation.scenario.city.network, [request.origin, request.destination])
    deadlines_ms = request.latest_pickup_ms, request.latest_dropoff_ms
    rows = [
        {"p": place, "label": name, "t": f"{name[2:]}, due by {wording.clock(deadline_ms)}"}
        for place, name, deadline_ms in zip(ends, _END_NAMES, deadlines_ms, strict=True)
    ]
    return [
        dots("request-ends", rows, END_MARK),
        dots(
            "dropoff-hole", [{"p": ends[1]}], Mark(WHITE, 2.5, None, False, "", ""), pickable=False
        ),
        labels("pickup-label", rows[:1], REQUEST, offset_px=(-38, 0)),
        labels("dropoff-label", rows[1:], REQUEST, offset_px=(-43, 0)),
    ]


def request_handles(explanation: Explanation) -> list[Handle]:
    """The pickup, the drop-off and the waiting circle's rim, whose moves `hand` reads."""
    network, request = explanation.scenario.city.network, explanation.request
    pickup, dropoff = node_places(network, [request.origin, request.destination])
    rim = outline(network, explanation.waiting_circle, 16) or [pickup]
    return [
        Handle("rim", "Rim of the waiting circle: move it to try another wait limit", rim),
        Handle("dropoff", "Drop-off: move it to try another", [dropoff]),
        Handle("pickup", "Pickup: move it to try another", [pickup]),
    ]


def request_focus(explanation: Explanation, vehicle: int | None = None) -> Path:
    """The places to see: the request, its shapes over the city, and the vehicle or the winner."""
    network, request = explanation.scenario.city.network, explanation.request
    low, high = (network.lon.min(), network.lat.min()), (network.lon.max(), network.lat.max())
    shapes = explanation.waiting_circle, explanation.request_ellipse
    rim = [place for shape in shapes for place in outline(network, shape, 16)]
    clipped = [[min(max(p[i], low[i]), high[i]) for i in (0, 1)] for p in rim]
    nodes = [request.origin, request.destination]
    if (vehicle := explanation.winner if vehicle is None else vehicle) is not None:
        nodes.append(explanation.nodes[vehicle])
    return clipped + node_places(network, nodes)

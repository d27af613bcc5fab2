"""The request on the map: its two ends and its two shapes."""

from collections.abc import Collection

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.geometry import Ellipse, bounding_box
from geoprune.network.graph import Network
from geoprune.picture.layers import Handle, node_places, outline
from geoprune.picture.marks import Areas, Dots, Labels, Layer, Lines, Names, Path, stop_key
from geoprune.picture.palette import REQUEST, WHITE, Colour, Mark

END_MARK = Mark(REQUEST, 6, WHITE, False, "Pickup and drop-off", "The two ends of the request.")
PICKUP_SIGN, DROPOFF_SIGN = "▲", "▼"
_HOLE = Mark(WHITE, 2.5, None, False, "", "")
_FAINT = 0.45


def request_shape_layers(
    explanation: Explanation,
    *,
    boxes: bool = False,
    is_faint: bool = False,
    besides: Collection[Ellipse] = (),
) -> list[Layer]:
    """Each is named along its outline, unless it is among those that are drawn `besides`."""
    network, request = explanation.scenario.city.network, explanation.request
    circle, ellipse = explanation.waiting_circle, explanation.request_ellipse
    pickup, dropoff = node_places(network, [request.origin, request.destination])
    wait = wording.duration(max(request.latest_pickup_ms - explanation.fleet.now_ms, 0))
    pickup_key, dropoff_key = _end_keys(explanation)
    rim = {
        "path": outline(network, circle),
        "t": f"Waiting circle: radius {wording.distance(circle.major_m / 2)}",
        "opens_from": pickup,
        "stops": [pickup_key],
        "handle": "rim",
    }
    edge = {
        "path": outline(network, ellipse),
        "t": f"Request ellipse: {wording.distance(ellipse.major_m)} long",
        "opens_from": [(pickup[0] + dropoff[0]) / 2, (pickup[1] + dropoff[1]) / 2],
        "stops": [dropoff_key],
    }
    names = [
        {"path": row["path"], "label": name if is_faint else f"{name}: {meaning}", "short": name}
        for shape, row, name, meaning in (
            (circle, rim, "Waiting circle", f"within {wait} of the pickup"),
            (ellipse, edge, "Request ellipse", "as far as this ride may stray"),
        )
        if shape not in besides
    ]
    fill = [] if is_faint else [{"ring": rim["path"], "opens_from": pickup}]
    opacity, width_px = (_FAINT, 1.2) if is_faint else (1, 2)
    return [
        Areas("waiting-area", fill, REQUEST, 0.05),
        Lines("waiting-circle", [rim], REQUEST, width_px, opacity=opacity),
        Lines("request-ellipse", [edge], REQUEST, width_px, opacity=opacity, dashed=True),
        *(box_layers("request-boxes", network, [circle, ellipse], REQUEST) if boxes else []),
        Names("request-names", names, REQUEST, size_px=11 if is_faint else 13),
    ]


def box_layers(name: str, network: Network, shapes: list[Ellipse], colour: Colour) -> list[Layer]:
    """The first is named for them all."""
    tip = "Box: what the index knows of a shape"
    rows = [{"path": outline(network, bounding_box(shape)), "t": tip} for shape in shapes]
    names = [{"path": row["path"], "label": tip, "short": "Box"} for row in rows[:1]]
    return [
        Lines(name, rows, colour, 1, opacity=0.8),
        Names(f"{name}-name", names, colour, size_px=11),
    ]


def end_layers(explanation: Explanation) -> list[Layer]:
    request, scenario = explanation.request, explanation.scenario
    ends = node_places(scenario.city.network, [request.origin, request.destination])
    deadlines_ms = request.latest_pickup_ms, request.latest_dropoff_ms
    names = f"{PICKUP_SIGN} Pickup", f"{DROPOFF_SIGN} Drop-off"
    rows = [
        {"p": place, "t": f"{name[2:]}, due by {scenario.clock(deadline_ms)}", "stops": [key]}
        for place, name, deadline_ms, key in zip(
            ends, names, deadlines_ms, _end_keys(explanation), strict=True
        )
    ]
    pickup, dropoff = (
        [row | {"label": name, "handle": handle}]
        for row, name, handle in zip(rows, names, ("pickup", "dropoff"), strict=True)
    )
    return [
        Dots("request-ends", rows, END_MARK),
        Dots("dropoff-hole", [{"p": ends[1]}], _HOLE, pickable=False),
        Labels("dropoff-label", dropoff, REQUEST, is_chip=True),
        Labels("pickup-label", pickup, REQUEST, is_chip=True),
    ]


def request_handles(explanation: Explanation) -> list[Handle]:
    """The pickup, the drop-off and the waiting circle's rim, whose gestures `gestures` reads."""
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


def _end_keys(explanation: Explanation) -> tuple[str, str]:
    request_id = explanation.request_id(explanation.request.number)
    return stop_key(request_id, is_pickup=True), stop_key(request_id, is_pickup=False)

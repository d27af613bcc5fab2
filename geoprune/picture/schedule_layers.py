"""A vehicle's plans on the map: its route, its numbered stops and its detour ellipses."""

from collections import defaultdict

import numpy as np

from geoprune.compiled import OneRow, Rows
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.places import at_corner
from geoprune.explanation.questions import detour_ellipses
from geoprune.fleet.schedule import PICKUP, TARGET, driving_allowed_ms
from geoprune.geometry import Ellipse, bounding_box
from geoprune.picture.drawing import Drawing
from geoprune.picture.layers import node_places, outline
from geoprune.picture.legend import line_key
from geoprune.picture.marks import Dots, Hairlines, Labels, Layer, Lines, Row, stop_key
from geoprune.picture.palette import FAULT, GREY, REACH, SLACK, WHITE, Mark
from geoprune.picture.request_layers import DROPOFF_SIGN, PICKUP_SIGN, box_layers
from geoprune.picture.streets import streets_of
from geoprune.wording import distance, duration

ROUTE_PX = 3.5
BEFORE_KEY = line_key(GREY, "Route before", "Its route without the request.", dashed=True)
FAULT_RING = Mark(FAULT, 12, None, True, "", "")

_MAX_NAMED_ALIKE = 4
_HOLE = Mark(WHITE, 2.2, None, False, "", "")


def draw_ellipses(
    drawing: Drawing, vehicle: int, *, leg: int | None = None, boxes: bool = False
) -> None:
    """The vehicle's detour ellipses, or one leg's, each named by the time that it stands for."""
    explanation, schedule = drawing.explanation, drawing.fleet.schedule(vehicle)
    every = detour_ellipses(drawing.fleet, vehicle, explanation.bound_speed_kph)
    shapes = {at: shape for at, shape in enumerate(every, 1) if leg in (None, at)}
    rows: list[Row] = []
    others = {at: shape for at, shape in shapes.items() if shape not in drawing.shapes}
    widest = max(others.values(), key=lambda shape: shape.major_m, default=None)
    for at, shape in others.items():
        if ring := outline(drawing.network, shape):
            spare = f"{duration(schedule['slack_ms'][at])} to spare"
            rows.append(
                {
                    "path": ring,
                    "t": f"Detour ellipse of leg {at}: {spare}, {distance(shape.major_m)} long",
                    "stops": [key_of(explanation, schedule[at])],
                    "label": f"Detour ellipse: {spare}" if shape is widest else spare,
                    "short": spare,
                    "opens_from": np.mean(ring, axis=0).round(5).tolist(),
                }
            )
    if len(rows) > _MAX_NAMED_ALIKE:
        _name_each_time_once(rows)
    drawing.shape("detour-ellipses", rows, SLACK, strength=0.25 if drawing.shapes else 0.6)
    if boxes:
        drawing.under += box_layers("detour-boxes", drawing.network, list(shapes.values()), SLACK)


def _name_each_time_once(rows: list[Row]) -> None:
    """Legs before the same tight stop share their time to spare, and would repeat it."""
    said = set()
    for row in sorted(rows, key=lambda row: row["label"] == row["short"]):
        if row["short"] in said:
            del row["label"]
        said.add(row["short"])


def draw_leg(drawing: Drawing, vehicle: int, leg: int) -> None:
    """One leg's ellipse and box, over the streets that the leg could really use."""
    schedule, explanation = drawing.fleet.schedule(vehicle), drawing.explanation
    start, stop = schedule["node"][leg - 1 : leg + 1]
    edges = explanation.scenario.times.edges_within(start, stop, driving_allowed_ms(schedule, leg))
    starts, ends = streets_of(drawing.network).pieces_of(edges)
    pieces = {"a": starts, "b": ends}
    drawing.under.append(Hairlines("reachable-streets", pieces, REACH, 1.8, opacity=0.7))
    meaning = "Usable on this leg without breaking a deadline."
    drawing.keys.append(line_key(REACH, "Reachable streets", meaning))
    draw_route(drawing, vehicle)
    draw_ellipses(drawing, vehicle, leg=leg, boxes=True)
    box = bounding_box(explanation.detour_ellipses(vehicle)[leg - 1])
    drawing.focus = outline(drawing.network, box) + node_places(drawing.network, [start, stop])


def kept_ellipse_layer(
    explanation: Explanation, owned: list[tuple[int, Ellipse]], opacity: float
) -> Lines:
    """Thin outlines for many (vehicle, ellipse) pairs."""
    network = explanation.scenario.city.network
    rows = [
        {
            "vehicle": vehicle,
            "t": f"A detour ellipse of vehicle {explanation.vehicle_id(vehicle)}",
            "path": outline(network, shape, 32),
        }
        for vehicle, shape in owned
    ]
    return Lines("kept-ellipses", rows, SLACK, 1, opacity=opacity)


def draw_route(drawing: Drawing, vehicle: int, after: Rows | None = None) -> None:
    """The route and its stops as they are or, over the old route, as they would be `after`."""
    now, colour = drawing.fleet.schedule(vehicle), drawing.colour(vehicle)
    if after is not None and len(now) > 1:
        before = [{"path": drawing.route(vehicle, now), "t": "Its route before the request"}]
        drawing.under.append(Lines("route-before", before, GREY, 2, dashed=True))
        drawing.keys.append(BEFORE_KEY)
    schedule, tip = (now, "Its route") if after is None else (after, "Its route with the request")
    path = drawing.route(vehicle, schedule)
    drawing.under.append(Lines("route", [{"path": path, "t": tip}], colour, ROUTE_PX))
    drawing.over += stop_layers(drawing, vehicle, schedule, "stop")
    drawing.frame([drawing.position(vehicle), *path])


def stop_layers(drawing: Drawing, vehicle: int, schedule: Rows, name: str) -> list[Layer]:
    """Those that it has already, numbered as they are now. Stops on one node share a label.

    A drop-off's dot is hollow, and a stop that is late already is ringed.
    """
    explanation, colour = drawing.explanation, drawing.colour(vehicle)
    now = drawing.fleet.schedule(vehicle)
    overdue_ms = {
        key_of(explanation, stop): late_ms
        for stop, late_ms in zip(now, explanation.late_ms(now), strict=True)
        if late_ms
    }
    is_old = (schedule["request"] != explanation.request.number) | (schedule["kind"] == TARGET)
    old = schedule[1:][is_old[1:]]
    deadlines_ms = explanation.deadlines_ms(schedule)[1:][is_old[1:]]
    halts: dict[int, list[tuple[int, OneRow]]] = defaultdict(list)
    for number, stop in enumerate(old, 1):
        halts[int(stop["node"])].append((number, stop))
    rows, holes, late = [], [], []
    for place, stops in zip(node_places(drawing.network, list(halts)), halts.values(), strict=True):
        row = {
            "p": place,
            "label": " ".join(_sign(number, stop) for number, stop in stops),
            "t": "\n".join(
                _stop_tip(explanation, at, stop, deadlines_ms[at - 1]) for at, stop in stops
            ),
            "stops": [key_of(explanation, stop) for _, stop in stops],
        }
        rows.append(row)
        if all(stop["kind"] != PICKUP for _, stop in stops):
            holes.append({"p": place})
        if late_ms := max(overdue_ms.get(key, 0) for key in row["stops"]):
            late.append(row | {"label": f"Already {duration(late_ms)} late"})
    layers: list[Layer] = [
        Dots(f"{name}s", rows, Mark(colour, 5, WHITE, False, "Stop", "")),
        Dots(f"{name}-holes", holes, _HOLE, pickable=False),
        Labels(f"{name}-numbers", rows, colour, size_px=12),
    ]
    if late:
        layers += [
            Dots(f"{name}s-overdue", late, FAULT_RING._replace(radius_px=9), pickable=False),
            Labels(f"{name}s-overdue-labels", late, FAULT, size_px=12),
        ]
    return layers


def key_of(explanation: Explanation, stop: OneRow) -> str:
    return stop_key(explanation.request_id(stop["request"]), is_pickup=stop["kind"] == PICKUP)


def _sign(number: int, stop: OneRow) -> str:
    if stop["kind"] == TARGET:
        return "Heading here"
    return f"{PICKUP_SIGN if stop['kind'] == PICKUP else DROPOFF_SIGN}{number}"


def _stop_tip(explanation: Explanation, number: int, stop: OneRow, deadline_ms: int) -> str:
    times_ms = stop["arrival_ms"], deadline_ms, stop["departure_ms"]
    arrival, due, leaves = map(explanation.scenario.clock, times_ms)
    if stop["kind"] == TARGET:
        return f"Rebalancing, to arrive at {arrival}"
    kind = "pickup" if stop["kind"] == PICKUP else "drop-off"
    request_id = explanation.request_id(stop["request"])
    where = at_corner(explanation, int(stop["node"]))
    tip = f"Stop {number}: {kind} of request {request_id}{where} at {arrival}, due by {due}"
    return tip + f", leaves at {leaves}" * (leaves != arrival)

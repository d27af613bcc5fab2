"""All that the hand can move on the Sandbox's map, and the marks that can be clicked."""

from geoprune.explanation.tables import by_interest
from geoprune.picture.layers import Handle, node_places
from geoprune.picture.marks import Dots, Layer, Row, stop_key
from geoprune.picture.palette import INK, Mark
from geoprune.picture.request_layers import request_handles
from geoprune.picture.streets import streets_of
from geoprune.picture.vehicle_layers import ROLES, roles_at
from geoprune.snapshots import Stop
from geoprune.ui.sandbox.view import CLOSE, MAX_LISTED, View

_SPOT = Mark(INK, 7, None, True, "", "")
_PICKED_STOP = _SPOT._replace(radius_px=13)


def listed_vehicles(view: View) -> list[int]:
    """Those that have handles and a line in the list: all, or the most telling of a large fleet."""
    if len(view.snapshot.vehicles) <= MAX_LISTED:
        return list(range(len(view.snapshot.vehicles)))
    telling = by_interest(view.explanation)[:MAX_LISTED].tolist()
    return sorted({*telling, *([] if view.chosen is None else [view.chosen])})


def stop_name(stop: Stop) -> str:
    return f"{'pickup' if stop.kind == 'pickup' else 'drop-off'} of rider {stop.request_id}"


def handles(view: View) -> list[Handle]:
    """From the bottom up: the rim, stops, vehicles, and the request's ends."""
    explanation, network = view.explanation, view.snapshot.city.network
    positions, roles = streets_of(network).positions(explanation.fleet), roles_at(explanation)
    rim, *ends = (one._replace(gesture={"edit": one.name}) for one in request_handles(explanation))
    stops, vehicles = [], []
    for position in listed_vehicles(view):
        vehicle, colour = view.snapshot.vehicles[position], ROLES[roles[position]].value.colour
        name = str(vehicle.vehicle_id)
        vehicles.append(
            Handle(
                f"vehicle {name}",
                f"Vehicle {name}: move it, or press it to change its riders",
                [positions[position].tolist()],
                kind="vehicle",
                data={"vehicle": name},
                gesture={"edit": "vehicle", "of": name},
                colour=colour,
            )
        )
        for at, stop in enumerate(vehicle.stops):
            key = stop_key(stop.request_id, is_pickup=stop.kind == "pickup")
            stops.append(
                Handle(
                    f"stop {key}",
                    f"Vehicle {name}'s {stop_name(stop)}: move it, or press it for more",
                    node_places(network, [stop.node]),
                    kind="stop",
                    data={"vehicle": name, "stop": key},
                    gesture={"edit": "stop", "of": name, "stop": at},
                    colour=colour,
                )
            )
    return [rim, *stops, *vehicles, *ends]


def click_layers(view: View) -> list[Layer]:
    """An unseen mark that takes the clicks on each stop, and a ring on what was clicked."""
    network, vehicles = view.snapshot.city.network, view.snapshot.vehicles
    stops: list[Row] = [
        {
            "p": node_places(network, stop.node),
            "gesture": CLOSE | {"chosen": str(vehicle.vehicle_id), "at_stop": at},
        }
        for vehicle in (vehicles[position] for position in listed_vehicles(view))
        for at, stop in enumerate(vehicle.stops)
    ]
    layers: list[Layer] = [Dots("stop-buttons", stops, _SPOT, opacity=0)] if stops else []
    node, mark = view.at_node, _SPOT
    if view.chosen is not None and view.at_stop is not None:
        node, mark = vehicles[view.chosen].stops[view.at_stop].node, _PICKED_STOP
    if node is not None:
        layers.append(Dots("spot", [{"p": node_places(network, node)}], mark, pickable=False))
    return layers

"""Things that several steps draw, drawn the same way in each."""

import numpy as np

from geoprune.explanation.explanation import Explanation
from geoprune.lessons.fitting import Fitting
from geoprune.lessons.town import points_m
from geoprune.ui.learn.city_map import CityMap
from geoprune.ui.learn.diagram import Diagram
from geoprune.ui.map import vehicle_layers as vehicles
from geoprune.ui.map.legend import line_key
from geoprune.ui.map.palette import GREEN, WHITE, Colour, Mark, Role
from geoprune.ui.map.request_layers import END_MARK
from geoprune.ui.map.streets import streets_of


def stop_mark(colour: Colour) -> Mark:
    return Mark(colour, 4, None, True, "Stop", "")


def vehicle_mark(colour: Colour) -> Mark:
    return Mark(colour, 7, WHITE, False, "Vehicle", "")


def draw_new_request(diagram: Diagram, fitting: Fitting) -> None:
    diagram.mark(points_m(fitting.request.origin), END_MARK, "Pickup")
    diagram.mark(points_m(fitting.request.destination), END_MARK, "Drop-off")


def draw_decision(city_map: CityMap, explanation: Explanation) -> None:
    """The fleet by what each vehicle is to the request, and the winner with its new route."""
    positions = streets_of(city_map.network).positions(explanation.fleet)
    roles = vehicles.roles_at(explanation)
    if match := explanation.match:
        city_map.route(positions[match.vehicle], explanation.schedule_after(match), GREEN)
        city_map.keys.append(line_key(GREEN, "Winner's new route", "With the request.", width_px=3))
        name = f"Winner: vehicle {explanation.vehicle_id(match.vehicle)}"
        city_map.labels.beside(positions[match.vehicle], name, GREEN)
    if (best := explanation.brute_force) and best.vehicle != explanation.winner:
        name = f"Lost: vehicle {explanation.vehicle_id(best.vehicle)}, the best"
        city_map.labels.beside(positions[best.vehicle], name, Role.LOST.value.colour)
    everyone = np.ones(len(positions), bool)
    city_map.layers += vehicles.vehicle_layers(explanation, positions, roles, everyone)
    city_map.labels.avoid_dots(positions[explanation.is_candidate | explanation.lost], cost=10)
    city_map.keys[:0] = vehicles.role_keys(roles)
    city_map.request_ends(explanation)

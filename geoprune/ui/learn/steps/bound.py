"""One real request at a bound speed that is too low, right, or too high."""

from geoprune.explanation.explanation import Explanation
from geoprune.lessons import scenes
from geoprune.lessons.manhattan import Price, at_every_speed, decide, price_of
from geoprune.lessons.scenes import LonLat
from geoprune.lessons.telling_requests import breakable_request
from geoprune.picture.legend import area_key, legend
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import (
    GREY,
    KEPT,
    LOST,
    REQUEST,
    Colour,
    css,
)
from geoprune.picture.streets import streets_of
from geoprune.picture.vehicle_layers import role_keys, roles_at
from geoprune.simulation.run import Run
from geoprune.ui.learn.city_map import DROPOFF, PICKUP, CityMap, outlines
from geoprune.ui.learn.inputs import Slider
from geoprune.ui.learn.marks import draw_fleet, draw_winner
from geoprune.ui.learn.reading import Shown
from geoprune.wording import count, duration

_SPEEDS, _TRUE_KPH = scenes.BOUND_SPEEDS_KPH, scenes.SETTINGS.speed_kph
INPUTS = (
    Slider(
        "speed",
        f"Bound speed (vehicles drive at {_TRUE_KPH:g} km/h)",
        _SPEEDS[0],
        _SPEEDS[-1],
        _SPEEDS.step,
        _TRUE_KPH,
        "km/h",
    ),
    PICKUP,
    DROPOFF,
)

_TALLEST_BAR_REM = 2.6


def draw_map(run: Run, speed: float, pickup: LonLat | None, dropoff: LonLat | None) -> Shown:
    number = breakable_request(run)
    real, at_speed = decide(run, number), at_every_speed(run, number, pickup, dropoff)
    shown, safe = at_speed[speed], at_speed[_TRUE_KPH]
    view = outlines(run, [real.waiting_circle, real.request_ellipse])
    city_map = CityMap(run, view, "A request's shapes at the chosen bound speed")
    positions, roles = streets_of(city_map.network).positions(shown.fleet), roles_at(shown)
    if (best := shown.brute_force) and best.vehicle != shown.winner:
        name = f"Lost: vehicle {shown.vehicle_id(best.vehicle)}, the best"
        city_map.label(positions[best.vehicle], name, LOST, is_chip=True)
    draw_winner(city_map, shown, positions)
    city_map.shape(shown.waiting_circle, REQUEST, f"Waiting circle at {speed:g} km/h", fill=0.04)
    city_map.shape(shown.request_ellipse, REQUEST, "Request ellipse", dashed=True, fill=0)
    if speed != _TRUE_KPH:
        label = f"At the true {_TRUE_KPH:g} km/h"
        city_map.shape(safe.waiting_circle, GREY, label, width_px=1.5, fill=0)
    draw_fleet(city_map, shown, roles)
    city_map.request_ends(shown)
    city_map.keys += role_keys(roles)
    prices = [price_of(one) for one in at_speed.values()]
    return Shown(city_map, _chart(prices, speed) + _outcome(shown, safe))


def _chart(prices: list[Price], speed_kph: float) -> str:
    """A column for each speed, under its place on the slider: the work above, the losses below."""
    tallest = max(1, *(max(price.in_shapes, price.lost) for price in prices))

    def bar(vehicles: int, colour: Colour) -> str:
        height = f"{_TALLEST_BAR_REM * vehicles / tallest:.2f}rem"
        return f'<i style="height:{height};background:{css(colour)}"></i>'

    def column(price: Price) -> str:
        current = ' aria-current="true"' if price.speed_kph == speed_kph else ""
        return (
            f"<div{current}><b>{price.speed_kph:g}<small>km/h</small></b>"
            f"<span>{price.in_shapes}{bar(price.in_shapes, KEPT)}</span>"
            f"{bar(price.lost, LOST)}{price.lost}</div>"
        )

    keys = [
        area_key(KEPT, "Busy, inside the shapes", "They need more checks.", is_round=False),
        area_key(LOST, "Wrongly pruned", "Could have served.", is_round=False),
    ]
    return f'<div class="gp-prices">{"".join(map(column, prices))}</div>{legend(keys)}'


def _outcome(explanation: Explanation, safe: Explanation) -> str:
    price, match, best = price_of(explanation), explanation.match, explanation.brute_force
    if not price.lost:
        if not explanation.scenario.is_safe:
            return paragraph("No vehicle is lost for this request, but only by luck.", "warning")
        work = f"Inside the shapes: {count(price.in_shapes, 'busy vehicle')}"
        if (more := price.in_shapes - price_of(safe).in_shapes) > 0:
            work += f", {more} more than at {safe.bound_speed_kph:g} km/h"
        return paragraph(f"No vehicle is lost. {work}.", "good")
    cost = "By luck, the best is not among them."
    if best is not None and match is None:
        cost = "The rider is left unserved."
    elif best is not None and match is not None and match != best:
        cost = f"The winner adds {duration(match.added_ms - best.added_ms)} more than the best."
    return paragraph(f"Lost: {count(price.lost, 'vehicle')} that could serve. {cost}", "error")

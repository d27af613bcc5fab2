"""Step 10: one real request at a bound speed that is too low, right, or too high."""

import streamlit as st

from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import Stage
from geoprune.explanation.verdicts import verdict
from geoprune.lessons import scenes
from geoprune.lessons.manhattan import Price, decide, prices
from geoprune.simulation.run import Run
from geoprune.ui.learn.city_map import CityMap, lesson_run
from geoprune.ui.learn.marks import draw_decision
from geoprune.ui.learn.reading import Shown
from geoprune.ui.map.layers import outline
from geoprune.ui.map.legend import area_key, legend
from geoprune.ui.map.palette import BLUE, MAGENTA, Colour, css
from geoprune.ui.text import paragraph
from geoprune.wording import count, duration

_TALLEST_BAR_REM = 3.2


def controls() -> Shown:
    speed_kph = st.select_slider(
        f"Bound speed (vehicles drive at {scenes.SETTINGS.speed_kph:g} km/h)",
        scenes.BOUND_SPEEDS_KPH,
        value=int(scenes.SETTINGS.speed_kph),
        format_func="{} km/h".format,
    )
    return draw(lesson_run(), speed_kph)


def draw(run: Run, speed_kph: float) -> Shown:
    safe = decide(run, scenes.BREAKABLE_REQUEST)
    explanation = decide(run, scenes.BREAKABLE_REQUEST, bound_speed_kph=speed_kph)
    # Only a raised speed widens the view, so that lowering it visibly shrinks the shapes.
    widest = max(safe, explanation, key=lambda one: one.bound_speed_kph)
    network = run.scenario.city.network
    view = outline(network, widest.waiting_circle) + outline(network, safe.request_ellipse)
    city_map = CityMap(run.scenario, view, "A request's shapes at the chosen bound speed")
    draw_decision(city_map, explanation)
    city_map.request_shapes(explanation)
    return Shown(city_map, _chart(prices(run), speed_kph) + _outcome(explanation, safe))


def _chart(all_prices: tuple[Price, ...], speed_kph: float) -> str:
    """A column for each speed: the work above it, and the losses below."""
    most = max(price.in_shapes for price in all_prices)

    def bar(vehicles: int, colour: Colour) -> str:
        height = f"{_TALLEST_BAR_REM * vehicles / most:.2f}rem"
        return f'<i style="height:{height};background:{css(colour)}"></i>'

    def column(price: Price) -> str:
        current = ' aria-current="true"' if price.speed_kph == speed_kph else ""
        return (
            f'<div{current} title="{price.speed_kph} km/h">'
            f"<span>{price.in_shapes}{bar(price.in_shapes, BLUE)}</span>"
            f"{bar(price.lost, MAGENTA)}{price.lost}</div>"
        )

    keys = [
        area_key(BLUE, "Busy vehicles inside the shapes", "They need more checks.", is_round=False),
        area_key(MAGENTA, "Wrongly pruned", "Could have served.", is_round=False),
    ]
    return f'<div class="gp-prices">{"".join(map(column, all_prices))}</div>{legend(keys)}'


def _outcome(explanation: Explanation, safe: Explanation) -> str:
    lost, match, best = int(explanation.lost.sum()), explanation.match, explanation.brute_force
    if not lost:
        if not explanation.scenario.is_safe:
            return paragraph("No vehicle is lost for this request, but only by luck.", "warning")
        passed, usual = (one.funnel()[Stage.INSIDE_SHAPE] for one in (explanation, safe))
        price = f"{count(passed, 'busy vehicle')} are inside the shapes"
        if passed > usual:
            price += f", {passed - usual} more than at {safe.bound_speed_kph:g} km/h"
        return paragraph(f"No vehicle is lost. {price}.", "good")
    losses = f"Lost: {count(lost, 'vehicle')} that could serve."
    if best is None or match == best:
        return paragraph(f"{losses} By luck, the best is not among them.", "error")
    cost = "The rider is left unserved."
    if match is not None:
        cost = f"The winner adds {duration(match.added_ms - best.added_ms)} more than the best."
    why = verdict(explanation, best.vehicle).message.partition(". ")[0]
    name = f"Vehicle {explanation.vehicle_id(best.vehicle)}"
    return paragraph(f"{losses} {cost}", "error") + paragraph(f"{name}. {why}.", "quiet")

"""One real request, decided with pruning and without."""

from html import escape

import numpy as np

from geoprune.compiled import Floats
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.summary import outcome_sentence
from geoprune.lessons.manhattan import decide, moved
from geoprune.lessons.scenes import LonLat
from geoprune.lessons.sketch import stop_mark
from geoprune.lessons.telling_requests import shared_ride
from geoprune.picture.legend import dot_key, legend, line_key
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import WINNER, Role
from geoprune.picture.streets import streets_of
from geoprune.picture.vehicle_layers import ROLES
from geoprune.simulation.run import Run
from geoprune.ui.learn.city_map import DROPOFF, PICKUP, CityMap, outlines
from geoprune.ui.learn.inputs import Picker
from geoprune.ui.learn.marks import draw_fleet, draw_winner
from geoprune.ui.learn.reading import Shown
from geoprune.ui.text import figures

INPUTS = (
    Picker("pruner", "Pruning", {"geoprune": "Pruning on", "brute-force": "Pruning off"}),
    PICKUP,
    DROPOFF,
)

_ROLES = {"idle": Role.IDLE, "pruned": Role.PRUNED, "candidate": Role.KEPT, "winner": Role.WINNER}
_MARKS = {
    "idle": Role.IDLE.value._replace(title="Idle", meaning="no riders, and not checked"),
    "pruned": Role.PRUNED.value._replace(title="Pruned", meaning="busy, and not checked"),
    "candidate": Role.KEPT.value._replace(title="Candidate", meaning="its route is checked"),
    "winner": Role.WINNER.value._replace(meaning="adds the least driving"),
}


def draw_map(run: Run, pruner: str, pickup: LonLat | None, dropoff: LonLat | None) -> Shown:
    number = shared_ride(run)
    real, shown = decide(run, number), moved(decide(run, number, pruner=pruner), pickup, dropoff)
    assert real.match is not None
    view = outlines(run, [real.request_ellipse, *real.detour_ellipses(real.match.vehicle)])
    city_map = CityMap(run, view, "A request, the fleet around it, and the winner")
    positions, groups = streets_of(city_map.network).positions(shown.fleet), _groups(shown)
    draw_winner(city_map, shown, positions)
    roles = np.select(list(groups.values()), [ROLES.index(_ROLES[name]) for name in groups])
    draw_fleet(city_map, shown, roles)
    city_map.request_ends(shown)
    for name in ("candidate", "pruned", "idle"):
        _name_one(city_map, name, positions[groups[name]])
    if shown.match:
        _mark_other_stops(city_map, shown.fleet.schedule(shown.match.vehicle)["node"][1:].tolist())
        meaning = "Through the pickup, the drop-off and any stops of its other riders."
        city_map.keys.append(line_key(WINNER, "The winner's new route", meaning, width_px=3))
    checks = figures({"routes checked": f"{len(shown.candidates):,} of {len(shown.fleet):,}"})
    outcome = paragraph(outcome_sentence(shown), "good" if shown.match else "warning")
    return Shown(city_map, checks + _key(groups) + outcome)


def _groups(explanation: Explanation) -> dict[str, np.ndarray]:
    """Masks of the fleet. Every vehicle is in one."""
    is_checked, is_winner = explanation.is_candidate, np.zeros(len(explanation.fleet), bool)
    if explanation.match:
        is_winner[explanation.match.vehicle] = True
    return {
        "idle": ~is_checked & ~explanation.busy,
        "pruned": ~is_checked & explanation.busy,
        "candidate": is_checked & ~is_winner,
        "winner": is_winner,
    }


def _mark_other_stops(city_map: CityMap, nodes: list[int]) -> None:
    places = [city_map.place_of(node) for node in nodes]
    city_map.dots(places, stop_mark(WINNER))
    if places:
        city_map.label(places[-1], "Another rider's stop", WINNER)


def _name_one(city_map: CityMap, name: str, places: Floats) -> None:
    """Label the one nearest to a spot that is its kind's own, so that labels stay put in a drag."""
    if len(places):
        share = {"candidate": (0.5, 0.7), "pruned": (0.75, 0.3), "idle": (0.3, 0.15)}[name]
        spot = np.min(city_map.in_view, axis=0) + share * np.ptp(city_map.in_view, axis=0)
        nearest = places[np.hypot(*(places - spot).T).argmin()]
        city_map.label(nearest, _MARKS[name].title, _MARKS[name].colour)


def _key(groups: dict[str, np.ndarray]) -> str:
    rows = (
        f"<tr><td>{legend([dot_key(mark)])}</td><td>{int(groups[name].sum()):,}</td>"
        f"<td>{escape(mark.meaning)}</td></tr>"
        for name, mark in reversed(_MARKS.items())
    )
    return f'<table class="gp-reading gp-key">{"".join(rows)}</table>'

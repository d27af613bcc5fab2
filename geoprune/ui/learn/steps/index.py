"""Step 7: an R-tree's real leaves over Manhattan, and those that one question opens."""

import numpy as np
import streamlit as st

from geoprune.lessons import scenes
from geoprune.lessons.manhattan import Leaf, look_up
from geoprune.lessons.scenes import Place
from geoprune.pruning.indexes.interface import LAST_STOPS, LEGS
from geoprune.simulation.run import Run
from geoprune.ui.learn.city_map import CityMap, lesson_run
from geoprune.ui.learn.reading import Shown
from geoprune.ui.map.layers import areas, dots, lines, node_places, outline
from geoprune.ui.map.legend import area_key, dot_key
from geoprune.ui.map.palette import BLUE, ORANGE, REQUEST, Colour, Mark
from geoprune.ui.map.request_layers import END_MARK
from geoprune.ui.text import figures, paragraph

_TREES = {LAST_STOPS: "Last stops (Q3)", LEGS: "Legs (Q1)"}
_ASKED = {
    LAST_STOPS: "Q3 opens the leaves that touch the box around the waiting circle.",
    LEGS: "Q1 opens the leaves that cover the pickup. Ellipses are large, so these leaves overlap.",
}


def controls() -> Shown:
    places = {place.name: place for place in scenes.PICKUP_PLACES}
    name = st.select_slider("Pickup", list(places))
    tree = st.segmented_control(
        "Tree",
        _TREES,
        default=LAST_STOPS,
        format_func=_TREES.__getitem__,
        required=True,
        label_visibility="collapsed",
    )
    return draw(lesson_run(), tree, places[name])


def draw(run: Run, tree: int, place: Place) -> Shown:
    network, lookup = run.scenario.city.network, look_up(run, tree, place)
    view = [(lon, lat + by) for _, lon, lat in scenes.PICKUP_PLACES for by in (-0.012, 0.012)]
    city_map = CityMap(run.scenario, view, "The leaves of an R-tree over Manhattan")
    if tree == LAST_STOPS:
        ring = outline(network, lookup.query)
        city_map.layers.append(areas("query-area", [{"ring": ring}], REQUEST, 0.12))
        city_map.shape("query", lookup.query, REQUEST)
        city_map.labels.beside(np.mean([ring[0], ring[3]], axis=0), "Waiting circle's box", REQUEST)
    _draw_leaves(city_map, "skipped", lookup.skipped, ORANGE, 1.2, with_stops=tree == LAST_STOPS)
    _draw_leaves(city_map, "opened", lookup.opened, BLUE, 1.7, with_stops=tree == LAST_STOPS)
    city_map.mark_node("pickup", lookup.pickup, END_MARK, "Pickup")
    everything = lookup.opened + lookup.skipped
    counts = {
        "leaves opened": f"{len(lookup.opened)} of {len(everything)}",
        "entries looked at": f"{_entries(lookup.opened):,} of {_entries(everything):,}",
    }
    return Shown(city_map, figures(counts) + paragraph(_ASKED[tree], "info"))


def _draw_leaves(
    city_map: CityMap,
    fate: str,
    leaves: list[Leaf],
    colour: Colour,
    width_px: float,
    *,
    with_stops: bool,
) -> None:
    network = city_map.network
    rings = [outline(network, leaf.box) for leaf in leaves]
    rows = [
        {"path": ring, "t": f"A leaf, {fate}. Entries: {len(leaf.stops)}"}
        for ring, leaf in zip(rings, leaves, strict=True)
    ]
    city_map.layers.append(lines(fate, rows, colour, width_px, opacity=0.85))
    city_map.keys.append(area_key(colour, f"Leaf, {fate}", "A leaf's box.", is_round=False))
    if with_stops:
        mark = Mark(colour, 2, None, False, "Its last stops", "The entries of such a leaf.")
        stops = node_places(network, [node for leaf in leaves for node in leaf.stops])
        city_map.layers.append(
            dots(f"{fate}-stops", [{"p": p} for p in stops], mark, pickable=False)
        )
        city_map.keys.append(dot_key(mark))
    for ring in rings:
        city_map.labels.avoid_line(ring)
    east_sides = np.array([np.mean(ring[1:3], axis=0) for ring in rings]).reshape(-1, 2)
    in_view = east_sides[east_sides[:, 1] < scenes.PICKUP_PLACES[-1].lat]
    if len(in_view):
        city_map.labels.beside(in_view[in_view[:, 0].argmax()], f"Leaf, {fate}", colour)


def _entries(leaves: list[Leaf]) -> int:
    return sum(len(leaf.stops) for leaf in leaves)

"""Step 7: an R-tree's real leaves over Manhattan, and those that one question opens."""

import streamlit as st

from geoprune.lessons import scenes
from geoprune.lessons.manhattan import Leaf, look_up
from geoprune.lessons.scenes import Place
from geoprune.pruning.indexes.interface import LAST_STOPS, LEGS
from geoprune.simulation.run import Run
from geoprune.ui.learn.city_map import CityMap, lesson_run
from geoprune.ui.learn.reading import Shown
from geoprune.ui.map.layers import Path, areas, dots, lines, node_places, outline
from geoprune.ui.map.legend import area_key, dot_key
from geoprune.ui.map.palette import BLUE, ORANGE, REQUEST, Mark
from geoprune.ui.map.request_layers import END_MARK
from geoprune.ui.text import figures

_TREES = {LAST_STOPS: "Last stops (Q3)", LEGS: "Legs (Q1)"}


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
    groups = (("skipped", lookup.skipped, ORANGE, 1), ("opened", lookup.opened, BLUE, 1.8))
    for name, leaves, colour, width_px in groups:
        rings: list[Path] = [outline(network, leaf.box) for leaf in leaves]
        rows = [
            {"path": ring, "t": f"A leaf of {len(leaf.stops)} entries, {name}"}
            for ring, leaf in zip(rings, leaves, strict=True)
        ]
        city_map.layers.append(lines(name, rows, colour, width_px, opacity=0.85))
        city_map.keys.append(area_key(colour, f"Leaf, {name}", "A leaf's box.", is_round=False))
        if tree == LAST_STOPS:
            mark = Mark(colour, 2, None, False, f"Last stop, {name}", "An entry of the tree.")
            stops = node_places(network, [node for leaf in leaves for node in leaf.stops])
            city_map.layers.append(
                dots(f"{name}-stops", [{"p": p} for p in stops], mark, pickable=False)
            )
            city_map.keys.append(dot_key(mark))
    city_map.mark_node("pickup", lookup.pickup, END_MARK, "Pickup")
    if tree == LAST_STOPS:
        ring = outline(network, lookup.query)
        city_map.layers.insert(0, areas("query-area", [{"ring": ring}], REQUEST, 0.2))
        city_map.shape("query", lookup.query, REQUEST)
        city_map.labels.beside(ring[0], "Box of the waiting circle", REQUEST)
    for name, leaves, colour, _ in groups:
        if leaves:
            eastmost = max(leaves, key=lambda leaf: leaf.box.right)
            city_map.labels.beside(outline(network, eastmost.box)[1], f"A leaf, {name}", colour)
    everything = lookup.opened + lookup.skipped
    counts = {
        "leaves opened": f"{len(lookup.opened)} of {len(everything)}",
        "entries looked at": f"{_entries(lookup.opened):,} of {_entries(everything):,}",
    }
    return Shown(city_map, figures(counts))


def _entries(leaves: list[Leaf]) -> int:
    return sum(len(leaf.stops) for leaf in leaves)

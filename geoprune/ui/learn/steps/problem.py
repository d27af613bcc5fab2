"""Step 1: one real request, decided with pruning and without."""

import streamlit as st

from geoprune.explanation.summary import outcome_sentence
from geoprune.lessons import scenes
from geoprune.lessons.manhattan import decide
from geoprune.simulation.run import Run
from geoprune.ui.learn.city_map import CityMap, lesson_run
from geoprune.ui.learn.marks import draw_decision
from geoprune.ui.learn.reading import Shown
from geoprune.ui.map.layers import outline
from geoprune.ui.text import figures, paragraph


def controls() -> Shown:
    is_pruning = st.toggle("Prune with GeoPrune", value=True)
    requests = scenes.OPENING_REQUESTS
    request_id = st.segmented_control("Request", requests, default=requests[0], required=True)
    return draw(lesson_run(), request_id, is_pruning=is_pruning)


def draw(run: Run, request_id: str, *, is_pruning: bool) -> Shown:
    pruned, unpruned = decide(run, request_id), decide(run, request_id, pruner="brute-force")
    shown = pruned if is_pruning else unpruned
    network = run.scenario.city.network
    view = outline(network, pruned.waiting_circle) + outline(network, pruned.request_ellipse)
    city_map = CityMap(run.scenario, view, "A request, the fleet around it, and the winner")
    draw_decision(city_map, shown)
    if is_pruning:
        city_map.request_shapes(shown)
    checks = {
        "route checks without pruning": f"{len(unpruned.candidates):,}",
        "with GeoPrune": f"{len(pruned.candidates):,}",
    }
    return Shown(city_map, figures(checks) + paragraph(outcome_sentence(shown), "good"))

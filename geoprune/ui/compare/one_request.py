"""One request and one fleet under several pruners, on maps that move together."""

from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from geoprune.explanation.verdicts import verdict_line
from geoprune.explanation.what_if import what_if_sentence
from geoprune.picture.figure import Contents, Figure
from geoprune.picture.legend import legend
from geoprune.picture.request_layers import request_focus
from geoprune.picture.vehicle_layers import undrawn_note
from geoprune.pruning.registry import PrunerChoice, pruner_title
from geoprune.simulation.dispatch import warm_up
from geoprune.ui.browser import static_text
from geoprune.ui.compare import panes
from geoprune.ui.compare.form import choose_pruners
from geoprune.ui.compare.parameters import ONE_REQUEST, rivals_in
from geoprune.ui.map.controls import PANES, STEP_BUTTONS, row, slot
from geoprune.ui.map.view import current_request, follow_visit
from geoprune.ui.request_text import request_title
from geoprune.ui.share import file_stem, share_menu
from geoprune.ui.state.address import in_address
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.state.shown_request import ShownRequest
from geoprune.ui.text import progress_bar

_LAYOUT = (
    f'<div class="gp-side-by-side">{row(STEP_BUTTONS, slot("story"), slot("choices"))}'
    f"{PANES}{legend(panes.KEYS)}{slot('caption')}</div>"
)


def one_request(_live: LiveRun, controls: DeltaGenerator) -> None:
    st.html(f"<style>{static_text('compare/compare.css')}</style>")
    with controls:
        pruners = choose_pruners(ONE_REQUEST)
    with progress_bar() as progress:
        for pruner in pruners:
            warm_up(pruner, progress=progress)
    shown_request = current_request()
    name = file_stem(
        "request", shown_request.run_at.request_id, *["what-if"] * shown_request.is_imagined
    )
    share_menu(
        name, figure={pruner_title(one): partial(_figure, shown_request, one) for one in pruners}
    )
    params = in_address(rivals_in(ONE_REQUEST))
    follow_visit(
        "compare/frame",
        shown_request,
        key="compare_map",
        layout=_LAYOUT,
        params=params,
        lookNames=[],
    )


def _figure(shown_request: ShownRequest, pruner: PrunerChoice) -> Figure:
    """One pane and its words. It is made on another thread, so it takes a fleet of its own."""
    chosen = shown_request.run_at.vehicle
    explanation = panes.under(
        replace(shown_request, run_at=replace(shown_request.run_at)).explanation, pruner
    )
    drawn = panes.notable([explanation], [chosen])
    counts = ", ".join(f"{count} {what}" for what, count in panes.counts_of(explanation).items())
    sentences = [
        what_if_sentence(explanation),
        f"{panes.could_serve_sentence(explanation)} {counts}.",
        panes.outcome(explanation)[0],
        "" if chosen is None else verdict_line(explanation, chosen),
    ]
    contents = Contents(
        explanation.scenario.city,
        panes.look_layers(explanation, drawn, chosen),
        request_focus(explanation, chosen),
        f"{pruner_title(pruner)}: {request_title(explanation)}",
        sentences=list(filter(None, sentences)),
        keys=panes.KEYS,
        notes=[panes.method_sentence(explanation), undrawn_note(explanation, drawn)],
    )
    return Figure(contents)

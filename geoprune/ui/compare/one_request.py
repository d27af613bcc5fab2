"""One request and one fleet under every pruner, on maps with the same view."""

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from geoprune import wording
from geoprune.errors import LimitError
from geoprune.explanation.explanation import Explanation
from geoprune.progress import Progress
from geoprune.simulation.dispatch import warm_up
from geoprune.ui.compare import looks
from geoprune.ui.map.ground import ground_layers
from geoprune.ui.map.request_layers import request_camera
from geoprune.ui.map.streets import streets_of
from geoprune.ui.map.vehicle_layers import drawn_vehicles, undrawn_note
from geoprune.ui.map.view import held_camera, refit, show_map
from geoprune.ui.request_text import request_title, verdict_html
from geoprune.ui.state.moment import Moment, moment_of
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.state.session import current_visit
from geoprune.ui.stepping import choose_clicked, step_buttons
from geoprune.ui.text import paragraph, progress_bar, say

_CAMERA = "compare"
_MAP_PX = 215, 340
_STYLE = """<style>
.st-key-pruner_maps { --around-map: 380px; }
.st-key-pruner_maps .gp-figures { justify-content: start; gap: 1.2rem; }
</style>"""


def one_request(live: LiveRun, controls: DeltaGenerator) -> None:
    with progress_bar() as progress:
        moment = moment_of(current_visit(), live, progress)
        explanations = {name: _explain(moment, name, progress) for name in looks.METHODS}
    with controls:
        step_buttons(moment)
        st.button("Refit views", on_click=refit, args=(_CAMERA,))
        if moment.vehicle is not None:
            st.button("Unselect", on_click=setattr, args=(current_visit(), "vehicle_id", None))
        st.html(_introduction(moment.explanation))
    for note in moment.notes:
        say(note, "warning")
    st.html(_STYLE)
    st.html(looks.LEGEND)
    drawn = _drawn(moment, [e for e in explanations.values() if isinstance(e, Explanation)])
    with st.container(key="pruner_maps"):
        for column, (name, found) in zip(
            st.columns(len(explanations), gap="xsmall"), explanations.items(), strict=True
        ):
            with column:
                if isinstance(found, Explanation):
                    _panel(moment, name, found, drawn)
                else:
                    say(looks.METHODS[name][0], "heading")
                    say(found, "warning")
    hint = "Every pruner meets the same fleet. Click a vehicle for each one's verdict on it."
    credit = moment.scenario.city.credit
    say(f"{hint} {undrawn_note(moment.explanation, drawn)} {credit}", "quiet")


def _explain(moment: Moment, name: str, progress: Progress) -> Explanation | LimitError:
    met = moment.explanation
    if met.pruner_choice == name:
        return met
    warm_up(name, progress=progress)
    try:
        return Explanation(moment.scenario, met.fleet, met.request, pruner=name)
    except LimitError as error:
        return error


def _introduction(explanation: Explanation) -> str:
    busy = wording.count(int(explanation.busy.sum()), "busy vehicle")
    feasible = int((explanation.busy & explanation.feasible).sum())
    return paragraph(request_title(explanation), "heading") + paragraph(
        f"Of {busy}, {feasible:,} could serve it. A good pruner keeps few, and loses none.",
        "quiet",
    )


def _drawn(moment: Moment, explanations: list[Explanation]) -> np.ndarray:
    """The same vehicles on every map."""
    masks = [drawn_vehicles(each, [moment.vehicle], looks.MOST_IDLE_DOTS) for each in explanations]
    return np.logical_or.reduce(masks)


def _panel(moment: Moment, name: str, explanation: Explanation, drawn: np.ndarray) -> None:
    city = moment.scenario.city
    positions = streets_of(city.network).positions(explanation.fleet)
    subject = city, explanation.request
    st.html(looks.heading_html(name, explanation))
    show_map(
        ground_layers(city) + looks.look_layers(explanation, positions, drawn, moment.vehicle),
        held_camera(_CAMERA, subject, lambda: request_camera(explanation, *_MAP_PX)),
        key=f"tall_compare_{name}",
        on_click=choose_clicked,
        alt=f"Map of the request under {looks.METHODS[name][0]}",
    )
    if moment.vehicle is None:
        st.html(looks.outcome_html(explanation) + looks.method_html(name, explanation))
    else:
        st.html(verdict_html(explanation, moment.vehicle) + looks.outcome_html(explanation))

"""One request and one fleet under every pruner, on maps that move together."""

from streamlit.delta_generator import DeltaGenerator

from geoprune.simulation.dispatch import warm_up
from geoprune.ui.compare import panes
from geoprune.ui.map.controls import PANES, STEP_BUTTONS, row, slot
from geoprune.ui.map.view import current_subject, follow_visit
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.text import progress_bar

_LAYOUT = (
    f'<div class="gp-compare">{row(STEP_BUTTONS, slot("story"), slot("choices"))}'
    f"{panes.LEGEND}{PANES}{slot('caption')}</div>"
)


def one_request(_live: LiveRun, _controls: DeltaGenerator) -> None:
    with progress_bar() as progress:
        for name in panes.METHODS:
            warm_up(name, progress=progress)
    follow_visit("compare/frame", current_subject(), key="compare_map", layout=_LAYOUT)

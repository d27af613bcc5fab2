"""The frames of one request and one fleet under GeoPrune and its chosen rivals."""

import numpy as np

from geoprune.errors import InputError
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.verdicts import verdict_line
from geoprune.picture.markup import paragraph
from geoprune.picture.vehicle_layers import undrawn_note
from geoprune.pruning.registry import PrunerChoice, pruner_title
from geoprune.ui.compare import panes
from geoprune.ui.compare.parameters import ONE_REQUEST, rivals_in, with_ours
from geoprune.ui.map import gestures
from geoprune.ui.map.controls import UNSELECT_BUTTON, row
from geoprune.ui.map.frames import Pane
from geoprune.ui.request_text import request_title, verdict_html
from geoprune.ui.routing import Query, route

_HINT = "Every pruner meets the same fleet. Click a vehicle for each one's verdict on it."


@route(*gestures.GESTURES, "rivals")
def frame(query: Query) -> bytes:
    rivals = rivals_in(ONE_REQUEST)
    names = query.get(rivals)
    with gestures.shown_request_for(query) as shown_request:
        met, chosen, hover = (
            shown_request.explanation,
            shown_request.run_at.vehicle,
            gestures.hovered(query),
        )
        found = [_explain(met, pruner) for pruner in with_ours(names)]
        drawn = panes.notable([e for e in found if isinstance(e, Explanation)], [chosen, hover])
        maps = [
            _pane(each, drawn, chosen, hover) if isinstance(each, Explanation) else each
            for each in found
        ]
        title = "What if: " * shown_request.is_imagined + request_title(met)
        notes = _HINT, undrawn_note(met, drawn), met.scenario.city.credit
        slots = {
            "story": paragraph(title, "heading")
            + paragraph(panes.could_serve_sentence(met), "quiet"),
            "choices": row(
                gestures.what_if_banner(shown_request), "" if chosen is None else UNSELECT_BUTTON
            ),
            "caption": paragraph(" ".join(notes), "small"),
        }
        shown = gestures.frame_of(query, shown_request, maps, slots)
        shown.params |= rivals.params(names)
        return shown.packed()


def _explain(met: Explanation, pruner: PrunerChoice) -> Explanation | Pane:
    """A pruner that cannot run says why in its own pane, and leaves the others standing."""
    try:
        explanation = panes.under(met, pruner)
        _ = explanation.declared.shapes, explanation.wrongly_lost
    except InputError as error:
        problem = str(error)
    except Exception as error:
        if isinstance(pruner, str):
            raise
        problem = f"It raised {type(error).__name__}: {error}. `geoprune check` shows where."
    else:
        return explanation
    title = pruner_title(pruner)
    header, footer = paragraph(title, "heading"), paragraph(problem, "warning")
    return Pane([], f"{title} cannot be drawn", header=header, footer=footer)


def _pane(
    explanation: Explanation, drawn: np.ndarray, chosen: int | None, hover: int | None
) -> Pane:
    outcome = paragraph(*panes.outcome(explanation))
    return Pane(
        panes.look_layers(explanation, drawn, chosen, hover),
        f"Map of the request under {pruner_title(explanation.pruner_choice)}",
        winner=gestures.winner_id(explanation),
        tip="" if hover is None else verdict_line(explanation, hover),
        header=panes.heading_html(explanation),
        footer=outcome + paragraph(panes.method_sentence(explanation), "quiet")
        if chosen is None
        else verdict_html(explanation, chosen) + outcome,
    )

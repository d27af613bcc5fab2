"""The frames of one request and one fleet under every pruner."""

import numpy as np

from geoprune import wording
from geoprune.errors import InputError
from geoprune.explanation.explanation import Explanation
from geoprune.picture.markup import paragraph
from geoprune.picture.streets import streets_of
from geoprune.picture.vehicle_layers import drawn_vehicles, undrawn_note
from geoprune.ui.compare import panes
from geoprune.ui.map import hand
from geoprune.ui.map.controls import UNSELECT_BUTTON, row
from geoprune.ui.map.frames import Pane
from geoprune.ui.request_text import request_title, verdict_html, verdict_line
from geoprune.ui.routing import Query, route

_HINT = "Every pruner meets the same fleet. Click a vehicle for each one's verdict on it."


@route(*hand.MOVES)
def frame(query: Query) -> bytes:
    with hand.subject_for(query) as subject:
        met, chosen, hover = subject.explanation, subject.moment.vehicle, hand.hovered(query)
        found = {name: _explain(met, name) for name in panes.METHODS}
        drawn = np.logical_or.reduce(
            [
                drawn_vehicles(each, [chosen, hover], panes.MAX_IDLE_DOTS) | each.lost
                for each in found.values()
                if isinstance(each, Explanation)
            ]
        )
        maps = [_pane(name, each, drawn, chosen, hover) for name, each in found.items()]
        notes = _HINT, undrawn_note(met, drawn), met.scenario.city.credit
        slots = {
            "story": _introduction(met, is_imagined=subject.is_imagined),
            "choices": row(hand.what_if_banner(subject), "" if chosen is None else UNSELECT_BUTTON),
            "caption": paragraph(" ".join(notes), "quiet"),
        }
        return hand.frame_of(query, subject, maps, slots).packed()


def _explain(met: Explanation, name: str) -> Explanation | InputError:
    if met.pruner_choice == name:
        return met
    try:
        return Explanation(
            met.scenario,
            met.fleet,
            met.request,
            pruner=name,
            others=met.others,
            round_number=met.round_number,
        )
    except InputError as error:
        return error


def _introduction(explanation: Explanation, *, is_imagined: bool) -> str:
    busy = wording.count(int(explanation.busy.sum()), "busy vehicle")
    feasible = int((explanation.busy & explanation.feasible).sum())
    return paragraph("What if: " * is_imagined + request_title(explanation), "heading") + paragraph(
        f"Of {busy}, {feasible:,} could serve it. A good pruner keeps few, and loses none.",
        "quiet",
    )


def _pane(
    name: str,
    explanation: Explanation | InputError,
    drawn: np.ndarray,
    chosen: int | None,
    hover: int | None,
) -> Pane:
    title = panes.METHODS[name][0]
    if isinstance(explanation, InputError):
        header, footer = paragraph(title, "heading"), paragraph(explanation, "warning")
        return Pane([], f"{title} cannot be drawn", header=header, footer=footer)
    positions = streets_of(explanation.scenario.city.network).positions(explanation.fleet)
    outcome = panes.outcome_html(explanation)
    return Pane(
        panes.look_layers(explanation, positions, drawn, chosen, hover),
        f"Map of the request under {title}",
        winner=hand.winner_id(explanation),
        tip="" if hover is None else verdict_line(explanation, hover),
        header=panes.heading_html(name, explanation),
        footer=outcome + panes.method_html(name, explanation)
        if chosen is None
        else verdict_html(explanation, chosen) + outcome,
    )

"""The grid of every pickup and drop-off slot. Choosing a cell draws that route."""

from html import escape

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.slots import (
    Insertion,
    best_insertion,
    breach_words,
    describe_breach,
    insertions,
)
from geoprune.explanation.verdicts import cost_clause
from geoprune.ui.debug.choices import choice_table, chosen_in
from geoprune.ui.debug.parameters import SLOTS
from geoprune.ui.debug.picture import Overlay
from geoprune.ui.state.shown_request import ShownRequest
from geoprune.ui.text import say

MAX_STOPS = 25


def slots_panel(shown_request: ShownRequest) -> Overlay | None:
    explanation, vehicle = shown_request.explanation, shown_request.vehicle
    if vehicle is None:
        return None
    best, stops = best_insertion(explanation, vehicle), len(explanation.fleet.legs(vehicle))
    found = insertions(explanation, vehicle) if stops <= MAX_STOPS else []
    by_name = {_name(insertion): insertion for insertion in found}
    chosen = by_name.get(chosen_in(shown_request, SLOTS), best)
    if found:
        say(
            "Every place for the pickup and the drop-off among its stops: the driving added, or "
            "the first limit broken. Click a cell to draw its route.",
            "quiet",
        )
        choice_table(shown_request, SLOTS, slots_html(explanation, found, best, chosen))
    else:
        say(
            f"With {stops:,} stops it has too many pairs of slots to list. This is the best.",
            "quiet",
        )
    what = f"adds {wording.duration(chosen.added_ms)} of driving"
    if chosen[:2] == best[:2] and not best.breaches:
        what = cost_clause(explanation, vehicle)
    what += " and keeps every limit"
    if chosen.breaches:
        what = "; ".join(describe_breach(explanation, breach) for breach in chosen.breaches)
    slots = f"pickup {_slot(chosen.pickup_slot)}, drop-off {_slot(chosen.dropoff_slot)}"
    say(f"On the map, {slots}: {what}.", "info" if chosen.breaches else "good")
    return Overlay(pickup_slot=int(chosen.pickup_slot), dropoff_slot=int(chosen.dropoff_slot))


def slots_html(
    explanation: Explanation, found: list[Insertion], best: Insertion, chosen: Insertion
) -> str:
    slots = range(found[-1].dropoff_slot + 1)
    cells = {one[:2]: _cell(explanation, one, best, chosen) for one in found}
    head = "".join(f'<th scope="col">Drop-off<br>{_slot(slot)}</th>' for slot in slots)
    rows = "".join(
        f'<tr><th scope="row">Pickup<br><nobr>{_slot(pickup)}</nobr></th>'
        + "".join(f"<td>{cells.get((pickup, dropoff), '')}</td>" for dropoff in slots)
        + "</tr>"
        for pickup in slots
    )
    return (
        '<table class="gp-slots" aria-label="Every pair of slots">'
        f"<tr><td></td>{head}</tr>{rows}</table>"
    )


def _name(insertion: Insertion) -> str:
    return f"{insertion.pickup_slot}-{insertion.dropoff_slot}"


def _slot(slot: int) -> str:
    return f"after stop {slot}" if slot else "first"


def _cell(explanation: Explanation, one: Insertion, best: Insertion, chosen: Insertion) -> str:
    if one.breaches:
        whose, fault = breach_words(explanation, one.breaches[0])
        style, headline, detail = "", f"✗ {fault}", whose.removeprefix("the ")
    else:
        style, headline = "gp-feasible", f"✓ adds {wording.duration(one.added_ms)}"
        detail = "its best" if one[:2] == best[:2] else ""
    return (
        f'<button class="{style}" data-choice="{_name(one)}" '
        f'aria-pressed="{str(one[:2] == chosen[:2]).lower()}">'
        f"{headline}<small>{escape(detail.replace(' request ', ' '))}</small></button>"
    )

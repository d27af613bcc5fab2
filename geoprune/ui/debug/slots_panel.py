"""The grid of every pickup and drop-off slot. Choosing a cell draws that route."""

from typing import Any

import pandas as pd
import streamlit as st

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.slots import Insertion, describe_breach, insertions, nearest_insertion
from geoprune.ui.debug.picture import Overlay
from geoprune.ui.map.palette import GREEN, ORANGE, css
from geoprune.ui.state.subject import Subject
from geoprune.ui.text import say


def slots_panel(subject: Subject) -> Overlay | None:
    explanation, vehicle = subject.explanation, subject.vehicle
    if vehicle is None:
        return None
    found = insertions(explanation, vehicle)
    grid = slots_grid(explanation, found)
    say(
        "Rows put the pickup first, or after the stop of that number; columns do the same for the "
        "drop-off. A cell has the added driving, or the first limit broken. Click one to draw it.",
        "quiet",
    )
    picked: Any = st.dataframe(
        grid.style.map(_tint),
        row_height=32,
        height=min(38 + 32 * len(grid), 330),
        column_config={name: st.column_config.TextColumn(width=172) for name in grid},
        selection_mode="single-cell",
        on_select="rerun",
        key=f"slots_{subject.key}_{vehicle}",
        alt="Every pair of slots",
    )
    cells = [(row, grid.columns.get_loc(name)) for row, name in picked["selection"]["cells"]]
    chosen = next((one for one in found if one[:2] in cells), None) or nearest_insertion(found)
    what = f"adds {wording.duration(chosen.added_ms)} and keeps every limit"
    if chosen.breaches:
        what = "; ".join(describe_breach(explanation, breach) for breach in chosen.breaches)
    slots = f"pickup {_slot(chosen.pickup_slot)}, drop-off {_slot(chosen.dropoff_slot)}"
    say(f"On the map, {slots}: {what}.", "warning" if chosen.breaches else "good")
    return Overlay(pickup_slot=int(chosen.pickup_slot), dropoff_slot=int(chosen.dropoff_slot))


def slots_grid(explanation: Explanation, found: list[Insertion]) -> pd.DataFrame:
    slots = [_slot(slot) for slot in range(found[-1].dropoff_slot + 1)]
    grid = pd.DataFrame(
        "", [f"Pickup {slot}" for slot in slots], [f"Drop-off {slot}" for slot in slots]
    )
    for insertion in found:
        grid.iloc[insertion.pickup_slot, insertion.dropoff_slot] = _cell(explanation, insertion)
    return grid


def _slot(slot: int) -> str:
    return f"after {slot}" if slot else "first"


def _cell(explanation: Explanation, insertion: Insertion) -> str:
    if not insertion.breaches:
        return f"✓ adds {wording.duration(insertion.added_ms)}"
    limit, request, excess = insertion.breaches[0]
    stop = "drop-off" if limit == "dropoff" else "pickup"
    is_new = request == explanation.request.number
    whose = f"new {stop}" if is_new else f"{stop} of {explanation.request_id(request)}"
    if limit == "seats":
        return f"✗ {wording.count(excess, 'seat')} short: {whose}"
    return f"✗ {wording.duration(excess)} late: {whose}"


def _tint(cell: object) -> str:
    colour = {"✓": css(GREEN, 0.25), "✗": css(ORANGE, 0.12)}.get(str(cell)[:1])
    return f"background-color: {colour}" if colour else ""

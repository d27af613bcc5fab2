"""Every vehicle's verdict, in a table whose selection is the map's."""

import math
from html import escape

import numpy as np
import streamlit as st

from geoprune import wording
from geoprune.compiled import Ints
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.remedies import extra_wait_text, extra_waits_s
from geoprune.explanation.tables import by_interest
from geoprune.explanation.verdicts import cost_clause, verdict
from geoprune.picture.scene import logged_vehicle
from geoprune.picture.vehicle_layers import roles_at
from geoprune.ui.debug.choices import panel_html
from geoprune.ui.debug.parameters import FIRST_ROW, GROUP, GROUP_TITLES
from geoprune.ui.sandbox.verdict_tag import role_dot, verdict_tag
from geoprune.ui.state.address import bound, choose, chosen
from geoprune.ui.state.session import current_visit
from geoprune.ui.state.shown_request import ShownRequest
from geoprune.ui.text import say

ROWS_A_PAGE = 100

_HEAD = (
    '<tr><th scope="col">Vehicle</th><th scope="col" title="The rule that decided, and by how much '
    'it was missed. Others may stand behind it.">Verdict</th><th scope="col">To serve, it</th></tr>'
)


def verdicts_panel(shown_request: ShownRequest) -> None:
    explanation, visit = shown_request.explanation, current_visit()
    groups, table = vehicle_groups(explanation), st.container()
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        group = st.selectbox(
            "Vehicles to list",
            GROUP_TITLES,
            format_func=GROUP_TITLES.__getitem__,
            label_visibility="collapsed",
            width=230,
            **bound(GROUP, resets=[FIRST_ROW]),
        )
        vehicles = listed_vehicles(explanation, groups[group])
        first = _turn_pages(len(vehicles))
    page = vehicles[first : first + ROWS_A_PAGE].tolist()
    if (vehicle := shown_request.run_at.vehicle) is not None and vehicle not in page:
        page.insert(0, vehicle)

    def toggle(vehicle_id: str) -> None:
        visit.vehicle_id = None if vehicle_id == visit.vehicle_id else vehicle_id

    with table:
        panel_html("verdicts", verdicts_html(explanation, page, vehicle), toggle)


def vehicle_groups(explanation: Explanation) -> dict[str, np.ndarray]:
    """A mask for each of GROUP_TITLES."""
    return {
        "all": np.ones(len(explanation.fleet), bool),
        "could-serve": explanation.feasible,
        "kept": explanation.is_candidate,
        "pruned": explanation.busy & ~explanation.is_candidate,
        "lost": explanation.lost,
        "idle": ~explanation.busy,
    }


def listed_vehicles(explanation: Explanation, mask: np.ndarray) -> Ints:
    """The most telling first, after the one that another dispatcher chose."""
    order = by_interest(explanation)
    order = order[mask[order]]
    return order[np.argsort(order != logged_vehicle(explanation), kind="stable")]


def verdicts_html(explanation: Explanation, vehicles: list[int], chosen_one: int | None) -> str:
    roles, theirs, rows = roles_at(explanation), logged_vehicle(explanation), []
    extras_s = extra_waits_s(explanation, np.array(vehicles, np.int64)).tolist()
    for vehicle, extra_s in zip(vehicles, extras_s, strict=True):
        name = escape(str(explanation.vehicle_id(vehicle)))
        mark = "<b>Their choice.</b> " * (vehicle == theirs)
        rows.append(
            f'<tr data-choice="{name}"><th scope="row">'
            f'<button aria-pressed="{str(vehicle == chosen_one).lower()}">{name}</button></th>'
            f"<td>{role_dot(roles, vehicle)}{mark}{verdict_tag(explanation, vehicle)}</td>"
            f"<td>{escape(_to_serve(explanation, vehicle, extra_s))}</td></tr>"
        )
    body = _HEAD + "".join(rows)
    return f'<table class="gp-rows gp-verdicts" data-testid="verdicts">{body}</table>'


def _to_serve(explanation: Explanation, vehicle: int, extra_s: float) -> str:
    if explanation.feasible[vehicle]:
        is_lost = explanation.lost[vehicle]
        speed_kph = verdict(explanation, vehicle).keeping_speed_kph if is_lost else None
        kept = "" if speed_kph is None else f" (kept at {speed_kph:g} km/h)"
        return cost_clause(explanation, vehicle) + kept
    return (
        "cannot, whatever the wait" if math.isnan(extra_s) else f"needs {extra_wait_text(extra_s)}"
    )


def _turn_pages(count: int) -> int:
    """Buttons for the pages of a long list. Returns the first row to show."""
    first = min(chosen(FIRST_ROW), max(count - 1, 0) // ROWS_A_PAGE * ROWS_A_PAGE)
    if count <= ROWS_A_PAGE:
        say(wording.count(count, "vehicle"), "quiet")
        return 0
    for label, to in ("Earlier rows", first - ROWS_A_PAGE), ("Later rows", first + ROWS_A_PAGE):
        is_there = -ROWS_A_PAGE < to < count
        st.button(label, on_click=choose, args=({FIRST_ROW: max(to, 0)},), disabled=not is_there)
    say(f"{first + 1:,} to {min(first + ROWS_A_PAGE, count):,} of {count:,}", "quiet")
    return first

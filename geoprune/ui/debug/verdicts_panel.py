"""Every vehicle's verdict, in a table whose selection is the map's."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import REASON_NAMES
from geoprune.explanation.tables import by_interest, verdict_table
from geoprune.explanation.verdicts import cost_scale, margin_text
from geoprune.picture.palette import Role, css
from geoprune.picture.vehicle_layers import ROLES, roles_at
from geoprune.ui.state.session import current_visit
from geoprune.ui.state.subject import Subject
from geoprune.ui.text import say

MAX_ROWS = 10_000
_MAX_LOST_ROWS = 1_000  # each needs a search for the speed that would have kept it

_COLUMNS: dict[str, Any] = {
    "Vehicle": st.column_config.Column(width=60),
    "Verdict": st.column_config.Column(width=168),
    "At that one check": st.column_config.Column(
        width=116, help="By how much it missed the check that gave its verdict. Others may remain."
    ),
    "Wait to add": st.column_config.NumberColumn(
        format="%.1f s",
        width=82,
        help="The least extra waiting with which it would pass every check. "
        "Empty if it can serve already, or if no waiting helps.",
    ),
    **dict.fromkeys(("Cost", "Cost (s)"), st.column_config.Column(width=62)),
    "Kept at": st.column_config.NumberColumn(
        format="%.1f km/h", help="The least bound speed that would have kept it."
    ),
}


def _status_column(explanation: Explanation) -> Any:
    return st.column_config.MultiselectColumn(
        options=[role.value.title for role in ROLES],
        color=[css(role.value.colour) for role in ROLES],
        width=128 if explanation.lost.any() else 92,
    )


def listed_vehicles(explanation: Explanation, chosen: int | None) -> np.ndarray:
    order = by_interest(explanation)
    lost = explanation.lost[order]
    order = order[~lost | (np.cumsum(lost) <= _MAX_LOST_ROWS)][:MAX_ROWS]
    return order if chosen is None or chosen in order else np.append(chosen, order)


def shown_table(explanation: Explanation, vehicles: np.ndarray) -> pd.DataFrame:
    verdicts, roles = verdict_table(explanation, vehicles), roles_at(explanation)[vehicles]
    margins = verdicts[["reason", "margin", "unit"]].itertuples(index=False)
    table = pd.DataFrame(
        {
            "Vehicle": verdicts["vehicle_id"],
            "Status": [[ROLES[role].value.title] for role in roles],
            "Verdict": verdicts["reason"].map(REASON_NAMES),
            "At that one check": [margin_text(*margin) for margin in margins],
            "Wait to add": verdicts["extra_wait_s"].mask(verdicts["feasible"]),
        }
    )
    if verdicts["feasible"].any():
        table[f"Cost{' (s)' * (cost_scale(explanation)[1] == 's')}"] = verdicts["cost"].round(1)
    if ROLES.index(Role.LOST) in roles:
        table.insert(2, "Kept at", verdicts["keeping_speed_kph"])
    return table


def verdicts_panel(subject: Subject) -> None:
    explanation, chosen = subject.explanation, subject.moment.vehicle
    vehicles = listed_vehicles(explanation, chosen)
    rows = np.flatnonzero(vehicles == chosen).tolist()
    key = f"verdicts_{subject.key}"
    selection = st.session_state.get(key, {}).get("selection", {})
    if selection.get("rows", []) != rows or selection.get("cells"):
        st.session_state[key] = {"selection": {"rows": rows, "cells": []}}

    def choose() -> None:
        visit, selection = current_visit(), st.session_state[key]["selection"]
        picked = [row for row, _ in selection["cells"]] or selection["rows"]
        if picked == rows:
            return  # The table also reports a selection that it was given.
        visit.vehicle_id = None
        if picked:
            visit.choose_vehicle(explanation.scenario, int(vehicles[picked[0]]))

    st.dataframe(
        shown_table(explanation, vehicles),
        hide_index=True,
        height=400,
        row_height=28,
        placeholder="",
        lazy=False,
        column_config=_COLUMNS | {"Status": _status_column(explanation)},
        selection_mode=["single-row", "single-cell"],
        on_select=choose,
        key=key,
        alt="Every vehicle's verdict",
    )
    if len(vehicles) < len(explanation.fleet):
        say(
            f"Listing {len(vehicles):,} of {len(explanation.fleet):,} vehicles. "
            "Type an id to see another; the downloads hold them all.",
            "quiet",
        )

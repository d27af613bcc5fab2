"""Every vehicle's verdict, in a table whose selection is the map's."""

import numpy as np
import pandas as pd
import streamlit as st

from geoprune.explanation.explanation import Explanation
from geoprune.explanation.tables import by_interest, verdict_table
from geoprune.ui.map.palette import Role, css
from geoprune.ui.map.vehicle_layers import ROLES, roles_at
from geoprune.ui.state.session import current_visit
from geoprune.ui.state.subject import Subject
from geoprune.ui.text import say

MOST_ROWS = 10_000
_MOST_LOST_ROWS = 1_000  # each needs a search for the speed that would have kept it

_STATUS = st.column_config.MultiselectColumn(
    "Status",
    options=[role.value.title for role in ROLES],
    color=[css(role.value.colour) for role in ROLES],
    width=118,
)


def listed_vehicles(explanation: Explanation, chosen: int | None) -> np.ndarray:
    order = by_interest(explanation)
    lost = explanation.lost[order]
    order = order[~lost | (np.cumsum(lost) <= _MOST_LOST_ROWS)][:MOST_ROWS]
    return order if chosen is None or chosen in order else np.append(chosen, order)


def shown_table(explanation: Explanation, vehicles: np.ndarray) -> pd.DataFrame:
    verdicts, roles = verdict_table(explanation, vehicles), roles_at(explanation)[vehicles]
    table = pd.DataFrame(
        {
            "Vehicle": verdicts["vehicle_id"],
            "Status": [[ROLES[role].value.title] for role in roles],
            "Reason": verdicts["reason"],
            "Rule": verdicts["rule"],
            "Margin": verdicts["margin"].map(lambda by: round(by, 1 if abs(by) >= 0.1 else 3)),
            "Unit": verdicts["unit"],
        }
    )
    if ROLES.index(Role.LOST) in roles:
        table.insert(2, "Needs km/h", verdicts["keeping_speed_kph"])
    return table


def verdicts_panel(subject: Subject) -> None:
    explanation, chosen = subject.explanation, subject.moment.vehicle
    vehicles = listed_vehicles(explanation, chosen)
    rows = np.flatnonzero(vehicles == chosen).tolist()
    key = f"verdicts_{subject.key}"
    if st.session_state.get(key, {}).get("selection", {}).get("rows", []) != rows:
        st.session_state[key] = {"selection": {"rows": rows}}

    def choose() -> None:
        visit, picked = current_visit(), st.session_state[key]["selection"]["rows"]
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
        column_config={"Status": _STATUS, "Rule": st.column_config.Column(width=118)},
        selection_mode="single-row",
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

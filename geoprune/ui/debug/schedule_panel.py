"""A vehicle's schedule before and after the insertion, as a timeline and as a table."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import pandas as pd
import streamlit as st

from geoprune import wording
from geoprune.compiled import Rows
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.slots import best_insertion
from geoprune.explanation.tables import stop_records
from geoprune.picture.palette import FAULT, GREY, css
from geoprune.picture.vehicle_layers import ROLES, roles_at
from geoprune.ui.debug.picture import Overlay
from geoprune.ui.state.subject import Subject
from geoprune.ui.text import say

if TYPE_CHECKING:
    import altair as alt

_WHEN = "Before", "After"
_TOOLTIP = (
    ("stop", "N", "Stop"),
    ("when", "N", "Schedule"),
    ("arrival", "Q", "Arrives (s)"),
    ("departure", "Q", "Leaves (s)"),
    ("deadline", "Q", "Due (s)"),
    ("slack_s", "Q", "Slack (s)"),
)


def schedule_panel(subject: Subject) -> Overlay | None:
    explanation, vehicle = subject.explanation, subject.vehicle
    if vehicle is None:
        return None
    nearest = best_insertion(explanation, vehicle)
    after = explanation.fleet.schedule_with(explanation.request, vehicle, *nearest[:2])
    stops = stops_table(explanation, vehicle, after)
    which = "the insertion that comes nearest" if nearest.breaches else "its cheapest insertion"
    standing = " The bar is the time that it stands." * bool(explanation.scenario.settings.stop_ms)
    say(
        f"Before and after {which}. A dot is an arrival, and its line runs to the deadline."
        f"{standing} "
        f"{after['onboard'][0]} of {explanation.capacities[vehicle]} seats are taken now.",
        "quiet",
    )
    colour = ROLES[roles_at(explanation)[vehicle]].value.colour
    st.altair_chart(timeline(stops, explanation.request.time_ms / 1000, css(colour)))
    st.dataframe(_side_by_side(stops), hide_index=True, row_height=28, placeholder="")
    return Overlay(pickup_slot=nearest.pickup_slot, dropoff_slot=nearest.dropoff_slot)


def stops_table(explanation: Explanation, vehicle: int, after: Rows) -> pd.DataFrame:
    """A row for each stop before, and each after. `stop` names it by its place afterwards."""
    schedules = explanation.fleet.schedule(vehicle), after
    stops = pd.DataFrame(
        record | {"when": when}
        for when, schedule in zip(_WHEN, schedules, strict=True)
        for record in stop_records(explanation, schedule)
    )
    keys = list(zip(stops["kind"], stops["request_id"].astype(str), strict=True))
    order = [key for key, when in zip(keys, stops["when"], strict=True) if when == "After"]
    is_new = {key: keys.count(key) == 1 for key in order}
    stops["number"] = [order.index(key) + 1 for key in keys]
    stops["stop"] = [
        f"{order.index(key) + 1}. {'pickup' if key[0] == 'pickup' else 'drop-off'} "
        f"{'(new)' if is_new[key] else f'of {key[1]}'}"
        for key in keys
    ]
    stops["due_s"] = stops[["deadline_s", "ride_deadline_s"]].astype(float).min(axis=1)
    return stops.drop(columns=["request_id", "node"]).sort_values("number", kind="stable")


def timeline(stops: pd.DataFrame, now_s: float, colour: str) -> "alt.LayerChart | alt.FacetChart":
    import altair as alt  # Slow to load, and only this panel needs it.

    stops = stops.assign(
        arrival=stops["arrival_s"] - now_s,
        departure=stops["departure_s"] - now_s,
        deadline=stops["due_s"] - now_s,
        state=stops["when"].where(stops["arrival_s"] <= stops["due_s"], "Late"),
    )
    colours = alt.Scale(domain=[*_WHEN, "Late"], range=[css(GREY), colour, css(FAULT)])
    base = alt.Chart(stops).encode(
        y=alt.Y("stop:N", sort=stops["stop"].unique().tolist(), title=None),
        yOffset=alt.YOffset("when:N", sort=list(_WHEN)),
        color=alt.Color("state:N", scale=colours, legend=alt.Legend(title=None, orient="right")),
        tooltip=[alt.Tooltip(f"{field}:{kind}", title=title) for field, kind, title in _TOOLTIP],
    )
    arrival = alt.X("arrival:Q", title="Seconds after the request")
    return alt.layer(
        base.mark_rule(strokeWidth=2).encode(x=arrival, x2="deadline:Q"),
        base.mark_rule(strokeWidth=8, opacity=0.4).encode(x=arrival, x2="departure:Q"),
        base.mark_tick(thickness=2, size=12).encode(x="deadline:Q"),
        base.mark_circle(size=70, opacity=1).encode(x=arrival),
    ).properties(height=80 + 30 * stops["stop"].nunique())


def _side_by_side(stops: pd.DataFrame) -> pd.DataFrame:
    before, after = (stops[stops["when"] == when].set_index("stop") for when in _WHEN)

    def both(column: str, show: Callable[[Any], str]) -> pd.Series:
        now, then = (table[column].map(show).astype("str") for table in (before, after))
        return (now.reindex(after.index) + " → ").fillna("") + then

    def clock(seconds: float) -> str:
        return wording.clock(seconds * 1000)

    table = {
        "Arrival": both("arrival_s", clock),
        "Departure": both("departure_s", clock),
        "Deadline": after["deadline_s"].map(clock),
        "Ride limit": after["ride_deadline_s"].map(clock, na_action="ignore"),
        "Slack": both("slack_s", lambda seconds: wording.duration(seconds * 1000)),
        "On board": both("onboard_after", str),
    }
    if (stops["departure_s"] == stops["arrival_s"]).all():
        del table["Departure"]
    return pd.DataFrame(table).dropna(axis=1, how="all").rename_axis("Stop").reset_index()

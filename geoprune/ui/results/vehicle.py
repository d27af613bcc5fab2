"""One vehicle: its whole run as a timeline, and its track on the map."""

import numpy as np
import streamlit as st

from geoprune import wording
from geoprune.errors import InputError
from geoprune.results import Results, charts
from geoprune.ui.results.parts import open_link, pickable_chart, request_list
from geoprune.ui.state.session import current_visit, typed_in
from geoprune.ui.text import say


def vehicle_view(results: Results) -> None:
    visit, scenario = current_visit(), results.run.scenario
    timeline, _ = st.columns([3, 2], gap="medium")
    with timeline:
        vehicle = _choose_vehicle(results)
        vehicle_id = scenario.vehicle_ids[vehicle]
        chart, key = charts.vehicle_chart(results, vehicle), f"results_vehicle_{vehicle}"
        mark = pickable_chart(chart, "The vehicle's riders over time", key=key)
        say("Click a bar to go to that moment, or a ▼ to see that decision in Debug.", "quiet")
        own = results.rides.index[results.rides["vehicle"] == vehicle].to_numpy()
        request_list(results, own, f"Its {wording.count(len(own), 'request')}.", key=key)
    if mark is not None and mark["request"] >= 0:
        request_id = scenario.request_id(int(mark["request"]))
        open_link("debug", visit.at(request=request_id, vehicle=vehicle_id))
    elif mark is not None:
        open_link("explore", visit.at(time_ms=round(1000 * mark["start_s"]), vehicle=vehicle_id))


def _choose_vehicle(results: Results) -> int:
    """The visitor's own choice, or else the one that served the most."""
    visit, scenario, totals = current_visit(), results.run.scenario, results.vehicles_table()
    vehicle, ids = int(np.argmax(totals["served"])), scenario.vehicle_ids
    try:
        vehicle = scenario.vehicle_number(visit.vehicle_id) if visit.vehicle_id else vehicle
    except InputError as error:
        say(f"{error} Showing the busiest.", "warning")

    def take() -> None:
        visit.vehicle_id = st.session_state["results_vehicle_id"].strip() or None

    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        key = typed_in("results_vehicle_id", str(ids[vehicle]))
        st.text_input("Vehicle", key=key, on_change=take, width=100)
        for label, icon, step in ("Previous", "chevron_left", -1), ("Next", "chevron_right", 1):
            st.button(
                label,
                icon=f":material/{icon}:",
                on_click=visit.choose_vehicle,
                args=(scenario, (vehicle + step) % len(ids)),
            )
        own = totals.astype(object).iloc[vehicle]
        idle = f"{1000 * own['idle_s'] / results.end_ms:.0%}" if results.end_ms else "all"
        say(
            f"In the whole run it took {wording.count(own['served'], 'request')} and drove "
            f"{own['vehicle_km']:,.1f} km, {own['empty_km']:,.1f} km of it empty. "
            f"It was idle for {idle} of the time.",
            "quiet",
        )
    return vehicle

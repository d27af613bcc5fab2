"""Choosing a request and a vehicle, the same on every page that shows one request."""

import streamlit as st

from geoprune.simulation.scenario import Scenario
from geoprune.ui.map.layers import Row
from geoprune.ui.map.vehicle_layers import vehicle_id_in
from geoprune.ui.state.moment import Moment
from geoprune.ui.state.session import current_visit


def step_buttons(moment: Moment) -> None:
    scenario = moment.scenario
    st.button(
        "Previous",
        shortcut="Left",
        disabled=moment.number == 0 and moment.since_request_ms == 0,
        on_click=_step,
        args=(scenario, -1),
    )
    st.button(
        "Next request",
        shortcut="Right",
        type="primary",
        disabled=moment.number == len(scenario.requests) - 1,
        on_click=_step,
        args=(scenario, 1),
    )


def choose_clicked(row: Row) -> None:
    """A click on anything but a vehicle, such as a street, changes nothing."""
    visit = current_visit()
    visit.vehicle_id = vehicle_id_in(row) or visit.vehicle_id


def _step(scenario: Scenario, by: int) -> None:
    """From between two requests, a step back goes to the one just past."""
    visit = current_visit()
    number = scenario.request_number(visit.request_id)
    visit.go_to_request(scenario, number if by < 0 and visit.is_between_requests else number + by)

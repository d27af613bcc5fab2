"""The row above the map that moves through time."""

from datetime import datetime, timedelta

import streamlit as st

from geoprune.simulation.scenario import Scenario
from geoprune.ui.explore.playback import SPEEDS, is_playing, set_playing
from geoprune.ui.state.moment import Moment
from geoprune.ui.state.session import current_visit, showing
from geoprune.ui.state.visit import end_of_day_ms
from geoprune.ui.stepping import step_buttons

STEP_MS = 5_000
USUAL_SPEED = 5
_DAY_ONE = datetime(2001, 1, 1)


def time_controls(moment: Moment) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        step_buttons(moment)
        for label, by_ms in (("−5 s", -STEP_MS), ("+5 s", STEP_MS)):
            st.button(label, on_click=_step_clock, args=(moment.scenario, by_ms))
        playing = is_playing()
        icon = ":material/pause:" if playing else ":material/play_arrow:"
        st.button(
            "Pause" if playing else "Play",
            icon=icon,
            key="play",
            on_click=set_playing,
            args=(not playing,),
        )
        st.selectbox(
            "Playback speed",
            SPEEDS,
            index=SPEEDS.index(USUAL_SPEED),
            format_func="{}×".format,
            label_visibility="collapsed",
            width=82,
            key="speed",
        )
        with st.container(key="clock_box"):
            _clock_slider(moment)


def _step_clock(scenario: Scenario, by_ms: int) -> None:
    """Stepping there and back returns to the very request, even among several at one time."""
    visit = current_visit()
    now_ms, left = visit.time_ms or 0, st.session_state.setdefault("left_requests", {})
    if len(left) > 1000:
        left.clear()
    left[id(scenario), now_ms] = visit.request_id
    visit.go_to_time(scenario, now_ms + by_ms)
    if (request_id := left.get((id(scenario), visit.time_ms))) is not None:
        visit.request_id = request_id


def _clock_slider(moment: Moment) -> None:
    scenario = moment.scenario
    end_s = end_of_day_ms(scenario) // 1000 + 1

    def jump() -> None:
        time_ms = (st.session_state["clock"] - _DAY_ONE) // timedelta(milliseconds=1)
        current_visit().go_to_time(scenario, time_ms)

    st.slider(
        "Clock",
        min_value=_DAY_ONE,
        max_value=_DAY_ONE + timedelta(seconds=end_s),
        step=timedelta(seconds=1),
        format="H:mm:ss" if end_s < 86_400 else "[day] DDD, H:mm:ss",
        label_visibility="collapsed",
        key=showing("clock", _DAY_ONE + timedelta(seconds=moment.time_ms // 1000)),
        on_change=jump,
    )

"""Play and pause: the clock follows the wall's, at a chosen speed."""

import time
from dataclasses import dataclass, field

import streamlit as st

from geoprune.simulation.scenario import Scenario
from geoprune.ui.map.trails import Tracks
from geoprune.ui.state.visit import Visit, end_of_day_ms

FRAME_S = 1.5
_FRAMES_BEHIND = 2  # A browser that draws slowly glides less far than the clock moves.
SPEEDS = (1, 2, 5, 10, 20)


@dataclass
class Playback:
    scenario: Scenario
    tracks: Tracks
    frame_ms: int
    """The clock at the latest frame."""
    since_ms: int
    """The earliest clock that the browser may still be showing."""
    ticked_at: float = field(default_factory=time.monotonic)


def is_playing() -> bool:
    return st.session_state.get("playing", False)


def set_playing(playing: bool) -> None:
    st.session_state["playing"] = playing
    st.session_state.pop("playback", None)


def tick(visit: Visit, scenario: Scenario, speed: int) -> Playback:
    """Move the clock on, and stop at the end. After a jump by hand, start afresh from there."""
    now_ms = visit.time_ms or 0
    playback = st.session_state.get("playback")
    if playback is None or (playback.scenario, playback.frame_ms) != (scenario, now_ms):
        playback = st.session_state["playback"] = Playback(scenario, Tracks(now_ms), now_ms, now_ms)
        return playback
    elapsed_s = min(time.monotonic() - playback.ticked_at, 2 * FRAME_S)
    visit.go_to_time(scenario, now_ms + round(elapsed_s * speed * 10) * 100)
    playback.since_ms = max(
        now_ms - round(_FRAMES_BEHIND * FRAME_S * speed * 1000), playback.tracks.start_ms
    )
    playback.frame_ms, playback.ticked_at = visit.time_ms or 0, time.monotonic()
    if playback.frame_ms >= end_of_day_ms(scenario):
        set_playing(False)
    return playback

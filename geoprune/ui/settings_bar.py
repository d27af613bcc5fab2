"""The line at the top of a page that says what is being run, and opens the settings."""

from html import escape

import streamlit as st

from geoprune import wording
from geoprune.pruning.registry import pruner_name
from geoprune.settings import Settings
from geoprune.ui.settings_panel import settings_panel
from geoprune.ui.state import sources
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.state.session import current_visit
from geoprune.ui.text import progress_bar, say


def settings_bar(*, show_progress: bool = True) -> LiveRun:
    """Draw the bar, and return the visitor's run, which may still be growing."""
    visit = current_visit()
    with st.container(
        key="settings_bar",
        horizontal=True,
        horizontal_alignment="right",
        vertical_alignment="center",
        wrap=False,
    ):
        growth, summary = st.container(width="content"), st.container(width="content")
        if visit.snapshot is None:
            st.button("Settings", icon=":material/tune:", on_click=_toggle)
        else:
            st.button("Close the snapshot", icon=":material/close:", on_click=visit.close_snapshot)
    # The page makes room beside it, so that a change is seen as it is made.
    with st.container(key="settings"):
        if st.session_state.get("settings_are_open") and visit.snapshot is None:
            settings_panel(visit, on_close=_toggle)
    with st.container(key="settings_notes"):
        with progress_bar() as progress:
            live = visit.live_run(progress)
            visit.settle(live, progress)
        if not live.scenario.is_safe:
            say(live.scenario.warnings()[0], "warning")
        if live.fault is not None:
            say(f"The run ends early. {live.fault}", "error")
    in_short, in_full = escape(_in_short(live)), escape(_in_full(live))
    summary.html(f'<p class="gp-quiet" title="{in_full}">{in_short}</p>')
    if show_progress and live.is_growing:
        st.session_state["growth_was_drawn"] = False
        with growth:
            _growth()
    return live


def _in_short(live: LiveRun) -> str:
    """The city and the fleet, and whatever else is not as in the paper."""
    scenario, settings, paper = live.scenario, live.scenario.settings, Settings()
    parts = {
        _subject(live): True,
        wording.count(len(scenario.vehicles), "vehicle"): True,
        wording.count(settings.capacity, "seat"): (
            settings.capacity != paper.capacity and scenario.city.fleet is None
        ),
        _speed(settings): True,
        f"wait limit {settings.max_wait_s:g} s": settings.max_wait_s != paper.max_wait_s,
        f"detour ratio {settings.detour:g}": settings.detour != paper.detour,
        f"pruned by {pruner_name(live.pruner)}": live.pruner != sources.USUAL_PRUNER,
    }
    shown = " · ".join(part for part, is_shown in parts.items() if is_shown)
    return shown + _beyond_the_paper(settings)


def _in_full(live: LiveRun) -> str:
    scenario, city, settings = live.scenario, live.scenario.city, live.scenario.settings
    seats = "your own fleet" if city.fleet is not None else wording.count(settings.capacity, "seat")
    return (
        f"{_subject(live)} · "
        f"{wording.count(len(scenario.vehicles), 'vehicle')}, {seats}, {_speed(settings)} · "
        f"wait limit {settings.max_wait_s:g} s, detour ratio {settings.detour:g}"
        f"{_beyond_the_paper(settings)}"
    )


def _subject(live: LiveRun) -> str:
    scenario, city = live.scenario, live.scenario.city
    if live.snapshot is not None:
        return f"A snapshot: {live.snapshot.title or city.name}"
    if live.audit is not None:
        return f"{city.name}: {wording.count(live.total, 'logged request')}"
    trips = wording.count(live.total, "generated trip" if city.generated else "real trip")
    pace = f", replayed in order at {scenario.rate:g} a second" if scenario.rate else ""
    return f"{city.name}: {trips}{pace}"


def _speed(settings: Settings) -> str:
    return "the roads' own speeds" if settings.road_speeds else f"{settings.speed_kph:g} km/h"


def _beyond_the_paper(settings: Settings) -> str:
    rules = {
        f"stop time {settings.stop_time_s:g} s": settings.stop_ms,
        "strict detour": settings.strict_detour,
        f"rebalancing every {settings.rebalance_s:g} s": settings.rebalance_ms,
        f"objective {settings.objective_name}": settings.objective != Settings.objective,
        f"batches of {settings.batch_s:g} s": settings.batch_ms,
    }
    words = ", ".join(rule for rule, is_on in rules.items() if is_on)
    return f" · {words}" if words else ""


@st.fragment(run_every=1)
def _growth() -> None:
    """Asking for the run also tells the store that someone still wants the rest of it."""
    live = current_visit().live_run()
    say(f"Simulating the rest: {live.share_done:.0%}", "quiet")
    if not live.is_growing and st.session_state["growth_was_drawn"]:
        st.rerun()  # Only a whole rerun stops the timer.
    st.session_state["growth_was_drawn"] = True


def _toggle() -> None:
    st.session_state["settings_are_open"] = not st.session_state.get("settings_are_open")

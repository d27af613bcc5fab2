"""The line at the top of a page that says what is being run, and the settings behind it."""

from dataclasses import replace
from typing import Any

import streamlit as st

from geoprune import wording
from geoprune.errors import InputError
from geoprune.pruning.indexes import INDEXES
from geoprune.pruning.registry import pruner_name
from geoprune.simulation.scenario import Scenario
from geoprune.ui.state.choices import CHOICES, PRESETS, Choice
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.state.session import current_visit, showing
from geoprune.ui.state.visit import Visit
from geoprune.ui.text import paragraph, progress_bar, say

_INDEX_TITLES = {"grid": "Compiled grid (fast)", "rtree": "R-trees (the paper's)"}


def settings_bar(*, show_progress: bool = True) -> LiveRun:
    """Draw the bar, and return the visitor's run, which may still be growing."""
    visit = current_visit()
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        summary, growth = st.container(), st.container(width="content")
        with st.popover("Settings", icon=":material/tune:"), st.container(width=660):
            _settings(visit)
    with summary, progress_bar() as progress:
        live = visit.live_run(progress)
        visit.settle(live, progress)
    pruner = "" if live.pruner == "geoprune" else f" · pruned by {pruner_name(live.pruner)}"
    lines = [paragraph(describe(live.scenario) + pruner, "quiet")]
    if not live.scenario.is_safe:
        lines.append(paragraph(live.scenario.warnings()[0], "warning"))
    summary.html("".join(lines))
    if show_progress and live.share_done < 1:
        st.session_state["growth_was_drawn"] = False
        with growth:
            _growth()
    return live


def describe(scenario: Scenario) -> str:
    city, settings = scenario.city, scenario.settings
    trips = wording.count(
        len(scenario.requests), "generated trip" if city.generated else "real trip"
    )
    pace = (
        f"replayed in order at {scenario.rate:g} a second"
        if scenario.rate
        else "at their own times"
    )
    seats = "your own fleet" if city.fleet is not None else wording.count(settings.capacity, "seat")
    speed = "the roads' own speeds" if settings.road_speeds else f"{settings.speed_kph:g} km/h"
    return (
        f"{city.name}: {trips}, {pace} · {wording.count(len(scenario.vehicles), 'vehicle')}, "
        f"{seats}, {speed} · wait limit {settings.max_wait_s:g} s, detour ratio {settings.detour:g}"
    )


@st.fragment(run_every=1)
def _growth() -> None:
    """Asking for the run also tells the store that someone still wants the rest of it."""
    share = current_visit().live_run().share_done
    say(f"Simulating the rest: {share:.0%}", "quiet")
    if share == 1 and st.session_state["growth_was_drawn"]:
        st.rerun()  # Only a whole rerun stops the timer.
    st.session_state["growth_was_drawn"] = True


def _settings(visit: Visit) -> None:
    titles = visit.city_titles()
    city, presets, index = st.columns(3)
    city.selectbox(
        "City",
        titles,
        format_func=titles.__getitem__,
        key=showing("setting_city", visit.source),
        on_change=lambda: visit.choose_city(st.session_state["setting_city"]),
    )
    preset = next((name for name, settings in PRESETS.items() if settings == visit.settings), None)
    presets.selectbox(
        "Preset",
        PRESETS,
        index=None,
        placeholder="Your own settings",
        key=showing("setting_preset", preset),
        on_change=_apply_preset,
    )
    own_fleet = visit.city.fleet is not None
    fixed = {"vehicles": own_fleet, "capacity": own_fleet, "speed_kph": visit.settings.road_speeds}
    *cells, switches = (cell for _ in range(3) for cell in st.columns(3, gap="medium"))
    for cell, choice in zip(cells, CHOICES, strict=True):
        with cell:
            _slider(visit, choice, disabled=fixed.get(choice.field, False))
    switches.toggle(
        "Road speeds",
        help="Each road's speed from the map, where the city has them.",
        disabled=visit.city.network.speed_kph is None,
        **_bound_to(visit, "road_speeds"),
    )
    switches.toggle(
        "Party sizes",
        help="Use the trips' passenger counts. Off, every request is one rider, as in the paper.",
        disabled="passengers" not in visit.city.trips,
        **_bound_to(visit, "party_sizes"),
    )
    start, seed = st.columns([2, 1])
    index.selectbox(
        "Index",
        INDEXES,
        format_func=_INDEX_TITLES.__getitem__,
        help="How GeoPrune finds boxes. Both give the same answers.",
        key=showing("setting_index", visit.index),
        on_change=lambda: setattr(visit, "index", st.session_state["setting_index"]),
    )
    start.text_input(
        "Start",
        placeholder="the first trip",
        help="Skip the trips before this time: a date-time such as 2014-12-21 18:00, or seconds.",
        key=showing("setting_start", visit.settings.start or ""),
        on_change=_apply_start,
    )
    seed.number_input(
        "Seed",
        min_value=0,
        help="Another number puts the vehicles on other corners.",
        disabled=visit.settings.seed >= 2**53,
        key=showing("setting_seed", min(visit.settings.seed, 2**53 - 1)),
        on_change=lambda: visit.change(seed=st.session_state["setting_seed"]),
    )
    if complaint := st.session_state.pop("start_complaint", None):
        say(complaint, "error")


def _bound_to(visit: Visit, field: str) -> dict[str, Any]:
    key = showing(f"setting_{field}", getattr(visit.settings, field))
    return {"key": key, "on_change": lambda: visit.change(**{field: st.session_state[key]})}


def _slider(visit: Visit, choice: Choice, *, disabled: bool) -> None:
    def name(value: float | None) -> str:
        return f"{choice.if_unset}" if value is None else f"{value:,g}{choice.unit}"

    current = getattr(visit.settings, choice.field)
    steps = sorted({*choice.steps, current} - {None})
    values = {name(value): value for value in ([None] if choice.if_unset else []) + steps}
    key = showing(f"setting_{choice.field}", name(current))
    st.select_slider(
        choice.label,
        values,
        help=choice.help,
        disabled=disabled,
        key=key,
        on_change=lambda: visit.change(**{choice.field: values[st.session_state[key]]}),
    )


def _apply_preset() -> None:
    if name := st.session_state["setting_preset"]:
        visit = current_visit()
        visit.settings = replace(PRESETS[name], start=visit.settings.start)


def _apply_start() -> None:
    try:
        current_visit().start_at(st.session_state["setting_start"].strip() or None)
    except InputError as error:
        st.session_state["start_complaint"] = str(error).replace("--start", "Start")

"""The line at the top of a page that says what is being run, and the settings behind it."""

from dataclasses import replace
from typing import Any

import streamlit as st

from geoprune import wording
from geoprune.errors import InputError
from geoprune.picture.markup import paragraph
from geoprune.pruning.indexes import INDEXES
from geoprune.pruning.registry import pruner_name
from geoprune.settings import OBJECTIVES, Settings
from geoprune.simulation.scenario import Scenario
from geoprune.ui.state import sources
from geoprune.ui.state.choices import CHOICES, PRESETS
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.state.session import current_visit, showing, typed_in
from geoprune.ui.state.visit import Visit
from geoprune.ui.text import progress_bar, say

_INDEX_TITLES = {"grid": "Compiled grid (fast)", "rtree": "R-trees (the paper's)"}


def settings_bar(*, show_progress: bool = True) -> LiveRun:
    """Draw the bar, and return the visitor's run, which may still be growing."""
    visit = current_visit()
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        summary, growth = st.container(), st.container(width="content")
        st.button("Settings", icon=":material/tune:", on_click=_toggle)
    # The page makes room beside it, so that a change is seen as it is made.
    with st.container(key="settings"):
        if st.session_state.get("settings_are_open"):
            _settings(visit)
    with summary, progress_bar() as progress:
        live = visit.live_run(progress)
        visit.settle(live, progress)
    pruner = "" if live.pruner == "geoprune" else f" · pruned by {pruner_name(live.pruner)}"
    lines = [paragraph(describe(live.scenario) + pruner, "quiet")]
    if not live.scenario.is_safe:
        lines.append(paragraph(live.scenario.warnings()[0], "warning"))
    if live.fault is not None:
        lines.append(paragraph(f"The run ends early. {live.fault}", "error"))
    summary.html("".join(lines))
    if show_progress and live.is_growing:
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
        f"{_beyond_the_paper(settings)}"
    )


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


def _settings(visit: Visit) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        say("Settings", "heading")
        st.button("Close", icon=":material/close:", type="tertiary", on_click=_toggle)
    titles = visit.city_titles()
    st.selectbox(
        "City",
        titles,
        format_func=titles.__getitem__,
        key=showing("setting_city", visit.source),
        on_change=lambda: visit.choose_city(st.session_state["setting_city"]),
    )
    plain = replace(visit.settings, start=None)
    st.selectbox(
        "Preset",
        PRESETS,
        index=None,
        placeholder="Your own settings",
        key=showing("setting_preset", next((n for n, s in PRESETS.items() if s == plain), None)),
        on_change=_apply_preset,
    )
    for group in _paper, _service, _dispatch, _trips:
        group(visit)


def _paper(visit: Visit) -> None:
    _heading("The paper's parameters")
    for field in "vehicles", "capacity":
        _slider(visit, field, disabled=visit.city.fleet is not None)
    _slider(visit, "max_wait_s")
    _slider(visit, "detour")
    _slider(visit, "speed_kph", disabled=visit.settings.road_speeds)
    st.toggle(
        "Road speeds",
        help="Each road's speed from the map, where the city has them.",
        disabled=visit.city.network.speed_kph is None,
        **_bound_to(visit, "road_speeds"),
    )
    _slider(visit, "bound_speed_kph")


def _service(visit: Visit) -> None:
    _heading("Service rules, beyond the paper")
    _slider(visit, "stop_time_s")
    _slider(visit, "rebalance_s")
    st.toggle(
        "Strict detour",
        help="Limit each ride from its pickup, so that unused waiting cannot become detour.",
        **_bound_to(visit, "strict_detour"),
    )


def _dispatch(visit: Visit) -> None:
    _heading("Dispatch")
    objectives = sources.objectives()
    st.selectbox(
        "Objective",
        objectives,
        help="What the winner has least of.\n\n"
        + "\n".join(f"- **{name}**: {meaning}" for name, meaning in OBJECTIVES.items()),
        key=showing("setting_objective", visit.settings.objective_name),
        on_change=lambda: visit.change(objective=objectives[st.session_state["setting_objective"]]),
    )
    _slider(visit, "batch_s")
    st.selectbox(
        "Index",
        INDEXES,
        format_func=_INDEX_TITLES.__getitem__,
        help="How GeoPrune finds boxes. Both give the same answers.",
        key=showing("setting_index", visit.index),
        on_change=lambda: setattr(visit, "index", st.session_state["setting_index"]),
    )


def _trips(visit: Visit) -> None:
    _heading("Trips")
    _slider(visit, "requests")
    _slider(visit, "rate")
    st.toggle(
        "Party sizes",
        help="Use the trips' passenger counts. Off, every request is one rider, as in the paper.",
        disabled="passengers" not in visit.city.trips,
        **_bound_to(visit, "party_sizes"),
    )
    st.text_input(
        "Start",
        placeholder="the first trip",
        help="Skip the trips before this time: a date-time such as 2014-12-21 18:00, or seconds.",
        key=typed_in("setting_start", visit.settings.start or ""),
        on_change=_apply_start,
    )
    if complaint := st.session_state.pop("start_complaint", None):
        say(complaint, "error")
    st.number_input(
        "Seed",
        min_value=0,
        help="Another number puts the vehicles on other corners.",
        disabled=visit.settings.seed >= 2**53,
        key=typed_in("setting_seed", min(visit.settings.seed, 2**53 - 1)),
        on_change=lambda: visit.change(seed=st.session_state["setting_seed"]),
    )


def _heading(text: str) -> None:
    st.html(f'<h3 class="gp-group">{text}</h3>')


def _bound_to(visit: Visit, field: str) -> dict[str, Any]:
    key = showing(f"setting_{field}", getattr(visit.settings, field))
    return {"key": key, "on_change": lambda: visit.change(**{field: st.session_state[key]})}


def _slider(visit: Visit, field: str, *, disabled: bool = False) -> None:
    (choice,) = (choice for choice in CHOICES if choice.field == field)
    current = getattr(visit.settings, field)
    steps = sorted({*choice.steps, current} - {None})
    values = {choice.shown(value): value for value in ([None] if choice.if_unset else []) + steps}
    key = showing(f"setting_{field}", choice.shown(current))
    st.select_slider(
        choice.label,
        values,
        help=choice.help,
        disabled=disabled,
        key=key,
        on_change=lambda: visit.change(**{field: values[st.session_state[key]]}),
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

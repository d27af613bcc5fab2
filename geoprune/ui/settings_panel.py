"""The settings, which open beside a page."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from geoprune.errors import InputError
from geoprune.pruning.indexes import INDEXES
from geoprune.pruning.registry import pruner_name, pruner_title
from geoprune.settings import OBJECTIVES, OPTIONS
from geoprune.ui.state import sources, url
from geoprune.ui.state.address import kept
from geoprune.ui.state.choices import PRESETS
from geoprune.ui.state.session import current_visit, showing, typed_in
from geoprune.ui.state.visit import Visit
from geoprune.ui.text import say

_INDEX_TITLES = {"grid": "Compiled grid (fast)", "rtree": "R-trees (the paper's)"}
_OF_ONE_CITY = {*url.VIEW_NAMES, "start", "rate", "road_speeds"}


def settings_panel(visit: Visit, on_close: Callable[[], None]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        say("Settings", "heading")
        st.button("Close", icon=":material/close:", type="tertiary", on_click=on_close)
    titles = visit.city_titles()
    st.selectbox(
        "City",
        titles,
        format_func=titles.__getitem__,
        key=showing("setting_city", visit.source),
        on_change=_change_city,
    )
    if visit.audit is not None:
        _heading("The log's rules")
        say(
            "An audit judges the decisions that another dispatcher made, and nothing is simulated "
            "again. To judge them by other limits, audit the log again, on the Data page or with "
            "geoprune audit.",
            "quiet",
        )
        return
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
    _switch(visit, "road_speeds", disabled=visit.city.network.speed_kph is None)
    _slider(visit, "bound_speed_kph")


def _service(visit: Visit) -> None:
    _heading("Service rules, beyond the paper")
    _slider(visit, "stop_time_s")
    _slider(visit, "rebalance_s")
    _switch(visit, "strict_detour")


def _dispatch(visit: Visit) -> None:
    _heading("Dispatch")
    objectives = sources.objectives()
    st.selectbox(
        OPTIONS["objective"].label,
        objectives,
        help="What the winner has least of.\n\n"
        + "\n".join(f"- **{name}**: {meaning}" for name, meaning in OBJECTIVES.items()),
        key=showing("setting_objective", visit.settings.objective_name),
        on_change=lambda: visit.change(objective=objectives[st.session_state["setting_objective"]]),
    )
    _slider(visit, "batch_s")
    pruners, saved = sources.pruners(), visit.finished_run if visit.is_as_saved else None
    shown = pruner_name(visit.pruner if saved is None else saved.pruner)
    st.selectbox(
        "Pruner",
        dict.fromkeys([*pruners, shown]),
        format_func=pruner_title,
        help="What picks the vehicles that are tried. The Compare page sets them side by side.",
        disabled=shown != pruner_name(visit.pruner),
        key=showing("setting_pruner", shown),
        on_change=lambda: setattr(visit, "pruner", pruners[st.session_state["setting_pruner"]]),
    )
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
    _switch(visit, "party_sizes", disabled="passengers" not in visit.city.trips)
    start, seed = OPTIONS["start"], OPTIONS["seed"]
    st.text_input(
        start.label,
        placeholder=start.if_unset,
        help=start.help,
        key=typed_in("setting_start", visit.settings.start or ""),
        on_change=_apply_start,
    )
    if complaint := st.session_state.pop("start_complaint", None):
        say(complaint, "error")
    st.number_input(
        seed.label,
        min_value=0,
        help=seed.help,
        disabled=visit.settings.seed >= 2**53,
        key=typed_in("setting_seed", min(visit.settings.seed, 2**53 - 1)),
        on_change=lambda: visit.change(seed=st.session_state["setting_seed"]),
    )


def _heading(text: str) -> None:
    st.html(f'<h3 class="gp-group">{text}</h3>')


def _switch(visit: Visit, field: str, *, disabled: bool = False) -> None:
    key = showing(f"setting_{field}", getattr(visit.settings, field))
    st.toggle(
        OPTIONS[field].label,
        help=OPTIONS[field].help,
        disabled=disabled,
        key=key,
        on_change=lambda: visit.change(**{field: st.session_state[key]}),
    )


def _slider(visit: Visit, field: str, *, disabled: bool = False) -> None:
    option, current = OPTIONS[field], getattr(visit.settings, field)
    steps = sorted({*option.steps, current} - {None})
    values = {option.shown(value): value for value in ([None] if option.if_unset else []) + steps}
    key = showing(f"setting_{field}", option.shown(current))
    st.select_slider(
        option.label,
        values,
        help=option.help,
        disabled=disabled,
        key=key,
        on_change=lambda: visit.change(**{field: values[st.session_state[key]]}),
    )


def _change_city() -> None:
    """A city that is returned to opens where it was left."""
    visit = current_visit()
    left: dict[tuple[str | None, ...], dict[str, str]] = kept("cities as left", dict)
    now = url.to_params(visit)
    view = {name: text for name, text in st.query_params.items() if name in url.VIEW_NAMES}
    if view:  # The map may have gone further than the visit knows.
        now = {name: text for name, text in now.items() if name not in url.VIEW_NAMES} | view
    left[now["city"], now.get("upload")] = now
    visit.choose_city(st.session_state["setting_city"])
    now = url.to_params(visit)
    if earlier := left.get((now["city"], now.get("upload"))):
        names = _OF_ONE_CITY if visit.own_settings is None else url.NAMES
        returned, _ = url.from_params(now | {k: v for k, v in earlier.items() if k in names}, visit)
        vars(visit).update(vars(returned))


def _apply_preset() -> None:
    if name := st.session_state["setting_preset"]:
        visit = current_visit()
        visit.settings = replace(PRESETS[name], start=visit.settings.start)


def _apply_start() -> None:
    try:
        current_visit().start_at(st.session_state["setting_start"].strip() or None)
    except InputError as error:
        st.session_state["start_complaint"] = str(error).replace("--start", "Start")

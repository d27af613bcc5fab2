"""Sweeps on the page: run one here, or read one that the command line saved."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from geoprune import wording
from geoprune.errors import InputError
from geoprune.experiments.charts import line_chart
from geoprune.experiments.parameters import PARAMETERS, Parameter
from geoprune.experiments.plan import plan_sweep
from geoprune.experiments.results import Sweep
from geoprune.experiments.sweep_folder import open_sweep
from geoprune.settings import OPTIONS
from geoprune.ui.compare.form import choose_pruners, choose_seeds, choose_size
from geoprune.ui.compare.measuring import measured
from geoprune.ui.compare.parameters import SWEEP, SWEEPING, VARY
from geoprune.ui.compare.report import scope_of, show_report
from geoprune.ui.state.address import bound, chosen
from geoprune.ui.state.parameters import text
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.text import say

MAX_VALUES = 12
_QUICK_VALUES = {"requests": (500, 1000, 2000, 4000), "vehicles": (256, 1024, 4096, 16384)}


def new_sweep(live: LiveRun, controls: DeltaGenerator) -> None:
    name = chosen(VARY)
    parameter = PARAMETERS[name]
    listed = text("values", _listed(_QUICK_VALUES.get(name, parameter.values)))
    with controls:
        pruners = choose_pruners(SWEEP)
    with (form := st.container(horizontal=True, vertical_alignment="bottom", gap="small")):
        st.selectbox(
            "Parameter to vary",
            PARAMETERS,
            format_func=lambda name: PARAMETERS[name].title,
            width=190,
            **bound(VARY, resets=[listed, SWEEPING]),
        )
        st.text_input(
            "Values",
            help=f"Numbers with commas between. The paper's are {_listed(parameter.values)}.",
            width=280,
            **bound(listed, typed=True, resets=[SWEEPING]),
        )
        size, seeds = choose_size(live, disabled=name == "requests"), choose_seeds(live)
    settings = PARAMETERS["requests"].applied(live.scenario.settings, size)
    try:
        values = _within_app_limits(parameter, parameter.parse(chosen(listed)))
        plan = plan_sweep(
            live.scenario.city, parameter, settings, values=values, pruners=pruners, seeds=seeds
        )
    except InputError as error:
        say(str(error).removeprefix("--"), "error")
        return
    result = measured(plan, live, form, "Run the sweep", SWEEPING)
    if result.finished:
        _show(result, "" if name == "requests" else scope_of(size, live.total))
    else:
        say(
            f"Measures GeoPrune and {wording.count(len(pruners) - 1, 'rival')} at "
            f"{wording.count(len(values), 'value')}, with the other settings as above. Each pruner "
            "at each value is one cell; if you stop, finished cells are kept.",
            "info",
        )


def saved_sweep(folder: str) -> None:
    try:
        result = open_sweep(folder)
    except InputError as error:
        say(error, "error")
        return
    say(f"{result.city_name}: a sweep of {result.parameter.name}", "heading")
    say(_fixed_settings(result), "quiet")
    if result.finished:
        _show(result)
    else:
        say("None of its cells is finished yet.", "info")


def _show(result: Sweep, scope: str = "") -> None:
    table, parameter = result.table, result.parameter
    chart = partial(line_chart, result.runs, parameter)
    show_report(table, result.notes, chart, f"sweep-{parameter.name}.csv", scope)


def _fixed_settings(result: Sweep) -> str:
    """The numbers, and those of the rest that are not the paper's."""
    values = result.settings.to_dict()
    shown = {
        name: "on" if values[name] is True else option.shown(values[name])
        for name, option in OPTIONS.items()
        if name != result.parameter.setting and (option.steps or values[name] != option.default)
    }
    if result.settings.road_speeds:
        del shown["speed_kph"]
    return " · ".join(f"{OPTIONS[name].label}: {text}" for name, text in shown.items())


def _within_app_limits(parameter: Parameter, values: tuple[float, ...]) -> tuple[float, ...]:
    steps = OPTIONS[parameter.setting].steps
    if len(values) > MAX_VALUES or not min(steps) <= values[0] <= values[-1] <= max(steps):
        raise InputError(
            f"Here a sweep takes up to {MAX_VALUES} values, from {min(steps):,g} to "
            f"{max(steps):,g}. The command geoprune sweep takes more."
        )
    return values


def _listed(values: tuple[float, ...]) -> str:
    return ", ".join(f"{value:g}" for value in values)

"""The same requests and fleet, dispatched under several pruners."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from geoprune import wording
from geoprune.experiments.charts import bar_chart
from geoprune.experiments.parameters import PARAMETERS
from geoprune.experiments.plan import plan_sweep
from geoprune.pruning.registry import pruner_summary, pruner_title
from geoprune.ui.compare.form import choose_pruners, choose_seeds, choose_size
from geoprune.ui.compare.measuring import measured
from geoprune.ui.compare.parameters import RACING, WHOLE_RUN
from geoprune.ui.compare.report import scope_of, show_report
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.text import say


def whole_run(live: LiveRun, controls: DeltaGenerator) -> None:
    with controls:
        pruners = choose_pruners(WHOLE_RUN)
    with (form := st.container(horizontal=True, vertical_alignment="bottom", gap="small")):
        size, seeds = choose_size(live), choose_seeds(live)
    city, settings = live.scenario.city, live.scenario.settings
    # As a sweep of one value, it keeps each finished pruner when it is stopped.
    swept = PARAMETERS["requests"]
    plan = plan_sweep(city, swept, settings, values=[size], pruners=pruners, seeds=seeds)
    result = measured(plan, live, form, "Run the comparison", RACING)
    if result.finished:
        table = result.table.drop(columns=["parameter", "value"])
        chart, scope = partial(bar_chart, result.runs), scope_of(size, live.total)
        show_report(table, result.notes, chart, "comparison.csv", scope)
        return
    say(
        f"Dispatches the same {wording.count(size, 'request')} under each pruner, and charts what "
        "it kept, which decisions it changed and what that cost.",
        "info",
    )
    for pruner in pruners:
        say(f"{pruner_title(pruner)}: {pruner_summary(pruner)}".removesuffix(": "), "quiet")

"""The same requests and fleet, dispatched under every pruner."""

from functools import partial

from streamlit.delta_generator import DeltaGenerator

from geoprune import wording
from geoprune.experiments.charts import bar_chart
from geoprune.experiments.parameters import PARAMETERS
from geoprune.experiments.plan import plan_sweep
from geoprune.ui.compare.measuring import choose_size, measured
from geoprune.ui.compare.panes import METHODS
from geoprune.ui.compare.report import scope_of, show_report
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.text import say


def whole_run(live: LiveRun, controls: DeltaGenerator) -> None:
    with controls:
        size = choose_size(live)
    city, settings = live.scenario.city, live.scenario.settings
    # As a sweep of one value, it keeps each finished pruner when it is stopped.
    plan = plan_sweep(city, PARAMETERS["requests"], settings, values=[size], pruners=METHODS)
    result = measured(plan, live, controls, "Run the comparison")
    if result.finished:
        table = result.table.drop(columns=["parameter", "value"])
        chart, scope = partial(bar_chart, table), scope_of(size, live.total)
        show_report(table, result.notes, chart, "comparison.csv", scope)
        return
    say(
        f"Dispatches the same {wording.count(size, 'request')} under each pruner, and charts what "
        "it kept, what it lost and what that cost.",
        "info",
    )
    for title, method in METHODS.values():
        say(f"{title}: {method}", "quiet")

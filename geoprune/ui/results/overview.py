"""Three views that add a run up: all its figures, why requests went unserved, and pruning."""

import altair as alt
import numpy as np
import streamlit as st

from geoprune import wording
from geoprune.explanation.unserved import CAUSE_MEANINGS, CAUSE_TITLES, Cause
from geoprune.picture.markup import paragraph
from geoprune.results import Results, charts, summary
from geoprune.ui.results.parameters import BAR, ROWS
from geoprune.ui.results.parts import link, request_list, table
from geoprune.ui.state.address import bound, choose, chosen
from geoprune.ui.state.parameters import Parameter
from geoprune.ui.state.session import current_visit
from geoprune.ui.text import progress_bar, say

_HARDEST = 5


def figures_view(results: Results) -> None:
    figures, spreads = st.columns([6, 5], gap="medium")
    figures.html(
        table(("Figure", "Value", "What it means"), summary.figure_rows(results), "gp-values")
    )
    with spreads:
        if not results.figures["served"]:
            say("Nobody was served, so there are no waits or rides to show.", "info")
            return
        for column in charts.SPREADS:
            _spread(results, column)
        say("Click a bar to list its requests.", "quiet")


def _spread(results: Results, column: str) -> None:
    bar, chart = chosen(BAR), charts.spread_chart(results, column)
    ends = bar[1] if bar is not None and bar[0] == column else None
    key = f"results_spread_{column}_{ends}"  # The address says which bar is chosen, not the chart.

    def take() -> None:
        for mark in st.session_state[key]["selection"].get(charts.PICK) or ():
            new_ends = mark["low"], mark["high"]
            choose({BAR: None if new_ends == ends else (column, new_ends), ROWS: None})

    if ends is not None:
        is_chosen = alt.datum.low == ends[0]
        chart = chart.encode(opacity=alt.condition(is_chosen, alt.value(1), alt.value(0.4)))
    description = f"Requests by {charts.SPREADS[column]}"
    st.altair_chart(chart, width="stretch", alt=description, key=key, on_select=take)
    if ends is not None:
        values = results.rides[column]
        inside = values.index[values.between(*ends, inclusive="left")].to_numpy()
        title = f"{wording.count(len(inside), 'request')}, {ends[0]:g} to {ends[1]:g} s."
        request_list(results, inside, title)


def unserved_view(results: Results) -> None:
    counts, causes, advice = results.unserved(), results.causes(), results.what_would_help()
    if not counts:
        say("No request went unserved.", "good")
        return
    left, right = st.columns(2, gap="medium")
    with left:
        say(
            f"{len(causes):,} of {wording.count(len(results.rides), 'request')} went unserved.",
            "info",
        )
        for cause in map(Cause, counts):
            st.html(_cause_card(cause, counts[cause], len(causes), advice[cause]))
        if np.isfinite(causes["extra_wait_s"]).any():
            chart = charts.admission_chart(results)
            st.altair_chart(chart, width="stretch", alt="The share that more waiting would admit")
    with right:
        commonest = next(iter(counts))
        shown = Parameter("cause", commonest, lambda code: code if code in counts else commonest)
        st.pills(
            "Cause",
            counts,
            format_func=lambda code: CAUSE_TITLES[Cause(code)],
            required=True,
            label_visibility="collapsed",
            **bound(shown, resets=[ROWS]),
        )
        nearest = causes[causes["cause"] == chosen(shown)]
        nearest = nearest.sort_values("extra_wait_s", kind="stable")
        title = f"{wording.count(len(nearest), 'request')}, the nearest miss first."
        request_list(results, nearest.index.to_numpy(), title)


def _cause_card(cause: Cause, count: int, total: int, advice: str) -> str:
    title = CAUSE_TITLES[cause]
    bar = f"width:{100 * count / total:.1f}%;background:{charts.OUTCOME_COLOURS[title]}"
    return (
        f'<div class="gp-cause"><b>{title}: {count:,}</b><i style="{bar}"></i>'
        f"{paragraph(f'{CAUSE_MEANINGS[cause]} {advice}', 'quiet')}</div>"
    )


def pruning_view(results: Results) -> None:
    visit = current_visit()
    with progress_bar() as progress:
        funnel = results.funnel(progress)
    say(funnel, "info")
    if funnel.pruned_share is None:
        return
    stages, checks = st.columns(2, gap="medium")
    stages.altair_chart(charts.funnel_chart(funnel), width="stretch", alt="The funnel")
    with checks:
        if funnel.removed:
            st.altair_chart(
                charts.checks_chart(funnel), width="stretch", alt="What each check removed"
            )
            say(
                "The checks run in this order. A vehicle counts under the one that ruled it out.",
                "quiet",
            )
        else:
            say("This run did not use GeoPrune, so it has none of GeoPrune's checks.", "quiet")
    numbers, scenario = results.rides.index.to_numpy(), results.run.scenario
    decisions = results.run.decisions[numbers]
    hardest = np.argsort(-decisions["candidates"], kind="stable")[:_HARDEST]
    rows = [
        (link(id_, "debug", visit.at(request=id_)), f"{one['busy']:,}", f"{one['candidates']:,}")
        for id_, one in zip(scenario.request_ids[numbers[hardest]], decisions[hardest], strict=True)
    ]
    with stages:
        say("The requests for which pruning left the most to try. Each opens in Debug.", "quiet")
        st.html(table(("Request", "Busy vehicles", "Candidates"), rows))

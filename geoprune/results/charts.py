"""Altair charts of a run's results, for the page and for the HTML report.

A chart whose marks can be chosen has a selection named PICK.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import altair as alt
import numpy as np
import pandas as pd

from geoprune.explanation.reasons import STAGE_TITLES, Stage
from geoprune.explanation.unserved import CAUSE_TITLES, Cause
from geoprune.fleet.schedule import MATCH
from geoprune.results import timeline
from geoprune.results.activity import ACTIVITY_TITLES, activity_titles
from geoprune.results.causes import admission_curve
from geoprune.results.funnel import RunFunnel
from geoprune.results.hexagons import SHADINGS, shaded_range
from geoprune.results.results import Results
from geoprune.results.sizing import FleetSizing
from geoprune.simulation.run import Run
from geoprune.simulation.scenario import Scenario

PICK = "pick"

# Mid-tones, to stand on light and dark. Failures are warm, and the rest is cool or grey.
# Amber is left to slack, as on the maps.
_BLUE, _GREEN, _GREY = "#187cde", "#009e69", "#848c96"
OUTCOME_COLOURS = {
    "Served": "#7fa8c9",
    **dict(
        zip(
            (CAUSE_TITLES[cause] for cause in Cause),
            ("#8c5a2b", "#e0218a", "#965fdc", "#cc79a7", "#f08f82", "#c8401e", "#e0218a", _GREY),
            strict=True,
        )
    ),
}
ACTIVITY_COLOURS = dict(
    zip(
        ACTIVITY_TITLES,
        (
            *("#848c9659", "#00aabe", "#a9714b", "#5f6b7a"),
            *("#9cc7f0", "#4f9be3", "#2566cc", "#6a45c2", "#9c3fb5", "#c2308c"),
        ),
        strict=True,
    )
)
SPREADS = {"wait_s": "wait", "ride_s": "time on board"}

# Equal gutters line the time axes of separate charts up.
_GUTTER: dict[str, Any] = {"minExtent": 44, "maxExtent": 44}
_LEGEND: dict[str, Any] = {"orient": "top", "title": None, "offset": 4, "labelLimit": 0}
_WAIT_COLOURS = {"Mean": _BLUE, "90th percentile": _GREY}


class TimeChart(NamedTuple):
    """Its title and key share one line of HTML, which leaves the height to the picture."""

    title: str
    colours: dict[str, str]
    chart: Any

    @property
    def heading(self) -> str:
        swatch = "display:inline-block;width:11px;height:11px"
        keys = "".join(
            f'<span><i style="{swatch};background:{colour}"></i> {name}</span>'
            for name, colour in self.colours.items()
        )
        style = "display:flex;flex-wrap:wrap;column-gap:1.1em;font-size:13px"
        return f'<div style="{style}"><b style="min-width:14em">{self.title}</b>{keys}</div>'


def over_time(results: Results) -> list[TimeChart]:
    """Requests, waits and the fleet, on one scale of time."""
    end_s, scenario = float(results.step_edges_ms[-1] / 1000), results.run.scenario
    x = _time_x(scenario, 0, end_s, has_title=False)
    requests, fleet = (
        results.requests_over_time(),
        results.fleet_over_time().replace("Repositioning", "Rebalancing"),
    )
    requests["outcome"] = requests["outcome"].map(CAUSE_TITLES).fillna("Served")
    outcomes = _present(OUTCOME_COLOURS, requests["outcome"])
    activities = _present(dict(reversed(ACTIVITY_COLOURS.items())), fleet["activity"])
    by_outcome = _stack(_with_spans(requests, scenario), "requests", "outcome", outcomes).encode(
        x=x
    )
    waits = _waits_chart(_with_spans(results.waits_over_time(), scenario)).encode(x=x)
    by_activity = _stack(_with_spans(fleet, scenario), "vehicles", "activity", activities)
    by_activity = by_activity.encode(x=_time_x(scenario, 0, end_s))
    step = timeline.step_text(int(results.step_edges_ms[1]))
    return [
        TimeChart(f"Requests in each {step}", outcomes, by_outcome),
        TimeChart("Wait for the pickup (s)", _WAIT_COLOURS, waits),
        TimeChart("What the vehicles are doing", activities, by_activity),
    ]


def _stack(table: pd.DataFrame, amount: str, kind: str, colours: dict[str, str]) -> Any:
    table = table.sort_values(kind, key=lambda kinds: kinds.map(list(colours).index), kind="stable")
    top = table.groupby("start_s")[amount].cumsum()
    table = table.assign(top=top, bottom=top - table[amount])
    axis = alt.Axis(tickCount=3, tickMinStep=1, format=",d", **_GUTTER)
    return (
        alt.Chart(table)
        .mark_rect()
        .encode(
            x2="end_s:Q",
            y=alt.Y("top:Q", title=None, axis=axis, scale=alt.Scale(nice=False)),
            y2="bottom:Q",
            color=_colour(kind, colours).legend(None),
            tooltip=[
                alt.Tooltip("when:N", title="When"),
                alt.Tooltip(f"{kind}:N", title=kind.capitalize()),
                alt.Tooltip(f"{amount}:Q", title=amount.capitalize(), format=",.1~f"),
            ],
        )
    )


def _waits_chart(table: pd.DataFrame) -> Any:
    table = table.set_axis(["start_s", "end_s", *_WAIT_COLOURS, "when"], axis=1)
    table = table.melt(["start_s", "end_s", "when"], None, "figure", "wait_s")
    table = table.assign(start_s=(table["start_s"] + table["end_s"]) / 2)
    return (
        alt.Chart(table)
        .mark_line(point=alt.OverlayMarkDef(size=30) if len(table) < 20 else False)
        .encode(
            y=alt.Y("wait_s:Q", title=None, axis=alt.Axis(tickCount=3, format=",.1~f", **_GUTTER)),
            color=_colour("figure", _WAIT_COLOURS).legend(None),
            tooltip=[
                alt.Tooltip("when:N", title="When"),
                alt.Tooltip("figure:N", title="Figure"),
                alt.Tooltip("wait_s:Q", title="Wait (s)", format=",.0f"),
            ],
        )
    )


def spread_chart(results: Results, column: str) -> Any:
    """How the values of one of SPREADS are distributed. PICK is a bar's `low` and `high`."""
    values = results.rides[column]
    edges = timeline.bar_edges(values)
    table = timeline.distribution(values, edges)
    return _pickable(
        alt.Chart(table, title=_title(f"Requests, by their {SPREADS[column]}"), height=215)
        .mark_bar(color=_BLUE, binSpacing=1)
        .encode(
            x=alt.X(
                "low:Q", bin="binned", title="Seconds", axis=alt.Axis(format=",d", tickCount=8)
            ),
            x2="high:Q",
            y=alt.Y("requests:Q", title=None, axis=alt.Axis(tickMinStep=1, tickCount=4)),
            tooltip=[
                alt.Tooltip("low:Q", title="From (s)"),
                alt.Tooltip("high:Q", title="Up to (s)"),
                alt.Tooltip("requests:Q", title="Requests", format=","),
            ],
        ),
        "low",
        "high",
    )


def admission_chart(results: Results) -> Any:
    """The share of the unserved requests that each extra wait would have admitted."""
    title = "Unserved requests that more waiting would admit, one at a time"
    return (
        alt.Chart(admission_curve(results.causes()["extra_wait_s"]), title=_title(title))
        .mark_area(line={"color": _BLUE}, color=_BLUE, opacity=0.2)
        .encode(
            x=alt.X("extra_s:Q", title="Extra waiting (s)", axis=alt.Axis(tickCount=6)),
            y=alt.Y("share:Q", title=None, axis=alt.Axis(format="%")).scale(domain=[0, 1]),
            tooltip=[
                alt.Tooltip("extra_s:Q", title="Extra waiting (s)", format=",.1~f"),
                alt.Tooltip("share:Q", title="Admitted", format=".0%"),
            ],
        )
        .properties(height=260)
    )


def funnel_chart(funnel: RunFunnel) -> Any:
    """The vehicles left at each stage, for the mean request."""
    means = {stage: left / max(funnel.requests, 1) for stage, left in funnel.left.items()}
    rows = [
        (STAGE_TITLES[stage], mean, f"{mean:,.2f}", _GREEN if stage == Stage.WINNER else _BLUE)
        for stage, mean in means.items()
    ]
    return _bars(rows, "Vehicles left at each stage, for the mean request (square-root scale)", 0.5)


def checks_chart(funnel: RunFunnel) -> Any:
    """How many busy vehicles each check removed."""
    busy = max(funnel.left[Stage.BUSY], 1)
    rows = [
        (name.capitalize(), count, f"{count:,} ({count / busy:.1%})", _GREY)
        for name, count in funnel.removed.items()
    ]
    return _bars(rows, "Busy vehicles that each check removed, over all the requests", 1)


def _bars(rows: Sequence[tuple[str, float, str, str]], title: str, power: float) -> Any:
    table = pd.DataFrame(rows, columns=["name", "value", "label", "colour"])
    table["length"] = table["value"] ** power
    scale = alt.Scale(domain=[0, 1.45 * (table["length"].max() or 1)], nice=False)
    base = alt.Chart(table, title=_title(title), height=alt.Step(26)).encode(
        x=alt.X("length:Q", axis=None, scale=scale),
        y=alt.Y("name:N", sort=None, title=None, axis=alt.Axis(ticks=False, labelLimit=0)),
        tooltip=[alt.Tooltip("name:N", title="Step"), alt.Tooltip("label:N", title="Vehicles")],
    )
    numbers = base.mark_text(align="left", dx=5, fontSize=13, fontWeight="bold", color=_GREY)
    bars = base.mark_bar().encode(color=alt.Color("colour:N", scale=None))
    return bars + numbers.encode(text="label:N")


def vehicle_chart(results: Results, vehicle: int) -> Any:
    """Riders on board over time. PICK is a stretch's `start_s`, or the `request` of a decision."""
    start_ms, end_ms = results.span_ms or (0, results.end_ms + 1)
    own = timeline.vehicle_over_time(results.stretches, vehicle, results.end_ms)
    own = own[(own["end_ms"] > start_ms) & (own["start_ms"] < end_ms)]
    table = pd.DataFrame(
        {
            "start_s": own["start_ms"].clip(start_ms) / 1000,
            "end_s": own["end_ms"].clip(None, end_ms) / 1000,
            "onboard": own["onboard"],
            "activity": activity_titles(own).astype(str),
            "request": -1,
            "ground": -0.3,
        }
    )
    seats = int(results.run.scenario.vehicles["capacity"].iloc[vehicle])
    x = _time_x(results.run.scenario, start_ms / 1000, end_ms / 1000)
    y_scale = alt.Scale(domain=[-0.3, seats + 0.9], nice=False)
    y_axis = alt.Axis(values=list(range(0, seats + 1, seats // 8 + 1)), format="d")
    bars = (
        alt.Chart(_with_spans(table, results.run.scenario))
        .mark_rect(cursor="pointer")
        .encode(
            x=x,
            x2="end_s:Q",
            y=alt.Y("onboard:Q", title="Riders on board", scale=y_scale, axis=y_axis),
            y2="ground:Q",
            color=_colour("activity", _present(ACTIVITY_COLOURS, table["activity"]), columns=3),
            tooltip=[alt.Tooltip("when:N", title="When"), alt.Tooltip("activity:N", title="Doing")],
        )
    )
    decisions = (
        alt.Chart(_decisions(results, vehicle, start_ms, end_ms).assign(onboard=seats + 0.55))
        .mark_point(shape="triangle-down", filled=True, size=70, color=_GREEN, cursor="pointer")
        .encode(
            x=x,
            y="onboard:Q",
            tooltip=[alt.Tooltip("when:N", title="When"), alt.Tooltip("what:N", title="Decision")],
        )
    )
    pick = alt.selection_point(PICK, fields=["start_s", "request"], toggle=False)
    return alt.layer(bars.add_params(pick), decisions).properties(height=290)


def _decisions(results: Results, vehicle: int, start_ms: int, end_ms: int) -> pd.DataFrame:
    run = results.run
    if isinstance(run, Run):
        own = pd.DataFrame(run.schedules[run.schedules["vehicle"] == vehicle])
    else:
        taken = np.flatnonzero(run.decisions["vehicle"] == vehicle)
        own = pd.DataFrame(
            {"request": taken, "time_ms": run.scenario.decided_ms[taken], "cause": MATCH}
        )
    own = own[own["time_ms"].between(start_ms, end_ms)]
    verbs = np.where(own["cause"] == MATCH, "Takes request", "Is sent towards unserved request")
    ids = run.scenario.request_ids[own["request"]]
    columns = {
        "start_s": own["time_ms"] / 1000,
        "request": own["request"],
        "when": own["time_ms"].map(run.scenario.clock),
        "what": [f"{verb} {id_}" for verb, id_ in zip(verbs, ids, strict=True)],
    }
    return pd.DataFrame(columns)


def sizing_chart(sizing: FleetSizing) -> Any:
    """The share that each fleet tried serves. PICK is one's `vehicles`."""
    table = pd.DataFrame(sizing.tried)
    verdicts = np.where(table["served_share"] < sizing.serve, "Too few", "Enough")
    table["verdict"] = np.where(table["vehicles"] == sizing.vehicles, "The answer", verdicts)
    table = table.sort_values("verdict", key=lambda verdict: verdict == "The answer")
    colours = {"Too few": _GREY, "Enough": _BLUE, "The answer": _GREEN}
    shapes = alt.Scale(domain=list(colours), range=["triangle-down", "circle", "diamond"])
    base = alt.Chart(table).encode(
        x=alt.X(
            "vehicles:Q", title="Vehicles", axis=alt.Axis(tickMinStep=1, tickCount=10, format=",d")
        ),
        y=alt.Y("served_share:Q", title="Served", axis=alt.Axis(format="~%")).scale(zero=False),
    )
    points = base.mark_point(filled=True, opacity=1, cursor="pointer").encode(
        color=_colour("verdict", colours),
        shape=alt.Shape("verdict:N", scale=shapes, legend=alt.Legend(**_LEGEND)),
        size=alt.condition("datum.verdict == 'The answer'", alt.value(300), alt.value(90)),
        tooltip=[
            alt.Tooltip("vehicles:Q", title="Vehicles", format=","),
            alt.Tooltip("served_share:Q", title="Served", format=".2%"),
        ],
    )
    goal = alt.Chart(pd.DataFrame({"served_share": [sizing.serve]})).encode(y="served_share:Q")
    return alt.layer(
        goal.mark_rule(strokeDash=[5, 4], color=_GREY),
        base.mark_line(color=_GREY),
        points.add_params(alt.selection_point(PICK, fields=["vehicles"], toggle=False)),
    ).properties(height=300)


def hexagon_chart(results: Results, column: str) -> Any:
    """One of SHADINGS as a plain map, with north at the top."""
    shading, corners = SHADINGS[column], results.grid.corners().round(5)
    values = results.hexagons()[column].dropna()
    features = [
        {
            "type": "Feature",
            "properties": {"value": value, "text": shading.show(value)},
            # Vega takes the inside of a ring to be on its right.
            "geometry": {
                "type": "Polygon",
                "coordinates": [corners[at, [0, 5, 4, 3, 2, 1, 0]].tolist()],
            },
        }
        for at, value in values.items()
    ]
    steps = np.linspace(*shaded_range(results.hexagons(), column), len(shading.colours)).tolist()
    scale = alt.Scale(range=list(shading.colours), domain=steps, clamp=True, interpolate="rgb")
    legend = alt.Legend(title=None, orient="bottom", format=shading.format)
    return (
        alt.Chart(alt.InlineData(features), title=_title(shading.title), width=270, height=380)
        .mark_geoshape(stroke="white", strokeWidth=0.5)
        .encode(
            color=alt.Color("properties.value:Q", scale=scale, legend=legend),
            tooltip=[alt.Tooltip("properties.text:N", title=shading.title)],
        )
        .project("mercator")
    )


def _time_x(scenario: Scenario, start_s: float, end_s: float, *, has_title: bool = True) -> Any:
    """Ticks are on round times of day, if the trips keep their own clock."""
    step_s, zero_s = timeline.round_step_s(end_s - start_s, 9), (scenario.day_offset_ms or 0) / 1000
    ticks_s = np.arange(
        math.ceil((zero_s + start_s) / step_s) * step_s - zero_s, end_s + 1e-3, step_s
    )
    labels = [scenario.clock(round(1000 * tick_s)) for tick_s in ticks_s]
    if scenario.has_time_of_day and step_s % 60 == 0:
        labels = [label[:5] + label[8:] for label in labels]
    axis = alt.Axis(
        values=ticks_s.tolist(),
        labelExpr=f"{labels}[round((datum.value - {ticks_s.min(initial=end_s)}) / {step_s})]",
        labelFlush=True,
        grid=False,
        labelPadding=3,
        titlePadding=4,
    )
    title = (
        "Time of day" if scenario.has_time_of_day else "Time from the start of the run (h:mm:ss)"
    )
    scale = alt.Scale(domain=[start_s, end_s], nice=False)
    return alt.X("start_s:Q", title=title if has_title else None, axis=axis, scale=scale)


def _with_spans(table: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    ends = 1000 * table[["start_s", "end_s"]].to_numpy(float)
    return table.assign(when=[" to ".join(map(scenario.clock, pair)) for pair in ends])


def _present(colours: dict[str, str], names: Iterable[str]) -> dict[str, str]:
    present = set(names)
    return {name: colour for name, colour in colours.items() if name in present}


def _colour(field: str, colours: dict[str, str], **legend: Any) -> Any:
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    return alt.Color(f"{field}:N", scale=scale, legend=alt.Legend(**_LEGEND, **legend))


def _pickable(chart: Any, *fields: str) -> Any:
    pick = alt.selection_point(PICK, fields=list(fields), toggle=False)
    dimmed = alt.condition(pick, alt.value(1), alt.value(0.4))
    return chart.add_params(pick).encode(opacity=dimmed)


def _title(text: str) -> Any:
    return alt.Title(text, anchor="start", fontSize=13, offset=7)

"""Altair charts of comparisons and sweeps."""

import html
from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

import altair as alt
import pandas as pd

from geoprune.experiments.measures import PHASES
from geoprune.experiments.parameters import Parameter
from geoprune.experiments.results import Sweep
from geoprune.experiments.seeds import over_seeds
from geoprune.offline_charts import chart_page
from geoprune.pruning.registry import PRUNERS

# Safe for colour-blind readers, on light and dark. Point shapes are the second cue.
_COLOURS = (
    *("#2b83d4", "#8c8c8c", "#e69f00", "#cc79a7", "#009e73", "#d55e00", "#56b4e9"),
    *("#a6761d", "#5c62d6"),
    *("#9a6fdc", "#999933"),  # for users' own pruners
)
_SHAPES = (
    *("circle", "cross", "square", "triangle-up", "diamond", "triangle-down", "triangle-left"),
    *("arrow", "stroke", "triangle-right", "wedge"),
)
_LOG_FROM_RATIO = 30
_LOG_TICKS = [10.0**power for power in range(-4, 10)]


class Figure(NamedTuple):
    column: str
    title: str
    format: str = ",.1f"


FIGURES = (
    Figure("mean_candidates", "Busy candidates a request"),
    Figure("changed_decisions", "Decisions changed, in all", ",.0f"),
    Figure("matching_us", "Matching time (µs a request)"),
    Figure("false_negatives", "Feasible vehicles dropped, in all", ",.0f"),
    Figure("served_percent", "Requests served (%)"),
    Figure("updating_us", "Update time (µs a request)"),
    Figure("index_mb", "Index memory (MB)", ",.2f"),
    Figure("prune_us", "Pruning (µs a request)"),
    Figure("select_us", "Selection (µs a request)"),
    Figure("lookups_each", "Travel-time look-ups a request"),
    Figure("match_update_us", "Match update (µs a request)"),
    Figure("move_update_us", "Move update (µs a request)"),
    Figure("writes_each", "Index writes a request"),
)


def figures_in(runs: pd.DataFrame) -> list[Figure]:
    """An old sweep has no changed decisions."""
    return [figure for figure in FIGURES if figure.column in _each_run(runs)]


def _each_run(runs: pd.DataFrame) -> pd.DataFrame:
    """The columns that FIGURES name. Costs are for one request, so that any two runs compare."""
    each = runs[[*PHASES, "lookups", "index_writes"]].div(runs["requests"], axis=0)
    micros = {phase.removesuffix("_s") + "_us": each[phase] * 1e6 for phase in PHASES}
    return runs.assign(
        **micros,
        served_percent=runs["served_share"] * 100,
        matching_us=micros["prune_us"] + micros["select_us"],
        updating_us=micros["match_update_us"] + micros["move_update_us"],
        lookups_each=each["lookups"],
        writes_each=each["index_writes"],
    )


def _charted(runs: pd.DataFrame, keys: list[str], figure: Figure) -> pd.DataFrame:
    """One figure by the keys. With several seeds it is a mean, between `low` and `high`."""
    data = over_seeds(_each_run(runs)[[*keys, figure.column]].dropna(), keys)
    return data.rename(columns={f"{figure.column}_{end}": end for end in ("low", "high")})


def bar_chart(runs: pd.DataFrame, figure: Figure) -> Any:
    """One figure of a comparison: a bar a pruner, with its interval and its number beside it."""
    data = _charted(runs, ["name"], figure)
    data["end"] = data.filter([figure.column, "high"]).max(axis=1)
    scale = alt.Scale(domain=[0, 1.35 * (float(data["end"].max()) or 1)])
    base = alt.Chart(data, title=_title(figure)).encode(
        y=alt.Y("name:N", sort=None, title=None, axis=alt.Axis(ticks=False, labelOverlap=False)),
        tooltip=_tooltip(data, figure),
    )
    colour = alt.Color("name:N", scale=_scale(data, _COLOURS), legend=None)
    chart = base.mark_bar(opacity=0.55 if "low" in data else 1).encode(
        x=alt.X(f"{figure.column}:Q", axis=None, scale=scale), color=colour
    )
    chart += base.mark_text(align="left", dx=4, fontSize=12, fontWeight="bold").encode(
        x="end:Q", text=alt.Text(f"{figure.column}:Q", format=figure.format), color=colour
    )
    if "low" in data:
        chart += base.mark_rule(strokeWidth=3).encode(x="low:Q", x2="high:Q", color=colour)
    return chart.properties(height=alt.Step(24))


def line_chart(runs: pd.DataFrame, parameter: Parameter, figure: Figure) -> Any:
    """One figure of a sweep: a line a pruner, on a log scale where the lines lie far apart."""
    data = _charted(runs, ["value", "name"], figure)
    values, heights = sorted(set(data["value"].tolist())), data[figure.column]
    ends = data.filter([figure.column, "low", "high"])
    lowest, highest = float(ends.min().min()), float(ends.max().max())
    is_log = lowest > 0 and heights.max() > _LOG_FROM_RATIO * heights.min()
    legend = alt.Legend(title=None, orient="bottom", columns=4, symbolOpacity=1)
    base = alt.Chart(data, title=_title(figure)).encode(
        x=alt.X(
            "value:Q",
            title=parameter.title,
            scale=alt.Scale(
                type="log" if parameter.name == "vehicles" else "linear", zero=False, nice=False
            ),
            axis=alt.Axis(values=values, format=",~f", labelOverlap=True, labelSeparation=6),
        ),
        y=alt.Y(
            f"{figure.column}:Q",
            title="log scale" if is_log else None,
            scale=alt.Scale(type="log") if is_log else alt.Scale(domain=[0, highest or 1]),
            axis=alt.Axis(format=",~f", **({"values": _LOG_TICKS} if is_log else {"tickCount": 4})),
        ),
        color=alt.Color("name:N", scale=_scale(data, _COLOURS), legend=legend),
    )
    # Safe pruners often coincide, so points are hollow and GeoPrune's surround the others.
    points = base.mark_point(filled=False, opacity=1).encode(
        size=alt.condition(alt.datum.name == "geoprune", alt.value(170), alt.value(45)),
        shape=alt.Shape("name:N", scale=_scale(data, _SHAPES), legend=legend),
        tooltip=[
            alt.Tooltip("value:Q", title=parameter.title, format=","),
            *_tooltip(data, figure),
        ],
    )
    if "low" not in data:
        return base.mark_line() + points
    band = base.mark_area(opacity=0.18).encode(
        y="low:Q", y2="high:Q", color=alt.Color("name:N", scale=_scale(data, _COLOURS))
    )
    return base.mark_line() + points + band


def sweep_page(sweep: Sweep) -> str:
    """A web page of the notes and all the charts, which opens offline."""
    runs, title = sweep.runs, f"{sweep.city_name}: a sweep of {sweep.parameter.name}"
    parts: list[Any] = [f"<h1>{html.escape(title)}</h1>"]
    parts += [f"<p>{html.escape(note)}</p>" for note in sweep.notes]
    if not runs.empty:
        lines = [line_chart(runs, sweep.parameter, figure) for figure in figures_in(runs)]
        sized = [line.properties(width=300, height=200) for line in lines]
        parts.append(alt.concat(*sized, columns=3))
    return chart_page(title, parts)


def _title(figure: Figure) -> Any:
    return alt.Title(figure.title, anchor="start", fontSize=13)


def _tooltip(data: pd.DataFrame, figure: Figure) -> list[Any]:
    titles = {figure.column: figure.title, "low": "Interval from", "high": "Interval to"}
    return [
        alt.Tooltip("name:N", title="Pruner"),
        *(
            alt.Tooltip(f"{column}:Q", title=title, format=figure.format)
            for column, title in titles.items()
            if column in data
        ),
    ]


def _scale(data: pd.DataFrame, choices: Sequence[str]) -> Any:
    """A built-in pruner looks the same in every chart, whichever others are there."""
    names = list(dict.fromkeys(data["name"]))
    own = [name for name in names if name not in PRUNERS]
    looks = dict(zip(PRUNERS, choices, strict=False))
    looks |= dict(zip(own, cycle(choices[len(PRUNERS) :])))
    return alt.Scale(domain=names, range=[looks[name] for name in names])

"""A run's results as one HTML page that opens with no network."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import Any

from geoprune import wording
from geoprune.offline_charts import chart_page
from geoprune.results import charts, summary
from geoprune.results.difference import run_settings
from geoprune.results.hexagons import SHADINGS
from geoprune.results.results import Results
from geoprune.simulation.run import Run

_WIDTH = 880
_STYLE = """
body { max-width: 1000px; margin: 2em auto; padding: 0 1em; line-height: 1.4 }
h2 { margin-top: 1.8em; border-bottom: 1px solid #ddd }
table { border-collapse: collapse; margin: 1em 0; font-size: 0.92em }
th, td { padding: 0.2em 1.2em 0.2em 0; text-align: left; border-bottom: 1px solid #eee }
pre { white-space: pre-wrap; font: inherit }
.warning { padding: 0.4em 0.7em; border-left: 4px solid #e69f00; background: #fcf3e0 }
"""


def html_report(
    results: Results, other: Results | None = None, *, before: Results | None = None
) -> str:
    """It opens with two runs side by side: this and an `other`, or one pinned `before` and this."""
    title = f"Results: {results.run.scenario.city.name}"
    parts = [_tag("h1", title), *_opening(results)]
    if before is not None:
        parts += _side_by_side(
            before, results, ("Pinned", "Now", "Change"), ("in the pinned run", "now")
        )
    elif other is not None:
        parts += _side_by_side(
            results,
            other,
            ("This run", "The other", "The other, less this"),
            ("in this run", "in the other"),
        )
    return chart_page(title, [*parts, *_parts(results)], style=_STYLE)


def _opening(results: Results) -> Iterator[str]:
    scenario = results.run.scenario
    demand = "generated request" if scenario.city.generated else "request"
    fleet = wording.count(len(scenario.vehicles), "vehicle")
    span = f" {summary.span_text(results.span_ms, scenario)}" if results.span_ms else ""
    yield _tag("p", f"{wording.count(len(results.rides), demand)}{span}, and {fleet}.")
    yield from map(_warning, scenario.warnings())
    if not isinstance(results.run, Run):
        yield _tag("h2", "What did the audit find?") + _tag("pre", results.run)


def _side_by_side(
    first: Results, second: Results, heads: tuple[str, str, str], sides: tuple[str, str]
) -> Iterator[str]:
    difference = first.against(second)
    yield _tag("h2", "What did the change do?")
    yield from map(_warning, difference.warnings())
    yield _tag("p", difference.in_words(sides))
    yield _table(("Setting", *heads[:2]), summary.setting_rows(difference))
    yield _table(("", *heads), summary.side_by_side(first, second))


def _parts(results: Results) -> Iterator[Any]:
    yield _tag("h2", "How did it go?")
    yield _table(("Figure", "Value", "Meaning"), summary.figure_rows(results))
    if results.figures["served"]:
        for column in charts.SPREADS:
            yield charts.spread_chart(results, column).properties(width=_WIDTH // 2 - 30)

    yield _tag("h2", "When?")
    for one in charts.over_time(results):
        yield from (one.heading, one.chart.properties(width=_WIDTH, height=150))

    yield _tag("h2", "Where?")
    yield _tag("p", f"Pickups, in hexagons {wording.distance(results.grid.width_m)} across.")
    shaded = [column for column in SHADINGS if results.hexagons()[column].notna().any()]
    yield from (charts.hexagon_chart(results, column) for column in shaded)

    yield _tag("h2", "Why unserved?")
    if rows := summary.cause_rows(results):
        yield _table(summary.CAUSE_HEADS, rows)
        yield charts.admission_chart(results).properties(width=_WIDTH)
    else:
        yield _tag("p", "No request went unserved.")

    funnel = results.funnel()
    yield _tag("h2", "What did pruning do?") + _tag("p", funnel)
    yield charts.funnel_chart(funnel).properties(width=_WIDTH - 100)
    yield _table(summary.CHECK_HEADS, summary.check_rows(funnel))

    yield _tag("h2", "Settings")
    settings = run_settings(results.run).items()
    yield _table(("Setting", "Value"), [summary.setting_row(*pair) for pair in settings])
    yield _tag("small", results.run.scenario.city.credit)


def _tag(name: str, text: object) -> str:
    return f"<{name}>{escape(str(text))}</{name}>"


def _warning(text: str) -> str:
    return f'<p class="warning">{escape(text)}</p>'


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    body = "".join(f"<tr>{''.join(_tag('td', cell) for cell in row)}</tr>" for row in rows)
    return body and f"<table><tr>{''.join(_tag('th', head) for head in heads)}</tr>{body}</table>"

"""A small picture or table for each object, as HTML with no script. Users' text stays text."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from geoprune import wording
from geoprune.auditing import Audit
from geoprune.auditing.findings import FINDING_TITLES
from geoprune.auditing.words import pruning_sentence
from geoprune.city import City
from geoprune.errors import InputError
from geoprune.explanation.decision import Decision
from geoprune.explanation.summary import brute_force_sentence, funnel_sentence
from geoprune.picture.figure import Contents, Figure, figure_of
from geoprune.picture.figure.sizes import Size
from geoprune.picture.layers import node_places
from geoprune.picture.legend import dot_key
from geoprune.picture.marks import Dots
from geoprune.picture.palette import REQUEST, Mark
from geoprune.results.figures import FIGURES, HEADLINES
from geoprune.results.results import Results
from geoprune.simulation.run import Run
from geoprune.snapshots import Snapshot

if TYPE_CHECKING:
    from geoprune.experiments import Comparison, Sweep

_DECISION_SIZE, _CITY_SIZE = Size(800), Size(420)
_PICKUPS_DRAWN = 1200
_PICKUP_MARK = Mark(REQUEST, 1.6, None, False, "Pickups", "")
_PHASES = ["prune_s", "select_s", "match_update_s", "move_update_s"]


def city_html(city: City) -> str:
    """Its streets, with an even sample of its trips' pickups."""
    network, trips = city.network, city.trips["origin"].to_numpy()
    origins = trips[:: max(1, -(-len(trips) // _PICKUPS_DRAWN))]
    layer = Dots(
        "pickups", {"p": np.array(node_places(network, origins))}, _PICKUP_MARK, opacity=0.5
    )
    corners = [[network.lon.min(), network.lat.min()], [network.lon.max(), network.lat.max()]]
    counts = f"{wording.count(len(network), 'node')}, {wording.count(len(network.source), 'edge')}"
    counts += f" and {wording.count(len(trips), 'generated trip' if city.generated else 'trip')}."
    keys = [dot_key(_PICKUP_MARK, f"Pickups of {wording.count(len(origins), 'trip')}")]
    contents = Contents(city, [layer], corners, city.name, [counts], keys * bool(len(trips)))
    return _picture(Figure(contents, _CITY_SIZE))


def run_html(run: Run) -> str:
    summary, scenario = run.summary(), run.scenario
    wait_s = summary["mean_wait_s"]
    rows = [
        ("Served", f"{summary['served']:,} of {wording.count(summary['requests'], 'request')}"),
        ("Shared their ride", f"{summary['shared']:,}"),
        ("Mean wait", "–" if wait_s is None else wording.duration(1000 * wait_s)),
        ("Driving", wording.duration(1000 * summary["total_driving_s"])),
        ("Busy vehicles a request", wording.number(summary["mean_busy"], 1)),
        ("Of those, left by pruning", wording.number(summary["mean_candidates"], 1)),
    ]
    title = (
        f"A run in {scenario.city.name}, with {wording.count(len(scenario.vehicle_ids), 'vehicle')}"
    )
    return _table(title, (), rows, scenario.warnings())


def report_html(report: Decision) -> str:
    explanation = report.explanation
    sentences = funnel_sentence(explanation), brute_force_sentence(explanation)
    return _picture(figure_of(explanation, size=_DECISION_SIZE)) + _notes(sentences)


def snapshot_html(snapshot: Snapshot) -> str:
    try:
        return _picture(figure_of(snapshot.explanation(), size=_DECISION_SIZE))
    except InputError as error:  # It may name a pruner that has not been given.
        return _notes([repr(snapshot), str(error)])


def results_html(results: Results) -> str:
    figures = [(FIGURES[key], results.figures[key]) for key in HEADLINES]
    title = f"Results of {wording.count(len(results.rides), 'request')}"
    if results.span_ms is not None:
        title += ", from {} to {}".format(*map(results.run.scenario.clock, results.span_ms))
    return _table(title, (), [(one.title, one.show(value), one.meaning) for one, value in figures])


def comparison_html(comparison: "Comparison") -> str:
    heads = "Pruner", "Served", "Candidates a request", "Wrongly pruned", "Time", "Index"
    rows = [
        (
            row["name"],
            f"{row['served']:,}",
            wording.number(row["mean_candidates"], 1),
            f"{row['false_negatives']:,}",
            f"{sum(row[phase] for phase in _PHASES):,.3f} s",
            f"{row['index_mb']:,.2f} MB",
        )
        for row in comparison.table.to_dict("records")
    ]
    requests = wording.count(int(comparison.table["requests"].max()), "request")
    return _table(f"Pruners on the same {requests}", heads, rows, comparison.notes)


def sweep_html(sweep: "Sweep") -> str:
    table = sweep.table.pivot(index="value", columns="name", values="mean_candidates")
    rows = [
        (f"{value:,g}", *("–" if np.isnan(cell) else wording.number(cell, 1) for cell in cells))
        for value, *cells in table.itertuples()
    ]
    title = f"Candidates a request in {sweep.city_name}"
    return _table(title, (sweep.parameter.name, *table.columns), rows, sweep.notes)


def audit_html(audit: Audit) -> str:
    """A bad fit of our travel times to the log's comes first, as it makes the rest unsure."""
    summary, fit = audit.summary(), [audit.fit.sentence]
    rows = [
        (title, f"{summary['findings'][finding]:,}", f"{summary['uncertain'][finding]:,}")
        for finding, title in FINDING_TITLES.items()
    ]
    heads = "Finding", "Requests", "Of those, uncertain"
    before, after = (fit, []) if audit.fit.is_bad else ([], fit)
    table = _table(repr(audit).strip("<>"), heads, rows, [*after, pruning_sentence(summary)])
    return _notes(before) + table


def _picture(figure: Figure) -> str:
    return figure.svg().replace("<svg", '<svg style="max-width:100%;height:auto"', 1)


def _table(
    title: str, heads: Sequence[str], rows: Iterable[Sequence[str]], notes: Iterable[str] = ()
) -> str:
    def cells(tag: str, row: Sequence[str]) -> str:
        written = (f'<{tag} style="text-align:left">{escape(str(cell))}</{tag}>' for cell in row)
        return f"<tr>{''.join(written)}</tr>" if row else ""

    body = "".join(cells("td", row) for row in rows)
    return f"<p><b>{escape(title)}</b></p><table>{cells('th', heads)}{body}</table>{_notes(notes)}"


def _notes(notes: Iterable[str]) -> str:
    return "".join(f"<p>{escape(note)}</p>" for note in notes)

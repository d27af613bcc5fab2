"""`geoprune compare`."""

from collections.abc import Sequence
from typing import Annotated

import pandas as pd
import typer

from geoprune.cli.console import JsonFlag, print_json, print_table, progress_display, say, warn
from geoprune.cli.scenario_options import ScenarioChoice, with_scenario
from geoprune.experiments import comparison
from geoprune.experiments.measures import check_pruners
from geoprune.experiments.seeds import check_seeds, figure_text, records
from geoprune.pruning.registry import PAPER_PRUNERS, PRUNERS, PrunerChoice, load_pruner

PrunerOption = Annotated[
    list[str] | None,
    typer.Option(
        "--pruner",
        metavar="NAME",
        help=f"Measure only these of {', '.join(PRUNERS)}; or add module:Class. Repeat as needed.",
    ),
]
RepeatsOption = Annotated[
    int, typer.Option(metavar="N", help="Time each run this often, and take the median.")
]
SeedsOption = Annotated[
    int,
    typer.Option(metavar="N", help="Start from this many fleets, and give means with intervals."),
]

_ROWS = {
    "Served": ("served_share", ".1%"),
    "Driving (s)": ("total_driving_s", ",.0f"),
    "Busy vehicles a request": ("mean_busy", ",.1f"),
    "Candidates a request": ("mean_candidates", ",.1f"),
    "Feasible a request": ("mean_feasible", ",.1f"),
    "Feasible but pruned, in all": ("false_negatives", ","),
    "Decisions changed": ("changed_decisions", ","),
    "Pruning (s)": ("prune_s", ",.3f"),
    "Selection (s)": ("select_s", ",.3f"),
    "Match update (s)": ("match_update_s", ",.3f"),
    "Move update (s)": ("move_update_s", ",.3f"),
    "Index memory (MB)": ("index_mb", ",.2f"),
    "Travel-time look-ups": ("lookups", ","),
    "Index writes": ("index_writes", ","),
}


@with_scenario
def compare(
    choice: ScenarioChoice,
    pruner: PrunerOption = None,
    repeats: RepeatsOption = 1,
    seeds: SeedsOption = 1,
    as_json: JsonFlag = False,
) -> None:
    """Dispatch the same trips under every pruner, and set the results side by side."""
    pruners = check_pruners(chosen_pruners(pruner, PAPER_PRUNERS), repeats)
    check_seeds(seeds)
    with progress_display() as progress:
        city = choice.load(progress)
        result = comparison.compare(
            city, choice.settings, pruners=pruners, repeats=repeats, seeds=seeds, progress=progress
        )
    warn([*(note.message for note in city.notes), *result.notes])
    if as_json:
        print_json({"pruners": records(result.table), "notes": result.notes})
    else:
        _print_columns(result.table)


def chosen_pruners(texts: list[str] | None, usual: Sequence[str]) -> list[PrunerChoice]:
    """Built-in names replace the usual pruners. A user's own join whichever those are."""
    named = [load_pruner(text) for text in texts or []]
    return named if any(isinstance(pruner, str) for pruner in named) else [*usual, *named]


def _print_columns(table: pd.DataFrame) -> None:
    rows = records(table)
    print_table(
        ("", *table["name"]),
        [
            (title, *(figure_text(row, column, style) for row in rows))
            for title, (column, style) in _ROWS.items()
        ],
    )
    say(f"Over {table['requests'].iloc[0]:,} requests. Vehicle counts are of busy vehicles only.")

"""`geoprune sweep`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from geoprune.cli.compare import PrunerOption, RepeatsOption, SeedsOption, chosen_pruners
from geoprune.cli.console import JsonFlag, print_json, print_table, progress_display, say, warn
from geoprune.cli.scenario_options import ScenarioChoice, with_scenario
from geoprune.errors import InputError
from geoprune.experiments import sweeping
from geoprune.experiments.measures import check_pruners
from geoprune.experiments.parameters import PARAMETERS, find_parameter
from geoprune.experiments.plan import SWEPT_PRUNERS
from geoprune.experiments.results import Sweep
from geoprune.experiments.seeds import check_seeds, figure_text, over_seeds, records
from geoprune.experiments.sweep_folder import CHARTS, TABLE, check_folder

_COLUMNS = {
    "Served": ("served_share", ".1%"),
    "Candidates": ("mean_candidates", ",.1f"),
    "Lost": ("false_negatives", ","),
    "Changed": ("changed_decisions", ","),
    "Matching (s)": ("matching_s", ",.3f"),
    "Updates (s)": ("updating_s", ",.3f"),
}


@with_scenario
def sweep(
    choice: ScenarioChoice,
    parameter: Annotated[str, typer.Argument(help=f"One of {', '.join(PARAMETERS)}.")],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Save here, or resume the sweep that is here.")
    ],
    values: Annotated[
        str | None,
        typer.Option(metavar="A,B,C", help="Waits are in seconds.", show_default="the paper's"),
    ] = None,
    pruner: PrunerOption = None,
    repeats: RepeatsOption = 1,
    seeds: SeedsOption = 1,
    workers: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Local processes; 0 runs in this one.", show_default="one a core"
        ),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Measure the pruners over a range of one parameter, as the paper does."""
    swept = find_parameter(parameter)
    numbers = swept.check(None) if values is None else swept.parse(values)
    pruners = check_pruners(chosen_pruners(pruner, SWEPT_PRUNERS), repeats)
    check_seeds(seeds)
    if workers is not None and scheduler is not None:
        raise InputError("Give --workers or --scheduler, not both.")
    check_folder(out)
    if swept.name == "requests":
        choice = replace(choice, settings=swept.applied(choice.settings, numbers[-1]))
    with progress_display() as progress:
        city = choice.load(progress)
        warn(note.message for note in city.notes)
        result = sweeping.sweep(
            city,
            swept.name,
            choice.settings,
            values=numbers,
            pruners=pruners,
            repeats=repeats,
            seeds=seeds,
            out=out,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    warn(result.notes)
    if as_json:
        print_json({"cells": records(result.table), "notes": result.notes})
    else:
        _print_cells(result)
        if not result.unwritten:
            say(f"The whole table is {out / TABLE}, and its charts are in {out / CHARTS}.")


def _print_cells(result: Sweep) -> None:
    runs = result.runs
    runs["matching_s"] = runs["prune_s"] + runs["select_s"]
    runs["updating_s"] = runs["match_update_s"] + runs["move_update_s"]
    rows = [
        (f"{row['value']:,g}", row["name"], *(figure_text(row, *one) for one in _COLUMNS.values()))
        for row in records(over_seeds(runs, ["parameter", "value", "name"]))
    ]
    print_table((result.parameter.title, "Pruner", *_COLUMNS), rows)

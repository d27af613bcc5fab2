"""`geoprune run`."""

from pathlib import Path
from time import perf_counter
from typing import Annotated, Any

import typer

from geoprune.cli.console import JsonFlag, print_json, print_table, progress_display, say, warn
from geoprune.cli.scenario_options import ScenarioChoice, with_scenario
from geoprune.data.saved_run import check_destination, save_run
from geoprune.pruning.indexes import DEFAULT_INDEX, INDEXES
from geoprune.pruning.registry import PRUNERS, check_choice, load_pruner
from geoprune.simulation import dispatch
from geoprune.simulation.run import Run


@with_scenario
def run(
    choice: ScenarioChoice,
    pruner: Annotated[
        str, typer.Option(metavar="NAME", help=f"{', '.join(PRUNERS)}, or module:Class.")
    ] = "geoprune",
    index: Annotated[
        str, typer.Option(metavar="NAME", help=f"GeoPrune's index: {' or '.join(INDEXES)}.")
    ] = DEFAULT_INDEX,
    count_feasible: Annotated[
        bool,
        typer.Option("--count-feasible", help="Also try every busy vehicle, to find any lost."),
    ] = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the run here.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Dispatch a city's trips, and sum up the result."""
    kind = load_pruner(pruner)
    check_choice(kind, index)
    if out is not None:
        check_destination(out)
    began = perf_counter()
    with progress_display() as progress:
        city = choice.load(progress)
        result = dispatch.run(
            city,
            choice.settings,
            pruner=kind,
            index=index,
            count_feasible=count_feasible,
            progress=progress,
        )
        simulate_s = result.costs.simulate_s
        seconds = {"load": perf_counter() - began - simulate_s, "simulate": simulate_s}
        if out is not None:
            progress("Saving the run", None)
            save_run(result, out)
    warn([note.message for note in city.notes] + result.scenario.warnings())
    summary = result.summary() | {"seconds": seconds}
    if as_json:
        print_json(summary | {"generated_demand": city.generated})
        return
    _print_summary(result, summary)
    if out is not None:
        say(f"Saved in {out}.")


def _print_summary(result: Run, summary: dict[str, Any]) -> None:
    scenario, wait_s, seconds = result.scenario, summary["mean_wait_s"], summary["seconds"]
    demand = "generated" if scenario.city.generated else "recorded"
    pace = f"replayed at {scenario.rate:g} a second" if scenario.rate else "at their own times"
    dropped = ", ".join(f"{rows:,} {reason}" for reason, rows in summary["dropped"].items())
    rows = {
        "City": f"{scenario.city.name}, with {len(scenario.vehicles):,} vehicles",
        "Requests": f"{summary['requests']:,} ({demand}, {pace})",
        "Rows dropped": dropped or "none",
        "Served": f"{summary['served']:,} ({summary['served'] / summary['requests']:.1%})",
        "Shared": f"{summary['shared']:,}",
        "Mean wait": "nobody was served" if wait_s is None else f"{wait_s:.1f} s",
        "Driving": f"{summary['total_driving_s'] / 3600:,.1f} h",
        "Busy vehicles": f"{summary['mean_busy']:,.1f} a request",
        "Candidates": f"{summary['mean_candidates']:,.1f} a request",
    }
    if "moves" in summary:
        hours = f"{summary['repositioning_s'] / 3600:,.1f} h of that driving"
        rows["Rebalancing"] = f"{summary['moves']:,} drives, {hours}"
    if "mean_feasible" in summary:
        rows["Feasible"] = f"{summary['mean_feasible']:,.1f} a request"
        rows["Feasible but pruned"] = f"{summary['false_negatives']:,} in all"
    rows["Time"] = f"{seconds['load']:.1f} s to load, {seconds['simulate']:.1f} s to simulate"
    print_table(("", ""), rows.items())

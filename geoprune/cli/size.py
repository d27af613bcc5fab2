"""`geoprune size`."""

from typing import Annotated

import typer

from geoprune.cli.console import JsonFlag, print_json, print_table, progress_display, say, warn
from geoprune.cli.scenario_options import ScenarioChoice, with_scenario
from geoprune.results.figures import FIGURES
from geoprune.results.sizing import FleetSizing, check_share

_STOPPED = 130


@with_scenario
def size(
    choice: ScenarioChoice,
    serve: Annotated[
        float, typer.Option(metavar="SHARE", help="The share of requests to serve, such as 0.95.")
    ],
    as_json: JsonFlag = False,
) -> None:
    """Find how many vehicles serve a share of the requests, by a search of real runs."""
    check_share(serve)
    sizing = None
    try:
        with progress_display() as progress:
            city = choice.load(progress)
            sizing = FleetSizing(city, choice.settings, serve=serve, progress=progress)
            while not sizing.is_finished:
                sizing.step(progress)
    except KeyboardInterrupt:
        if sizing is None:
            raise
    assert sizing is not None
    unused = ["--vehicles is not used: the search chooses the sizes to try."] * choice.random_fleet
    warn([note.message for note in city.notes] + sizing.warnings() + unused)
    if as_json:
        print_json(sizing.to_dict())
    else:
        _print_trials(sizing)
        say(sizing)
    if not sizing.is_finished:
        raise typer.Exit(_STOPPED)


def _print_trials(sizing: FleetSizing) -> None:
    rows = [
        (
            f"{trial.vehicles:,}",
            f"{trial.served:,} ({trial.served_share:.2%})",
            FIGURES["mean_wait_s"].show(trial.mean_wait_s),
            "the answer" if trial.vehicles == sizing.vehicles else "",
        )
        for trial in sorted(sizing.tried)
    ]
    if rows:
        print_table(("Vehicles", "Served", "Mean wait", ""), rows)
        say()

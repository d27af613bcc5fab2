"""`geoprune check`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from geoprune import checking
from geoprune.cli.console import JsonFlag, plain, print_json, progress_display, say, warn
from geoprune.cli.scenario_options import ScenarioChoice, with_scenario
from geoprune.errors import InputError
from geoprune.pruning.registry import load_pruner, pruner_name


@with_scenario
def check(
    choice: ScenarioChoice,
    pruner: Annotated[
        str, typer.Option(metavar="MODULE:CLASS", help="Your own pruner, or a built-in one's name.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.json",
            help="Where to write the snapshot of a failure.",
            show_default="CLASS-failure.json",
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Find a pruner's first wrong decision. With no scenario, it tries 100 small towns.

    It exits with 0 if no decision differs from brute force, and with 1 if one does.
    """
    if out is not None and out.is_dir():
        raise InputError(f"{out} is a folder. --out needs a file, such as failure.json.")
    # What a pruner prints as it is debugged must not end up in the JSON.
    with redirect_stdout(sys.stderr if as_json else sys.stdout), progress_display() as progress:
        chosen = load_pruner(pruner)
        out = out or Path(f"{pruner_name(chosen).rpartition(':')[2]}-failure.json")
        if _names_scenario(choice):
            city = choice.load(progress)
            warn(note.message for note in city.notes)
            outcome = checking.check(chosen, city, choice.settings, out=out, progress=progress)
        else:
            outcome = checking.check(chosen, out=out, progress=progress)
    if as_json:
        print_json(outcome.to_dict())
        if outcome.failure is not None and outcome.failure.error is not None:
            print(plain(outcome.failure.traceback), file=sys.stderr)
    else:
        say(outcome)
    if not outcome:
        raise typer.Exit(1)


def _names_scenario(choice: ScenarioChoice) -> bool:
    files = choice.city, choice.network, choice.trips, choice.zones, choice.fleet
    return bool(choice.given) or any(file is not None for file in files)

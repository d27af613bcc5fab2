"""`geoprune audit`."""

import shlex
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from geoprune import auditing
from geoprune.auditing.findings import DISAGREEMENTS, FINDING_TITLES, MARGIN_TITLES
from geoprune.auditing.saved import FINDINGS, check_destination
from geoprune.auditing.words import case_remark
from geoprune.cli.console import JsonFlag, print_json, progress_display, say, warn
from geoprune.cli.scenario_options import ScenarioChoice, with_scenario

_WORST_SHOWN = 3


@partial(with_scenario, without=("trips", "vehicles", "start", "requests", "rate"))
def audit(
    choice: ScenarioChoice,
    log: Annotated[
        Path,
        typer.Argument(
            metavar="LOG",
            help="FleetPy's output folder, MATSim's output folder or events, or a table of trips "
            "with vehicle_id, pickup_time and dropoff_time.",
        ),
    ],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the audit here.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Explain another dispatcher's decisions, each on the fleet that its log says there was."""
    if out is not None:
        check_destination(out)
    with progress_display() as progress:
        found = auditing.audit(
            log,
            choice.streets(),
            fleet=choice.fleet,
            zones=choice.zones,
            options=choice.options,
            progress=progress,
            **choice.given,
        )
        if out is not None:
            progress("Saving the audit", None)
            auditing.save_audit(found, out)
    bad_fit = [found.fit.sentence] * (found.fit.is_bad and as_json)
    warn(bad_fit + [note.message for note in found.notes] + found.scenario.warnings())
    if as_json:
        print_json(found.summary())
        return
    say(found)
    _print_worst(found)
    if out is not None:
        folder = shlex.quote(str(out))
        request = shlex.quote(str(found.scenario.request_id(found.opening_number)))
        say(f"\nSaved in {out}, with a row for each request in {FINDINGS}. To go on:")
        say(f"  geoprune explain {folder} {request}\n  geoprune app --run {folder}")


def _print_worst(found: auditing.Audit) -> None:
    settings = found.scenario.settings
    for finding in DISAGREEMENTS:
        if len(worst := found.worst(finding).head(_WORST_SHOWN)):
            say(f"\n{FINDING_TITLES[finding]}: the worst, by {MARGIN_TITLES[finding].lower()}")
            for _, case in worst.iterrows():
                say(f"  request {case['request_id']}: {case_remark(case, settings)}")

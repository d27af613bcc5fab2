"""`geoprune snapshot`."""

from pathlib import Path
from typing import Annotated

import typer

from geoprune import snapshots, wording
from geoprune.cli.console import progress_display, say, warn
from geoprune.cli.sources import (
    ObjectiveOption,
    PrunerOption,
    RequestArgument,
    SourceArgument,
    open_source,
)
from geoprune.explanation.sources import explanation_of
from geoprune.explanation.summary import outcome_sentence


def snapshot(
    path: SourceArgument,
    request_id: RequestArgument = None,
    *,
    out: Annotated[Path, typer.Option(metavar="FILE.json", help="Where to write it.")],
    vehicle: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="Keep only this vehicle; with --smallest, this one too."),
    ] = None,
    smallest: Annotated[
        bool, typer.Option("--smallest", help="Keep only the vehicles and riders that matter.")
    ] = False,
    pruner: PrunerOption = None,
    objective: ObjectiveOption = None,
) -> None:
    """Copy one decision to a file that explains itself anywhere."""
    with progress_display() as progress:
        source = open_source(path, pruner=pruner, objective=objective, progress=progress)
        explanation = explanation_of(source, request_id)
        kept = whole = snapshots.snapshot_of(explanation)
        if smallest:
            kept = snapshots.smallest(whole, vehicle or ())
        elif vehicle:
            kept = whole.only(vehicle)
        outcome = outcome_sentence(kept.explanation())
        snapshots.save_snapshot(kept, out)
    warn(source.scenario.warnings())
    if vehicle and not smallest and outcome != outcome_sentence(explanation):
        warn([f"With the whole fleet the outcome was different. {outcome_sentence(explanation)}"])
    stops = wording.count(sum(len(one.stops) for one in kept.vehicles), "stop")
    share = f"{len(kept.vehicles):,} of {wording.count(len(whole.vehicles), 'vehicle')}"
    say(f"Wrote {out}: request {kept.request.request_id}, with {share} and {stops}.")
    say(outcome)

"""The SOURCE argument of every command that explains: a saved run, an audit or a snapshot."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from geoprune.auditing import is_audit, open_audit
from geoprune.data.saved_run import open_run
from geoprune.errors import InputError
from geoprune.explanation.sources import Source
from geoprune.progress import Progress, silent
from geoprune.pruning.registry import load_pruner
from geoprune.settings import load_objective
from geoprune.snapshots import open_snapshot

SourceArgument = Annotated[
    Path,
    typer.Argument(
        metavar="SOURCE", help="A saved run's or an audit's folder, or a snapshot's file."
    ),
]
RequestArgument = Annotated[
    str | None, typer.Argument(metavar="[REQUEST_ID]", help="A snapshot needs none.")
]
PrunerOption = Annotated[
    str | None,
    typer.Option(
        "--pruner",
        metavar="MODULE:CLASS",
        help="Your own pruner, if it made the run. On a snapshot, any pruner's name or class.",
    ),
]
ObjectiveOption = Annotated[
    str | None,
    typer.Option("--objective", metavar="MODULE:FUNCTION", help="Your own, if the source had one."),
]


def open_source(
    path: Path,
    *,
    pruner: str | None = None,
    objective: str | None = None,
    progress: Progress = silent,
) -> Source:
    """Open what the path holds, with the user's own code if it is named. Raises InputError."""
    own: dict[str, Any] = {
        "pruner": load_pruner(pruner) if pruner else None,
        "objective": load_objective(objective) if objective else None,
    }
    if path.is_dir() and is_audit(path):
        if pruner:
            raise InputError(
                f"{path} is an audit, which takes no --pruner.",
                advice="To try one on a decision, copy that with `geoprune snapshot`.",
            )
        return open_audit(path, objective=own["objective"], progress=progress)
    if path.is_dir() or not (path.exists() or path.suffix.lower() == ".json"):
        return open_run(path, **own, progress=progress)
    snapshot = open_snapshot(path, **own, progress=progress)
    if (chosen := own["objective"]) is not None:
        return snapshot.replace(settings=replace(snapshot.settings, objective=chosen))
    return snapshot

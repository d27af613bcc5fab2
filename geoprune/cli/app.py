"""`geoprune app`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from geoprune.cli.console import progress_display
from geoprune.settings import Objective, load_objective

if TYPE_CHECKING:
    from geoprune.auditing import Audit
    from geoprune.pruning.registry import PrunerChoice
    from geoprune.simulation.run import Run
    from geoprune.snapshots import Snapshot


def app(
    context: typer.Context,
    run: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Open a saved run or an audit.")
    ] = None,
    sweep: Annotated[Path | None, typer.Option(metavar="DIR", help="Open a saved sweep.")] = None,
    snapshot: Annotated[
        Path | None, typer.Option(metavar="FILE.json", help="Open a snapshot in the Sandbox.")
    ] = None,
    pruner: Annotated[
        str | None,
        typer.Option(
            metavar="MODULE:CLASS",
            help="Your own pruner. Every page then uses it, and so does a saved run that it made.",
        ),
    ] = None,
    objective: Annotated[
        str | None,
        typer.Option(
            metavar="MODULE:FUNCTION",
            help="Your own objective. The app opens with it, and offers it in Settings.",
        ),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=65535, help="The port to serve on, in place of 8501."),
    ] = None,
    tiles: Annotated[
        str | None,
        typer.Option(metavar="URL", help="The online basemap's tiles, with {z}, {x} and {y}."),
    ] = None,
    tiles_credit: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Whom the map credits for those tiles.")
    ] = None,
) -> None:
    """Open the explorer in a browser. Streamlit's own flags work too, such as --server.address."""
    # Only this command should pay for loading Streamlit.
    from geoprune.ui.server import imported, serve

    if tiles is not None or tiles_credit is not None:
        imported("state.sources").offer_tiles(tiles, tiles_credit)
    own_objective = load_objective(objective) if objective else None
    own_pruner = _load_pruner(pruner) if pruner else None
    serve(
        context.args if port is None else [*context.args, f"--server.port={port}"],
        run=None if run is None else _open(run, own_pruner, own_objective),
        sweep=sweep,
        snapshot=None if snapshot is None else _open_snapshot(snapshot, own_pruner, own_objective),
        objective=own_objective,
        pruner=own_pruner,
    )


def _load_pruner(text: str) -> "PrunerChoice":
    from geoprune.pruning.registry import load_pruner

    return load_pruner(text)


def _open(
    folder: Path, pruner: "PrunerChoice | None", objective: Objective | None
) -> "Run | Audit":
    from geoprune.auditing import is_audit, open_audit
    from geoprune.data.saved_run import open_run

    with progress_display() as progress:
        if is_audit(folder):
            return open_audit(folder, progress=progress)
        return open_run(folder, pruner=pruner, objective=objective, progress=progress)


def _open_snapshot(
    file: Path, pruner: "PrunerChoice | None", objective: Objective | None
) -> "Snapshot":
    from geoprune.snapshots import open_snapshot

    with progress_display() as progress:
        return open_snapshot(file, pruner=pruner, objective=objective, progress=progress)

"""`geoprune app`."""

from pathlib import Path
from typing import Annotated

import typer

from geoprune.cli.console import OwnPruner, progress_display
from geoprune.settings import load_objective


def app(
    context: typer.Context,
    run: Annotated[Path | None, typer.Option(metavar="DIR", help="Open a saved run.")] = None,
    sweep: Annotated[Path | None, typer.Option(metavar="DIR", help="Open a saved sweep.")] = None,
    pruner: OwnPruner = None,
    objective: Annotated[
        str | None,
        typer.Option(
            metavar="MODULE:FUNCTION",
            help="Your own objective. The app opens with it, and offers it in Settings.",
        ),
    ] = None,
) -> None:
    """Open the explorer in a browser. Streamlit's own flags work too, such as --server.port."""
    from geoprune.ui.server import serve  # Only this command should pay for loading Streamlit.

    saved, own = None, load_objective(objective) if objective else None
    if run is not None:
        from geoprune.data.saved_run import open_run
        from geoprune.pruning.registry import load_pruner

        with progress_display() as progress:
            saved = open_run(
                run,
                pruner=load_pruner(pruner) if pruner else None,
                objective=own,
                progress=progress,
            )
    serve(context.args, run=saved, sweep=sweep, objective=own)

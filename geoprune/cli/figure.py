"""`geoprune figure`."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from geoprune.cli.console import progress_display, say, warn
from geoprune.cli.sources import (
    ObjectiveOption,
    PrunerOption,
    RequestArgument,
    SourceArgument,
    open_source,
)
from geoprune.explanation.sources import explanation_of
from geoprune.picture.figure import figure_of, format_of
from geoprune.picture.figure.sizes import size_from
from geoprune.picture.svg.convert import MissingFontWarning

_SIZES = "page, column, slide, pixels such as 1600x900, or a printed size such as 85mm or 7x4in."


def figure(
    path: SourceArgument,
    request_id: RequestArgument = None,
    *,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="It ends in .svg, .png, .pdf or .html.")
    ],
    vehicle: Annotated[
        str | None, typer.Option(metavar="ID", help="Draw this vehicle's verdict.")
    ] = None,
    no_verdict: Annotated[
        bool, typer.Option("--no-verdict", help="Leave out the outcome, as for a quiz.")
    ] = False,
    size: Annotated[str, typer.Option("--size", metavar="SIZE", help=_SIZES)] = "page",
    greyscale: Annotated[bool, typer.Option("--greyscale", help="Draw it in greys.")] = False,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="Your own title.")] = None,
    batch_round: Annotated[
        int | None, typer.Option("--round", metavar="N", help="With batches, an earlier round.")
    ] = None,
    pruner: PrunerOption = None,
    objective: ObjectiveOption = None,
) -> None:
    """Draw one decision, or one vehicle's verdict, for a paper, a slide or a mail."""
    format_of(out)  # Both are checked before a run, which is slow to open.
    chosen_size = size_from(size)
    with progress_display() as progress:
        source = open_source(path, pruner=pruner, objective=objective, progress=progress)
        explanation = explanation_of(source, request_id, batch_round)
    drawn = figure_of(
        explanation,
        vehicle=None if vehicle is None else explanation.scenario.vehicle_number(vehicle),
        verdict=not no_verdict,
        size=chosen_size,
        greyscale=greyscale,
        title=title,
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MissingFontWarning)
        drawn.save(out)
    warn([*source.scenario.warnings(), *(str(warning.message) for warning in caught)])
    say(f"Wrote {out}.")

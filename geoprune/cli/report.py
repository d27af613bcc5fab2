"""`geoprune report`."""

from pathlib import Path
from typing import Annotated

import typer

from geoprune.auditing import is_audit, open_audit
from geoprune.cli.console import JsonFlag, print_json, print_table, progress_display, say, warn
from geoprune.data.saved_run import open_run
from geoprune.progress import Progress
from geoprune.results import Results, RunDifference, summary
from geoprune.results.files import check_destination, save_results
from geoprune.results.service import Service


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A saved run, or an audit.")],
    other: Annotated[
        Path | None, typer.Argument(metavar="[OTHER_DIR]", help="A second run, to set beside it.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER", help="Write the tables, the tracks and an HTML report here."
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Say how a saved run went, why requests went unserved, and what pruning did."""
    if out is not None:
        check_destination(out)
    with progress_display() as progress:
        sides = [Results(_open(one, progress)) for one in (folder, other) if one]
        found = [side.to_dict(progress) for side in sides]
        if out is not None:
            save_results(sides[0], out, other=sides[1] if other else None, progress=progress)
    difference = sides[0].against(sides[1]) if other else None
    warnings = [text for side in sides for text in side.run.scenario.warnings()]
    warn(dict.fromkeys(warnings + (difference.warnings() if difference else [])))
    if as_json:
        beside = {"other": found[1], "difference": difference.to_dict()} if difference else {}
        print_json(found[0] | beside)
    elif difference:
        _print_both(sides, (str(folder), str(other)), difference)
    else:
        _print_one(sides[0])
    if out is not None and not as_json:
        say(f"\nThe files are in {out}.")


def _open(folder: Path, progress: Progress) -> Service:
    if is_audit(folder):
        return open_audit(folder, progress=progress)
    return open_run(folder, progress=progress)


def _print_one(results: Results) -> None:
    print_table(("", "", ""), summary.figure_rows(results))
    if rows := summary.cause_rows(results):
        say()
        print_table(summary.CAUSE_HEADS, rows)
    funnel = results.funnel()
    say(f"\n{funnel}\n")
    print_table(summary.STAGE_HEADS, summary.stage_rows(funnel))
    if rows := summary.check_rows(funnel):
        say()
        print_table(summary.CHECK_HEADS, rows)


def _print_both(sides: list[Results], names: tuple[str, str], difference: RunDifference) -> None:
    if rows := summary.setting_rows(difference):
        print_table(("Setting", *names), rows)
        say()
    print_table(("", *names, "Change"), summary.side_by_side(*sides))
    say(f"\n{difference}")

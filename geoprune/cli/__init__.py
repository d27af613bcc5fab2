"""The `geoprune` command."""

import sys

import typer

from geoprune.cli.app import app
from geoprune.cli.compare import compare
from geoprune.cli.console import plain, write_any_text
from geoprune.cli.explain import explain
from geoprune.cli.report import report
from geoprune.cli.run import run
from geoprune.cli.size import size
from geoprune.cli.sweep import sweep
from geoprune.errors import InputError

commands = typer.Typer(
    help="See, teach and debug ride-sharing dispatch with the GeoPrune algorithm.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
commands.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(app)
commands.command()(run)
commands.command()(explain)
commands.command()(report)
commands.command()(size)
commands.command()(compare)
commands.command()(sweep)


def main() -> None:
    """Run a command. Bad input ends in one message and exit code 2."""
    write_any_text()
    try:
        commands(prog_name="geoprune")
    except InputError as error:
        print(f"Error: {plain(error)}", file=sys.stderr)
        sys.exit(2)

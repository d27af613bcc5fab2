"""The `geoprune` command."""

import gc
import importlib
import sys
from collections.abc import Iterable

import typer

from geoprune.cli.console import plain, write_any_text
from geoprune.errors import InputError

COMMANDS = "app", "run", "explain", "report", "size", "compare", "sweep"
"""Each is a function in the module of its name."""

_PASSES_FLAGS_ON = {"allow_extra_args": True, "ignore_unknown_options": True}


def commands(names: Iterable[str] = COMMANDS) -> typer.Typer:
    group = typer.Typer(
        help="See, teach and debug ride-sharing dispatch with the GeoPrune algorithm.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        callback=lambda: None,  # Even one command is then called by its name.
    )
    for name in names:
        function = getattr(importlib.import_module(f"geoprune.cli.{name}"), name)
        group.command(context_settings=_PASSES_FLAGS_ON if name == "app" else None)(function)
    return group


def main() -> None:
    """Run a command. Bad input ends in one message and exit code 2."""
    write_any_text()
    # Each command's imports take time, and the app opens its port before it loads the engine.
    named = [name for name in sys.argv[1:2] if name in COMMANDS]
    gc.disable()  # Modules live to the end: searching them for garbage is a fifth of a short run.
    group = commands(named or COMMANDS)
    gc.freeze()
    gc.enable()
    try:
        group(prog_name="geoprune")
    except InputError as error:
        print(f"Error: {plain(error)}", file=sys.stderr)
        sys.exit(2)

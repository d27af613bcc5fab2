"""The `geoprune` command."""

import gc
import importlib
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from geoprune.cli.endings import plain_endings

if TYPE_CHECKING:
    import typer

COMMANDS = (
    *("app", "run", "explain", "snapshot", "figure", "audit", "check"),
    *("report", "size", "compare", "sweep", "worksheet"),
)
"""Each is a function in the module of its name."""

_PASSES_FLAGS_ON = {"allow_extra_args": True, "ignore_unknown_options": True}


def commands(names: Iterable[str] = COMMANDS) -> "typer.Typer":
    import typer  # Here, so that Ctrl+C is heard while it loads.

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
    with plain_endings():
        from geoprune.cli.console import write_any_text

        write_any_text()
        # Each command's imports take time, and the app opens its port before it loads the engine.
        named = [name for name in sys.argv[1:2] if name in COMMANDS]
        gc.disable()  # Modules live to the end: searching them is a fifth of a short run.
        group = commands(named or COMMANDS)
        gc.freeze()
        gc.enable()
        group(prog_name="geoprune")

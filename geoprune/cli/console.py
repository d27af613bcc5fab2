"""What commands print. Results go to standard output, and all else to standard error."""

import io
import json
import re
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from geoprune.progress import Progress

OwnPruner = Annotated[
    str | None,
    typer.Option("--pruner", metavar="MODULE:CLASS", help="Your own pruner, if it made the run."),
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_LOG_EVERY_S = 5


def write_any_text() -> None:
    """Make redirected output UTF-8: Windows' own code pages have no arrows, nor most names."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")


def plain(text: object) -> str:
    """Text from a user's file, with nothing left in it that a terminal would obey."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], str(text))


def say(text: object = "") -> None:
    print(plain(text))


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        print(f"Warning: {plain(message)}", file=sys.stderr)


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich.console import Console  # Slow to load, and most commands never need it.
    from rich.table import Table

    table = Table(*headers, box=None, pad_edge=False, show_header=any(headers))
    for column in table.columns:
        column.overflow = "fold"
    for row in rows:
        table.add_row(*("" if cell is None else plain(cell) for cell in row))
    width = None if sys.stdout.isatty() else 400
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


@contextmanager
def progress_display() -> Iterator[Progress]:
    """A bar on a terminal; elsewhere, a line for each task and another every few seconds."""
    if not sys.stderr.isatty():
        yield _ProgressLog()
        return
    import rich.progress
    from rich.console import Console

    columns = (
        rich.progress.TextColumn("{task.description}", markup=False),
        rich.progress.BarColumn(),
        rich.progress.TaskProgressColumn(),
    )
    with rich.progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        shown: dict[str, rich.progress.TaskID] = {}

        def report(task: str, share: float | None) -> None:
            if task not in shown:
                while shown:
                    bar.remove_task(shown.popitem()[1])
                shown[task] = bar.add_task(plain(task), total=None)
            if share is not None:
                bar.update(shown[task], total=1, completed=share)

        yield report


class _ProgressLog:
    def __init__(self) -> None:
        self._task, self._logged_at = "", 0.0

    def __call__(self, task: str, share: float | None) -> None:
        is_new = task != self._task
        if is_new or time.monotonic() - self._logged_at > _LOG_EVERY_S:
            done = "" if is_new or share is None else f" {share:.0%}"
            print(f"{plain(task)}...{done}", file=sys.stderr, flush=True)
            self._task, self._logged_at = task, time.monotonic()

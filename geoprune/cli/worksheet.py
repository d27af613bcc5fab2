"""`geoprune worksheet`"""

from pathlib import Path
from typing import Annotated

import typer

from geoprune.cli.console import say
from geoprune.errors import InputError
from geoprune.lessons.worksheet import KEY, LOCAL_APP, SHEET, TOPICS, questions_for, save_worksheet
from geoprune.wording import count


def worksheet(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write.")],
    seed: Annotated[int, typer.Option(help="Another gives another sheet, as hard as this.")] = 0,
    questions: Annotated[int, typer.Option(help="How many.")] = len(TOPICS),
    app_url: Annotated[
        str, typer.Option(metavar="URL", help="Where the key's links find the app.")
    ] = LOCAL_APP,
) -> None:
    """Make a printable sheet of questions, a key, and a snapshot of each question."""
    if not app_url.startswith(("http://", "https://")):
        problem = f'--app-url must begin with http:// or https://, and "{app_url}" does not.'
        raise InputError(problem, option="--app-url")
    save_worksheet(questions_for(seed, questions), seed, out, app_url)
    say(f"Wrote {count(questions, 'question')} to {out / SHEET}, and the key to {out / KEY}.")

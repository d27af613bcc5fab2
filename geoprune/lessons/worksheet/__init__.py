"""A printable sheet of questions on the made-up town, and its key, which the engine works out."""

import os
import random
from collections.abc import Sequence
from itertools import cycle, islice
from pathlib import Path

from geoprune.errors import InputError, SavedFileError
from geoprune.lessons.worksheet import fates, shapes, times
from geoprune.lessons.worksheet.pages import key_pdf, sheet_pdf
from geoprune.lessons.worksheet.question import Question, Topic
from geoprune.snapshots import to_json
from geoprune.storage import replace_files

TOPICS: tuple[Topic, ...] = (
    fates.survivors,
    times.slack,
    shapes.detour_axis,
    shapes.request_axes,
    times.time_left,
    fates.winner,
)
"""Every sheet asks them in this order, so sheets differ only in their numbers and places."""

MAX_QUESTIONS = 30
LOCAL_APP = "http://127.0.0.1:8501/"
SHEET, KEY = "worksheet.pdf", "answers.pdf"


def questions_for(seed: int, count: int = len(TOPICS)) -> list[Question]:
    """Each topic's scenes are drawn at random until one shows its point plainly."""
    if not 1 <= count <= MAX_QUESTIONS:
        problem = f"--questions must be a whole number from 1 to {MAX_QUESTIONS}, not {count}."
        raise InputError(problem, option="--questions")
    found: list[Question] = []
    for number, topic in enumerate(islice(cycle(TOPICS), count)):
        chance = random.Random(f"{seed} {number}")
        while (question := topic(chance)) is None:
            pass
        title = f"Worksheet {seed}, question {number + 1}"
        found.append(question._replace(snapshot=question.snapshot.replace(title=title)))
    return found


def save_worksheet(
    questions: Sequence[Question], seed: int, folder: str | os.PathLike[str], app_url: str
) -> None:
    """Write the sheet, the key and each question's snapshot, or none. Raises SavedFileError."""
    files = {SHEET: sheet_pdf(questions, seed), KEY: key_pdf(questions, seed, app_url)}
    for number, question in enumerate(questions, 1):
        files[f"question-{number}.json"] = to_json(question.snapshot).encode()
    try:
        replace_files(Path(folder), files)
        for number in range(len(questions) + 1, MAX_QUESTIONS + 1):  # of a longer, earlier sheet
            Path(folder, f"question-{number}.json").unlink(missing_ok=True)
    except OSError as error:
        raise SavedFileError(f"Cannot save the worksheet in {folder}: {error.strerror}.") from error

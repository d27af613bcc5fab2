"""The page's counterparts of the command line's options for reading files."""

import re
from dataclasses import dataclass
from typing import Any

import streamlit as st

from geoprune.ui.state.choices import MOST_REQUESTS


@dataclass(frozen=True)
class Question:
    """A menu if it has `choices`, a number if it has `bounds`, and else text."""

    name: str
    flag: str
    label: str
    placeholder: str = "as the file shows"
    choices: dict[str, str] | None = None
    bounds: tuple[int, int] | None = None


WINDOW = (
    Question("start", "--start", "Start", "the first trip, or such as 2015-12-01 18:00"),
    Question("requests", "--requests", "Requests", "all", bounds=(1, MOST_REQUESTS)),
    Question("seed", "--seed", "Seed for zones and generated demand", "0", bounds=(0, 2**31)),
)
READING = (
    Question(
        "date_order",
        "--date-order",
        "Date order",
        choices={"dmy": "Day first (dmy)", "mdy": "Month first (mdy)", "ymd": "Year first (ymd)"},
    ),
    Question("timezone", "--timezone", "Time zone", "such as America/New_York"),
    Question(
        "repeated_hour",
        "--repeated-hour",
        "Repeated hour",
        choices={"first": "The first, in summer time", "second": "The second, in winter time"},
    ),
    Question(
        "time_unit",
        "--time-unit",
        "Time unit",
        choices={
            "s": "Seconds",
            "ms": "Milliseconds",
            "min": "Minutes",
            "h": "Hours",
            "excel": "Excel's day numbers",
        },
    ),
    Question("crs", "--crs", "Projection", "such as EPSG:32632"),
    Question(
        "decimal",
        "--decimal",
        "Decimal mark",
        choices={"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
    ),
    Question("encoding", "--encoding", "Encoding", "such as cp1251"),
    Question("snap_distance_m", "--snap-distance", "Snap distance (m)", "200", bounds=(1, 5000)),
)
_LABELS = {question.flag: question.label for question in (*WINDOW, *READING)} | {
    "--zones": "Zones",
    "--trips": "Trips",
}
_FLAG = re.compile("|".join(_LABELS))


def answers() -> dict[str, Any]:
    """The questions that this visitor has answered."""
    return st.session_state.setdefault("data_answers", {})


def forget_answers() -> None:
    """Start a new record: a widget from before may yet report, and must write to the old one."""
    st.session_state["data_answers"] = {}


def ask(question: Question, place: str) -> None:
    """Draw a question. It may be in several places at once, which share one answer."""
    kept = answers()
    answer = kept.get(question.name)
    # A new answer makes a new widget, so that a copy elsewhere cannot send the old one back.
    key = f"data_{place}_{question.name}_{answer}"

    def keep() -> None:
        value = st.session_state[key]
        value = (value.strip() or None) if isinstance(value, str) else value
        kept[question.name] = value
        if value is None:
            del kept[question.name]

    shared: dict[str, Any] = {"key": key, "on_change": keep, "placeholder": question.placeholder}
    if place == "problem" and question.choices:
        shared["placeholder"] = "Choose one"
    if choices := question.choices:
        index = None if answer is None else list(choices).index(answer)
        st.selectbox(question.label, choices, index, format_func=choices.__getitem__, **shared)
    elif question.bounds:
        st.number_input(question.label, *question.bounds, value=answer, **shared)
    else:
        st.text_input(question.label, value=answer, **shared)


def raised_by(message: str) -> list[Question]:
    """The questions whose options a message names."""
    return [question for question in (*WINDOW, *READING) if question.flag in message]


def in_page_words(message: str) -> str:
    """A reader's message, naming the page's fields in place of the command line's options."""
    message = re.sub(r"(,? or [\w ]*|[A-Z][\w ]* with )--column .*", _to_columns, message)
    message = message.replace("with --zones", "under “Zones and fleet”")
    return _FLAG.sub(lambda flag: f"“{_LABELS[flag[0]]}”", message)


def _to_columns(advice: re.Match[str]) -> str:
    if advice[0].endswith("request_id="):
        return ", or choose (none) as the request id under “Columns”, among the optional ones."
    starts_sentence = advice[1][0].isupper()
    return "Choose under “Columns”." if starts_sentence else ", or choose under “Columns”."

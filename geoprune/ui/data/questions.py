"""The page's counterparts of the command line's options for reading files."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from geoprune.data import units
from geoprune.data.options import DEFAULT_MODES, READ_OPTIONS
from geoprune.errors import InputError
from geoprune.notes import Note
from geoprune.settings import OPTIONS
from geoprune.ui.data.draft import current_draft
from geoprune.ui.state.address import choose, chosen
from geoprune.ui.state.choices import MAX_REQUESTS
from geoprune.ui.state.parameters import Parameter, text, whole

_OPTIONS = OPTIONS | READ_OPTIONS


@dataclass(frozen=True)
class OptionField:
    """A menu if it has `choices`, a number if it has `bounds`, and else text."""

    name: str
    """A field of ReadOptions, or of Settings."""
    placeholder: str = "as the file shows"
    choices: dict[Any, str] | None = None
    bounds: tuple[int, int] | None = None

    @property
    def flag(self) -> str:
        return _OPTIONS[self.name].flag

    @property
    def label(self) -> str:
        return _OPTIONS[self.name].label


def _worded(known: dict[str, units.Unit]) -> dict[str, str]:
    return {name: unit.words.capitalize() for name, unit in known.items()}


WINDOW_TITLE, READING_TITLE = "Time window", "How to read the files"
RULES_TITLE = "The log's rules"
WINDOW = (
    OptionField("start", "the first trip, or such as 2015-12-01 18:00"),
    OptionField("requests", "all", bounds=(1, MAX_REQUESTS)),
    OptionField("seed", "0, for zones and generated demand", bounds=(0, 2**31)),
)
READING = (
    OptionField(
        "date_order",
        choices={"dmy": "Day first (dmy)", "mdy": "Month first (mdy)", "ymd": "Year first (ymd)"},
    ),
    OptionField("timezone", "such as America/New_York"),
    OptionField(
        "repeated_hour",
        choices={"first": "The first, in summer time", "second": "The second, in winter time"},
    ),
    OptionField(
        "time_unit",
        choices={
            "s": "Seconds",
            "ms": "Milliseconds",
            "min": "Minutes",
            "h": "Hours",
            "excel": "Excel's day numbers",
            "excel1904": "Excel's day numbers, from 1904",
            "hhmm": "Time of day, such as 0755",
            "hhmmss": "Time of day, such as 075530",
        },
    ),
    OptionField("day_starts", "such as 12:00, for a night"),
    OptionField("no_header", choices={True: "There is none"}),
    OptionField("mode", DEFAULT_MODES),
    OptionField("crs", "such as EPSG:32632, or local for plain metres"),
    OptionField("length_unit", choices=_worded(units.LENGTHS)),
    OptionField("speed_unit", choices=_worded(units.SPEEDS)),
    OptionField("travel_time_unit", choices=_worded(units.TIMES)),
    OptionField("oneway", "such as F=forward, T=backward, X=both, N=closed"),
    OptionField(
        "decimal",
        choices={"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
    ),
    OptionField("encoding", "such as cp1251"),
    OptionField("snap_distance_m", "200 metres", bounds=(1, 5000)),
)
_IN_ADDRESS: dict[str, Parameter[Any]] = {
    "start": text("window_start", longest=60),
    "requests": whole("window_requests", 1, MAX_REQUESTS, None),
    "seed": whole("window_seed", 0, 2**31, None),
}
"""The window means something without any file, so a link holds it."""
_BY_FLAG = {question.flag: question for question in (*WINDOW, *READING)}
_RULES = "--max-wait", "--detour", "--stop-time", "--capacity", "--speed", "--objective"
_ELSEWHERE = {
    "--zones": "Add them under “Zones and fleet”.",
    "--fleet": "Add one under “Zones and fleet”.",
    "--trips": "Trips go under “2. Trips”.",
    "--network": "Add the streets under “1. Streets”.",
    **dict.fromkeys((*_RULES, "--road-speeds"), f"See “{RULES_TITLE}”."),
}


def answers() -> dict[str, Any]:
    """The questions that this visitor has answered."""
    window = {name: chosen(parameter) for name, parameter in _IN_ADDRESS.items()}
    return {k: v for k, v in window.items() if v not in (None, "")} | current_draft().answers


def ask(question: OptionField, place: str) -> None:
    """Draw a question. It may be in several places at once, which share one answer."""
    draft, answer = current_draft(), answers().get(question.name)
    record = draft.answers
    # A new answer makes a new widget, so that a copy elsewhere cannot send the old one back.
    key = f"data_{place}_{question.name}_{answer}"

    def keep() -> None:
        value = st.session_state[key]
        value = (value.strip() or None) if isinstance(value, str) else value
        if question.name in _IN_ADDRESS:
            choose({_IN_ADDRESS[question.name]: value})
        elif draft.answers is record:  # Otherwise it was about a file that has gone since.
            draft.answer(question.name, value)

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


def settling(remark: InputError | Note) -> OptionField | None:
    """The field that stands for the option of an error or a note."""
    return _BY_FLAG.get(remark.option or "")


def problem_in_page_words(error: InputError) -> str:
    """An error, with the page's fields, which follow it, in place of the command line's advice."""
    if question := settling(error):
        return f"{error.problem} Settle it with “{question.label}”."
    if error.column:
        return f"{error.problem} Choose the columns below."
    return f"{error.problem} {_ELSEWHERE.get(error.option or '', '')}".rstrip()


def note_in_page_words(note: Note) -> str:
    """A note, with where on the page to change what it assumed."""
    if question := settling(note):
        group = WINDOW_TITLE if question in WINDOW else READING_TITLE
        if note.code == "unused_option":
            return note.finding.replace(question.flag, f"“{question.label}”", 1)
        return f"{note.finding} See “{question.label}” under “{group}”."
    if note.column:
        return f"{note.finding.replace('--column ', 'The column ', 1)} See “Columns”."
    return f"{note.finding} {_ELSEWHERE.get(note.option or '', '')}".rstrip()

"""What a user can tell the readers where a file does not say."""

import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

from geoprune.data.city_checks import is_timezone
from geoprune.errors import InputError
from geoprune.notes import Note
from geoprune.options import Option

DIRECTIONS = ("closed", "forward", "backward", "both")
LOCAL = "local"
DEFAULT_MODES = "drt,taxi"
_UNUSED = "changed nothing: none of the inputs has anything that it applies to."


class Usual:
    """Marks a default, so that it can be told from the same number given on purpose."""


class _UsualInt(Usual, int): ...


class _UsualFloat(Usual, float): ...


USUAL_SEATS, USUAL_SNAP_M = _UsualInt(4), _UsualFloat(200)


@dataclass(frozen=True, kw_only=True)
class ReadOption(Option):
    choices: tuple[str, ...] = ()
    """The values that it may have, if they are few."""


def _declare(name: str, label: str, text: str, default: Any = None, **rest: Any) -> Any:
    declared = ReadOption(default, name, label, text, **{"kind": str, **rest})
    return field(default=default, metadata={"option": declared})


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field is the command-line option of that name. A bad value raises InputError.

    >>> ReadOptions(columns={"time": "when"}, length_unit="ft").length_unit
    'ft'
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    """A column's name for a role, such as {"time": "when"}. An empty name ignores the role."""
    crs: str | None = _declare(
        "crs", "Projection",
        "The projection of x and y, such as EPSG:32632, or local for plain metres.",
    )  # fmt: skip
    date_order: str | None = _declare(
        "date_order", "Date order", "How to read a date like 03/04/2016.",
        choices=("dmy", "mdy", "ymd"),
    )  # fmt: skip
    time_unit: str | None = _declare(
        "time_unit", "Time unit", "What a number in the time column counts.",
        choices=("s", "ms", "min", "h", "excel", "excel1904", "hhmm", "hhmmss"),
    )  # fmt: skip
    timezone: str | None = _declare(
        "timezone", "Time zone", "The city's zone, such as America/New_York."
    )
    repeated_hour: str | None = _declare(
        "repeated_hour", "Repeated hour", "Which of the two is meant when clocks go back.",
        choices=("first", "second"),
    )  # fmt: skip
    decimal: str | None = _declare(
        "decimal", "Decimal mark", "How to read a number like 1,234.", choices=("point", "comma")
    )
    encoding: str | None = _declare(
        "encoding", "Encoding", "The code page of text that is not Unicode, such as cp1251."
    )
    snap_distance_m: float = _declare(
        "snap_distance", "Snap distance", "How far a trip's end or a vehicle may be from its node.",
        USUAL_SNAP_M, kind=float, unit="m",
    )  # fmt: skip
    length_unit: str | None = _declare(
        "length_unit", "Length unit", "The unit of the edges' lengths.",
        choices=("m", "km", "ft", "mi"),
    )  # fmt: skip
    speed_unit: str | None = _declare(
        "speed_unit", "Speed unit", "The unit of the edges' speeds.", choices=("km/h", "mph", "m/s")
    )
    travel_time_unit: str | None = _declare(
        "travel_time_unit", "Travel time unit", "The unit of the edges' travel times.",
        choices=("s", "ms", "min", "h"),
    )  # fmt: skip
    oneway: str | None = _declare(
        "oneway", "One-way codes", "What one-way codes mean, such as F=forward,T=backward."
    )
    no_header: bool = _declare(
        "no_header", "Header row", "A table starts with data. Give columns by position, from 1.",
        False, kind=bool,
    )  # fmt: skip
    day_starts: str | None = _declare(
        "day_starts", "A day starts at",
        "A time such as 12:00. Earlier times with no date are of the next day.",
    )  # fmt: skip
    mode: str | None = _declare(
        "mode", "Modes that are requests", "Which legs or rows are requests, such as car,ride.",
        if_unset=f"{DEFAULT_MODES} in MATSim's plans",
    )  # fmt: skip

    def __post_init__(self) -> None:
        for name, option in READ_OPTIONS.items():
            if option.choices and (value := getattr(self, name)) not in (None, *option.choices):
                choices = ", ".join(option.choices)
                raise InputError(f'{option.flag} must be one of {choices}, not "{value}".')
        if self.timezone is not None and not is_timezone(self.timezone):
            raise _bad_value(
                "--timezone", f'"{self.timezone}" is not a zone like America/New_York.'
            )
        if not 0 < self.snap_distance_m <= 5000:
            raise _bad_value(
                "--snap-distance", "The distance must be above 0 and at most 5,000 metres."
            )
        try:
            io.TextIOWrapper(io.BytesIO(), self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise _bad_value(
                "--encoding", f'The encoding "{self.encoding}" is not one like cp1252.'
            ) from None
        self.oneway_codes()
        self.day_starts_ms()

    @cached_property
    def used(self) -> set[tuple[str, object]]:
        """The options that have applied to some input, each with its value."""
        return set()

    def use(self, *names: str) -> None:
        """Record that fields, or choices such as "column time", apply to what is being read."""
        self.used.update((name, self._value(name)) for name in names)

    def but(self, **changes: Any) -> "ReadOptions":
        """These options with `changes`, for a part of the same reading."""
        changed = replace(self, **changes)
        vars(changed)["used"] = self.used
        return changed

    def report_unused(self) -> list[Note]:
        """A note for each option that was given, and has applied to nothing."""
        notes = []
        for name, option in READ_OPTIONS.items():
            value = getattr(self, name)
            if value and not isinstance(value, Usual) and (name, value) not in self.used:
                notes.append(Note("unused_option", f"{option.flag} {_UNUSED}", option=option.flag))
        for role, name in self.columns.items():
            if (f"column {role}", name) not in self.used:
                notes.append(
                    Note("unused_option", f"--column {role}={name} {_UNUSED}", column=role)
                )
        return notes

    def _value(self, name: str) -> object:
        role = name.removeprefix("column ")
        return getattr(self, name) if role == name else self.columns.get(role)

    def modes(self) -> set[str]:
        """Those of `mode`, or else MATSim's two for rides on demand."""
        return {mode.strip() for mode in (self.mode or DEFAULT_MODES).split(",")}

    def day_starts_ms(self) -> int | None:
        """`day_starts`, counted from midnight."""
        if self.day_starts is None:
            return None
        if not (time := re.fullmatch(r"([01]?\d|2[0-3])(?::([0-5]\d))?", self.day_starts.strip())):
            raise _bad_value("--day-starts", f'"{self.day_starts}" is not a time like 12:00.')
        return (int(time[1]) * 60 + int(time[2] or 0)) * 60_000

    @property
    def is_local(self) -> bool:
        """Whether coordinates are said to be plain metres, with no place on Earth."""
        return (self.crs or "").strip().lower() == LOCAL

    def oneway_codes(self) -> dict[str, str]:
        """One of DIRECTIONS for each code in `oneway`, in lower case."""
        codes = {}
        for pair in filter(str.strip, (self.oneway or "").lower().split(",")):
            code, equals, direction = (part.strip() for part in pair.rpartition("="))
            if not equals or direction not in DIRECTIONS:
                problem = f'"{pair}" is not a code with =forward, =backward, =both or =closed.'
                raise _bad_value("--oneway", problem)
            codes[code] = direction
        return codes


READ_OPTIONS: dict[str, ReadOption] = {
    one.name: one.metadata["option"] for one in fields(ReadOptions) if one.metadata
}
"""Each field's declaration, from which flags and forms are made."""


def _bad_value(option: str, problem: str) -> InputError:
    return InputError(problem, advice=f"Change {option}.", option=option)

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

DATE_ORDERS = ("dmy", "mdy", "ymd")
DECIMAL_MARKS = ("point", "comma")
TIME_UNITS = ("s", "ms", "min", "h", "excel", "excel1904", "hhmm", "hhmmss")
REPEATED_HOURS = ("first", "second")
LENGTH_UNITS = ("m", "km", "ft", "mi")
SPEED_UNITS = ("km/h", "mph", "m/s")
TRAVEL_TIME_UNITS = ("s", "ms", "min", "h")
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
class ReadOptions:
    """Each field is the command-line option of that name. A bad value raises InputError.

    >>> ReadOptions(columns={"time": "when"}, length_unit="ft").length_unit
    'ft'
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    """A column's name for a role, such as {"time": "when"}. An empty name ignores the role."""
    crs: str | None = None
    """The projection of coordinates that are not degrees, or "local" for plain metres."""
    date_order: str | None = None
    time_unit: str | None = None
    """What a time that is a plain number counts."""
    timezone: str | None = None
    repeated_hour: str | None = None
    """Which of the two is meant by a time in the hour that repeats when clocks go back."""
    decimal: str | None = None
    encoding: str | None = None
    snap_distance_m: float = USUAL_SNAP_M
    """How far a trip's end or a vehicle may be from its node."""
    length_unit: str | None = None
    """The unit of the edges' lengths, as the next two are of their speeds and travel times."""
    speed_unit: str | None = None
    travel_time_unit: str | None = None
    oneway: str | None = None
    """What the codes of a one-way column mean, such as "F=forward,T=backward"."""
    no_header: bool = False
    """Whether a table may start with data. `columns` then gives positions, from "1"."""
    day_starts: str | None = None
    """A time such as "12:00". Times with no date that are earlier belong to the next day."""
    mode: str | None = None
    """Which legs or rows are requests, such as "car,ride". In MATSim's plans, drt and taxi."""

    def __post_init__(self) -> None:
        for option, value, choices in (
            ("--date-order", self.date_order, DATE_ORDERS),
            ("--time-unit", self.time_unit, TIME_UNITS),
            ("--repeated-hour", self.repeated_hour, REPEATED_HOURS),
            ("--decimal", self.decimal, DECIMAL_MARKS),
            ("--length-unit", self.length_unit, LENGTH_UNITS),
            ("--speed-unit", self.speed_unit, SPEED_UNITS),
            ("--travel-time-unit", self.travel_time_unit, TRAVEL_TIME_UNITS),
        ):
            if value is not None and value not in choices:
                raise InputError(f'{option} must be one of {", ".join(choices)}, not "{value}".')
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
        for name in (one.name for one in fields(self) if one.name != "columns"):
            value = getattr(self, name)
            if value and not isinstance(value, Usual) and (name, value) not in self.used:
                flag = "--" + name.removesuffix("_m").replace("_", "-")
                notes.append(Note("unused_option", f"{flag} {_UNUSED}", option=flag))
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


def _bad_value(option: str, problem: str) -> InputError:
    return InputError(problem, advice=f"Change {option}.", option=option)

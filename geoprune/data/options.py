"""What a user can tell the readers where a file does not say."""

import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from geoprune.data.city_checks import is_timezone
from geoprune.errors import InputError

DATE_ORDERS = ("dmy", "mdy", "ymd")
DECIMAL_MARKS = ("point", "comma")
TIME_UNITS = ("s", "ms", "min", "h", "excel", "excel1904", "hhmm", "hhmmss")
REPEATED_HOURS = ("first", "second")
LENGTH_UNITS = ("m", "km", "ft", "mi")
SPEED_UNITS = ("km/h", "mph", "m/s")
TRAVEL_TIME_UNITS = ("s", "ms", "min", "h")
DIRECTIONS = ("closed", "forward", "backward", "both")
LOCAL = "local"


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
    snap_distance_m: float = 200.0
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
    """Which legs of MATSim plans are requests, such as "car,ride". By default, drt and taxi."""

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

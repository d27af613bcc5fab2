"""What a user can tell the readers where a file does not say."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field

from geoprune.data.city_checks import is_timezone
from geoprune.errors import InputError

DATE_ORDERS = ("dmy", "mdy", "ymd")
DECIMAL_MARKS = ("point", "comma")
TIME_UNITS = ("s", "ms", "min", "h", "excel")
REPEATED_HOURS = ("first", "second")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field is the command-line option of that name. A bad value raises InputError."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """A column's name for a role, such as {"time": "when"}. An empty name ignores the role."""
    crs: str | None = None
    """The projection of coordinates that are not degrees, where the file names none."""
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

    def __post_init__(self) -> None:
        for option, value, choices in (
            ("--date-order", self.date_order, DATE_ORDERS),
            ("--time-unit", self.time_unit, TIME_UNITS),
            ("--repeated-hour", self.repeated_hour, REPEATED_HOURS),
            ("--decimal", self.decimal, DECIMAL_MARKS),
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


def _bad_value(option: str, problem: str) -> InputError:
    return InputError(problem, advice=f"Change {option}.", option=option)

"""How a trip table tells the time, worked out once and then applied to each piece of it."""

from abc import ABC, abstractmethod

import numpy as np
import pandas as pd

from geoprune.data.city_checks import LATEST_MS
from geoprune.data.tables import Table
from geoprune.data.trips.written_times import DAY_MS
from geoprune.data.units import TIMES, unit_called
from geoprune.errors import InputError
from geoprune.network.graph import Floats
from geoprune.notes import Note

FURTHEST_DATE_MS = 8e12
"""About 250 years either side of 1970. Beyond it, a time is a slip."""
_UNIT_MS = {
    **{name: 1000 * unit.size for name, unit in TIMES.items()},
    **dict.fromkeys(("excel", "excel1904"), DAY_MS),
}
_UNIX_FROM_MS, _UNIX_TO_MS = 1e11, 4.2e12  # 1973 to 2103
_EXCEL_DAYS_TO_1970 = {1900: 25_569, 1904: 24_107}


def on_same_day(moments_ms: Floats, times_ms: Floats) -> Floats:
    """Times of day, `moments_ms`, moved on by whole days until they are near `times_ms`.

    >>> (on_same_day(np.array([0.1]) * DAY_MS, np.array([0.9]) * DAY_MS) / DAY_MS).tolist()
    [1.1]
    """
    return moments_ms + DAY_MS * np.ceil((times_ms - moments_ms) / DAY_MS - 0.5).clip(0)


class Clock(ABC):
    """Turns a table's time columns into `City.trips.time_ms`."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.dated = False
        self.timezone: str | None = None

    @abstractmethod
    def times_ms(self, chunk: pd.DataFrame) -> Floats:
        """When each trip is requested; NaN if unreadable. Call it on the pieces in order."""

    @abstractmethod
    def later_ms(self, chunk: pd.DataFrame, role: str, times_ms: Floats) -> Floats:
        """Another column's moments, which are expected to follow `times_ms`."""

    def finish(self) -> None:
        """Report on the file as a whole, or raise InputError if it proved ambiguous."""
        return

    def _note(self, code: str, sentence: str, advice: str = "", option: str | None = None) -> None:
        note = Note(code, f"{self.table.name}: {sentence}.")
        self.table.note_once(note.advising(advice, option=option) if advice else note)

    def _note_zone(self, code: str, sentence: str) -> None:
        self._note(code, sentence, "Name the city's zone with --timezone.", "--timezone")


class CountingClock(Clock):
    """Times that are numbers: seconds from any zero, Unix time, or a spreadsheet's days."""

    def __init__(self, table: Table, sample: Floats) -> None:
        super().__init__(table)
        unit = table.options.time_unit or unit_called(table.column_name("time"), TIMES)
        table.options.use("time_unit")
        unit = None if unit == "s" and table.options.time_unit is None else unit
        typical, in_days = float(np.median(sample)), (unit or "").startswith("excel")
        # A sheet's time of day with no date is a fraction of day 0.
        self._zero = self._excel_zero(typical) if in_days and typical >= 2 else 0
        self._unit_ms = _UNIT_MS[unit] if unit else self._guess_unit_ms(sample, typical)
        self.dated = (typical - self._zero) * self._unit_ms >= _UNIX_FROM_MS
        if not self.dated and "date" in table.roles:
            column = table.column_name("date")
            self._note("ignored_date", f'times are plain numbers, so "{column}" is not used')
        if self.dated and not in_days:
            table.options.use("timezone")
            self.timezone = table.options.timezone or "UTC"
            if table.options.timezone is None:
                self._note_zone("assumed_utc", "times are Unix times, shown in UTC")

    def _excel_zero(self, typical: float) -> int:
        """A workbook knows the year that it counts from, and a table saved from it does not."""
        if self.table.options.time_unit == "excel1904":
            return _EXCEL_DAYS_TO_1970[1904]
        if self.table.first_year is None and typical < 100_000:
            day = pd.Timestamp(int(typical) - _EXCEL_DAYS_TO_1970[1900], unit="D")
            self._note(
                "assumed_1900",
                f"days count from 1900, so {int(typical)} is {day:%Y-%m-%d}",
                "If the workbook counted from 1904, use --time-unit excel1904.",
                "--time-unit",
            )
        return _EXCEL_DAYS_TO_1970[self.table.first_year or 1900]

    def _guess_unit_ms(self, sample: Floats, typical: float) -> float:
        finer_than_ms = np.abs(sample * 1000 - np.round(sample * 1000)) > 1e-4
        like_dates = 32_000 < typical < 55_000 and np.ptp(sample) < 40
        if like_dates and finer_than_ms.any():
            raise InputError(
                f"{self.table.name}: times such as {typical:.5f} could be seconds or a "
                "spreadsheet's dates.",
                advice="Settle it with --time-unit s or --time-unit excel (excel1904 if the "
                "workbook counted from 1904).",
                option="--time-unit",
            )
        like_a_day = sample.min() >= 0 and sample.max() < 1 and finer_than_ms.any()
        if like_a_day or (like_dates and np.ptp(sample) < 2 and (sample % 1).any()):
            self._note(
                "doubtful_times",
                f"read times such as {typical:g} as seconds. They could be a spreadsheet's days",
                "Settle it with --time-unit s or excel.",
                "--time-unit",
            )
        if typical * 1000 < _UNIX_TO_MS:
            return 1000.0
        for unit_ms in (1.0, 1e-3, 1e-6):
            if 6 * _UNIX_FROM_MS <= typical * unit_ms < _UNIX_TO_MS:
                return unit_ms
        raise InputError(
            f"{self.table.name}: times such as {typical:.0f} are neither seconds nor a recent Unix "
            "time.",
            advice="Say what they count with --time-unit, or write them like 2015-12-01 18:00.",
            option="--time-unit",
        )

    def times_ms(self, chunk: pd.DataFrame) -> Floats:
        return self._read(chunk["time"])

    def later_ms(self, chunk: pd.DataFrame, role: str, times_ms: Floats) -> Floats:
        moments = self._read(chunk[role])
        return on_same_day(moments, times_ms) if self.table.options.day_starts else moments

    def _read(self, values: pd.Series) -> Floats:
        times = np.round((self.table.numbers(values) - self._zero) * self._unit_ms)
        return np.where(
            np.abs(times) < (FURTHEST_DATE_MS if self.dated else LATEST_MS), times, np.nan
        )

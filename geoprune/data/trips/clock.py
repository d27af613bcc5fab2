"""How a trip table tells the time, worked out once and then applied to each piece of it."""

from abc import ABC, abstractmethod

import numpy as np
import pandas as pd

from geoprune.data.city_checks import LATEST_MS
from geoprune.data.tables import Table
from geoprune.data.trips.written_times import DAY_MS
from geoprune.errors import InputError
from geoprune.network.graph import Floats
from geoprune.notes import Note

FURTHEST_DATE_MS = 8e12
"""About 250 years either side of 1970. Beyond it, a time is a slip."""
_UNIT_MS = {"s": 1000.0, "ms": 1.0, "min": 60_000.0, "h": 3_600_000.0, "excel": DAY_MS}
_UNIX_FROM_MS, _UNIX_TO_MS = 1e11, 4.2e12  # 1973 to 2103
_EXCEL_DAYS_TO_1970 = 25_569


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
        """Raise InputError if the file as a whole proved ambiguous."""
        return

    def _note(self, code: str, sentence: str, advice: str = "", option: str | None = None) -> None:
        note = Note(code, f"{self.table.name}: {sentence}.")
        self.table.notes.append(note.advising(advice, option=option) if advice else note)

    def _note_zone(self, code: str, sentence: str) -> None:
        self._note(code, sentence, "Name the city's zone with --timezone.", "--timezone")


class CountingClock(Clock):
    """Times that are numbers: seconds from any zero, Unix time, or a spreadsheet's days."""

    def __init__(self, table: Table, sample: Floats) -> None:
        super().__init__(table)
        unit, typical = table.options.time_unit, float(np.median(sample))
        self._zero = _EXCEL_DAYS_TO_1970 if unit == "excel" else 0
        self._unit_ms = _UNIT_MS[unit] if unit else self._guess_unit_ms(sample, typical)
        self.dated = (typical - self._zero) * self._unit_ms >= _UNIX_FROM_MS
        if not self.dated and "date" in table.roles:
            column = table.column_name("date")
            self._note("ignored_date", f'times are plain numbers, so "{column}" is not used')
        if self.dated and unit != "excel":
            self.timezone = table.options.timezone or "UTC"
            if table.options.timezone is None:
                self._note_zone("assumed_utc", "times are Unix times, shown in UTC")

    def _guess_unit_ms(self, sample: Floats, typical: float) -> float:
        finer_than_ms = np.abs(sample * 1000 - np.round(sample * 1000)) > 1e-4
        if 32_000 < typical < 55_000 and np.ptp(sample) < 40 and finer_than_ms.any():
            raise InputError(
                f"{self.table.name}: times such as {typical:.5f} could be seconds or a "
                "spreadsheet's dates.",
                advice="Settle it with --time-unit s or --time-unit excel.",
                option="--time-unit",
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
        return self._read(chunk[role])

    def _read(self, values: pd.Series) -> Floats:
        times = np.round((self.table.numbers(values) - self._zero) * self._unit_ms)
        return np.where(
            np.abs(times) < (FURTHEST_DATE_MS if self.dated else LATEST_MS), times, np.nan
        )

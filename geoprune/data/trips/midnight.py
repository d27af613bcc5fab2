"""Times of day with no date, in a file that runs past midnight."""

import numpy as np
import pandas as pd

from geoprune.data.trips.clock_change import HOUR_MS
from geoprune.data.trips.written_times import DAY_MS
from geoprune.network.graph import Floats
from geoprune.notes import Note

_LONGEST_PAUSE_MS = 8 * HOUR_MS
_DISORDER_MS = HOUR_MS


class MidnightWatch:
    """Follows a file's times of day, and counts the midnights between its rows.

    >>> watch = MidnightWatch()
    >>> watch.days(np.array([23.9, 0.1, 0.2]) * HOUR_MS, pd.Index([2, 3, 4])).tolist()
    [0, 1, 1]
    >>> watch.passes_midnight
    True
    """

    def __init__(self) -> None:
        self._last_ms, self._day = np.nan, 0
        self._row = 0
        self._steps = self._steps_back = self._leaps_back = 0
        self._hours: set[int] = set()

    def days(self, times_ms: Floats, rows: pd.Index) -> np.ndarray:
        """The day of each of the next `times_ms`, if the file's `rows` are in order."""
        days, known = np.zeros(len(times_ms), np.int64), ~np.isnan(times_ms)
        if not known.any():
            return days
        times = times_ms[known]
        steps = np.diff(times, prepend=self._last_ms)
        # Rows that are a little out of order may cross midnight backwards.
        turns = (steps <= _LONGEST_PAUSE_MS - DAY_MS) * 1 - (steps > DAY_MS - _DISORDER_MS)
        steps += turns * DAY_MS
        if not self._row and (turns > 0).any():
            self._row = int(rows[known][turns > 0][0])
        self._steps += len(steps)
        self._steps_back += int((steps < 0).sum())
        self._leaps_back += int((steps < -_DISORDER_MS).sum())
        self._hours.update(np.unique((times // HOUR_MS).clip(-1, 24)).astype(int).tolist())
        days[known] = self._day + np.cumsum(turns)
        self._last_ms, self._day = times[-1], days[known][-1]
        return days

    @property
    def passes_midnight(self) -> bool:
        """Whether the rows so far are in order only if they run into another day."""
        in_order = not self._leaps_back and 3 * self._steps_back < self._steps
        return self._day > 0 and in_order and self._within_a_day

    def report(self, file: str, *, followed: bool) -> list[Note]:
        """What was done about midnight in `file`, if it was `followed`, or else any doubt."""
        if followed:
            finding = (
                f"{file}, row {self._row}: the times pass midnight here, so later ones count on "
                "from 24:00."
            )
            advice = "If they are all of one day, use --day-starts 00:00."
        elif self.passes_midnight or self._is_a_night or self._starts_again:
            finding = f"{file}: all times were read as of one day, though they may pass midnight."
            advice = (
                "If they do, add a date column, or use --day-starts, such as 12:00 for a night."
            )
        else:
            return []
        return [Note("past_midnight", finding).advising(advice, option="--day-starts")]

    @property
    def _within_a_day(self) -> bool:
        return self._hours <= set(range(24))

    @property
    def _is_a_night(self) -> bool:
        """Whether there are trips on both sides of midnight, and none around noon."""
        sides = self._hours & {22, 23} and self._hours & {0, 1}
        return bool(sides) and self._within_a_day and not self._hours & set(range(9, 16))

    @property
    def _starts_again(self) -> bool:
        """Whether long runs in order follow each other, as several days would."""
        few = 0 < 20 * self._steps_back <= self._steps
        return few and self._leaps_back == self._steps_back and self._within_a_day

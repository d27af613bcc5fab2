"""A run's milliseconds as times that people read and type, and back again."""

import re
from typing import NamedTuple

import pandas as pd

from geoprune import wording
from geoprune.errors import InputError

DAY_MS = 86_400_000
_WRITTEN = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?(?:[ +]+(\d{1,5}) ?d)?", re.ASCII)


class DayClock(NamedTuple):
    """The clock on the wall of a run that starts at `start_ms` on its trips' own clock."""

    start_ms: int
    timezone: str | None
    """If set, `start_ms` is in UTC."""

    def wall_ms(self, time_ms: float) -> int:
        """What the wall clock reads, counted from a midnight."""
        moment_ms = self.start_ms + int(time_ms // 1)
        if self.timezone is None:
            return moment_ms
        offset = pd.Timestamp(moment_ms, unit="ms", tz=self.timezone).utcoffset()
        assert offset is not None
        return moment_ms + round(1000 * offset.total_seconds())

    def show(self, time_ms: float) -> str:
        wall_ms = self.wall_ms(time_ms)
        days = (wall_ms - self._first_second_ms) // DAY_MS
        return wording.clock(wall_ms % DAY_MS).zfill(8) + (f" +{days} d" if days > 0 else "")

    def time_at(self, text: str, end_ms: int) -> int:
        """The first moment that reads so. One outside the run goes towards its nearer end."""
        written_ms, days = read_clock(text, example="08:14")
        ahead_ms = (written_ms - self._first_second_ms) % DAY_MS
        if not days and ahead_ms - end_ms > DAY_MS - ahead_ms:
            return 0
        wall_ms = self._first_second_ms + ahead_ms + days * DAY_MS
        if self.timezone is not None:
            moment = pd.Timestamp(wall_ms, unit="ms").tz_localize(
                self.timezone, ambiguous=True, nonexistent="shift_forward"
            )
            wall_ms = int(moment.as_unit("ms").asm8.view("int64"))
        return max(wall_ms - self.start_ms, 0)

    @property
    def _first_second_ms(self) -> int:
        return self.wall_ms(0) // 1000 * 1000


def read_clock(text: str, *, example: str) -> tuple[int, int]:
    """The milliseconds and the further days of "h:mm", "h:mm:ss" or "h:mm:ss +1 d"."""
    if (found := _WRITTEN.fullmatch(text.strip())) is None:
        raise InputError(f'"{text:.40}" is not a time. Write it like {example} or {example}:05.')
    hours, minutes, seconds, days = (int(part or 0) for part in found.groups())
    return ((hours * 60 + minutes) * 60 + seconds) * 1000, days

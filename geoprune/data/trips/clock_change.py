"""The hour that happens twice when clocks go back, and the one skipped when they go forward."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geoprune.network.graph import Floats

HOUR_MS = 3_600_000


def to_utc(wall_ms: Floats, timezone: str) -> tuple[Floats, Floats]:
    """The earlier and the later moment that each of `wall_ms` can mean in `timezone`.

    >>> earlier, later = to_utc(as_ms(pd.DatetimeIndex(["2016-10-30 02:30"])), "Europe/Paris")
    >>> ((later - earlier) / HOUR_MS).tolist()
    [1.0]
    """
    wall = pd.DatetimeIndex(wall_ms.astype("datetime64[ms]"))
    one, other = (
        as_ms(wall.tz_localize(timezone, np.full(len(wall), summer), pd.Timedelta(hours=1)))
        for summer in (True, False)
    )
    return np.minimum(one, other), np.maximum(one, other)


def never_shown(wall_ms: Floats, timezone: str) -> np.ndarray:
    """Which of `wall_ms` the clocks of `timezone` skipped.

    >>> never_shown(as_ms(pd.DatetimeIndex(["2016-03-27 02:30"])), "Europe/Paris").tolist()
    [True]
    """
    wall = pd.DatetimeIndex(wall_ms.astype("datetime64[ms]"))
    return wall.tz_localize(timezone, np.full(len(wall), True), "NaT").isna() & wall.notna()


def as_ms(moments: pd.DatetimeIndex) -> Floats:
    """Each of `moments` in milliseconds since 1970, NaN for a gap.

    >>> as_ms(pd.DatetimeIndex(["1970-01-01 00:01", None])).tolist()
    [60000.0, nan]
    """
    return np.where(moments.isna(), np.nan, moments.as_unit("ms").asi8)


@dataclass
class StepsBack:
    """Where a file's wall-clock times run backwards. Once, in a sorted file, is a clock change."""

    count: int = 0
    row: int = 0
    _last_ms: float = -np.inf
    _step_ms: tuple[float, float] = field(default=(0.0, 0.0))

    def watch(self, wall_ms: Floats, rows: pd.Index) -> None:
        """Take in the next piece of the file."""
        known = ~np.isnan(wall_ms)
        times = np.r_[self._last_ms, wall_ms[known]]
        steps = np.flatnonzero(np.diff(times) < 0)
        if len(steps):
            self.row = int(rows[known][steps[0]])
            self._step_ms = times[steps[0]], times[steps[0] + 1]
        self.count += len(steps)
        self._last_ms = times[-1]

    def is_change_in(self, timezone: str) -> bool:
        """Whether the only step back lies within an hour that repeats in `timezone`."""
        earlier, later = to_utc(np.array(self._step_ms), timezone)
        return self.count == 1 and bool((earlier < later).all())

    def looks_like_change(self) -> bool:
        """Whether the only step back lies within one hour of a night when clocks may go back."""
        before, after = (pd.Timestamp(int(ms), unit="ms") for ms in self._step_ms)
        weekend_night = (before + pd.Timedelta(hours=1)).floor("h")
        return (
            self.count == 1
            and before.floor("h") == after.floor("h")
            and before.month in (3, 4, 10, 11)
            and weekend_night.day_name() == "Sunday"
            and weekend_night.hour <= 4
        )

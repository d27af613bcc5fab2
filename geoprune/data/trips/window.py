"""Keep the first trips from a start time while a file of any size and order streams past."""

import numpy as np
import pandas as pd

from geoprune import limits
from geoprune.errors import LimitError
from geoprune.network.graph import Floats


class Window:
    """The earliest `size` usable trips at or after `start_ms`, and the rows dropped among them."""

    def __init__(self, start_ms: int | None, size: int | None) -> None:
        self._start_ms = -np.inf if start_ms is None else start_ms
        self._end_ms = np.inf
        self._size = size
        self._trips: list[pd.DataFrame] = []
        self._dropped: list[pd.DataFrame] = []

    def wants(self, times_ms: Floats) -> np.ndarray:
        """Which times may still fall in the window."""
        return (times_ms >= self._start_ms) & (times_ms <= self._end_ms)

    def add(self, trips: pd.DataFrame, dropped: pd.DataFrame) -> None:
        """Take in the next piece of the file. Raises LimitError if the window is too large."""
        self._trips.append(trips)
        self._dropped.append(dropped)
        if self._size is not None and sum(map(len, self._trips)) >= self._size:
            self._trips = [self.trips().head(self._size)]
            self._end_ms = self._trips[0]["time_ms"].iloc[-1]
            self._dropped = [self.dropped()]
        if max(sum(map(len, self._trips)), sum(map(len, self._dropped))) > limits.MAX_TRIPS:
            raise LimitError(
                f"Too many trips: the limit is {limits.MAX_TRIPS:,}. "
                "Read a part of the file with --start and --requests."
            )

    def trips(self) -> pd.DataFrame:
        """In order of time, and then of the file."""
        return pd.concat(self._trips).sort_values("time_ms", kind="stable")

    def dropped(self) -> pd.DataFrame:
        """In the file's order."""
        dropped = pd.concat(self._dropped, ignore_index=True)
        return dropped[dropped["time_ms"] <= self._end_ms].reset_index(drop=True)

"""How a trip table tells the time, worked out once and then applied to each piece of it."""

from abc import ABC, abstractmethod

import pandas as pd

from geoprune.data.tables import Table
from geoprune.network.graph import Floats
from geoprune.notes import Note

FURTHEST_DATE_MS = 8e12
"""About 250 years either side of 1970. Beyond it, a time is a slip."""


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

    def _note(self, code: str, sentence: str) -> None:
        self.table.notes.append(Note(code, f"{self.table.name}: {sentence}."))

"""What every kind of table offers: its header, and its rows in pieces, by role."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property

import pandas as pd

from geoprune import limits
from geoprune.data.options import ReadOptions
from geoprune.data.tables.columns import Layout
from geoprune.data.tables.numbers import read_numbers
from geoprune.errors import InputError
from geoprune.network.graph import Floats
from geoprune.notes import Note
from geoprune.progress import Progress, silent

HEADER_WITHIN_ROWS = 60


class Table(ABC):
    """An open table. A subclass sets `header` and gives the pieces."""

    header: list[str]

    def __init__(self, name: str, layout: Layout, options: ReadOptions) -> None:
        self.name, self.layout, self.options = name, layout, options
        self.decimal: str | None = "point"
        """The decimal mark that the file as a whole seems to use."""
        self.cut_off_row: int | None = None
        """Once all is read: the last row, if it was incomplete and so left out."""
        self.notes: list[Note] = []

    @abstractmethod
    def _pieces(self, positions: Sequence[int]) -> Iterator[tuple[pd.DataFrame, float | None]]:
        """Those columns, labelled by position and indexed by row number, and the share read."""

    @cached_property
    def roles(self) -> dict[str, int]:
        """Each role's position. Raises InputError if a needed column is missing or doubled."""
        roles = self.layout.require(self.name, self.header, self.options.columns)
        for position in roles.values():
            if self.header.count(name := self.header[position]) > 1:
                raise InputError(f'{self.name}: two columns are called "{name}". Rename one.')
        return roles

    def column_name(self, role: str) -> str:
        """What the file calls the column with this role."""
        return self.header[self.roles[role]]

    def chunks(self, progress: Progress = silent) -> Iterator[pd.DataFrame]:
        """The rows that are not blank, with a column for each role and row numbers as the index."""
        empty = True
        for piece, share in self._pieces(sorted(set(self.roles.values()))):
            progress(f"Reading {self.name}", share)
            if len(piece):
                empty = False
                yield pd.DataFrame({role: piece[place] for role, place in self.roles.items()})
        if empty:
            cut = f" Row {self.cut_off_row} is cut off." if self.cut_off_row else ""
            raise InputError(
                f"{self.name} has a header but no rows.{cut} Expected {self.layout.expected}."
            )

    def read_all(self, limit: int, what: str, progress: Progress = silent) -> pd.DataFrame:
        """The whole table. Raises LimitError as soon as it has over `limit` rows."""
        chunks = []
        for chunk in self.chunks(progress):
            chunks.append(chunk)
            limits.check_limit(sum(map(len, chunks)), limit, what)
        if self.cut_off_row is not None:
            sentence = f"{self.name}: left out the last row, which is cut off"
            self.notes.append(Note.about("cut_off", sentence, 1, [self.cut_off_row]))
        return pd.concat(chunks)

    def numbers(self, values: pd.Series) -> Floats:
        """A column as numbers, NaN where it holds none. Raises InputError if it is ambiguous."""
        return read_numbers(values, self.name, self.decimal or self.options.decimal)

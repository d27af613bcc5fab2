"""What every kind of table offers: its header, and its rows in pieces, by role."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property

import pandas as pd

from geoprune import limits
from geoprune.data.options import ReadOptions
from geoprune.data.tables.columns import Layout, first_full_row
from geoprune.data.tables.headerless import Rows, share_of_values, starts_with_data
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
        self.first_row: list[str] | None = None
        """Set if the table has no header, so that its columns are called "1", "2" and so on."""
        self.first_year: int | None = None
        """In a workbook, the year that its day numbers count from."""
        self.crs: str | None = None
        """The projection that the file itself names."""
        self.notes: list[Note] = []
        self._shape_known = False

    @abstractmethod
    def _pieces(self, positions: Sequence[int]) -> Iterator[tuple[pd.DataFrame, float | None]]:
        """Those columns, labelled by position and indexed by row number, and the share read."""

    @cached_property
    def roles(self) -> dict[str, int]:
        """Each role's position. Raises InputError if a needed column is missing or doubled."""
        if self.first_row is not None and not self._shape_known:
            self._require_positions(self.first_row)
        roles = self.layout.require(self.name, self.header, self.options)
        self.notes += self.layout.report_unread(self.name, self.header, self.options.columns)
        for position in roles.values():
            if self.header.count(name := self.header[position]) > 1:
                raise InputError(f'{self.name}: two columns are called "{name}". Rename one.')
        return roles

    def note_once(self, note: Note) -> None:
        """Add a `note`, unless one with its code is there."""
        if all(note.code != other.code for other in self.notes):
            self.notes.append(note)

    def _take_header(self, rows: Rows) -> int:
        """Set `header` from the file's first `rows`, and say how many lie above the data."""
        layout, columns = self.layout, self.options.columns
        at = layout.find_header(rows, columns)
        self.header = list(rows[at])
        by_position = any(name.isdecimal() for name in layout.chosen(columns).values())
        told = self.options.no_header and by_position
        if len(layout.match(rows[at], {})) >= 2 or not (told or starts_with_data(rows[at:])):
            return at + 1
        # pandas numbers the columns of a table that has no names for them.
        numbered = [str(n) for n in range(sum(map(bool, self.header)))]
        if by_position and not self.options.no_header and [*filter(None, self.header)] == numbered:
            finding = f"{self.name}: took the numbers in row {at + 1} for a header row."
            advice = "If they are data, use --no-header."
            self.notes.append(Note("no_header", finding).advising(advice, option="--no-header"))
            return at + 1
        at = first_full_row(rows)
        # Unlike a header, a row of data may have gaps.
        while at and share_of_values(rows[at - 1]) >= min(0.5, share_of_values(rows[at])) > 0:
            at -= 1
        data = [row for row in rows[at:] if any(row)]
        self.first_row = list(data[0])
        self.options.use("no_header")
        self.header = [str(position + 1) for position in range(max(map(len, data)))]
        shape = next((shape for shape in layout.shapes if shape.fits(data)), None)
        if shape is not None and not by_position:
            self._shape_known = True
            for position, (name, _) in enumerate(shape.cells):
                self.header[position] = name or self.header[position]
            message = f"{self.name} has no header row, and was read as {shape.words}."
            self.notes.append(Note("no_header", message))
        return at

    def _require_positions(self, first_row: list[str]) -> None:
        needed = self.layout.best_needs(self.header, self.options.columns)
        found = self.layout.match(self.header, self.options.columns)
        missing = [role for role in needed if role not in found]
        if self.options.no_header and not missing:
            return
        cells = ", ".join(f'{at}: "{cell[:30]}"' for at, cell in enumerate(first_row[:30], 1))
        fewest = min(self.layout.needs, key=lambda roles: abs(len(roles) - len(first_row)))
        example = " ".join(
            f"--column {self.layout.prefix}{role}={at}" for at, role in enumerate(fewest, 1)
        )
        raise InputError(
            f"{self.name} seems to have no header row. It starts with the values {cells}.",
            advice=f"Add one, or use --no-header and give columns by position, such as {example}.",
            option=None if self.options.no_header else "--no-header",
            column=self.layout.prefix + missing[0] if self.options.no_header else None,
        )

    @property
    def headers(self) -> dict[str, str]:
        """What the file calls each role."""
        return {role: self.header[position] for role, position in self.roles.items()}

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
        if self.decimal in (None, self.options.decimal):
            self.options.use("decimal")
        return read_numbers(values, self.name, self.decimal or self.options.decimal)

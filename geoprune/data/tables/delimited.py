"""CSV and its relatives, in whatever encoding and dialect they were saved."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from geoprune.data.files import Unpacked, marked_encoding, open_unpacked, stray_bytes_as_windows
from geoprune.data.options import ReadOptions
from geoprune.data.tables.columns import Layout
from geoprune.data.tables.headerless import share_of_values, starts_with_data
from geoprune.data.tables.numbers import decimal_mark
from geoprune.data.tables.table import HEADER_WITHIN_ROWS, Table
from geoprune.errors import InputError
from geoprune.notes import Note

BLOCK_CHARACTERS = 8_000_000
_LONGEST_LINE = 1_000_000
_DELIMITERS = ",;\t| "


class DelimitedTable(Table):
    """A text table. Row numbers are line numbers."""

    def __init__(
        self, path: Path, layout: Layout, options: ReadOptions, member: str | None = None
    ) -> None:
        super().__init__(PurePosixPath(member or path.name).name, layout, options)
        self._path, self._member = path, member
        with self._open() as (text, _):
            lines = self._decoded(text.read(_LONGEST_LINE // 4)).split("\n")[:1000]
        if not any(line.strip(_DELIMITERS + '"') for line in lines[:HEADER_WITHIN_ROWS]):
            raise InputError(f"{self.name} is empty. Expected {layout.expected}.")
        if "\0" in lines[0] or sum(line.count("\0") for line in lines[:10]) > 3:
            raise InputError(f"{self.name} is not a text table. Expected {layout.expected}.")
        self._delimiter = self._find_delimiter(lines[:HEADER_WITHIN_ROWS])
        self._header_line = self._take_header([*map(self._split, lines[:HEADER_WITHIN_ROWS])])
        cells = [cell for line in lines[self._header_line :] for cell in self._split(line)]
        self.decimal = decimal_mark(pd.Series(cells, dtype="str"))
        if self.decimal is None and self._delimiter == "," and not any("," in c for c in cells):
            self.decimal = "point"

    @contextmanager
    def _open(self) -> Iterator[tuple[io.TextIOWrapper, Unpacked]]:
        with open_unpacked(self._path, self._member) as content:
            buffered = io.BufferedReader(content, 1 << 16)
            encoding = marked_encoding(buffered.peek(200)) or self.options.encoding
            self.options.use("encoding")
            errors = "strict" if encoding else "surrogateescape"
            try:
                yield io.TextIOWrapper(buffered, encoding or "utf-8", errors), content
            except UnicodeError as error:
                raise InputError(
                    f"{self.name} is not valid {encoding} text. Expected {self.layout.expected}.",
                    advice="Name its encoding with --encoding.",
                    option="--encoding",
                ) from error

    def _decoded(self, text: str) -> str:
        """Text that proves not to be UTF-8 is read in the commonest Windows code page."""
        try:
            text.encode()
        except UnicodeEncodeError:
            text = stray_bytes_as_windows(text)
            message = f"{self.name} is not UTF-8, so it was read as Windows-1252."
            advice = "If names look wrong, give its code page with --encoding."
            self.note_once(Note("assumed_encoding", message).advising(advice, option="--encoding"))
        return text

    def _split(self, line: str, delimiter: str | None = None) -> list[str]:
        delimiter = delimiter or self._delimiter
        cells = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))
        return [cell.strip() for cell in cells]

    def _find_delimiter(self, lines: list[str]) -> str:
        """The one with which most columns are recognised, or else named, or else are values."""

        def rank(delimiter: str) -> tuple[float, ...]:
            rows = [self._split(line, delimiter) for line in lines]
            if not any(map(any, rows)):
                return ()
            at = self.layout.find_header(rows, self.options.columns)
            known, values = len(self.layout.match(rows[at], self.options.columns)), 0.0
            if len(rows[at]) > 1 and starts_with_data(rows[at:]):
                known, values = 0, share_of_values(rows[at])
            # Spaces are in names and titles too, so they separate only where nothing else does.
            solid = delimiter != " "
            values *= solid or (not any(mark in lines[at] for mark in ";\t|") and values >= 0.6)
            named = solid and _heads_columns(rows[at:])
            return (solid and known > 1, known * (known > 1), named, values, solid, len(rows[at]))

        return max(_DELIMITERS, key=rank)

    def _pieces(self, positions: Sequence[int]) -> Iterator[tuple[pd.DataFrame, float | None]]:
        with self._open() as (text, content):
            for _ in range(self._header_line):
                text.readline(_LONGEST_LINE)
            line, block = self._header_line + 1, self._next_block(text)
            while block:
                following = self._next_block(text)
                piece = self._parse_regular(block, line, positions)
                if piece is None:
                    piece = self._parse_ragged(block, line, positions, last=not following)
                piece = self._tidy(piece)
                if not (following or block.endswith("\n") or self.cut_off_row):
                    self._doubt_last_value(piece)
                yield piece, content.share_read()
                line, block = line + block.count("\n"), following

    def _next_block(self, text: io.TextIOWrapper) -> str:
        """Whole rows: a block ends at the end of a line, and outside quotes."""
        parts = [text.read(BLOCK_CHARACTERS), text.readline(_LONGEST_LINE)]
        if len(parts[1]) == _LONGEST_LINE:
            raise InputError(f"{self.name} has an endless line. Expected {self.layout.expected}.")
        quotes = sum(part.count('"') for part in parts)
        for line in islice(iter(lambda: text.readline(_LONGEST_LINE), ""), 100 * (quotes % 2)):
            parts.append(line)
            if '"' in line:
                break
        return self._decoded("".join(parts).removesuffix("\x1a"))

    def _parse_regular(self, block: str, line: int, wanted: Sequence[int]) -> pd.DataFrame | None:
        """The fast way, which gives up unless each line is one row of the same width."""
        width = len(self._split(block.lstrip("\n").partition("\n")[0]))
        spare = range(self._width, width)
        unfinished_quote = block.count('"') % 2 or f'{self._delimiter} "' in block
        if width < self._width or self._delimiter == " " or unfinished_quote:
            return None
        names = [str(position) for position in (*wanted, *spare)]
        try:
            piece = pyarrow.csv.read_csv(
                pa.BufferReader(block.encode()),
                pyarrow.csv.ReadOptions(
                    column_names=[str(position) for position in range(width)],
                    use_threads=False,
                    block_size=8 * len(block) + 1024,
                ),
                pyarrow.csv.ParseOptions(delimiter=self._delimiter, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    include_columns=names, column_types=dict.fromkeys(names, pa.string())
                ),
            ).to_pandas()
        except pa.ArrowInvalid:
            return None
        piece = piece.rename(columns=int).set_axis(np.arange(line, line + len(piece)))
        lines = block.count("\n") + (not block.endswith("\n"))
        if len(piece) != lines or any((piece[position] != "").any() for position in spare):
            return None
        return piece[list(wanted)]

    def _parse_ragged(
        self, block: str, line: int, wanted: Sequence[int], *, last: bool
    ) -> pd.DataFrame:
        """The careful way, a row at a time."""
        reader = csv.reader(io.StringIO(block), delimiter=self._delimiter, skipinitialspace=True)
        rows: dict[int, list[str]] = {}
        number = line
        try:
            for cells in reader:
                if any(map(str.strip, cells)) and not _is_comment(cells):
                    rows[number] = cells
                number = line + reader.line_num
        except csv.Error as error:
            raise self._unclosed_quote(number) from error
        if last and rows and self._is_cut_off(rows, block):
            self.cut_off_row = rows.popitem()[0]
        for number, cells in rows.items():
            if any(map(str.strip, cells[self._width :])):
                raise InputError(
                    f"{self.name}, row {number}: {len(cells)} values under {self._width} column "
                    f'names. A value that contains "{self._delimiter}" needs quotes around it.'
                )
            if any(
                cell.count(self._delimiter) >= self._width - 1 for cell in cells if "\n" in cell
            ):
                raise self._unclosed_quote(number)
        columns = {at: [row[at] if at < len(row) else "" for row in rows.values()] for at in wanted}
        return pd.DataFrame(columns, index=np.array(list(rows), dtype=np.int64), dtype="str")

    def _is_cut_off(self, rows: dict[int, list[str]], block: str) -> bool:
        """Whether the last row stops inside quotes, or short of where every other row does."""
        *others, width = map(len, rows.values())
        ended = block.endswith("\n")
        if not ended and block.count('"') % 2 and block.rpartition("\n")[2].count('"') % 2:
            return True
        # One cell short on a finished line is an optional value left out.
        return width < min([self._width, *others]) - ended

    def _doubt_last_value(self, piece: pd.DataFrame) -> None:
        """A cut inside a file's very last value leaves a whole row, so it can only be suspected."""
        values = piece.get(self._width - 1, pd.Series(dtype="str"))
        if len(values) > 2 and len(values.iloc[-1]) < values.iloc[:-1].str.len().min():
            sentence = f'{self.name}: kept a last row that may be cut off, at "{values.iloc[-1]}"'
            self.note_once(Note.about("maybe_cut_off", sentence, 1, values.index[-1:]))

    def _unclosed_quote(self, row: int) -> InputError:
        return InputError(f"{self.name}, row {row}: a quotation mark is never closed.")

    @property
    def _width(self) -> int:
        return max(position for position, name in enumerate(self.header) if name) + 1

    def _tidy(self, piece: pd.DataFrame) -> pd.DataFrame:
        """Trim the cells, and leave out blank rows and headers repeated by joining files."""
        piece = pd.DataFrame({position: cells.str.strip() for position, cells in piece.items()})
        blank = np.logical_and.reduce([piece[at] == "" for at in piece])
        again = np.logical_and.reduce([piece[at] == self.header[at] for at in piece])
        again &= self.first_row is None
        return piece[~(blank | again)] if (blank | again).any() else piece


def _heads_columns(rows: list[list[str]]) -> bool:
    """Whether the first of `rows` is several names, one for each cell of most rows below."""
    header, *below = (row for row in rows if any(row))
    are_names = sum(map(bool, header)) > 1 and not any(re.match(r"[-+.]?\d", c) for c in header)
    return are_names and 2 * sum(len(row) == len(header) for row in below) > len(below)


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("# ") and not any(cells[1:])

"""Excel workbooks, new and old: the sheet whose header fits best."""

import datetime as dt
import io
import re
import warnings
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from geoprune.data.options import ReadOptions
from geoprune.data.tables.columns import Layout
from geoprune.data.tables.numbers import EITHER_WAY, decimal_mark
from geoprune.data.tables.table import HEADER_WITHIN_ROWS, Table
from geoprune.errors import InputError
from geoprune.network.graph import Floats
from geoprune.notes import Note

BATCH_ROWS = 20_000
_SAMPLE_ROWS = 1000
_EITHER_WAY = re.compile(EITHER_WAY)

Cell = tuple[Any, str]
"""A value, and the number format that it is shown in."""
Sheets = Mapping[str, Iterator[list[Cell]]]


class ExcelTable(Table):
    """One sheet, with its own row numbers. A subclass opens one kind of workbook."""

    def __init__(self, path: Path, layout: Layout, options: ReadOptions) -> None:
        super().__init__(path.name, layout, options)
        self._path = path
        self._unclear: set[str] = set()
        found = []
        with self._open() as sheets:
            for title, sheet in sheets.items():
                sample = list(islice(self._rows(sheet), _SAMPLE_ROWS))
                rows = [[self._text(*cell) for cell in row] for row in sample[:HEADER_WITHIN_ROWS]]
                if any(map(any, rows)):
                    header = rows[layout.find_header(rows, options.columns)]
                    found.append((len(layout.match(header, options.columns)), title, rows, sample))
        if not found:
            raise InputError(f"{self.name} is empty. Expected {layout.expected}.")
        _, self._sheet, rows, sample = max(found, key=lambda sheet: sheet[0])
        self._rows_above = self._take_header(rows)
        # Only numbers that were typed as text have a decimal mark.
        typed = [value.strip() for row in sample for value, _ in row if isinstance(value, str)]
        self._known_mark = decimal_mark(pd.Series(typed, dtype="str")) or options.decimal
        self.decimal = self._known_mark or "point"
        if len(found) > 1:
            message = f'{self.name}: read only the sheet "{self._sheet}", of {len(found)}.'
            self.notes.append(Note("chosen_sheet", message))

    @abstractmethod
    def _open(self) -> AbstractContextManager[Sheets]:
        """Each sheet's rows, by its title."""

    def numbers(self, values: pd.Series) -> Floats:
        numbers = super().numbers(values)
        unclear = values.isin(self._unclear).to_numpy()
        if self._known_mark is None and unclear.any():
            finding = (
                f'{self.name}, row {values.index[unclear][0]}: read the text "'
                f'{values[unclear].iloc[0]}" as {numbers[unclear][0]:g}, though its mark could be '
                "for decimals or for thousands."
            )
            advice = "Settle it with --decimal point or --decimal comma."
            self.note_once(Note("assumed_decimal", finding).advising(advice, option="--decimal"))
        return numbers

    def _rows(self, sheet: Iterator[list[Cell]]) -> Iterator[list[Cell]]:
        try:
            yield from sheet
        # Neither library has one error for a bad workbook.
        except Exception as error:
            raise self._damaged() from error

    def _damaged(self) -> InputError:
        return InputError(f"{self.name} is a damaged Excel workbook.")

    def _pieces(self, positions: Sequence[int]) -> Iterator[tuple[pd.DataFrame, float | None]]:
        with self._open() as sheets:
            rows = islice(enumerate(self._rows(sheets[self._sheet]), 1), self._rows_above, None)
            while batch := dict(islice(rows, BATCH_ROWS)):
                cells = [
                    [self._text(*row[at]) if at < len(row) else "" for at in positions]
                    for row in batch.values()
                ]
                piece = pd.DataFrame(cells, index=list(batch), columns=positions, dtype="str")
                yield piece[(piece != "").any(axis="columns")], None

    def _text(self, value: Any, number_format: str) -> str:
        """A cell as it would be typed, with the decimal mark of the sheet's own text."""
        if isinstance(value, str) and _EITHER_WAY.fullmatch(value.strip()):
            self._unclear.add(value.strip())
        if isinstance(value, dt.timedelta):
            value = value.total_seconds()
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        # The format "000" is how a sheet shows 7 as the id 007.
        if isinstance(value, int) and set(number_format) == {"0"}:
            return str(value).zfill(len(number_format))
        if isinstance(value, float) and self.decimal == "comma":
            return str(value).replace(".", ",")
        return "" if value is None else str(value).strip()


class XlsxTable(ExcelTable):
    """A workbook of Excel 2007 or later, which is streamed."""

    @contextmanager
    def _open(self) -> Iterator[Sheets]:
        import openpyxl

        def rows(sheet: Any) -> Iterator[list[Cell]]:
            # Some programs write a wrong size, which would hide rows.
            sheet.reset_dimensions()
            for row in sheet.iter_rows():
                yield [(cell.value, cell.number_format) for cell in row]

        with self._path.open("rb") as stream:
            try:
                with warnings.catch_warnings(action="ignore", category=UserWarning):
                    workbook = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            except Exception as error:
                raise self._damaged() from error
            self.first_year = 1904 if workbook.epoch.year == 1904 else 1900
            yield {sheet.title: rows(sheet) for sheet in workbook.worksheets}


class XlsTable(ExcelTable):
    """An older workbook, whose sheets end at row 65,536."""

    @contextmanager
    def _open(self) -> Iterator[Sheets]:
        import xlrd

        def cell_of(cell: Any) -> Cell:
            shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            number_format, value = (shown and shown.format_str) or "", cell.value
            if cell.ctype == xlrd.XL_CELL_DATE and "[h" in number_format.lower():
                value = round(value * 86_400.0, 3)
            elif cell.ctype == xlrd.XL_CELL_DATE:
                moment = xlrd.xldate_as_datetime(value, book.datemode)
                value = moment.time() if 0 <= value < 1 else moment
            elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                value = bool(value)
            elif cell.ctype == xlrd.XL_CELL_ERROR:
                value = xlrd.error_text_from_code.get(value)
            return value, number_format

        try:
            book = xlrd.open_workbook(
                file_contents=self._path.read_bytes(), formatting_info=True, logfile=io.StringIO()
            )
        except Exception as error:
            raise InputError(
                f"{self.name} is a damaged Excel workbook, one locked with a password, or another "
                "kind of Office file."
            ) from error
        self.first_year = 1904 if book.datemode else 1900
        yield {
            sheet.name: (list(map(cell_of, row)) for row in sheet.get_rows())
            for sheet in book.sheets()
        }

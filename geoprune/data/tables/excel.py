"""Excel workbooks: the sheet whose header fits best."""

import datetime as dt
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from geoprune.data.options import ReadOptions
from geoprune.data.tables.columns import Layout
from geoprune.data.tables.table import HEADER_WITHIN_ROWS, Table
from geoprune.errors import InputError
from geoprune.notes import Note

BATCH_ROWS = 20_000


class ExcelTable(Table):
    """One sheet, with its own row numbers."""

    def __init__(self, path: Path, layout: Layout, options: ReadOptions) -> None:
        super().__init__(path.name, layout, options)
        self._path = path
        sheets = []
        with self._open() as workbook:
            for sheet in workbook.worksheets:
                rows = list(islice(self._rows(sheet), HEADER_WITHIN_ROWS))
                if any(map(any, rows)):
                    at = layout.find_header(rows, options.columns)
                    known = len(layout.match(rows[at], options.columns))
                    sheets.append((known, sheet.title, at + 1, rows[at]))
        if not sheets:
            raise InputError(f"{self.name} is empty. Expected {layout.expected}.")
        _, self._sheet, self._header_row, self.header = max(sheets, key=lambda sheet: sheet[0])
        if len(sheets) > 1:
            message = f'{self.name}: read only the sheet "{self._sheet}", of {len(sheets)}.'
            self.notes.append(Note("chosen_sheet", message))

    @contextmanager
    def _open(self) -> Iterator[Any]:
        import openpyxl

        with self._path.open("rb") as stream:
            try:
                with warnings.catch_warnings(action="ignore", category=UserWarning):
                    workbook = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            # openpyxl has no error of its own for a bad workbook.
            except Exception as error:
                raise self._damaged() from error
            yield workbook

    def _rows(self, sheet: Any) -> Iterator[list[str]]:
        # Some programs write a wrong size, which would hide rows.
        sheet.reset_dimensions()
        try:
            for row in sheet.iter_rows():
                yield [_text(cell) for cell in row]
        except Exception as error:
            raise self._damaged() from error

    def _damaged(self) -> InputError:
        return InputError(f"{self.name} is a damaged Excel workbook.")

    def _pieces(self, positions: Sequence[int]) -> Iterator[tuple[pd.DataFrame, float | None]]:
        with self._open() as workbook:
            rows = islice(enumerate(self._rows(workbook[self._sheet]), 1), self._header_row, None)
            while batch := dict(islice(rows, BATCH_ROWS)):
                cells = [
                    [row[at] if at < len(row) else "" for at in positions] for row in batch.values()
                ]
                piece = pd.DataFrame(cells, index=list(batch), columns=positions, dtype="str")
                yield piece[(piece != "").any(axis="columns")], None


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, dt.timedelta):
        return str(value.total_seconds())
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    # The format "000" is how a sheet shows 7 as the id 007.
    if isinstance(value, int) and set(cell.number_format) == {"0"}:
        return str(value).zfill(len(cell.number_format))
    return "" if value is None else str(value).strip()

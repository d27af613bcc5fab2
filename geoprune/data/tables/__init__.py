"""Tables as people save them: CSV in any dialect, Parquet and Excel, read in pieces."""

from pathlib import Path

from geoprune.data.files import File, describe, first_bytes, kind_of, zip_members
from geoprune.data.options import ReadOptions
from geoprune.data.tables.columns import Layout
from geoprune.data.tables.delimited import DelimitedTable
from geoprune.data.tables.excel import XlsTable, XlsxTable
from geoprune.data.tables.parquet import ParquetTable
from geoprune.data.tables.table import Table
from geoprune.errors import InputError

__all__ = ["Layout", "Table", "open_table"]


def open_table(
    path: Path, layout: Layout, options: ReadOptions, *, member: str | None = None
) -> Table:
    """Find the header of the table at `path`, or of a zip's `member`, by `layout` and `options`.

    Raises InputError, saying what was expected, if it is no table.
    """
    kind = kind_of(first_bytes(path, layout.expected))
    if kind == "parquet":
        return ParquetTable(path, layout, options)
    if kind == "old Excel":
        return XlsTable(path, layout, options)
    if kind == "zip" and member is None:
        members = zip_members(path)
        if "xl/workbook.xml" in members:
            return XlsxTable(path, layout, options)
        member = _only_table(path, members, layout)
    if (kind := File(path, member).kind(layout.expected)) != "text":
        raise InputError(f"{path.name} is {describe(kind)}. Expected {layout.expected}.")
    return DelimitedTable(path, layout, options, member)


def _only_table(path: Path, members: list[str], layout: Layout) -> str:
    tables = [name for name in members if name.lower().endswith((".csv", ".tsv"))] or members
    if len(tables) != 1:
        found = ", ".join(tables[:5]) or "nothing"
        raise InputError(f"{path.name} holds {found}. Expected one file: {layout.expected}.")
    return tables[0]

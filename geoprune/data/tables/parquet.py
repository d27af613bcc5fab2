"""Parquet tables, read a batch at a time."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from geoprune import limits
from geoprune.data.options import ReadOptions
from geoprune.data.tables.columns import Layout
from geoprune.data.tables.table import Table
from geoprune.errors import InputError

BATCH_ROWS = 250_000


class ParquetTable(Table):
    """Numbers and times keep their types. The first record is row 1."""

    def __init__(self, path: Path, layout: Layout, options: ReadOptions) -> None:
        super().__init__(path.name, layout, options)
        self._path = path
        self.decimal = options.decimal or "point"
        with self._open() as file:
            self.header = file.schema_arrow.names
            groups = map(file.metadata.row_group, range(file.num_row_groups))
            size = sum(group.total_byte_size for group in groups)
            limits.check_unpacked(size, path.stat().st_size, self.name)

    @contextmanager
    def _open(self) -> Iterator[pq.ParquetFile]:
        try:
            with self._path.open("rb") as stream:
                yield pq.ParquetFile(stream, pre_buffer=False, buffer_size=1 << 20)
        except (pa.ArrowException, OSError, UnicodeError) as error:
            raise InputError(f"{self.name} is a damaged or cut-off Parquet file.") from error

    def _pieces(self, positions: Sequence[int]) -> Iterator[tuple[pd.DataFrame, float | None]]:
        names = [self.header[position] for position in positions]
        done = 0
        with self._open() as file:
            for batch in file.iter_batches(BATCH_ROWS, columns=names, use_threads=False):
                piece = pd.DataFrame({at: self._column(batch, self.header[at]) for at in positions})
                rows = np.arange(done + 1, done + 1 + len(piece))
                done += len(piece)
                yield piece.set_axis(rows), done / max(file.metadata.num_rows, 1)

    def _column(self, batch: pa.RecordBatch, name: str) -> pd.Series:
        values = batch.column(name)
        kind = values.type
        # An integer column with gaps would become floats, and long ids would lose digits.
        whole = pa.types.is_integer(kind) and not values.null_count
        if whole or pa.types.is_floating(kind) or pa.types.is_timestamp(kind):
            return values.to_pandas()
        if pa.types.is_decimal(kind) and kind.scale > 0 and self.decimal == "comma":
            return values.cast(pa.string()).to_pandas().fillna("").str.replace(".", ",")
        if pa.types.is_duration(kind):
            return values.to_pandas().dt.total_seconds()
        try:
            return values.cast(pa.string()).to_pandas().fillna("").str.strip()
        except pa.ArrowException:
            if pa.types.is_binary(kind) or pa.types.is_large_binary(kind):
                return values.to_pandas().map(bytes.hex, na_action="ignore").astype("str")
            raise InputError(f'{self.name}: column "{name}" holds {kind}, not values.') from None

"""A table that is already in memory, such as a layer's attributes."""

from collections.abc import Iterator, Sequence

import pandas as pd

from geoprune.data.options import ReadOptions
from geoprune.data.tables.columns import Layout
from geoprune.data.tables.table import Table


class FrameTable(Table):
    """The index of the frame gives the row numbers."""

    def __init__(self, name: str, frame: pd.DataFrame, layout: Layout, options: ReadOptions):
        super().__init__(name, layout, options)
        self.header, self._frame = [str(column) for column in frame], frame
        self.decimal = options.decimal or "point"

    def _pieces(self, positions: Sequence[int]) -> Iterator[tuple[pd.DataFrame, float | None]]:
        yield pd.DataFrame({at: self._frame.iloc[:, at] for at in positions}), 1.0

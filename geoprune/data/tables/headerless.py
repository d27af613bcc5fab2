"""Tables with no header row: telling that they have none, and the known shapes of their rows."""

import re
from collections.abc import Sequence
from typing import NamedTuple

Rows = Sequence[Sequence[str]]

_VALUE = re.compile(r"(?i)[+-]?[.,]?\d[\d.,:/ T+-]*(?:e[+-]?\d+|z|utc|[ap]m)?")


class RowShape(NamedTuple):
    """How the rows of a well-known kind of file begin."""

    words: str
    """The kind of file, in words that follow "read as"."""
    cells: Sequence[tuple[str, str]]
    """Each column's name, or "" if it is not used, and a pattern for its values."""

    def fits(self, rows: Rows) -> bool:
        """Whether at least half of `rows` have this shape."""
        fitting = sum(
            len(row) >= len(self.cells)
            and all(
                re.fullmatch(pattern, cell)
                for (_, pattern), cell in zip(self.cells, row, strict=False)
            )
            for row in rows
        )
        return 2 * fitting >= len(rows)


def share_of_values(row: Sequence[str]) -> float:
    """How many of a `row`'s filled cells are numbers or times.

    >>> share_of_values(["2013-01-01 00:00", "-73.98", "", "CMT", "N"])
    0.5
    """
    filled = [cell for cell in row if cell]
    return sum(bool(_VALUE.fullmatch(cell)) for cell in filled) / max(len(filled), 1)


def starts_with_data(rows: Rows) -> bool:
    """Whether the first of `rows` has values, and no word above a column of them.

    >>> starts_with_data([["0", "A", "B"], ["5", "B", "A"]])
    True
    >>> starts_with_data([["when", "1", "2"], ["5", "3", "4"]])
    False
    """
    first, *below = (row for row in rows if any(row))
    if not below:
        return share_of_values(first) >= 0.5
    return share_of_values(first) > 0 and not any(
        share_of_values([row[at] for row in below if at < len(row)]) > 0.5
        for at, cell in enumerate(first)
        if cell and not _VALUE.fullmatch(cell) and cell.lower() not in ("na", "nan", "null", "\\n")
    )

"""Tables for spreadsheets, in which users' text must stay text."""

from typing import Any

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@")


def to_csv(table: pd.DataFrame) -> bytes:
    """A `table` as UTF-8 that Excel recognises. Text that could be a formula gets an apostrophe.

    >>> to_csv(pd.DataFrame({"id": ["=1+1"]})).decode("utf-8-sig").split()
    ['id', "'=1+1"]
    """
    safe = table.rename(columns=_as_text)
    for position, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, safe.iloc[:, position].map(_as_text))
    return safe.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")


def _as_text(value: Any) -> Any:
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value

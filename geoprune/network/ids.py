"""Ids as the input gives them: integers if all are plain integers, else text."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# "42.0" is how pandas and spreadsheets write 42 in a column with gaps. "007" is not an integer.
_PLAIN_INTEGER = r"(?:0|-?[1-9][0-9]{0,17}|[1-8][0-9]{18})(?:\.0+)?"


def as_text(values: pd.Series) -> pd.Series:
    """Any column as text, with "" for a gap and no ".0" on a column of whole numbers."""
    if pd.api.types.is_float_dtype(values):
        known = values.dropna()
        if ((known % 1 == 0) & (known.abs() < 2**53)).all():
            values = values.astype("Int64")
    return values.astype("str").fillna("")


def as_ids(values: pd.Series) -> NDArray[Any]:
    """Ids as int64 if none is changed by that, else as text."""
    text = as_text(values)
    if text.str.fullmatch(_PLAIN_INTEGER).all():
        return _integers(text)
    return text.to_numpy(dtype=object)


def find_ids(ids: pd.Index, wanted: pd.Series) -> NDArray[np.int64]:
    """Where each of `wanted` is in the unique `ids`, or -1."""
    if ids.dtype != np.int64:
        return ids.get_indexer(as_text(wanted))
    if wanted.dtype == np.int64:
        return ids.get_indexer(wanted)
    text = as_text(wanted)
    plain = text.str.fullmatch(_PLAIN_INTEGER).to_numpy()
    positions = np.full(len(text), -1)
    positions[plain] = ids.get_indexer(_integers(text[plain]))
    return positions


def _integers(text: pd.Series) -> NDArray[np.int64]:
    whole = text.str.replace(r"\.0+$", "", regex=True)
    return whole.astype("int64[pyarrow]").to_numpy(dtype=np.int64)

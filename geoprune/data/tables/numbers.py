"""Numbers written with a decimal point or a decimal comma, with or without thousands marks."""

import numpy as np
import pandas as pd
import pyarrow as pa

from geoprune.errors import InputError
from geoprune.network.graph import Floats
from geoprune.network.ids import as_text

_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
EITHER_WAY = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"
_WRITTEN_WITH = {
    "point": r"[+-]?(?:\d*|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d*)?(?:[eE][+-]?\d+)?",
    "comma": r"[+-]?(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?(?:[eE][+-]?\d+)?",
}
_GAPS = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "\\n", "<na>", "nat")


def is_gap(values: pd.Series) -> np.ndarray:
    """Which of `values` are blank, or one of the usual words for a missing value.

    >>> is_gap(pd.Series(["0", "", "N/A"])).tolist()
    [False, True, True]
    """
    if not pd.api.types.is_string_dtype(values):
        return values.isna().to_numpy()
    return as_text(values).str.lower().isin(_GAPS).to_numpy()


def decimal_mark(text: pd.Series) -> str | None:
    """The mark that most of the numbers in `text` prove, if any does. "1,234" proves nothing.

    >>> decimal_mark(pd.Series(["1,234", "0,5"]))
    'comma'
    """
    point, comma = (text.str.fullmatch(pattern) for pattern in _WRITTEN_WITH.values())
    lead = (point & ~comma).sum() - (comma & ~point).sum()
    return None if lead == 0 else "point" if lead > 0 else "comma"


def read_numbers(values: pd.Series, file: str, usual_mark: str | None) -> Floats:
    """A `file`'s `values` as finite numbers, or NaN. Their own mark decides, else `usual_mark`.

    >>> read_numbers(pd.Series(["1.234,5", "x"]), "trips.csv", None).tolist()
    [1234.5, nan]
    """
    if pd.api.types.is_numeric_dtype(values):
        return _finite(values.to_numpy(float, na_value=np.nan))
    text = as_text(values)
    if usual_mark == "point":
        try:
            return _cast(text)
        except pa.ArrowInvalid:
            pass
    text = _plain_digits(text)
    mark = decimal_mark(text) or usual_mark
    if mark is None and len(unclear := text[text.str.fullmatch(EITHER_WAY)]):
        raise InputError(
            f'{file}, row {unclear.index[0]}: "{unclear.iloc[0]}" could have a decimal mark or a '
            "thousands mark.",
            advice="Settle it with --decimal point or --decimal comma.",
            option="--decimal",
        )
    thousands, decimal = ".," if mark == "comma" else ",."
    fits = text.str.fullmatch(_WRITTEN_WITH[mark or "point"])
    # A value that cannot be read the column's way has only one other reading, such as "40,75".
    plain = text.str.replace(thousands, "").str.replace(decimal, ".")
    plain = plain.where(fits, text.str.replace(",", "."))
    return _cast(plain.where(plain.str.fullmatch(_NUMBER)))


def _plain_digits(text: pd.Series) -> pd.Series:
    """Without typeset digits and minus signs, degree signs, or spaces between thousands."""
    if not text.str.isascii().all():
        text = text.str.normalize("NFKC").str.replace("−", "-")
    text = text.str.replace("^'|°$", "", regex=True)
    grouped = text.str.fullmatch(r"[+-]?\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?")
    return text.mask(grouped, text.str.replace("[ '’]", "", regex=True))


def _cast(text: pd.Series) -> Floats:
    return _finite(pa.array(text).cast(pa.float64()).to_numpy(zero_copy_only=False))


def _finite(numbers: Floats) -> Floats:
    # Far larger numbers are slips, and would overflow when they are given a unit.
    return np.where(np.abs(numbers) < 1e100, numbers, np.nan)

"""Take apart times written as text: "2015-12-01T18:00Z", "12/1/15 6:00 PM", "1 Dec 2015 18:00"."""

import datetime as dt
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from dateutil import parser

from geoprune.network.graph import Floats

DAY_MS = 86_400_000
_EPOCH = dt.date(1970, 1, 1)
_PARTS = (
    r"(?i)^(?P<date>.*?)(?:(?:^|t|[\s,_]+(?:at |- )?)(?P<hour>\d{1,2})"
    r"(?::(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?\s*(?P<half>[ap]\.? ?m\.?)?"
    r"|\s*(?P<bare_half>[ap]\.?m\.?))\s*(?P<zone>[a-z+-].*)?)?$"
)
_NUMERIC_DATE = re.compile(r"(?:[^\W\d]+\.?,? )?(\d{1,4})[-/. ]+(\d{1,2})[-/. ]+(\d{1,4})\.?")
_COMPACT_DATE = re.compile(r"(\d{4})(\d\d)(\d\d)")
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(\d\d?):?(\d\d)?(?: ?[\[(]?[A-Z][\w/ ]*[\])]?)?")
# Abbreviations with several meanings, such as CST, IST and BST, are left out.
_ZONE_HOURS = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3},
    **{"EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "JST": 9},
}


def split_times(text: pd.Series) -> pd.DataFrame:
    """The `date` and `zone` (either may be "") and `clock_ms` (NaN if none) of each of `text`.

    >>> split_times(pd.Series(["12/1/15 12:01 AM EST"])).to_dict("records")
    [{'date': '12/1/15', 'zone': 'EST', 'clock_ms': 60000.0}]
    """
    text = text.str.replace("[\u00a0\u202f]", " ", regex=True)
    text = text.str.replace(r"^(\d{8})[T _]?(\d\d)(\d\d)(\d\d)", r"\1 \2:\3:\4", regex=True)
    text = text.str.replace(r"(\d{4},? \d\d?)[.h](\d\d)\.(\d\d)$", r"\1:\2:\3", regex=True)
    text = text.str.replace(r"(\d{4},? \d\d?)[.h](\d\d)$", r"\1:\2", regex=True)
    found = pc.extract_regex(pa.chunked_array(pa.array(text)).combine_chunks(), _PARTS)
    parts = pa.Table.from_struct_array(found).to_pandas().fillna("").set_axis(text.index)
    hour, minute, second = (
        parts[name].str.replace(",", ".").replace("", None).astype("float64[pyarrow]").astype(float)
        for name in ("hour", "minute", "second")
    )
    half = (parts["half"] + parts["bare_half"]).str.lower()
    on_twelve = (hour % 12 + 12 * half.str.startswith("p")).where(hour <= 12)
    hour = hour.where(half == "", on_twelve).where((hour <= 24) | (parts["date"] == ""))
    seconds = hour * 3600 + minute.fillna(0) * 60 + second.fillna(0)
    return parts[["date", "zone"]].assign(clock_ms=(seconds * 1000).round())


def with_colons(text: pd.Series, unit: str) -> pd.Series:
    """`text` with its times of day in the `unit` "hhmm" or "hhmmss" written out.

    >>> with_colons(pd.Series(["0755", "5", "18.30"]), "hhmm").tolist()
    ['07:55', '00:05', '18:30']
    """
    digits = text.str.replace(r"^(\d\d?)[.h](\d\d)$", r"\1\2", regex=True)
    digits = digits.str.replace(r"\.0$", "", regex=True)
    written = digits.str.zfill(len(unit)).str.replace(r"(\d\d)", r"\1:", regex=True).str[:-1]
    return written.where(digits.str.fullmatch(rf"\d{{1,{len(unit)}}}"), text)


def as_time_of_day(text: pd.Series) -> tuple[str | None, bool]:
    """The unit, "hhmm" or "hhmmss", that all of `text` could be in, and whether that is likely.

    >>> as_time_of_day(pd.Series(["0755", "0800"])), as_time_of_day(pd.Series(["755", "800"]))
    (('hhmm', True), ('hhmm', False))
    >>> as_time_of_day(pd.Series(["755", "790"]))
    (None, False)
    """
    # A word such as "Total" says nothing either way.
    if (text := text[text.str.contains("[0-9]")]).empty:
        return None, False
    if text.str.fullmatch(r"\d\d?h[0-5]\d").all():
        return "hhmm", True
    dotted = text.str.fullmatch(r"[0-2]\d\.[0-5]\d").all()
    if dotted and text.str.startswith("0").any():
        return "hhmm", True
    digits = text[text.str.fullmatch(r"[0-9]{1,6}")]
    if len(digits) <= 0.9 * len(text):
        return None, False
    numbers = np.unique(digits.astype(int))
    unit = "hhmm" if digits.str.len().max() <= 4 else "hhmmss"
    hours = numbers // 10 ** (len(unit) - 2)
    padded = (digits.str.len() == len(unit)).all() and digits.str.startswith("0").any()
    # A few may be slips of the hand.
    if ((hours > 29) | (numbers % 100 > 59) | (numbers // 100 % 100 > 59)).mean() > 0.03:
        return (unit if padded else None), False
    # Among this many counts of seconds, some would end in 60 to 99.
    many = len(np.unique(numbers % 100)) >= 12 and len(np.unique(numbers // 100)) >= 3
    if (padded and hours.max() > 0) or (many and len(numbers) >= 30):
        return unit, True
    some = hours.min() >= 5 or (len(numbers) >= 12 and hours.max() > 0)
    on_the_minute = unit == "hhmmss" and not (numbers % 100).any() and (numbers % 6000).any()
    hinted = some and (on_the_minute or (unit == "hhmm" and (numbers % 50).any()))
    return (unit if padded or hinted else None), False


def midnights_ms(dates: pd.Series, order: str | None) -> Floats:
    """The start of each of `dates`. NaN if it is no date, or is ambiguous and `order` is None.

    >>> midnights_ms(pd.Series(["1970-01-02", "03/04/2016"]), None).tolist()
    [86400000.0, nan]
    """
    codes, distinct = pd.factorize(dates)
    days = [read_date(date, order) for date in distinct]
    return np.array([np.nan if day is None else (day - _EPOCH).days * DAY_MS for day in days])[
        codes
    ]


def offsets_ms(zones: pd.Series) -> Floats:
    """How far each of `zones` is ahead of UTC; NaN where it is blank or unknown.

    >>> offsets_ms(pd.Series(["+01:00", "IST"])).tolist()
    [3600000.0, nan]
    """
    codes, distinct = pd.factorize(zones.str.upper())
    return np.array([_offset_hours(zone) * 3_600_000 for zone in distinct]).round()[codes]


def needs_order(date: str) -> bool:
    """Whether a `date` is numbers that do not start with a full year.

    >>> needs_order("03/04/2016"), needs_order("2016/04/03")
    (True, False)
    """
    numbers = _NUMERIC_DATE.fullmatch(date)
    return numbers is not None and len(numbers[1]) <= 2


def read_date(date: str, order: str | None) -> dt.date | None:
    """One `date`, with an `order` such as "dmy" for when it needs one.

    >>> read_date("03/04/2016", "dmy")
    datetime.date(2016, 4, 3)
    """
    try:
        if numbers := _NUMERIC_DATE.fullmatch(date) or _COMPACT_DATE.fullmatch(date):
            order = order if needs_order(date) else "ymd"
            if order is None:
                return None
            year, month, day = (int(numbers[order.index(letter) + 1]) for letter in "ymd")
            if year < 100:
                year += 2000 if year < 69 else 1900
            found = dt.date(year, month, day)
        elif re.search(r"[A-Za-z]{3}", date) and len(re.findall(r"\d+", date)) == 2:
            found = parser.parse(
                date, default=dt.datetime(1, 1, 1), dayfirst=True, ignoretz=True
            ).date()
        else:
            return None
    except (ValueError, OverflowError):
        return None
    return found if 1900 <= found.year <= 2200 else None


def _offset_hours(zone: str) -> float:
    if offset := _OFFSET.fullmatch(zone):
        hours = int(offset[2]) + int(offset[3] or 0) / 60
        return np.nan if hours > 14 else -hours if offset[1] == "-" else hours
    return _ZONE_HOURS.get(zone, np.nan)

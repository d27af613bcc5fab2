"""Road attributes as OpenStreetMap, OSMnx and tables write them."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoprune.network.graph import Floats
from geoprune.network.ids import as_text

KPH_PER_MPH = 1.609344
_KPH_PER_UNIT = {"mph": KPH_PER_MPH, "knots": 1.852, "m/s": 3.6}
_SPEED = re.compile(r"(-?\d+(?:[.,]\d+)?(?:e\+?\d+)?)\s*(mph|knots|m/s)?")
_THOUSANDS = re.compile(r"(?<=\d),(?=\d{3}\b)")
_LISTED = re.compile(r"'((?:[^'\\]|\\.)*)'|\"((?:[^\"\\]|\\.)*)\"")


def read_speeds(values: pd.Series) -> Floats:
    """Speeds in km/h from such as "50", "25 mph" or "30;50" (their mean); NaN if there is none."""
    return _for_each(values, _speed_kph).astype(float)


def read_names(values: pd.Series) -> np.ndarray:
    """Names, with the lists that OSMnx writes for merged ways joined by slashes."""
    return _for_each(values, _name)


def speeds_from_times(length_m: Floats, time_s: Floats) -> Floats:
    """A zero or negative time gives a speed of 0, which is then reported as implausible."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(time_s <= 0, 0.0, np.where(length_m > 0, 3.6 * length_m / time_s, np.nan))


def read_shapes(values: pd.Series) -> np.ndarray:
    """Lines from geometries, WKT or hexadecimal WKB; None where there is no single line."""
    shapes = values.to_numpy(dtype=object, copy=True)
    shapes[pd.isna(shapes)] = None
    written = np.flatnonzero(~shapely.is_valid_input(shapes))
    text = np.array([str(value) for value in shapes[written]], dtype=object)
    shapes[written] = shapely.from_wkt(text, on_invalid="ignore")
    binary = shapely.is_missing(shapes[written])
    shapes[written[binary]] = shapely.from_wkb(text[binary], on_invalid="ignore")
    several = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
    shapes[several] = shapely.line_merge(shapes[several])
    shapes[shapely.get_num_points(shapes) < 2] = None
    return shapes


def add_ways_back(edges: pd.DataFrame, two_way: np.ndarray) -> pd.DataFrame:
    """Add the opposite direction of each two-way edge, unless the table already has it."""
    back = edges[two_way].rename(columns={"source": "target", "target": "source"})
    key = [column for column in ("source", "target", "length_m") if column in edges]
    present, wanted = (pd.MultiIndex.from_frame(table[key].round()) for table in (edges, back))
    return pd.concat([edges, back[~wanted.isin(present)]])


def is_two_way(oneway: pd.Series) -> np.ndarray:
    """Where a `oneway` column says no."""
    return as_text(oneway).str.lower().isin(["false", "no", "0", "f", "n"]).to_numpy()


def _for_each(values: pd.Series, read: Callable[[str], Any]) -> np.ndarray:
    codes, distinct = pd.factorize(as_text(values))
    return np.array([read(text) for text in distinct], dtype=object)[codes]


def _speed_kph(text: str) -> float:
    found = _SPEED.findall(_THOUSANDS.sub("", text.lower()))
    if not found:
        return np.nan
    # In "20;30 mph" the last unit holds for all.
    last_unit = "" if text.startswith("[") else found[-1][1]
    speeds = [
        float(number.replace(",", ".")) * _KPH_PER_UNIT.get(unit or last_unit, 1.0)
        for number, unit in found
    ]
    return sum(speeds) / len(speeds)


def _name(text: str) -> str:
    if text.startswith(("['", '["')) and text.endswith("]"):
        return " / ".join(sorted(single or double for single, double in _LISTED.findall(text)))
    return text

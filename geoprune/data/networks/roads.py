"""Road attributes as OpenStreetMap, OSMnx and tables write them."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoprune.data.networks import osm_tags
from geoprune.data.units import SPEEDS
from geoprune.network.graph import Floats
from geoprune.network.ids import as_text

_KPH_PER_UNIT = {"knots": 1.852, **{name: unit.size for name, unit in SPEEDS.items()}}
_SPEED = re.compile(r"(-?\d+(?:[.,]\d+)?(?:e\+?\d+)?)\s*(mph|knots|m/s|km/h)?")
_THOUSANDS = re.compile(r"(?<=\d),(?=\d{3}\b)")
_LISTED = re.compile(r"'((?:[^'\\]|\\.)*)'|\"((?:[^\"\\]|\\.)*)\"")


def read_speeds(values: pd.Series) -> Floats:
    """Each of `values` in km/h, or NaN. Several in one are averaged.

    >>> read_speeds(pd.Series(["25 mph", "RU:urban", "30;50"])).round().tolist()
    [40.0, 60.0, 40.0]
    """
    return _for_each(values, _speed_kph).astype(float)


def read_names(values: pd.Series) -> np.ndarray:
    """Each of `values` as a name. The lists that OSMnx writes for merged ways get slashes.

    >>> read_names(pd.Series(["['Mill Lane', 'Bridge']"])).tolist()
    ['Bridge / Mill Lane']
    """
    return _for_each(values, lambda text: " / ".join(sorted(listed(text))))


def listed(text: str) -> list[str]:
    """The values in a list that OSMnx wrote as `text` for merged ways, or else the one value.

    >>> listed("['no', 'yes']"), listed("no")
    (['no', 'yes'], ['no'])
    """
    if text.startswith(("['", '["')) and text.endswith("]"):
        return [single or double for single, double in _LISTED.findall(text)]
    return [text]


def read_shapes(values: pd.Series) -> np.ndarray:
    """Lines from `values` that are geometries, WKT or hexadecimal WKB; None for no single line.

    >>> read_shapes(pd.Series(["LINESTRING (0 0, 1 1)", "POINT (0 0)"])).tolist()
    [<LINESTRING (0 0, 1 1)>, None]
    """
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


def implied_ways(classes: pd.Series, junctions: pd.Series) -> np.ndarray:
    """Which way traffic goes on roads of these `classes` and `junctions`, if no tag says.

    >>> implied_ways(pd.Series(["motorway", "primary"]), pd.Series(["", ""])).tolist()
    [1, 3]
    """
    at, kinds = pd.MultiIndex.from_arrays([classes, junctions]).factorize()
    return np.array([osm_tags.implied_ways({"highway": a, "junction": b}) for a, b in kinds])[at]


def _for_each(values: pd.Series, read: Callable[[str], Any]) -> np.ndarray:
    codes, distinct = pd.factorize(as_text(values))
    return np.array([read(text) for text in distinct], dtype=object)[codes]


def _speed_kph(text: str) -> float:
    found = _SPEED.findall(osm_tags.spell_out_speeds(_THOUSANDS.sub("", text.lower())))
    if not found:
        return np.nan
    # In "20;30 mph" the last unit holds for all.
    last_unit = "" if text.startswith("[") else found[-1][1]
    speeds = [
        float(number.replace(",", ".")) * _KPH_PER_UNIT.get(unit or last_unit, 1.0)
        for number, unit in found
    ]
    return sum(speeds) / len(speeds)

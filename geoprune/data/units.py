"""The units of a network's lengths, speeds and times, checked against the map and against driving.

A unit comes from the user's option, else from the file, else it is the usual one. Only the option
is taken on trust.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from geoprune.data.options import ReadOptions
from geoprune.data.projection import flat_map
from geoprune.errors import InputError
from geoprune.network.build import FASTEST_KPH, NAME_THE_PROJECTION, SLOWEST_KPH
from geoprune.network.graph import Floats
from geoprune.network.ids import as_text
from geoprune.notes import Note


class Unit(NamedTuple):
    words: str
    size: float
    """In metres, km/h or seconds."""
    spelling: str
    """A pattern for how files write it."""


LENGTHS = {
    "m": Unit("metres", 1.0, "m|met(re|er)s?"),
    "km": Unit("kilometres", 1000.0, "kms?|kilomet(re|er)s?"),
    "ft": Unit("feet", 0.3048, "ft|feet|foot"),
    "mi": Unit("miles", 1609.344, "mi|miles?"),
}
SPEEDS = {
    "km/h": Unit("kilometres an hour", 1.0, "kph|(km|kilomet(re|er)s?)(p|per)?(h|hr|hour)"),
    "mph": Unit("miles an hour", 1.609344, "mph|(mi|miles?)(per)?(h|hr|hour)"),
    "m/s": Unit("metres a second", 3.6, "(m|met(re|er)s?)(p|per)?(s|sec|second)"),
}
TIMES = {
    "s": Unit("seconds", 1.0, "s|secs?|seconds?"),
    "ms": Unit("milliseconds", 0.001, "ms|milliseconds?"),
    "min": Unit("minutes", 60.0, "mins?|minutes?"),
    "h": Unit("hours", 3600.0, "h|hrs?|hours?"),
}

# A typical road's length over the straight line between its ends.
_LIKELY_WINDING, _POSSIBLE_WINDING = (0.95, 1.3), (0.8, 2.0)
_USUAL_KPH = (18.0, 135.0)
_CRAWL_KPH = 8.0
_SAMPLE = 5000
_METRES_A_DEGREE = 111_000
_QUANTITY = "length|distance|(free|max|posted)?speed(limit)?|(travel|freeflow)?time"


def unit_called(text: str, known: dict[str, Unit]) -> str | None:
    """The unit among `known` that `text`, a word or a header, names.

    >>> unit_called("Length (feet)", LENGTHS)
    'ft'
    """
    plain = re.sub(r"[\W_]+", "", text.lower())
    for name, unit in known.items():
        if re.fullmatch(f"({_QUANTITY})?(in)?({unit.spelling})", plain):
            return name
    return None


@dataclass
class UnitCheck:
    """Converts the columns of one file's edges, and adds to `notes` where a unit is in doubt.

    `nodes` and `edges` are as `build_network` takes them, and were read in `crs`.
    """

    file: str
    nodes: pd.DataFrame
    edges: pd.DataFrame
    crs: str | None
    options: ReadOptions
    notes: list[Note]
    length_unit: str = "m"

    def metres(self, lengths: Floats, unit: str | None = None, *, refuse: bool = True) -> Floats:
        """If the map shows that `lengths` are in another `unit`, `refuse` them or add a note."""
        self.options.use("length_unit")
        self.length_unit = self.options.length_unit or unit or "m"
        if self.options.length_unit is None:
            self._check_lengths(lengths, refuse=refuse)
        return lengths * LENGTHS[self.length_unit].size

    def kph(self, speeds: Floats, unit: str | None = None) -> Floats:
        """Plain numbers in km/h. `unit` is None if the file does not say."""
        if np.isfinite(speeds).any():
            self.options.use("speed_unit")
        taken = self.options.speed_unit or unit or "km/h"
        if self.options.speed_unit is None and len(known := speeds[speeds > 0]):
            typical = _typical(known)
            readings = {name: typical * one.size for name, one in SPEEDS.items()}
            slowest = _CRAWL_KPH if unit else _USUAL_KPH[0]
            hinted = unit is None and self._hints_at_another_unit(known)
            if hinted or not slowest <= readings[taken] <= _USUAL_KPH[1]:
                self._doubt(
                    f"speeds such as {typical:.4g}", taken, readings, SPEEDS, "--speed-unit"
                )
        return speeds * SPEEDS[taken].size

    def kph_from_times(self, length_m: Floats, times: Floats, unit: str | None = None) -> Floats:
        """A zero or negative time gives a speed of 0, which is then reported as implausible."""
        with np.errstate(divide="ignore", invalid="ignore"):
            kph = np.where(times <= 0, 0.0, np.where(length_m > 0, 3.6 * length_m / times, np.nan))
        self.options.use("travel_time_unit")
        taken = self.options.travel_time_unit or unit or "s"
        if self.options.travel_time_unit is None and (kph > 0).any():
            readings = {n: _typical(kph[kph > 0]) / one.size for n, one in TIMES.items()}
            if not _CRAWL_KPH <= readings[taken] <= _USUAL_KPH[1]:
                # These units are so far apart that at most one can give the speed of a car.
                if not SLOWEST_KPH <= readings[taken] <= FASTEST_KPH:
                    taken = next(iter(_driving(readings)), taken)
                what = f"travel times such as {_typical(times[kph > 0]):.4g}"
                self._doubt(what, taken, readings, TIMES, "--travel-time-unit")
        return kph / TIMES[taken].size

    def on_map_m(self, edges: pd.DataFrame) -> Floats:
        """The length of each of `edges` as it is drawn; NaN if a node is missing."""
        places = self.nodes.assign(id=as_text(self.nodes["id"])).drop_duplicates("id")
        lon, lat = places["lon"].to_numpy(float), places["lat"].to_numpy(float)
        project = flat_map(lon, lat, self.crs).transform
        points = np.vstack([np.column_stack(project(lon, lat)), [np.nan, np.nan]])
        points[np.isinf(points)] = np.nan
        start, end = (
            pd.Index(places["id"]).get_indexer(edges[end]) for end in ("source", "target")
        )
        straight = np.hypot(*(points[start] - points[end]).T)
        if "shape" not in edges:
            return straight
        lines = shapely.transform(edges["shape"].to_numpy(), project, interleaved=False)
        return np.fmax(straight, shapely.length(lines))

    def _check_lengths(self, lengths: Floats, *, refuse: bool) -> None:
        step = len(lengths) // _SAMPLE + 1
        stated, apart_m = lengths[::step], self.on_map_m(self.edges[["source", "target"]][::step])
        if not (known := (stated > 0) & (apart_m > 0)).any():
            return
        # Rounding matters least on the longer half.
        known &= apart_m >= np.median(apart_m[known])
        ratio = float(np.median(stated[known] / apart_m[known]))

        def within(low: float, high: float) -> list[str]:
            return [name for name, unit in LENGTHS.items() if low <= ratio * unit.size <= high]

        likely, possible, taken = (
            within(*_LIKELY_WINDING),
            within(*_POSSIBLE_WINDING),
            self.length_unit,
        )
        if taken in likely or (taken in possible and not likely):
            return
        winding = ratio * LENGTHS[taken].size
        finding = (
            f"{self.file}: read as {LENGTHS[taken].words}, a typical length is {winding:.3g} times "
            "the straight line between its ends."
        )
        if self.crs is None and 0.8 <= winding * _METRES_A_DEGREE <= 3:
            problem = (
                f"{finding} The lengths would fit if the coordinates were metres, not degrees."
            )
            raise InputError(problem, advice=NAME_THE_PROJECTION, option="--crs")
        if possible:
            finding += f" The lengths could be in {_either([LENGTHS[n].words for n in possible])}."
            advice = (
                f"Settle it with --length-unit {_either([*dict.fromkeys([*possible, taken])])}."
            )
        else:
            finding += " No usual unit fits."
            advice = (
                "Measure on the map with --column edges.length=, or settle it with --length-unit "
                "or --crs."
            )
        if refuse and possible and taken not in possible and (likely or not 0.1 < winding < 10):
            raise InputError(finding, advice=advice, option="--length-unit")
        self.notes.append(Note("length_unit", finding).advising(advice, option="--length-unit"))

    def _hints_at_another_unit(self, speeds: Floats) -> bool:
        """Limits are round in their own unit: 13.89 m/s is 50 km/h, and 25 or 35 is mph."""
        if self.length_unit in ("ft", "mi"):
            return True
        in_kph = speeds * SPEEDS["m/s"].size
        round_as_metres = (np.abs(in_kph - 10 * np.round(in_kph / 10)) < 0.2) & (speeds % 1 != 0)
        return bool(
            round_as_metres.mean() > 0.5 or np.isin(speeds, (25, 35, 45, 55, 65)).mean() > 0.5
        )

    def _doubt(
        self, what: str, taken: str, kph: dict[str, float], known: dict[str, Unit], option: str
    ) -> None:
        finding = f"{self.file}: read {what} as {known[taken].words}"
        if taken != "km/h":
            finding += f", which gives {kph[taken]:.3g} km/h"
        others = [name for name in _driving(kph) if name != taken]
        if others:
            could = _either([f"{known[name].words} ({kph[name]:.0f} km/h)" for name in others])
            finding += f". They could be {could}"
        elif taken not in _driving(kph):
            finding += ". No usual unit gives the speed of a car"
        advice = f"Settle it with {option} {_either([*others, taken])}."
        self.notes.append(Note("speed_unit", f"{finding}.").advising(advice, option=option))


def _typical(values: Floats) -> float:
    return float(np.quantile(values, 0.5, method="lower"))


def _driving(readings_kph: dict[str, float]) -> list[str]:
    return [name for name, kph in readings_kph.items() if _CRAWL_KPH <= kph <= _USUAL_KPH[1]]


def _either(words: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))

"""The columns that describe a road, in a table of edges or a layer of lines."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geoprune.data.networks import access, one_way, overture, roads
from geoprune.data.options import ReadOptions
from geoprune.data.tables import Layout
from geoprune.data.tables.columns import plain_name
from geoprune.data.tables.numbers import is_gap
from geoprune.data.units import SPEEDS, TIMES, UnitCheck, unit_called
from geoprune.network.graph import Floats
from geoprune.network.ids import as_text
from geoprune.notes import Note


def _in(quantities: tuple[str, ...], units: tuple[str, ...]) -> list[str]:
    return [f"{quantity} {unit}" for quantity in quantities for unit in units]


EDGES = Layout(
    expected="a table of edges with source, target and length",
    names={
        "source": ["from node", "from node id", "from", "u", "a node", "start node", "src"],
        "target": ["to node", "to node id", "to", "v", "b node", "end node", "dst"],
        "length": [
            *("length m", "length", "distance", "distance m", "metres", "meters"),
            *_in(("length", "distance"), ("metres", "meters", "ft", "feet", "mi", "miles")),
            *("feet", "miles"),
        ],
        "length_km": ["distance km"],
        "speed_kph": [
            *("speed kmh", "speed kmph", "speed", "maxspeed", "speed limit", "speed ms"),
            *("speed mps", "free speed", "posted speed", "speed lim", "speed limi"),
        ],
        "speed_mph": ["speed limit mph", "maxspeed mph", "mph"],
        "travel_time": [
            *("travel time s", "time s", "free flow time"),
            *_in(("travel time", "time"), ("sec", "seconds", "min", "minutes", "h", "ms")),
        ],
        "name": ["street", "street name", "full name", "st name", "road name"],
        "names": ["names primary"],
        "speed_limits": [],
        **access.NAMES,
        "junction": [],
        "oneway": [
            *("is oneway", "oneway dir", "oneway dir code", "trafdir", "traffic direction"),
            *("dir travel", "travel direction", "directed", *one_way.VAGUE_NAMES),
        ],
        "geometry": ["wkt"],
        "geometry_id": [],
    },
    needs=(("source", "target"),),
    prefix="edges.",
    unread={
        "oneway(?!b)|twoway|bidirection|^reverse(cost|speed|length)": (
            "Which way traffic goes is read only from the one-way column"
        ),
        "^(is)?(closed|private|drivable|driveable|routable)|access|allow|restrict|^(ar)?(auto|car)s?$|"
        "^(modes?|highway|othertags|tags|roadflags|status|railway|route)$|motorveh|motorcar": (
            "Roads are left out only by their class, allowed uses, lanes and rules of access"
        ),
        "prohibited|turnban": "A vehicle may take any turn",
    },
    in_shapefiles=True,
)


@dataclass(frozen=True)
class RoadColumns:
    """A file's roads, with a column for each role of EDGES that it has, indexed by row."""

    file: str
    rows: pd.DataFrame
    headers: Mapping[str, str]
    """What the file calls each role."""
    numbers: Callable[[pd.Series], Floats]
    options: ReadOptions
    notes: list[Note]
    use_groups: Mapping[str, str] = field(default_factory=dict)

    def names(self) -> dict[str, np.ndarray]:
        """`name` and `road_class`, if there are such columns."""
        found = [role for role in ("name", "road_class") if role in self.rows]
        words = {role: roads.read_names(self.rows[role]) for role in found}
        if "names" in self.rows and "name" not in words:
            words["name"] = as_text(self.rows["names"]).map(overture.name).to_numpy(dtype=object)
        return words

    def speeds_kph(
        self, check: UnitCheck, length_m: Callable[[], Floats], unit: str | None = None
    ) -> Floats:
        """From the first of these that a road has: km/h, mph, a travel time.

        `unit` is that of speeds whose header names none, if something else does.
        """
        speeds = np.full(len(self.rows), np.nan)
        if "speed_limits" in self.rows:
            speeds = roads.read_speeds(
                as_text(self.rows["speed_limits"]).map(overture.speed_limits)
            )
        if "travel_time" in self.rows:
            own = unit_called(self.headers["travel_time"], TIMES)
            speeds = check.kph_from_times(length_m(), self.numbers(self.rows["travel_time"]), own)
        for role in ("speed_mph", "speed_kph"):
            if role in self.rows:
                values, header = self.rows[role], self.headers[role]
                own = "mph" if role == "speed_mph" else unit_called(header, SPEEDS) or unit
                if own is None and plain_name(header) == "maxspeed":
                    own = "km/h"
                plain = check.kph(self.numbers(values), own)
                stated = np.where(np.isnan(plain), roads.read_speeds(values), plain)
                speeds = np.where(np.isnan(stated), speeds, stated)
        return speeds

    def ways(self, lists_both_ways: Callable[[], bool]) -> one_way.Ways | None:
        """Which way traffic goes on each road, or None if no column says."""
        if "oneway" not in self.rows:
            return None
        values, header = self.rows["oneway"], self.headers["oneway"]
        if "edges.oneway" not in self.options.columns:
            says_little = plain_name(header) in one_way.VAGUE_NAMES or is_gap(values).all()
            if says_little and lists_both_ways():
                return None
            if not one_way.holds_ways(header, values):
                finding = f'{self.file}: "{header}" is not used, as it holds no one-way codes.'
                advice = "If it does, name it with --column edges.oneway=NAME."
                self.notes.append(
                    Note("unused_column", finding).advising(advice, column="edges.oneway")
                )
                return None
        blank = one_way.FORWARD if plain_name(header) == "directed" else self.implied_ways()
        return one_way.read_ways(values, self.file, self.options, self.notes, blank=blank)

    def open_to_cars(self, ways: one_way.Ways, noun: str) -> one_way.Ways:
        """What every column leaves of `ways`. A note counts the closed roads, each a `noun`."""
        rules = access.Access(self.file, self.rows, self.headers, self.notes, self.use_groups)
        ways = ways & rules.open_ways()
        why = ", by " + " and ".join(f'"{name}"' for name in rules.closed_by)
        closed = ways == one_way.CLOSED
        self.notes.extend(
            one_way.report_closed(
                self.file, closed, self.rows.index, noun, why if rules.closed_by else ""
            )
        )
        return ways

    def assume_two_way(self) -> one_way.Ways:
        """The ways of streets that have no one-way column, with a note unless that is meant."""
        if (
            "access_restrictions" not in self.rows
            and self.options.columns.get("edges.oneway") != ""
        ):
            finding = f"{self.file} has no one-way column, so streets were taken to be two-way."
            advice = "Name one with --column edges.oneway=NAME."
            self.notes.append(
                Note("assumed_two_way", finding).advising(advice, column="edges.oneway")
            )
        return self.implied_ways()

    def implied_ways(self) -> one_way.Ways:
        """Which way traffic goes by a road's kind alone."""
        tags = self.rows.reindex(columns=["road_class", "junction"]).apply(as_text)
        # OpenStreetMap's one-way motorways are a convention of its own column.
        if plain_name(self.headers.get("road_class", "")) == "class":
            tags["road_class"] = ""
        return roads.implied_ways(tags["road_class"], tags["junction"])

"""A city: streets, the trips asked of them, and an account of what reading them cost."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd
from shapely.geometry.base import BaseGeometry

from geoprune import wording
from geoprune.errors import InputError
from geoprune.network.graph import Network
from geoprune.notes import Note

if TYPE_CHECKING:
    from networkx import MultiDiGraph

NOT_REAL = "The network has no place on Earth: its longitudes and latitudes are only for drawing."
"""What every export of a local city says."""


def _nothing_dropped() -> pd.DataFrame:
    return pd.DataFrame({"row": [], "reason": [], "time_ms": []}).astype(
        {"row": "int64", "reason": "str", "time_ms": "int64"}
    )


class District(NamedTuple):
    """A name for the map, and where to write it."""

    name: str
    lon: float
    lat: float


@dataclass(frozen=True, eq=False, repr=False)
class City:
    """Everything that a run needs besides its settings."""

    name: str
    network: Network
    trips: pd.DataFrame
    """Usable trips, in order of time and then of the file.

    Always: `request_id` (unique; integers or text), `time_ms` (int64), and `origin` and
    `destination` (two different positions in the network).
    Optional: `passengers` (at least 1), and `max_wait_s`, `detour`, `pickup_within_s` and
    `dropoff_within_s` (NaN where a trip has none). The last two are a file's latest pickup and
    drop-off, counted from the trip's own time so that they survive a replay at another rate.
    """
    dated: bool = False
    """Whether `time_ms` counts from 1970 rather than from an arbitrary zero."""
    timezone: str | None = None
    """If set, dated times are UTC and this is the city's zone; if not, they are wall-clock."""
    dropped: pd.DataFrame = field(default_factory=_nothing_dropped)
    """A row for each unusable trip: `row` in the file, `reason` (a stable code), `time_ms`."""
    fleet: pd.DataFrame | None = None
    """The user's own vehicles, sorted by id: `vehicle_id`, `node` (a position), `capacity`."""
    land: BaseGeometry | None = None
    """An outline in longitude and latitude, drawn under the streets."""
    rate: float | None = None
    """Requests a second at which to replay the trips, unless the settings say otherwise."""
    generated: bool = False
    """Whether the trips were made up rather than recorded."""
    credit: str = ""
    """Sources and licences, short enough to print under a map."""
    notes: tuple[Note, ...] = ()
    water: BaseGeometry | None = None
    """Drawn over the land, as `parks` are."""
    parks: BaseGeometry | None = None
    districts: tuple[District, ...] = ()
    links: pd.Series | None = None
    """In a MATSim network, the id of each link's `to` node, by the link's id."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The fields of Settings that it was saved with. Flags and links outrank them."""

    def __repr__(self) -> str:
        parts = [
            wording.count(len(self.network), "node"),
            wording.count(len(self.network.source), "edge"),
            wording.count(len(self.trips), "generated trip" if self.generated else "trip"),
        ]
        if self.fleet is not None:
            parts.append(wording.count(len(self.fleet), "vehicle"))
        return f"<City {self.name!r}: {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        from geoprune.notebooks.views import city_html

        return city_html(self)

    @property
    def is_local(self) -> bool:
        """Whether the city has no place on Earth: its longitudes and latitudes are not real."""
        return self.network.is_local

    def to_graph(self) -> "MultiDiGraph":
        """The streets as OSMnx has them: a NetworkX graph whose nodes are the city's own ids.

        >>> from geoprune.data import load_city
        >>> len(load_city("manhattan").to_graph())
        4197
        """
        from geoprune.network.export import to_graph

        return to_graph(self.network, self.name)


def show_time(time_ms: float, *, dated: bool, timezone: str | None = None) -> str:
    """A time on the trips' clock, for people to read."""
    if not dated:
        return f"{time_ms / 1000:,.10g} s"
    return f"{pd.Timestamp(int(time_ms), unit='ms', tz=timezone):%Y-%m-%d %H:%M:%S}"


def parse_start(start: str, *, dated: bool, timezone: str | None = None) -> int:
    """Turn a start time into `time_ms` on the trips' clock. Raises InputError if it cannot be."""
    if not dated and (clock := re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", start.strip())):
        return ((int(clock[1]) * 60 + int(clock[2])) * 60 + int(clock[3] or 0)) * 1000
    try:
        return round(float(start) * 1000)
    except (ValueError, OverflowError):
        pass
    if not dated:
        raise _bad_start(
            f'The trips are timed in seconds, so the start needs a number, not "{start}".'
        )
    try:
        moment = pd.to_datetime(start, format="ISO8601")
        if moment.tzinfo is None and timezone is not None:
            moment = moment.tz_localize(timezone, ambiguous=True, nonexistent="shift_forward")
    except ValueError:
        moment = pd.NaT
    if moment is pd.NaT:
        raise _bad_start(f'The start "{start}" is not a time. Write it like "2015-12-01 18:00".')
    if moment.tzinfo is not None and timezone is None:
        raise _bad_start(f'The start "{start}" names a time zone, but the trips have none.')
    return int(moment.as_unit("ms").asm8.view("int64"))


def _bad_start(problem: str) -> InputError:
    return InputError(problem, advice="Change --start.", option="--start")

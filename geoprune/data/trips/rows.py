"""Judge one piece of a trip table: which rows are trips, and why the others are not."""

import math
import re

import numpy as np
import pandas as pd

from geoprune import limits, wording
from geoprune.data.city_checks import TRIP_LIMITS
from geoprune.data.places import Placed, Places
from geoprune.data.tables import Table
from geoprune.data.tables.columns import plain_name
from geoprune.data.tables.numbers import is_gap
from geoprune.data.trips.clock import Clock
from geoprune.data.trips.log import LOGGED_TEXT, LOGGED_TIMES
from geoprune.data.zones import Zones
from geoprune.network.graph import Floats
from geoprune.network.ids import as_text
from geoprune.notes import Note

SHORTEST_TRIP_S = 10
LONGEST_TRIP_S = 6 * 3600

DROP_REASONS = {
    "cut_off": "a last row that is cut off",
    "bad_time": "a blank or unreadable time",
    "no_coordinates": "no coordinates or place for the pickup or drop-off",
    "missing_node": "a node id that is missing from the network",
    "unknown_zone": "a zone id that is missing from the zones",
    "swapped_coordinates": "latitude and longitude swapped",
    "far_from_road": "a pickup or drop-off far from any road",
    "disconnected": "an end on an island or one-way dead end that was dropped from the network",
    "same_node": "the pickup and drop-off on the same node",
    "bad_duration": "a recorded duration under 10 seconds or over 6 hours",
    "bad_limit": "a wait, detour or deadline that is unreadable or out of range",
}
"""Stable codes, and words that complete "trips with …". A row counts under its first fault."""

_LIMIT_COLUMNS = {
    "max_wait": "max_wait_s",
    "detour": "detour",
    "latest_pickup": "pickup_within_s",
    "latest_dropoff": "dropoff_within_s",
}
_ROUNDINGS_MIN = (60, 30, 15, 10, 5, 1)
_LINK_ENDS = (
    'a stop is at the "to" node of its link, reached by any road. MATSim\'s vehicles must drive '
    "the whole link, so its trips are longer than these."
)


class RowJudge:
    """Applies one table's clock, places and zones to its rows."""

    def __init__(
        self, table: Table, sample: pd.DataFrame, clock: Clock, places: Places, zones: Zones | None
    ) -> None:
        self._table, self._clock, self._places, self._zones = table, clock, places, zones
        self._rounding_s = self._find_rounding_s(sample)
        self.examples: dict[str, str] = {}
        """For some reasons, the first value that gave it."""
        self.far_place: tuple[float, float] | None = None
        """The middle of some pickups that are far from any road."""
        self.reach_m = table.options.snap_distance_m
        """How far a node was looked for."""
        self.furthest_m = 0.0
        """The furthest that a point was from a node, of those that went to the nearest link."""

    def judge(
        self, chunk: pd.DataFrame, times_ms: Floats, timeless: np.ndarray
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The usable trips (zone positions stand in for nodes, with zones) and the dropped rows."""
        origin, destination = self._place(chunk, "pickup"), self._place(chunk, "dropoff")
        faults = {
            key: origin.failures.get(key, False) | destination.failures.get(key, False)
            for key in origin.failures | destination.failures
        }
        faults["bad_time"] = timeless
        self._remember("bad_time", chunk["time"], timeless)
        faults["same_node"] = origin.at == destination.at
        if self._zones is not None:
            faults["same_node"] &= self._zones.sizes[origin.at] < 2
        if "vehicle_id" not in chunk:
            faults["bad_duration"] = self._is_impossible_ride(chunk, times_ms)

        ends = {"origin": origin.at, "destination": destination.at}
        trips = pd.DataFrame({"time_ms": times_ms.astype(np.int64), **ends}, index=chunk.index)
        faults["bad_limit"] = self._add_limits(trips, chunk, times_ms)
        if "request_id" in chunk:
            trips["request_id"] = as_text(chunk["request_id"])
        if "vehicle_id" in chunk:
            self._add_log(trips, chunk, times_ms)
        if "passengers" in chunk:
            party = self._table.numbers(chunk["passengers"])
            usable = (party >= 1) & (party <= limits.MAX_SEATS) & (party % 1 == 0)
            trips["passengers"] = np.where(usable, party, 0).astype(np.int64)

        codes = [code for code in DROP_REASONS if code in faults]
        reason = np.select([faults[code] for code in codes], range(len(codes)), -1)
        bad = reason >= 0
        dropped = {
            "row": chunk.index[bad],
            "reason": pd.array(np.array(codes, dtype=object)[reason[bad]], dtype="str"),
            "time_ms": trips["time_ms"].to_numpy()[bad],
        }
        return trips[~bad], pd.DataFrame(dropped)

    def _place(self, chunk: pd.DataFrame, end: str) -> Placed:
        by_node = "origin" if end == "pickup" else "destination"
        if f"{end}_link" in chunk:
            return self._by_link(chunk, end)
        if f"{end}_lon" in chunk:
            return self._by_point(chunk, end)
        return self._by_id(chunk[by_node if by_node in chunk else f"{end}_zone"])

    def _by_link(self, chunk: pd.DataFrame, end: str) -> Placed:
        """A MATSim link outranks a point, which stands in for one that cannot be driven to."""
        links, places = chunk[f"{end}_link"], self._places
        has_point = ~is_gap(chunk.get(f"{end}_lon", pd.Series(np.nan, chunk.index)))
        if (
            not places.has_links
            and f"{end}_lon" in chunk
            and (has_point.any() or is_gap(links).all())
        ):
            return self._by_point(chunk, end)
        nodes = places.link_ends(links.mask(is_gap(links), None), self._table.name)
        placed = places.by_id(nodes)
        self._remember("missing_node", nodes, placed.failures["missing_node"] & ~has_point)
        self._table.note_once(Note("link_ends", f"{self._table.name}: {_LINK_ENDS}"))
        if not (by_point := (placed.at < 0) & has_point).any():
            return placed
        return self._by_point(chunk, end, only=by_point).where(by_point, placed)

    def _by_point(self, chunk: pd.DataFrame, end: str, only: np.ndarray | None = None) -> Placed:
        """The nearest nodes or, for `only` those rows of MATSim's, the nearest links."""
        x, y = (self._table.numbers(chunk[f"{end}_{axis}"]) for axis in ("lon", "lat"))
        lon, lat = self._places.degrees(x, y, self._table.name, self._table.crs)
        if only is None:
            placed = self._places.by_coordinates(lon, lat)
        else:
            placed, away_m = self._places.by_nearest_link(np.where(only, lon, np.nan), lat)
            self.reach_m, self.furthest_m = self._places.reach_m, max(self.furthest_m, away_m.max())
        far = placed.failures["far_from_road"]
        if far.any() and self.far_place is None:
            self.far_place = float(np.median(lon[far])), float(np.median(lat[far]))
        return placed

    def _by_id(self, ids: pd.Series) -> Placed:
        placed = (self._zones or self._places).by_id(ids)
        for reason in placed.failures.keys() & {"missing_node", "unknown_zone"}:
            self._remember(reason, ids, placed.failures[reason])
        return placed

    def _find_rounding_s(self, sample: pd.DataFrame) -> int:
        """What the drop-off times are rounded to, or 0."""
        if "dropoff_time" not in sample:
            return 0
        starts_ms, ends_ms = (
            self._clock.later_ms(sample, role, np.zeros(len(sample)))
            for role in ("time", "dropoff_time")
        )
        starts, ends = _rounding_min(starts_ms), _rounding_min(ends_ms)
        both = math.gcd(starts, ends) if starts and ends else 0
        # A few times may be round by chance, or because they were typed by hand.
        if np.isfinite(ends_ms).sum() >= 10 or "duration_s" in sample:
            return 60 * (both or ends)
        return 60 * both if both >= 15 else 0

    def _is_impossible_ride(self, chunk: pd.DataFrame, times_ms: Floats) -> np.ndarray:
        stated_s = np.full(len(chunk), np.nan)
        if "duration_s" in chunk:
            stated_s = self._table.numbers(chunk["duration_s"])
        if "dropoff_time" not in chunk:
            return _is_impossible(stated_s)
        if "pickup_time" in chunk:
            pickups_ms = self._clock.later_ms(chunk, "pickup_time", times_ms)
            times_ms = np.where(np.isnan(pickups_ms), times_ms, pickups_ms)
        between_s = (self._clock.later_ms(chunk, "dropoff_time", times_ms) - times_ms) / 1000
        if not self._rounding_s:
            return _is_impossible(between_s)
        impossible = np.where(
            np.isnan(stated_s),
            _is_impossible(between_s, give_or_take_s=self._rounding_s),
            _is_impossible(stated_s),
        )
        if (_is_impossible(between_s) & ~impossible).any():
            message = (
                f"{self._table.name}: the times seem rounded to "
                f"{wording.count(self._rounding_s // 60, 'minute')}, so rides that appear to take "
                "no time were kept."
            )
            self._table.note_once(Note("rounded_times", message))
        return impossible

    def _add_limits(self, trips: pd.DataFrame, chunk: pd.DataFrame, times_ms: Floats) -> np.ndarray:
        """Add each trip's own limits, and say which trips have one that cannot be used."""
        faulty = np.zeros(len(chunk), bool)
        for role, column in _LIMIT_COLUMNS.items():
            if role not in chunk:
                continue
            if role.startswith("latest"):
                values = (self._clock.later_ms(chunk, role, times_ms) - times_ms) / 1000
            else:
                values = self._amounts(chunk[role], role)
            wrong = ~is_gap(chunk[role]) & ~((values >= 0) & (values <= TRIP_LIMITS[column]))
            self._doubt_unit(role, values)
            self._remember("bad_limit", chunk[role], wrong)
            trips[column] = values
            faulty |= wrong
        return faulty

    def _add_log(self, trips: pd.DataFrame, chunk: pd.DataFrame, times_ms: Floats) -> None:
        """Add what a log says was done, however impossible: an audit judges that."""
        trips["row"] = chunk.index
        for role in LOGGED_TEXT:
            values = chunk.get(role, pd.Series("", chunk.index))
            text = as_text(values).str.replace(r"^(-?\d+)\.0+$", r"\1", regex=True)
            trips[role] = text.mask(is_gap(values), "")
        for role, column in LOGGED_TIMES.items():
            known = role in chunk and not is_gap(chunk[role]).all()
            trips[column] = self._clock.later_ms(chunk, role, times_ms) if known else np.nan

    def _amounts(self, values: pd.Series, role: str) -> Floats:
        """Waits in seconds or detours as ratios, whatever unit their header gives."""
        header = self._table.column_name(role)
        if role == "max_wait":
            in_minutes = re.search("min(ute)?s?$", plain_name(header))
            return self._table.numbers(values) * (60 if in_minutes else 1)
        percent = "%" in header or bool(re.search("^maxreldetour$|percent|pct", plain_name(header)))
        if pd.api.types.is_string_dtype(values):
            percent |= values.str.endswith("%")
            values = values.str.removesuffix("%").str.strip()
        return self._table.numbers(values) / np.where(percent, 100, 1)

    def _doubt_unit(self, role: str, values: Floats) -> None:
        if role not in ("detour", "max_wait") or not len(known := values[values > 0]):
            return
        typical, header = float(np.median(known)), self._table.column_name(role)
        if role == "detour" and typical >= 5:
            read, other, name = "a ratio", "percent", "detour_percent"
        elif role == "max_wait" and known.max() <= 20 and not re.search(r"s$|sec", header.lower()):
            read, other, name = "seconds", "minutes", "max_wait_min"
        else:
            return
        message = (
            f'{self._table.name}: read {typical:g} and the like in "{header}" as {read}. If they '
            f'are {other}, call the column "{name}".'
        )
        self._table.note_once(Note(f"doubtful_{role}", message))

    def _remember(self, reason: str, values: pd.Series, faulty: np.ndarray) -> None:
        if faulty.any():
            self.examples.setdefault(reason, as_text(values[faulty].head(1)).iloc[0][:60])


def _is_impossible(duration_s: Floats, give_or_take_s: float = 0) -> np.ndarray:
    longest_s, shortest_s = duration_s + give_or_take_s, duration_s - give_or_take_s
    return (longest_s < SHORTEST_TRIP_S) | (shortest_s > LONGEST_TRIP_S)


def _rounding_min(times_ms: Floats) -> int:
    known = times_ms[~np.isnan(times_ms)]
    return next((m for m in _ROUNDINGS_MIN if len(known) and not (known % (m * 60_000)).any()), 0)

"""Read a time window of a trip table onto a network."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geoprune import limits, wording
from geoprune.city import City, parse_start, show_time
from geoprune.data.places import Places
from geoprune.data.streets import StreetData
from geoprune.data.tables import Table
from geoprune.data.tables.numbers import is_gap
from geoprune.data.trips.clock import Clock, CountingClock
from geoprune.data.trips.log import is_log, report_log
from geoprune.data.trips.losses import refuse_misfits, report_dropped, report_far
from geoprune.data.trips.midnight import MidnightWatch
from geoprune.data.trips.modes import of_wanted_modes
from geoprune.data.trips.rows import RowJudge
from geoprune.data.trips.written_clock import WrittenClock
from geoprune.data.trips.written_times import DAY_MS, as_time_of_day
from geoprune.data.units import TIMES, unit_called
from geoprune.data.zones import Zones
from geoprune.errors import InputError, LimitError
from geoprune.network.graph import Floats
from geoprune.network.ids import as_ids, as_text
from geoprune.notes import Note
from geoprune.progress import Progress, silent
from geoprune.settings import Settings


class _Window:
    """The earliest `size` usable trips at or after `start_ms`, and the rows dropped among them."""

    def __init__(self, start_ms: int | None, size: int | None) -> None:
        self._start_ms = -np.inf if start_ms is None else start_ms
        self._end_ms = np.inf
        self._size = size
        self._trips: list[pd.DataFrame] = []
        self._dropped: list[pd.DataFrame] = []

    def wants(self, times_ms: Floats) -> np.ndarray:
        """Which times may still fall in the window."""
        return (times_ms >= self._start_ms) & (times_ms <= self._end_ms)

    def add(self, trips: pd.DataFrame, dropped: pd.DataFrame) -> None:
        """Take in the next piece of the file. Raises LimitError if the window is too large."""
        self._trips.append(trips)
        self._dropped.append(dropped)
        if self._size is not None and sum(map(len, self._trips)) >= self._size:
            self._trips = [self.trips().head(self._size)]
            self._end_ms = self._trips[0]["time_ms"].iloc[-1]
            self._dropped = [self.dropped()]
        if max(sum(map(len, self._trips)), sum(map(len, self._dropped))) > limits.MAX_TRIPS:
            raise LimitError(
                f"Too many trips: the limit is {limits.MAX_TRIPS:,}.",
                advice="Read a part of the file with --start and --requests.",
                option="--requests",
            )

    def trips(self) -> pd.DataFrame:
        """In order of time, and then of the file."""
        return pd.concat(self._trips).sort_values("time_ms", kind="stable")

    def dropped(self) -> pd.DataFrame:
        """In the file's order."""
        dropped = pd.concat(self._dropped, ignore_index=True)
        return dropped[dropped["time_ms"] <= self._end_ms].reset_index(drop=True)


def read_trips(
    table: Table,
    streets: StreetData,
    places: Places,
    zones: Zones | None,
    settings: Settings,
    progress: Progress,
) -> City:
    """The `streets` with the usable trips of a `table`, in the window of `settings`.

    Ends are found among `places`, or in `zones`, and `progress` is told of each piece.
    Raises InputError if no trip is usable.
    """
    start = settings.start
    _check_zones(table, zones)
    if not is_log(table):
        table.notes += report_log(table)
    sample = _first_timed_rows(table)
    clock = _find_clock(table, sample)
    start_ms = (
        None if start is None else parse_start(start, dated=clock.dated, timezone=clock.timezone)
    )
    judge = RowJudge(table, sample, clock, places, zones)
    window, watch = _Window(start_ms, settings.requests), MidnightWatch()
    span_ms = _stream(clock, judge, window, watch, progress)
    # Only the whole file can show that it is in order, and so that it passes midnight.
    if followed := watch.passes_midnight and isinstance(clock, WrittenClock):
        window = _Window(start_ms, settings.requests)
        span_ms = _stream(clock, judge, window, MidnightWatch(), progress, follow=True)
    if isinstance(clock, WrittenClock) or (watch.passes_midnight and not table.options.time_unit):
        table.notes += watch.report(table.name, followed=followed)
    if start_ms is not None and start_ms > span_ms[1]:
        first, last = (show_time(ms, dated=clock.dated, timezone=clock.timezone) for ms in span_ms)
        raise InputError(
            f'{table.name}: no trips from "{start}". They run from {first} to {last}.',
            advice="Change --start.",
            option="--start",
        )

    trips, dropped = window.trips(), window.dropped()
    if table.cut_off_row is not None:
        near_ms = trips["time_ms"].iloc[-1] if len(trips) else 0
        dropped.loc[len(dropped)] = table.cut_off_row, "cut_off", near_ms
    reports = report_dropped(table, dropped, judge)
    refuse_misfits(table, len(trips), reports, judge, places)
    reports += report_far(table, judge)
    if doubt := places.doubts.get(table.name):
        reports.append(doubt)
    if zones is not None:
        trips["origin"], trips["destination"] = zones.draw_nodes(trips, settings.seed)
        reports.append(
            Note("zones", f"{table.name}: each trip's ends are random nodes in its zones.")
        )
    if "passengers" not in table.roles:
        trips = trips.drop(columns="passengers", errors="ignore")
    reports += _fill_party_sizes(table, trips)
    ids = _request_ids(table, trips)
    trips = trips.drop(columns="request_id", errors="ignore").reset_index(drop=True)
    trips.insert(0, "request_id", ids)
    notes = (*table.notes, *reports)
    return streets.with_trips(
        trips, notes, dropped=dropped, dated=clock.dated, timezone=clock.timezone
    )


def _check_zones(table: Table, zones: Zones | None) -> None:
    if zones is None and "pickup_zone" in table.roles:
        raise InputError(
            f'{table.name} gives zone ids ("{table.column_name("pickup_zone")}") and no '
            "coordinates.",
            advice="Give the zones' polygons with --zones.",
            option="--zones",
        )
    if zones is not None and table.roles.keys() & {"pickup_lon", "pickup_link"}:
        raise InputError(
            f"{table.name} has coordinates and no zone ids, so it needs no zones.",
            advice="Leave out --zones, or name the columns with --column pickup_zone=NAME and "
            "--column dropoff_zone=NAME.",
            column="pickup_zone",
        )


def _chunks(table: Table, progress: Progress = silent) -> Iterator[pd.DataFrame]:
    """The table's pieces. A trip whose request was not recorded is issued at its pickup."""
    for chunk in of_wanted_modes(table, table.chunks(progress)):
        if "pickup_time" in chunk and table.roles["pickup_time"] != table.roles["time"]:
            request, pickup = table.column_name("time"), table.column_name("pickup_time")
            finding = (
                f'{table.name}: trips are requested at "{request}", or if blank at "{pickup}".'
            )
            advice = "Name another column with --column time=NAME."
            if (gaps := is_gap(chunk["time"])).any() or "vehicle_id" not in chunk:
                table.note_once(Note("request_time", finding).advising(advice, column="time"))
            if gaps.all():
                chunk["time"] = chunk["pickup_time"]
            elif chunk["time"].dtype.kind == chunk["pickup_time"].dtype.kind:
                chunk["time"] = chunk["time"].mask(gaps, chunk["pickup_time"])
        yield chunk


def _first_timed_rows(table: Table) -> pd.DataFrame:
    for chunk in _chunks(table):
        if len(sample := chunk[~is_gap(chunk["time"])].head(2000)):
            return sample
    raise InputError(f'{table.name}: the time column "{table.column_name("time")}" is empty.')


def _find_clock(table: Table, sample: pd.DataFrame) -> Clock:
    """Raises InputError, naming the option that settles it, if the times are ambiguous."""
    unit, text = table.options.time_unit, as_text(sample["time"])
    if unit in ("hhmm", "hhmmss"):
        table.options.use("time_unit")
        return WrittenClock(table, sample, unit)
    typed = pd.api.types.is_datetime64_any_dtype(sample["time"])
    if typed or text.str.fullmatch(r"(?:19|20)\d{12}").all():
        return WrittenClock(table, sample)
    says_unit = unit or unit_called(table.column_name("time"), TIMES)
    digits, likely = (None, False) if says_unit else as_time_of_day(text)
    if digits:
        readings = ["seconds", f"a time of day ({digits.upper()})"]
        taken, other = reversed(readings) if likely else readings
        finding = f'{table.name}: read "{text.iloc[-1]}" and the like as {taken}, not as {other}.'
        advice = f"Settle it with --time-unit {digits} or s."
        table.notes.append(Note("doubtful_times", finding).advising(advice, option="--time-unit"))
    if not likely and np.isfinite(numbers := table.numbers(sample["time"])).mean() > 0.5:
        return CountingClock(table, numbers[np.isfinite(numbers)])
    return WrittenClock(table, sample, digits if likely else None)


def _stream(
    clock: Clock,
    judge: RowJudge,
    window: _Window,
    watch: MidnightWatch,
    progress: Progress,
    *,
    follow: bool = False,
) -> tuple[float, float]:
    """Pass the whole table by the window, and return its earliest and latest time.

    With `follow`, times of day count on past each midnight that `watch` finds.
    """
    day_starts_ms = clock.table.options.day_starts_ms()
    first_ms, last_ms, previous_ms = np.inf, -np.inf, 0.0
    for chunk in _chunks(clock.table, progress):
        times_ms = clock.times_ms(chunk)
        if not clock.dated and day_starts_ms is not None:
            clock.table.options.use("day_starts")
            times_ms = times_ms + DAY_MS * (times_ms < day_starts_ms)
        elif not clock.dated:
            times_ms = times_ms + DAY_MS * follow * watch.days(times_ms, chunk.index)
        timeless = np.isnan(times_ms)
        # A row with no time is counted in the window of its neighbours.
        times_ms = pd.Series(times_ms).ffill().bfill().fillna(previous_ms).to_numpy()
        first_ms, last_ms = min(first_ms, times_ms.min()), max(last_ms, times_ms.max())
        previous_ms = times_ms[-1]
        if (wanted := window.wants(times_ms)).any():
            window.add(*judge.judge(chunk[wanted], times_ms[wanted], timeless[wanted]))
    clock.finish()
    return first_ms, last_ms


def _fill_party_sizes(table: Table, trips: pd.DataFrame) -> list[Note]:
    if "passengers" not in trips or not (unknown := trips["passengers"] == 0).any():
        return []
    trips.loc[unknown, "passengers"] = 1
    sentence = (
        f"{table.name}: took one rider for {wording.count(unknown.sum(), 'trip')} with a blank, "
        "zero or impossible passenger count"
    )
    return [Note.about("assumed_one_rider", sentence, unknown.sum(), trips.index[unknown])]


def _request_ids(table: Table, trips: pd.DataFrame) -> np.ndarray:
    """The file's own ids or, if it has none, 1, 2, 3… in order of time."""
    if "request_id" not in trips:
        return np.arange(1, len(trips) + 1)
    ids = pd.Series(as_ids(trips["request_id"]), index=trips.index)
    blank, repeated = trips["request_id"] == "", ids.duplicated()
    if not (blank.any() or repeated.any()):
        return ids.to_numpy()
    if "mode" in table.roles and not blank.any():
        # The legs of a trip share its id.
        legs = (ids.groupby(ids).cumcount() + 1).astype("str")
        text = trips["request_id"]
        if (numbered := text.mask(ids.duplicated(keep=False), text + "#" + legs)).is_unique:
            return numbered.to_numpy(dtype=object)
    if blank.any():
        rows, fault = ids.index[blank], "a request id is blank"
    else:
        name = ids[repeated].iloc[0]
        rows, fault = ids.index[ids == name], f'duplicate request id "{name}"'
    problem = Note.about("", f"{table.name}: {fault}", len(rows), rows).message
    raise InputError(
        f"{problem} Trips with no column of ids are numbered.",
        advice="Mend the ids, or ignore them with --column request_id=",
        column="request_id",
    )

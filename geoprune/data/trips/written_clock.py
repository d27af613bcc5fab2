"""Times written as dates and times of day."""

import numpy as np
import pandas as pd
import pyarrow as pa

from geoprune import wording
from geoprune.data.tables import Table
from geoprune.data.trips import written_times
from geoprune.data.trips.clock import FURTHEST_DATE_MS, Clock, on_same_day
from geoprune.data.trips.clock_change import StepsBack, as_ms, never_shown, to_utc
from geoprune.errors import InputError
from geoprune.network.graph import Floats
from geoprune.network.ids import as_text
from geoprune.notes import Note


class WrittenClock(Clock):
    """Dates and times of day, with or without a zone. `digits` is "hhmm" for such as 0755."""

    def __init__(self, table: Table, sample: pd.DataFrame, digits: str | None = None) -> None:
        super().__init__(table)
        self._digits = digits
        self._skipped_rows: list[int] = []
        self._steps_back = StepsBack()
        self._order = table.options.date_order
        parts = self._parts(sample["time"])
        if parts["clock_ms"].isna().all() and not _is_typed(sample["time"]):
            raise InputError(
                f'{table.name}, row {sample.index[0]}: "{sample["time"].iloc[0]}" is not a time. '
                "Expected seconds, or a date and time such as 2015-12-01 18:00.",
                advice="Name another column with --column time=NAME.",
                column="time",
            )
        self._date_apart = "date" in sample and (parts["date"] == "").mean() > 0.5
        dates = self._split(sample, "time")["date"]
        self.dated = bool((dates != "").mean() > 0.5)
        if any(map(written_times.needs_order, dates.unique())):
            table.options.use("date_order")
            self._order = self._order or self._find_order()
        if self.dated:
            table.options.use("timezone", *["repeated_hour"] * bool(table.options.timezone))
            self.timezone = table.options.timezone or self._own_zone(sample["time"], parts)
        self._second_from_row = self._find_clock_change()

    def times_ms(self, chunk: pd.DataFrame) -> Floats:
        wall, offset = self._wall_and_offset(chunk, "time")
        self._steps_back.watch(np.where(np.isnan(offset), wall, np.nan), chunk.index)
        if self.dated and (zone := self.table.options.timezone):
            self._skipped_rows += chunk.index[never_shown(wall, zone) & np.isnan(offset)].tolist()
        earlier, later = self._readings(chunk, wall, offset)
        if self._second_from_row is not None:
            return np.where(chunk.index >= self._second_from_row, later, earlier)
        if (twice := earlier < later).any():
            raise InputError(
                f'{self.table.name}, row {chunk.index[twice][0]}: "{chunk["time"][twice].iloc[0]}" '
                f"happens twice in {self.timezone}, when clocks go back, and the rows' order does "
                "not say which is meant.",
                advice="Settle it with --repeated-hour first or second.",
                option="--repeated-hour",
            )
        return earlier

    def later_ms(self, chunk: pd.DataFrame, role: str, times_ms: Floats) -> Floats:
        earlier, later = self._readings(chunk, *self._wall_and_offset(chunk, role))
        moments = np.where(earlier < times_ms, later, earlier)
        if self._date_apart or not self.dated:
            return on_same_day(moments, times_ms)
        return moments

    def finish(self) -> None:
        if rows := self._skipped_rows:
            sentence = (
                f"{self.table.name}: moved {wording.count(len(rows), 'time')} an hour later, out "
                f"of the hour that does not exist in {self.timezone} when clocks go forward"
            )
            advice = "If the file keeps another zone's time, change --timezone."
            note = Note.about("skipped_hour", sentence, len(rows), rows)
            self.table.note_once(note.advising(advice, option="--timezone"))
        if self.dated and self.timezone is None and self._steps_back.looks_like_change():
            raise InputError(
                f"{self.table.name}, row {self._steps_back.row}: the times go back here, as when "
                "an hour repeats at the end of summer time. In the zone UTC they are taken as "
                "written.",
                advice="Name the city's zone with --timezone, such as America/New_York, or use "
                "--timezone UTC.",
                option="--timezone",
            )

    def _parts(self, values: pd.Series) -> pd.DataFrame:
        text = as_text(values)
        if self._digits:
            text = written_times.with_colons(text, self._digits)
        return written_times.split_times(text)

    def _split(self, chunk: pd.DataFrame, role: str) -> pd.DataFrame:
        parts = self._parts(chunk[role])
        if self._date_apart:
            dates = written_times.split_times(as_text(chunk["date"]))["date"]
            borrow = (parts["date"] == "") & parts["clock_ms"].notna()
            parts["date"] = parts["date"].mask(borrow, dates)
        return parts

    def _wall_and_offset(self, chunk: pd.DataFrame, role: str) -> tuple[Floats, Floats]:
        """What the clock on the wall showed, and its zone's offset (NaN where none is given)."""
        if self.dated and not self._digits and (moments := _quickly(chunk[role])) is not None:
            times = as_ms(moments)
            times[np.abs(times) > FURTHEST_DATE_MS] = np.nan
            return times, np.full(len(times), np.nan if moments.tz is None else 0.0)
        parts = self._split(chunk, role)
        offset = written_times.offsets_ms(parts["zone"])
        if self.dated:
            # Spreadsheets write midnight as a bare date.
            bare = ~as_text(chunk[role]).str.contains(r"(?i):|\d\s*[ap]\.? ?m\b")
            clock_ms = parts["clock_ms"].fillna(pd.Series(0.0, parts.index).where(bare))
            wall = written_times.midnights_ms(parts["date"], self._order) + clock_ms
        else:
            wall, offset = parts["clock_ms"].where(parts["date"] == ""), offset * np.nan
        return np.where((parts["zone"] != "") & np.isnan(offset), np.nan, wall), offset

    def _readings(self, chunk: pd.DataFrame, wall: Floats, offset: Floats) -> tuple[Floats, Floats]:
        zoned = ~np.isnan(offset)
        stated = self.table.options.timezone
        odd = ~np.isnan(wall) & (zoned != (self.timezone is not None))
        if stated is None and odd.any():
            raise InputError(
                f"{self.table.name}, row {chunk.index[odd][0]}: some times name a zone and some "
                "do not.",
                advice="Give the zone of those without one with --timezone.",
                option="--timezone",
            )
        earlier, later = to_utc(wall, stated) if stated and self.dated else (wall, wall)
        return np.where(zoned, wall - offset, earlier), np.where(zoned, wall - offset, later)

    def _own_zone(self, sample: pd.Series, parts: pd.DataFrame) -> str | None:
        """The zone of the earliest time that names one, which `--start` is then read in."""
        if _is_typed(sample):
            zone = sample.dt.tz and str(sample.dt.tz)
            if zone in ("UTC", "Etc/UTC", "GMT"):
                self._note_zone(
                    "assumed_utc", "times are stored in UTC, and the start is read in it"
                )
            return zone
        offsets = pd.Series(written_times.offsets_ms(parts["zone"]))
        if offsets.isna().all():
            return None
        days = written_times.midnights_ms(parts["date"], self._order)
        moments = (days + parts["clock_ms"].to_numpy() - offsets).fillna(np.inf)
        minutes = int(offsets[moments[offsets.notna()].idxmin()] // 60_000)
        hours, rest = divmod(abs(minutes), 60)
        zone = f"UTC{'-' if minutes < 0 else '+'}{hours:02}:{rest:02}" if minutes else "UTC"
        self._note_zone("assumed_zone", f"times are shown, and the start is read, in {zone}")
        return zone

    def _find_order(self) -> str:
        """Day or month first, from the first dates that can be read only one way."""
        example, differ = "", False
        for chunk in self.table.chunks():
            dates = self._split(chunk, "time")["date"].drop_duplicates()
            proofs: dict[str, str] = {}
            for row, date in dates[dates.map(written_times.needs_order)].items():
                dmy, mdy = (written_times.read_date(date, order) for order in ("dmy", "mdy"))
                ymd = written_times.read_date(date, "ymd") if "-" in date else None
                if (dmy is None) != (mdy is None) and ymd is None:
                    proofs.setdefault("dmy" if dmy else "mdy", f'"{date}" in row {row}')
                elif not differ and len({dmy, mdy, ymd} - {None}) > 1:
                    example, differ = f', row {row}: "{date}"', True
            if len(proofs) > 1:
                raise InputError(
                    f"{self.table.name} mixes day-first dates ({proofs['dmy']}) with month-first "
                    f"dates ({proofs['mdy']}). Write them all one way."
                )
            if proofs:
                return next(iter(proofs))
        if differ:
            raise InputError(
                f"{self.table.name}{example} is ambiguous: the day or the month could come first.",
                advice="Settle it with --date-order dmy, mdy or ymd.",
                option="--date-order",
            )
        return "dmy"

    def _find_clock_change(self) -> float | None:
        """The row from which a repeated time means its second occurrence, if that is known."""
        options = self.table.options
        if options.repeated_hour is not None:
            return 0 if options.repeated_hour == "second" else np.inf
        if options.timezone is None or not self.dated:
            return None
        steps = StepsBack()
        for chunk in self.table.chunks():
            steps.watch(self._wall_and_offset(chunk, "time")[0], chunk.index)
            if steps.count > 1:
                break
        return steps.row if steps.is_change_in(options.timezone) else None


def _is_typed(values: pd.Series) -> bool:
    return bool(pd.api.types.is_datetime64_any_dtype(values))


def _quickly(values: pd.Series) -> pd.DatetimeIndex | None:
    """A column that is already times, or is all plain ISO text."""
    if _is_typed(values):
        return pd.DatetimeIndex(values)
    try:
        return pd.DatetimeIndex(pa.array(as_text(values)).cast(pa.timestamp("ms")).to_pandas())
    except pa.ArrowInvalid:
        return None

"""A population's plans as a table of trips, with a row for each leg of the wanted modes.

Only the persons of one block of the file are held at a time.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from geoprune import wording
from geoprune.data.files import File
from geoprune.data.matsim.network import CRS_ATTRIBUTE, node_of_link, standard_crs
from geoprune.data.options import ReadOptions
from geoprune.data.streets import StreetData
from geoprune.data.tables import Table
from geoprune.data.trips.layout import TRIPS
from geoprune.data.xml_stream import XmlReader
from geoprune.errors import InputError
from geoprune.notes import Note

DEFAULT_MODES = "drt,taxi"
_ENDS = {"origin": "pickup", "destination": "dropoff"}
_COLUMNS = (
    *("request_id", "time", "origin", "pickup_lon", "pickup_lat"),
    *("destination", "dropoff_lon", "dropoff_lat"),
)
_MAX_MODES = 100
_Place = tuple[str, str, str]
"""A link, an x and a y, any of which may be blank."""
_NOWHERE = ("", "", "")


class PlansTable(Table):
    """Row numbers are the lines of the legs."""

    def __init__(self, file: File, streets: StreetData, options: ReadOptions) -> None:
        super().__init__(file.name, TRIPS, replace(options, time_unit="s"))
        self._file, self._streets = file, streets
        self.header = list(_COLUMNS)
        self.roles = {role: at for at, role in enumerate(_COLUMNS)}
        if options.columns.get("request_id") == "":
            del self.roles["request_id"]

    def _pieces(self, positions: Sequence[int]) -> Iterator[tuple[pd.DataFrame, float | None]]:
        document = _PlansXml(*self._file)
        modes = (self.options.mode or DEFAULT_MODES).split(",")
        document.wanted = {mode.strip() for mode in modes}
        for share in document.blocks(self.options):
            self.crs = standard_crs(document.crs)
            legs, document.legs = document.legs, []
            piece = pd.DataFrame([leg[1:] for leg in legs], [leg[0] for leg in legs], _COLUMNS)
            piece = piece.astype({**dict.fromkeys(_COLUMNS, "str"), "time": float})
            for end, side in _ENDS.items():
                piece[end] = self._nodes(piece[end], has_point=piece[f"{side}_lon"] != "")
            yield piece.set_axis(range(len(_COLUMNS)), axis="columns"), share
        self._report(document)

    def _nodes(self, links: pd.Series, *, has_point: pd.Series) -> pd.Series:
        """Node ids. A blank leaves the place to its coordinates."""
        if self._streets.links is None and (has_point | (links == "")).all():
            return links.str[:0]
        missing = ("the end of link " + links).mask(has_point | (links == ""), "")
        nodes = node_of_link(self._streets, self.name, links)
        return nodes.where(nodes.notna().to_numpy(), missing.to_numpy())

    def _report(self, document: "_PlansXml") -> None:
        counts, wanted = document.modes, document.wanted
        taken = {mode: count for mode, count in counts.items() if mode in wanted}
        others = ", ".join(f"{m} ({n:,})" for m, n in counts.most_common(12) if m not in wanted)
        advice = "Choose other legs with --mode."
        if not taken:
            problem = f"{self.name} has no {' or '.join(sorted(wanted))} legs in a selected plan."
            found = f" Its modes are {others}." if others else ""
            raise InputError(problem + found, advice=advice, option="--mode")
        if others:
            legs = wording.count(sum(taken.values()), f"{' or '.join(sorted(taken))} leg")
            finding = f"{self.name}: took {legs} as requests, and not those by {others}."
            self.note_once(Note("chosen_mode", finding).advising(advice, option="--mode"))
        if document.guessed:
            sentence = (
                f"{self.name}: the time of {wording.count(document.guessed, 'request')} follows "
                "from a leg with no travel time, which was taken to be 0"
            )
            self.note_once(Note.about("doubtful_times", sentence, document.guessed))
        if document.books_ahead:
            message = (
                f'{self.name}: the "prebooking" attributes are not used. Nobody books ahead: a '
                "rider wants to leave at the time of the request."
            )
            self.note_once(Note("unused_column", message))


@dataclass
class _PlannedLeg:
    row: int
    time_s: float
    guessed: bool
    origin: _Place
    destination: _Place = _NOWHERE


@dataclass
class _DayPlan:
    """A day, followed from each activity to the next."""

    legs: list[_PlannedLeg] = field(default_factory=list)
    modes: Counter[str] = field(default_factory=Counter)
    place: _Place = _NOWHERE
    clock_s: float = 0.0
    stated: bool = False
    """Whether the clock is an activity's own end time."""
    guessed: bool = False
    """Whether the clock leaves out a leg's unknown travel time."""
    under_way: _PlannedLeg | None = None

    def reach(self, activity: dict[str, str]) -> None:
        self.place = activity.get("link", ""), activity.get("x", ""), activity.get("y", "")
        if self.under_way is not None and self.place != _NOWHERE:
            self.under_way.destination = self.place
        self.under_way = None
        end_s, start_s = (seconds(activity.get(key)) for key in ("end_time", "start_time"))
        self.stated = not math.isnan(end_s)
        if not math.isnan(start_s):
            self.clock_s, self.guessed = start_s, False
        if self.stated:
            self.clock_s, self.guessed = end_s, False
        else:
            self.clock_s += seconds(activity.get("max_dur") or activity.get("dur"))

    def leave(self, leg: dict[str, str], row: int, *, wanted: bool) -> None:
        departure_s, travel_s = (seconds(leg.get(key)) for key in ("dep_time", "trav_time"))
        if not (self.stated or math.isnan(departure_s)):
            self.clock_s, self.guessed = departure_s, False
        self.under_way = (
            _PlannedLeg(row, self.clock_s, self.guessed, self.place) if wanted else None
        )
        if self.under_way is not None:
            self.legs.append(self.under_way)
        self.place, self.stated = _NOWHERE, False
        self.guessed |= math.isnan(travel_s)
        self.clock_s += 0 if math.isnan(travel_s) else travel_s

    def follow(self, route: dict[str, str]) -> None:
        """A route's links stand in for an activity that is only at a facility."""
        if (leg := self.under_way) is not None:
            leg.destination = route.get("end_link", ""), "", ""
            if leg.origin == _NOWHERE:
                leg.origin = route.get("start_link", ""), "", ""


class _PlansXml(XmlReader):
    def _begin(self) -> None:
        self.wanted: set[str] = set()
        self.legs: list[tuple[object, ...]] = []
        """A row number, and a value for each of _COLUMNS."""
        self.modes: Counter[str] = Counter()
        self.crs, self.guessed, self.books_ahead = "", 0, False
        self._person, self._in_crs = "", False
        self._chosen: _DayPlan | None = None
        self._plan: _DayPlan | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "person":
            self._person, self._chosen = attributes.get("id", ""), None
        elif tag == "plan":
            # Where none is selected, MATSim takes the first.
            is_chosen = self._chosen is None or attributes.get("selected") == "yes"
            self._plan = _DayPlan() if is_chosen else None
            self._chosen = self._plan or self._chosen
        elif tag == "attribute":
            name = attributes.get("name", "")
            self.books_ahead |= name.startswith("prebooking:")
            self._in_crs = name == CRS_ATTRIBUTE
            if self._in_crs:
                self.keep_text()
        elif self._plan is None:
            return
        elif tag in ("activity", "act"):
            self._plan.reach(attributes)
        elif tag == "leg":
            mode = attributes.get("mode", "")
            if mode in self.wanted or len(self.modes) < _MAX_MODES:
                self._plan.modes[mode] += 1
            self._plan.leave(attributes, self.line, wanted=mode in self.wanted)
        elif tag == "route":
            self._plan.follow(attributes)

    def end(self, tag: str) -> None:
        if tag == "attribute" and self._in_crs:
            self.crs = self.text()
        elif tag == "person" and self._chosen is not None:
            self.modes.update(self._chosen.modes)
            legs = self._chosen.legs
            for number, leg in enumerate(legs, 1):
                name = self._person if len(legs) == 1 else f"{self._person}#{number}"
                self.legs.append((leg.row, name, leg.time_s, *leg.origin, *leg.destination))
                self.guessed += leg.guessed and not math.isnan(leg.time_s)
            self._chosen = self._plan = None


def seconds(time: str | None) -> float:
    """A `time` as MATSim writes it, or NaN.

    >>> seconds("25:30:00"), seconds("07:30"), seconds("90.5"), seconds("undefined")
    (91800.0, 27000.0, 90.5, nan)
    """
    if not time:
        return math.nan
    try:
        parts = [float(part) for part in time.split(":")]
    except ValueError:
        return math.nan
    if len(parts) > 3 or not all(0 <= part < 60 for part in parts[1:]) or math.isinf(parts[0]):
        return math.nan
    sizes = (3600, 60, 1) if len(parts) > 1 else (1,)
    return sum(part * size for part, size in zip(parts, sizes, strict=False))

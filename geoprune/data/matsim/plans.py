"""A population's plans as a table of trips, with a row for each leg of the wanted modes.

Only the persons of one block of the file are held at a time.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import pandas as pd

from geoprune import wording
from geoprune.data.files import File
from geoprune.data.matsim.day import NOWHERE, Day, Place
from geoprune.data.matsim.document import PASSENGERS, MatsimXml, report_slots, slots
from geoprune.data.matsim.facilities import read_facilities
from geoprune.data.matsim.folder import facilities_for
from geoprune.data.options import ReadOptions
from geoprune.data.streets import StreetData
from geoprune.data.tables import Table
from geoprune.data.trips.layout import TRIPS
from geoprune.data.trips.modes import MAX_MODES, report_modes
from geoprune.notes import Note

_COLUMNS = (
    *("request_id", "time", "passengers"),
    *(f"{end}_{part}" for end in ("pickup", "dropoff") for part in ("link", "lon", "lat")),
)
_LOAD = "dvrp:load"
_DOUBTS = {
    "guessed": (
        "doubtful_times",
        "the time of {} follows a leg or an activity of no stated length, so it is a guess",
    ),
    "late": ("late_departures", "moved {} later, to the planned arrival at the activity before"),
    "stale": ("stale_departures", "passed over a stale dep_time on {}, as MATSim does"),
}


class PlansTable(Table):
    """Row numbers are the lines of the legs."""

    def __init__(self, file: File, streets: StreetData, options: ReadOptions) -> None:
        super().__init__(file.name, TRIPS, options.but(time_unit="s"))
        self._file, self._streets = file, streets
        self._facilities: dict[str, Place] | None = None
        self.header = list(_COLUMNS)
        self.roles = {role: at for at, role in enumerate(_COLUMNS)}
        options.use("mode")
        for role in ("request_id", "passengers"):
            if options.columns.get(role) == "":
                options.use(f"column {role}")
                del self.roles[role]

    def _pieces(self, positions: Sequence[int]) -> Iterator[tuple[pd.DataFrame, float | None]]:
        document = _PlansXml(*self._file)
        document.wanted = self.options.modes()
        document.facility = lambda name: self._facility(name, document)
        for share in document.blocks(self.options):
            self.crs = document.crs
            legs, document.legs = document.legs, []
            piece = pd.DataFrame([leg[1:] for leg in legs], [leg[0] for leg in legs], _COLUMNS)
            piece = piece.astype({**dict.fromkeys(_COLUMNS, "str"), "time": float})
            yield piece.set_axis(range(len(_COLUMNS)), axis="columns"), share
        self._report(document)

    def _facility(self, name: str, document: "_PlansXml") -> Place:
        """The file of facilities is read only once an activity names one."""
        if self._facilities is None:
            self._facilities = {}
            if file := facilities_for(self._file, self._streets.folder):
                self._facilities = read_facilities(file, self._streets, document.crs, self.options)
                message = f"{self.name}: activities are at the facilities of {file.name}."
                self.note_once(Note("facilities", message))
        return self._facilities.get(name, NOWHERE)

    def _report(self, document: "_PlansXml") -> None:
        notes = report_modes(self.name, document.modes, document.wanted, "leg")
        for doubt, (code, words) in _DOUBTS.items():
            if count := document.doubts[doubt]:
                sentence = f"{self.name}: {words.format(wording.count(count, 'request'))}"
                notes.append(Note.about(code, sentence, count))
        if document.unplaced:
            message = (
                f"{self.name}: {wording.count(document.unplaced, 'request')} cannot be placed "
                "without the scenario's facilities. Put their file in the folder of the plans."
            )
            notes.append(Note("missing_facilities", message, document.unplaced))
        if document.books_ahead:
            message = (
                f'{self.name}: the "prebooking" attributes are not used. Nobody books ahead: a '
                "rider wants to leave at the time of the request."
            )
            notes.append(Note("unused_column", message))
        notes += report_slots(self.name, _LOAD, document.slots)
        self.notes += [note for note in notes if note not in self.notes]
        # Only the whole file can show that it has no loads.
        if not document.slots:
            self.roles.pop("passengers", None)


class _PlansXml(MatsimXml):
    wanted: set[str]
    facility: Callable[[str], Place]

    def _begin(self) -> None:
        self.legs: list[tuple[object, ...]] = []
        """A row number, and a value for each of _COLUMNS."""
        self.modes: Counter[str] = Counter()
        self.doubts: Counter[str] = Counter()
        self.slots: set[str] = set()
        self.unplaced, self.books_ahead = 0, False
        self._person, self._lacks_facility = "", False
        self._load: dict[str, str] = {}
        self._chosen: Day | None = None
        self._day: Day | None = None

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "person":
            self._person, self._load = attributes.get("id", ""), {}
            self._chosen, self._lacks_facility = None, False
        elif tag == "plan":
            # Where none is selected, MATSim takes the first.
            is_chosen = self._chosen is None or attributes.get("selected") == "yes"
            self._day = Day() if is_chosen else None
            self._chosen = self._day or self._chosen
        elif self._day is None:
            return
        elif tag in ("activity", "act"):
            self._day.reach(attributes, self._place_of(attributes))
        elif tag == "leg":
            mode = attributes.get("mode", "")
            if mode in self.wanted or len(self.modes) < MAX_MODES:
                self._day.modes[mode] += 1
            self._day.leave(attributes, self.line, wanted=mode in self.wanted)
        elif tag == "route":
            self._day.follow(attributes)

    def attribute(self, name: str, text: str) -> None:
        self.books_ahead |= name.startswith("prebooking:")
        if self._chosen is None:
            self._load |= slots(_LOAD, name, text)
        elif self._day is not None:
            self._day.load |= slots(_LOAD, name, text)

    def end(self, tag: str) -> None:
        super().end(tag)
        if tag == "person" and self._chosen is not None:
            self.modes.update(self._chosen.modes)
            legs = self._chosen.legs
            for number, leg in enumerate(legs, 1):
                name = self._person if len(legs) == 1 else f"{self._person}#{number}"
                load = leg.load or self._load
                riders = load.get(PASSENGERS, "0") if load else "1"
                self.legs.append((leg.row, name, leg.time_s, riders, *leg.origin, *leg.destination))
                self.slots.update(load)
                self.doubts.update(leg.doubts)
                self.unplaced += self._lacks_facility and NOWHERE in (leg.origin, leg.destination)
            self._chosen = self._day = None

    def _place_of(self, activity: dict[str, str]) -> Place:
        """A facility outranks the activity's own link and point."""
        own = Place(activity.get("link", ""), activity.get("x", ""), activity.get("y", ""))
        if "facility" not in activity:
            return own
        place = self.facility(activity["facility"])
        self._lacks_facility |= place == NOWHERE
        return own if place == NOWHERE else place

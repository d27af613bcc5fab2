"""DVRP's fleet file, or the DVRP vehicles of MATSim's standard file, as a table of a fleet."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import pandas as pd

from geoprune import limits, wording
from geoprune.data.files import File
from geoprune.data.matsim.document import PASSENGERS, MatsimXml, report_slots, slots
from geoprune.data.matsim.links import node_of_link
from geoprune.data.options import ReadOptions
from geoprune.data.streets import StreetData
from geoprune.data.tables import Layout, Table
from geoprune.errors import InputError
from geoprune.notes import Note
from geoprune.progress import silent

DEFAULT_SEATS = 1
_CAPACITY = "dvrp:capacity"
_SHIFTS = {"t_0", "t_1", "serviceBeginTime", "serviceEndTime"}


class VehiclesTable(Table):
    """A vehicle starts at the `to` node of its link. Row numbers are line numbers."""

    def __init__(
        self, file: File, layout: Layout, streets: StreetData, options: ReadOptions
    ) -> None:
        super().__init__(file.name, layout, options)
        self._file, self._streets = file, streets
        self.header = ["id", "start_link", "capacity"]
        self.roles = {"vehicle_id": 0, "node": 1, "capacity": 2}

    def _pieces(self, positions: Sequence[int]) -> Iterator[tuple[pd.DataFrame, float | None]]:
        document = _VehiclesXml(*self._file)
        document.read(self.options, silent)
        vehicles = self._of_wanted_modes(document.vehicles)
        if not vehicles:
            kind = " with a dvrpMode and a startLink, so it is not a DVRP fleet"
            raise InputError(f"{self.name} has no vehicles in it{kind * document.is_standard}.")
        cells = [(one.id, one.link, one.capacity.get(PASSENGERS, "")) for one in vehicles]
        piece = pd.DataFrame(cells, [one.row for one in vehicles], dtype="str")
        piece[1] = node_of_link(self._streets, self.name, piece[1])
        yield piece, 1.0
        self.notes += self.layout.report_unread(self.name, sorted(document.shifts), {})
        found = {slot for one in vehicles for slot in one.capacity}
        self.notes += report_slots(self.name, _CAPACITY, found)

    def _of_wanted_modes(self, vehicles: list["_Vehicle"]) -> list["_Vehicle"]:
        """A fleet of no wanted mode is taken whole, as it may be meant to serve other legs."""
        wanted = self.options.modes()
        if not (taken := [one for one in vehicles if one.mode in wanted]):
            return vehicles
        self.options.use("mode")
        if others := Counter(one.mode for one in vehicles if one.mode not in wanted):
            listed = ", ".join(f"{mode} ({count:,})" for mode, count in others.most_common(12))
            count = wording.count(len(taken), "vehicle")
            note = Note("chosen_mode", f"{self.name}: took {count}, and not those of {listed}.")
            self.notes.append(note.advising("Choose others with --mode.", option="--mode"))
        return taken


@dataclass
class _Vehicle:
    """A vehicle, or a type of vehicle."""

    id: str = ""
    row: int = 0
    link: str = ""
    mode: str = ""
    capacity: dict[str, str] = field(default_factory=dict)


class _VehiclesXml(MatsimXml):
    def _begin(self) -> None:
        self.vehicles: list[_Vehicle] = []
        self.shifts: set[str] = set()
        self.is_standard = False
        self._types: dict[str, _Vehicle] = {}
        self._open = _Vehicle()

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        values = {key: value.strip() for key, value in attributes.items()}
        if tag == "vehicleDefinitions":
            self.is_standard = True
        elif tag == "vehicleType":
            self._open = self._types[values.get("id", "")] = _Vehicle()
        elif tag == "vehicle":
            kind = self._types.get(values.get("type", ""), _Vehicle())
            link, capacity = values.get("start_link", ""), dict(kind.capacity)
            self._open = _Vehicle(values.get("id", ""), self.line, link, capacity=capacity)
            self.shifts |= values.keys() & _SHIFTS
        # A fleet file, the standard file's version 2, and its version 1.
        key = {"vehicle": "capacity", "capacity": "seats", "seats": "persons"}.get(tag, "")
        if key in values:
            self._open.capacity.setdefault(PASSENGERS, values[key])

    def attribute(self, name: str, text: str) -> None:
        self._open.capacity |= slots(_CAPACITY, name, text)
        self.shifts |= {name} & _SHIFTS
        if name == "startLink":
            self._open.link = text
        elif name == "dvrpMode":
            self._open.mode = text

    def end(self, tag: str) -> None:
        super().end(tag)
        if tag == "vehicle" and (self._open.mode or self._open.link or not self.is_standard):
            self.vehicles.append(self._open)
            limits.check_limit(len(self.vehicles), limits.MAX_VEHICLES, "vehicles")

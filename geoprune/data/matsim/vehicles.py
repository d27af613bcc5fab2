"""DVRP's vehicles as a table of a fleet."""

from collections.abc import Iterator, Sequence

import pandas as pd

from geoprune.data.files import File
from geoprune.data.matsim.network import node_of_link
from geoprune.data.options import ReadOptions
from geoprune.data.streets import StreetData
from geoprune.data.tables import Layout, Table
from geoprune.data.xml_stream import XmlReader
from geoprune.errors import InputError

_ROLES = {"id": "vehicle_id", "start_link": "node", "capacity": "capacity"}


class VehiclesTable(Table):
    """A vehicle starts at the `to` node of its link. Row numbers are line numbers."""

    def __init__(
        self, file: File, layout: Layout, streets: StreetData, options: ReadOptions
    ) -> None:
        super().__init__(file.name, layout, options)
        self._file, self._streets = file, streets
        self.header = list(_ROLES)
        self.roles = {role: at for at, role in enumerate(_ROLES.values())}

    def _pieces(self, positions: Sequence[int]) -> Iterator[tuple[pd.DataFrame, float | None]]:
        document, count = _VehiclesXml(*self._file), 0
        for share in document.blocks(self.options):
            piece = pd.DataFrame(document.vehicles, document.rows, range(len(_ROLES)), dtype="str")
            document.vehicles, document.rows, count = [], [], count + len(piece)
            links = piece[self.roles["node"]]
            nodes = node_of_link(self._streets, self.name, links)
            missing = ("the end of link " + links).mask(links == "", "")
            piece[self.roles["node"]] = nodes.where(nodes.notna().to_numpy(), missing.to_numpy())
            yield piece, share
        if not count:
            raise InputError(f"{self.name} has no vehicles in it.")
        self.notes += self.layout.report_unread(self.name, sorted(document.shifts), {})


class _VehiclesXml(XmlReader):
    def _begin(self) -> None:
        self.vehicles: list[list[str]] = []
        self.rows: list[int] = []
        self.shifts: set[str] = set()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "vehicle":
            self.vehicles.append([attributes.get(key, "").strip() for key in _ROLES])
            self.rows.append(self.line)
            self.shifts |= attributes.keys() & {"t_0", "t_1"}

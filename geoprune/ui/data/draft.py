"""What a visitor has brought to the page so far. It is kept with their browser.

An answer about a file means nothing without it, so it stays here and not in the address.
"""

import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from geoprune.data import Area
from geoprune.data.fleet import FLEET
from geoprune.data.networks.edge_columns import EDGES
from geoprune.data.networks.node_edge_tables import NODES
from geoprune.data.zones import ZONES
from geoprune.ui.data.reading import OF_ANY_TABLE, OF_STREETS, Reading
from geoprune.ui.state.address import kept
from geoprune.ui.state.uploads import size_of

_PARTS_BY_PREFIX = {
    NODES.prefix: "streets",
    EDGES.prefix: "streets",
    FLEET.prefix: "fleet",
    ZONES.prefix: "zones",
}
_OF_RIDES = "trips", "log"


class NamedFile(io.BytesIO):
    def __init__(self, name: str, content: bytes) -> None:
        super().__init__(content)
        self.name, self.size = name, len(content)


@dataclass
class Draft:
    files: dict[str, list[NamedFile]] = field(default_factory=dict)
    """By part: "streets", "trips", "log", "zones" or "fleet"."""
    area: Area | None = None
    """Whose streets they have asked to download."""
    typed_area: tuple[str, str] = "", ""
    answers: dict[str, Any] = field(default_factory=dict)
    """Fields of ReadOptions."""
    columns: dict[str, str] = field(default_factory=dict)
    """As `--column` gives them."""
    reading: Reading | None = None
    _for_streets: set[str] = field(default_factory=set)
    """The answers that were given for the streets. The others are the trips'."""
    _city_bytes: int = 0

    @property
    def size_bytes(self) -> int:
        files = [file for files in list(self.files.values()) for file in files]
        return sum(file.size for file in files) + self._city_bytes

    def keep(self, reading: Reading | None) -> None:
        if reading is not self.reading:
            self._city_bytes = size_of(reading.city) if reading and reading.city else 0
        self.reading = reading

    def add(self, part: str, new: Sequence[NamedFile], *, alone: bool) -> None:
        """They take the place of files of the same names, or of all if they must be `alone`."""
        names = {file.name for file in new}
        staying = [file for file in self.files.get(part, []) if not (alone or file.name in names)]
        self._set(part, [*staying, *new])

    def remove(self, part: str, file: NamedFile) -> None:
        self._set(part, [other for other in self.files.get(part, []) if other is not file])

    def answer(self, name: str, value: Any) -> None:
        """None takes it back."""
        self.answers.pop(name, None)
        self._for_streets.discard(name)
        if value is not None:
            self.answers[name] = value
            if self._is_about_streets(name):
                self._for_streets.add(name)

    def _is_about_streets(self, name: str) -> bool:
        reading = self.reading
        if reading is not None and reading.inputs.base is not None:
            return False
        are_read = reading is not None and reading.streets is not None
        has_rides = any(self.files.get(part) for part in _OF_RIDES)
        if name in OF_ANY_TABLE:
            return not (are_read and has_rides)
        # A scenario in the streets' place has trips of its own.
        return name in OF_STREETS or (bool(self.files.get("streets")) and not has_rides)

    def _set(self, part: str, files: list[NamedFile]) -> None:
        """A date order that settled one file must not silently settle the next."""
        has_lost_one = any(file not in files for file in self.files.get(part, []))
        self.files[part] = files
        if not has_lost_one:
            return
        part = "trips" if part in _OF_RIDES else part
        # These are new records, as a widget from before may yet report, and writes to the old ones.
        self.columns = {role: name for role, name in self.columns.items() if _part_of(role) != part}
        self.answers = {
            name: value
            for name, value in self.answers.items()
            if part != ("streets" if name in self._for_streets else "trips")
        }


def _part_of(role: str) -> str:
    parts = (part for prefix, part in _PARTS_BY_PREFIX.items() if role.startswith(prefix))
    return next(parts, "trips")


def current_draft() -> Draft:
    return kept("data draft", Draft)

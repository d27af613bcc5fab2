"""What MATSim's configuration says of one DRT mode."""

import math

from geoprune.data import ReadOptions
from geoprune.data.files import File
from geoprune.data.xml_stream import XmlReader
from geoprune.progress import silent


class DrtConfig:
    """The parameters of the first of these files that has the mode. It may have none."""

    def __init__(self, files: list[File], mode: str, options: ReadOptions) -> None:
        self.name, self.values = "", {}
        for file in files:
            document = _ConfigXml(*file)
            document.read(options, silent)
            if found := [one for one in document.modes if one.get("mode", "drt") == mode]:
                self.name, self.values = file.name, found[0]
                return

    def number(self, name: str) -> float:
        """NaN if it is not given."""
        try:
            return float(self.values[name])
        except (KeyError, ValueError):
            return math.nan


class _ConfigXml(XmlReader):
    """Old versions have a mode's limits directly in its set, and new ones in sets within it."""

    def _begin(self) -> None:
        self.modes: list[dict[str, str]] = []
        self._depth = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._depth:
            self._depth += 1
            name = attributes.get("name", "")
            if tag == "param" and (name != "mode" or self._depth == 2):
                self.modes[-1].setdefault(name, attributes.get("value", ""))
        elif (tag, attributes.get("type") or attributes.get("name")) in _DRT_SETS:
            self.modes.append({})
            self._depth = 1

    def end(self, tag: str) -> None:
        self._depth = max(self._depth - 1, 0)


_DRT_SETS = ("parameterset", "drt"), ("module", "drt")

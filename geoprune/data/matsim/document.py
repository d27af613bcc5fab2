"""What MATSim's XML files share: named attributes, a projection, and loads."""

import re

from geoprune.data.projection import is_known_crs
from geoprune.data.xml_stream import XmlReader
from geoprune.notes import Note

PASSENGERS = "passengers"
_OWN_NAMES = {
    "WGS84": 4326,
    **dict.fromkeys(("GK4", "DHDN_GK4"), 31468),
    **dict.fromkeys(("CH1903_LV03", "CH1903_LV03_GT"), 21781),
    **dict.fromkeys(("CH1903_LV03_Plus", "CH1903_LV03_Plus_GT"), 2056),
}


class MatsimXml(XmlReader):
    """A subclass is told of each `element`, and of each `attribute` element's name and text."""

    crs_name = ""
    _attribute = ""

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        """An element opens."""

    def attribute(self, name: str, text: str) -> None:
        """The element that is open has this named value."""

    @property
    def crs(self) -> str | None:
        """The file's projection, if it names a known one."""
        return standard_crs(self.crs_name)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "attribute":
            self._attribute = attributes.get("name", "")
            self.keep_text()
        else:
            self.element(tag, attributes)

    def end(self, tag: str) -> None:
        if tag == "attribute" and self._attribute == "coordinateReferenceSystem":
            self.crs_name = self.text()
        elif tag == "attribute":
            self.attribute(self._attribute, self.text())


def standard_crs(name: str) -> str | None:
    """The projection that MATSim calls `name`, or None if it is no known place on Earth.

    >>> standard_crs("WGS84_UTM35S"), standard_crs("EPSG:25832"), standard_crs("Atlantis")
    ('EPSG:32735', 'EPSG:25832', None)
    """
    if utm := re.fullmatch(r"WGS84_UTM(\d\d)([NS])", name):
        return f"EPSG:{32600 + 100 * (utm[2] == 'S') + int(utm[1])}"
    if name in _OWN_NAMES:
        return f"EPSG:{_OWN_NAMES[name]}"
    # PROJ would take a bare word for the start of some projection's name.
    return name if re.search(r"[:\[=]", name) and is_known_crs(name) else None


def slots(kind: str, name: str, text: str) -> dict[str, str]:
    """The amounts that an attribute's `name` and `text` give, if it is of this `kind`.

    >>> slots("dvrp:load", "dvrp:load", "2"), slots("dvrp:load", "dvrp:load:bags", "1")
    ({'passengers': '2'}, {'bags': '1'})
    >>> slots("dvrp:capacity", "dvrp:capacity", "passengers=4, bags=8")
    {'passengers': '4', 'bags': '8'}
    """
    if name.startswith(f"{kind}:"):
        return {name.removeprefix(f"{kind}:"): text}
    pairs = (part.rpartition("=") for part in text.split(",")) if name == kind else ()
    return {slot.strip() or PASSENGERS: amount.strip() for slot, _, amount in pairs}


def report_slots(file: str, kind: str, found: set[str]) -> list[Note]:
    """Name the slots of a `kind` that were `found` in a `file`, and are not passengers.

    >>> report_slots("plans.xml", "dvrp:load", {"passengers"})
    []
    """
    others = ", ".join(f'"{slot[:40]}"' for slot in sorted(found - {PASSENGERS})[:10])
    message = f"{file}: of {kind}, only passengers are counted, and not {others}."
    return [Note("unused_column", message)] if others else []

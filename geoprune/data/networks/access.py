"""Who may use a road, by the columns of a table or a layer.

Every such column is honoured, or else named in a note.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from geoprune import wording
from geoprune.data.networks import osm_tags, overture, roads
from geoprune.data.networks.one_way import BOTH, CLOSED, Ways
from geoprune.data.tables.columns import plain_name
from geoprune.data.tables.numbers import is_gap
from geoprune.network.ids import as_text
from geoprune.notes import Note

NAMES = {
    "road_class": ["highway", "fclass", "facility type", "class"],
    "subtype": ["road type", "link type name", "link type", "way type", "type", "kind", "category"],
    "allowed_uses": ["allowed use", "allowed modes", "modes", "allow"],
    "lanes": [],
    **{key: [] for key in osm_tags.ACCESS_KEYS},
    "access_restrictions": [],
}
"""The roles that are read here, with their other names."""

OTHER_USES = {
    *("walk", "foot", "pedestrian", "ped", "bike", "bicycle", "cycle", "scooter"),
    *("bus", "pt", "transit", "rail", "railway", "train", "tram", "subway", "ferry", "ship"),
    *("truck", "freight", "aeroway", "parking", "shoulder", "twltl", "none"),
}
_CAR_USES = re.compile(r"all|autos?|cars?|sov|hov\d*|taxi|drt|drive|passenger|(motor_)?vehicles?")
# A column called "highway" may also be a plain yes or no.
_OTHER_CLASSES = (osm_tags.NOT_FOR_CARS - {"no"}) | {
    *("ferry", "water", "rail", "railway", "tram", "subway", "light_rail"),
    *("footpath", "sidewalk", "crosswalk", "walkway", "trail", "stairs", "bikeway"),
}
_GMNS_HEADERS = {"fromnodeid", "directed", "alloweduses", "allowedus"}

Verdict = int | None
"""Which ways a value leaves open, or None if it is not understood."""


@dataclass
class Access:
    """Judges a `file`'s `rows`, whose columns are roles, and adds to `notes` what it cannot."""

    file: str
    rows: pd.DataFrame
    headers: Mapping[str, str]
    notes: list[Note]
    use_groups: Mapping[str, str] = field(default_factory=dict)
    """GMNS's groups, each with the uses and groups that it lists, in lower case."""
    closed_by: list[str] = field(default_factory=list)
    """After `open_ways`, the headers of the columns that closed some road."""

    def open_ways(self) -> Ways:
        """For each row, the directions that no column closes to a car."""
        rules: dict[str, Callable[[], Ways]] = {
            "road_class": lambda: self._by_value("road_class", _by_class),
            "subtype": lambda: self._by_value("subtype", _by_class),
            "allowed_uses": lambda: self._by_value("allowed_uses", self._by_uses),
            "lanes": self._by_lanes,
            "access_restrictions": lambda: self._by_value("access_restrictions", overture.ways),
            **{key: partial(self._by_tag, key) for key in osm_tags.ACCESS_KEYS},
        }
        ways = np.full(len(self.rows), BOTH)
        for role in (role for role in rules if role in self.rows):
            ways &= (found := rules[role]())
            if (found == CLOSED).any():
                self.closed_by.append(self.headers[role])
        return ways

    def _by_value(self, role: str, judge: Callable[[str], Verdict], where: object = True) -> Ways:
        """A blank closes nothing. Nor does a value that is not understood, which is named."""
        text = as_text(self.rows[role])
        text = text.mask(is_gap(text) & (text.str.lower() != "none") | ~np.bool_(where), "")
        at, values = pd.factorize(text)
        verdicts = [judge(value.lower()) if value.strip() else BOTH for value in values]
        if (unknown := np.array([verdict is None for verdict in verdicts])[at]).any():
            example = f'"{text[unknown].iloc[0][:60]}" and the like in "{self.headers[role]}"'
            self._report_open(role, unknown, f"{example} could not be judged for a car")
        return np.array([BOTH if verdict is None else verdict for verdict in verdicts])[at]

    def _by_uses(self, text: str) -> Verdict:
        uses = set(re.findall(r"\w+", text))
        opened: set[str] = set()
        while groups := uses & set(self.use_groups) - opened:
            opened |= groups
            uses |= {use for name in groups for use in re.findall(r"\w+", self.use_groups[name])}
        if any(map(_CAR_USES.fullmatch, uses - opened or uses)):
            return BOTH
        return CLOSED if uses - opened <= OTHER_USES else None

    def _by_tag(self, key: str) -> Ways:
        """One of OpenStreetMap's keys, wherever no more specific one has a value."""
        finer = self.rows.filter(osm_tags.ACCESS_KEYS[: osm_tags.ACCESS_KEYS.index(key)])
        decides = ~is_gap(as_text(self.rows[key]))
        for other in finer:
            decides &= is_gap(as_text(finer[other]))
        return self._by_value(key, _by_access, decides)

    def _by_lanes(self) -> Ways:
        """GMNS counts the lanes that are open to motor vehicles. Elsewhere, 0 may be a gap."""
        none = as_text(self.rows["lanes"]).str.fullmatch(r"0+([.,]0*)?").to_numpy()
        if "allowed_uses" in self.rows:
            none = none & is_gap(as_text(self.rows["allowed_uses"]))
        if _GMNS_HEADERS & set(map(plain_name, self.headers.values())) and not none.all():
            return np.where(none, CLOSED, BOTH)
        if none.any():
            self._report_open("lanes", none, f'0 in "{self.headers["lanes"]}" was taken for a gap')
        return np.full(len(none), BOTH)

    def _report_open(self, role: str, affected: np.ndarray, why: str) -> None:
        sentence = f"{self.file}: left {wording.count(affected.sum(), 'road')} open, since {why}"
        note = Note.about("access_rules", sentence, affected.sum(), self.rows.index[affected])
        advice = f"To ignore the column, use --column edges.{role}="
        self.notes.append(note.advising(advice, column=f"edges.{role}"))


def _by_class(text: str) -> Verdict:
    return CLOSED if _OTHER_CLASSES & set(roads.listed(text)) else BOTH


def _by_access(text: str) -> Verdict:
    values = roads.listed(text)
    if any(map(osm_tags.is_reserved, values)):
        return CLOSED
    return BOTH if all(map(osm_tags.is_public, values)) else None

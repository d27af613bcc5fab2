"""MATSim's network.xml: the links that cars may use."""

import re

import numpy as np
import pandas as pd

from geoprune import limits
from geoprune.data.files import File
from geoprune.data.networks import one_way
from geoprune.data.options import LOCAL, ReadOptions
from geoprune.data.projection import are_degrees, choose_crs, is_known_crs, to_degrees
from geoprune.data.streets import StreetData
from geoprune.data.tables.numbers import read_numbers
from geoprune.data.units import UnitCheck
from geoprune.data.xml_stream import XmlReader
from geoprune.errors import InputError
from geoprune.network.graph import Floats
from geoprune.notes import Note
from geoprune.progress import Progress, silent

CRS_ATTRIBUTE = "coordinateReferenceSystem"
_OWN_NAMES = {
    "WGS84": 4326,
    **dict.fromkeys(("GK4", "DHDN_GK4"), 31468),
    **dict.fromkeys(("CH1903_LV03", "CH1903_LV03_GT"), 21781),
    **dict.fromkeys(("CH1903_LV03_Plus", "CH1903_LV03_Plus_GT"), 2056),
}
_NODE_FIELDS = ("id", "x", "y")
_LINK_FIELDS = ("id", "from", "to", "length", "freespeed", "modes", "type")


def read_matsim_network(file: File, options: ReadOptions, progress: Progress) -> StreetData:
    """Read a network `file` by `options`, telling `progress`. With no projection it is local."""
    document = _NetworkXml(*file)
    document.read(options, progress)
    name = document.name
    nodes = pd.DataFrame(document.nodes, columns=[*_NODE_FIELDS, "row"])
    links = pd.DataFrame(document.links, columns=[*_LINK_FIELDS, "row"])
    if nodes.empty or links.empty:
        raise InputError(f"{name} has no roads in it. Expected MATSim's nodes and links.")
    for noun, table in (("node", nodes), ("link", links)):
        faulty = (table["id"] == "") | (table["id"].duplicated() & (noun == "link"))
        if faulty.any():
            row = table["row"][faulty].iloc[0]
            raise InputError(f"{name}, row {row}: the {noun} has no id of its own.")
    nodes = nodes.assign(x=_numbers(nodes["x"]), y=_numbers(nodes["y"]))
    edges = links.rename(columns={"from": "source", "to": "target"})
    edges = edges.assign(length_m=_numbers(edges["length"]))

    notes: list[Note] = []
    crs = _find_crs(document, nodes, edges, options, notes)
    nodes["lon"], nodes["lat"] = to_degrees(nodes["x"].to_numpy(), nodes["y"].to_numpy(), crs)
    for_cars = edges["modes"].str.fullmatch(r"\s*|(.*,)?\s*car\s*(,.*)?").to_numpy()
    notes += one_way.report_closed(name, ~for_cars, edges["row"], "link")
    ends = pd.Series(edges["target"].to_numpy(), index=edges["id"])
    roads = edges[for_cars]
    # A node that only rails reach was never part of the streets.
    nodes = nodes[_touch(nodes, roads) | ~_touch(nodes, edges)]

    check = UnitCheck(name, nodes, roads, crs, options, notes)
    # MATSim's lengths are metres by definition, however little they fit the map.
    roads = roads.assign(
        length_m=check.metres(roads["length_m"].to_numpy(), "m", refuse=False),
        speed_kph=check.kph(_numbers(roads["freespeed"]), "m/s"),
    )
    roads["edge_id"] = roads["id"]
    if (roads["type"] != "").any():
        roads["road_class"] = roads["type"]
    if document.names:
        roads["name"] = roads["id"].map(document.names)
    links_to = ends[ends.isin(nodes["id"])]
    return StreetData.build(nodes, roads, name, notes=notes, crs=crs, links=links_to)


def read_links(file: File, options: ReadOptions, progress: Progress = silent) -> pd.DataFrame:
    """Every link of a network `file` as it is written, by its id, telling `progress`.

    The columns are `source`, `target`, `length_m` and `speed_mps`. `options` may name an encoding.
    """
    document = _NetworkXml(*file)
    document.read(options, progress)
    links = pd.DataFrame(document.links, columns=[*_LINK_FIELDS, "row"]).set_index("id")
    ends = {"source": links["from"], "target": links["to"]}
    numbers = {"length_m": _numbers(links["length"]), "speed_mps": _numbers(links["freespeed"])}
    return pd.DataFrame(ends | numbers)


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


def node_of_link(streets: StreetData, file: str, links: pd.Series) -> pd.Series:
    """The `to` node, in `streets`, of each of the `links` that `file` names, or NaN."""
    if streets.links is None:
        raise InputError(
            f"{file} gives places as MATSim's links, which {streets.name} does not have. Read it "
            "with its own network.xml."
        )
    return links.map(streets.links).astype("str")


class _NetworkXml(XmlReader):
    def _begin(self) -> None:
        self.nodes: list[tuple[object, ...]] = []
        self.links: list[tuple[object, ...]] = []
        self.names: dict[str, str] = {}
        self.crs = ""
        self._attribute = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "node":
            self.nodes.append((*(attributes.get(key, "") for key in _NODE_FIELDS), self.line))
            limits.check_limit(len(self.nodes), limits.MAX_NODES, "nodes")
        elif tag == "link":
            self.links.append((*(attributes.get(key, "") for key in _LINK_FIELDS), self.line))
            limits.check_limit(len(self.links), limits.MAX_EDGES, "edges")
        elif tag == "attribute":
            self._attribute = attributes.get("name", "")
            self.keep_text()

    def end(self, tag: str) -> None:
        if tag == "attribute":
            text = self.text()
            if self._attribute == CRS_ATTRIBUTE:
                self.crs = text
            elif self._attribute in ("osm:way:name", "name") and self.links:
                self.names[str(self.links[-1][0])] = text


def _numbers(values: pd.Series) -> Floats:
    return read_numbers(values.str.strip(), "", "point")


def _touch(nodes: pd.DataFrame, edges: pd.DataFrame) -> pd.Series:
    return nodes["id"].isin(edges["source"]) | nodes["id"].isin(edges["target"])


def _find_crs(
    document: _NetworkXml,
    nodes: pd.DataFrame,
    edges: pd.DataFrame,
    options: ReadOptions,
    notes: list[Note],
) -> str | None:
    x, y = nodes["x"].to_numpy(), nodes["y"].to_numpy()
    own, stated = standard_crs(document.crs), options.crs
    if own is None and stated is None and not (are_degrees(x, y) and _span_far(nodes, edges)):
        stated = LOCAL
        known = f'"{document.crs[:60]}" as its' if document.crs else "no"
        finding = (
            f"{document.name} names {known} projection, so its coordinates were read as plain "
            "metres with no place on Earth."
        )
        advice = "To put it on a map, name the projection with --crs."
        notes.append(Note("assumed_local", finding).advising(advice, option="--crs"))
    return choose_crs(document.name, own, stated, x, y)


def _span_far(nodes: pd.DataFrame, edges: pd.DataFrame) -> bool:
    """Whether one unit of the coordinates is many kilometres of road, as a degree is."""
    places = nodes.drop_duplicates("id").set_index("id")[["x", "y"]]
    start, end = (places.reindex(edges[side]).to_numpy() for side in ("source", "target"))
    return bool((edges["length_m"] > 10_000 * np.hypot(*(end - start).T)).mean() > 0.5)

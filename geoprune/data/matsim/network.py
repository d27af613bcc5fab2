"""MATSim's network.xml: the links that cars, or the service itself, may use."""

import numpy as np
import pandas as pd

from geoprune import limits, wording
from geoprune.data.files import File
from geoprune.data.matsim.document import MatsimXml
from geoprune.data.networks import one_way
from geoprune.data.networks.access import OTHER_USES
from geoprune.data.options import LOCAL, ReadOptions
from geoprune.data.projection import are_degrees, choose_crs, is_projected, to_degrees
from geoprune.data.streets import StreetData
from geoprune.data.tables.numbers import read_numbers
from geoprune.data.units import UnitCheck
from geoprune.errors import InputError
from geoprune.network.graph import Floats
from geoprune.notes import Note
from geoprune.progress import Progress, silent

_NODE_FIELDS = ("id", "x", "y")
_LINK_FIELDS = {
    **dict.fromkeys(("id", "from", "to", "length", "freespeed", "type"), ""),
    "modes": "car",
}
"""With what it means to leave each out."""
_LINK_WORDS = {"name": "name", "osm:way:name": "name", "type": "type", "osm:way:highway": "type"}
_NOT_ROAD_SERVICES = OTHER_USES | {"ride"}
_LONGEST_LINK_DEGREES = 0.05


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
    for_cars = _open_links(name, edges, options, notes)
    ends = pd.Series(edges["target"].to_numpy(), index=edges["id"])
    roads = edges[for_cars]
    # A node that only rails reach was never part of the streets.
    nodes = nodes[_touch(nodes, roads) | ~_touch(nodes, edges)]

    check = UnitCheck(name, nodes, roads, crs, options, notes)
    roads = roads.assign(
        edge_id=roads["id"], speed_kph=check.kph(_numbers(roads["freespeed"]), "m/s")
    )
    if not is_projected(crs) and _length_per_unit(nodes, roads) < 10:
        message = f"{name}: the lengths are in degrees, so they were measured on the map."
        notes.append(Note("measured_lengths", message))
        roads = roads.drop(columns="length_m")
    else:
        # MATSim's lengths are metres by definition, however little they fit the map.
        roads["length_m"] = check.metres(roads["length_m"].to_numpy(), "m", refuse=False)
        if all(note.code != "length_unit" for note in notes):
            notes += _report_tiny(name, roads["length_m"])
    classes = roads["type"].mask(roads["type"] == "", roads["id"].map(document.words["type"]))
    if classes.notna().any():
        roads["road_class"] = classes
    if document.words["name"]:
        roads["name"] = roads["id"].map(document.words["name"])
    notes += _report_turn_bans(name, roads[roads["id"].isin(document.with_turn_bans)])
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


class _NetworkXml(MatsimXml):
    def _begin(self) -> None:
        self.nodes: list[tuple[object, ...]] = []
        self.links: list[tuple[object, ...]] = []
        self.words: dict[str, dict[object, str]] = {"name": {}, "type": {}}
        """Some attributes of links, by the link's id."""
        self.with_turn_bans: list[object] = []

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "node":
            self.nodes.append((*(attributes.get(key, "") for key in _NODE_FIELDS), self.line))
            limits.check_limit(len(self.nodes), limits.MAX_NODES, "nodes")
        elif tag == "link":
            self.links.append((*(attributes.get(*one) for one in _LINK_FIELDS.items()), self.line))
            limits.check_limit(len(self.links), limits.MAX_EDGES, "edges")

    def attribute(self, name: str, text: str) -> None:
        if name in _LINK_WORDS and self.links:
            self.words[_LINK_WORDS[name]][self.links[-1][0]] = text
        elif name == "disallowedNextLinks" and self.links and "[[" in "".join(text.split()):
            self.with_turn_bans.append(self.links[-1][0])


def _open_links(
    file: str, links: pd.DataFrame, options: ReadOptions, notes: list[Note]
) -> np.ndarray:
    """Which links are open to cars, or to the service that `options` name."""
    at, written = pd.factorize(links["modes"])
    modes = [{mode.strip() for mode in text.split(",")} - {""} for text in written]
    services = options.modes() - _NOT_ROAD_SERVICES
    for_cars = np.array(["car" in some for some in modes])[at]
    for_service = np.array([bool(services & some) for some in modes])[at] & ~for_cars
    if for_service.any():
        options.use("mode")
        sentence = (
            f"{file}: kept {wording.count(for_service.sum(), 'link')} open to "
            f"{' or '.join(sorted(services))} and not to cars"
        )
        notes.append(
            Note.about("service_links", sentence, for_service.sum(), links["row"][for_service])
        )
    closed = ~(for_cars | for_service)
    others = sorted({mode[:40] for kind in np.unique(at[closed]) for mode in modes[kind]})
    why = f", being for {', '.join(others[:12]) or 'no mode'}"
    notes += one_way.report_closed(file, closed, links["row"], "link", why)
    return ~closed


def _report_turn_bans(file: str, links: pd.DataFrame) -> list[Note]:
    sentence = (
        f"{file}: vehicles may take any turn here, though disallowedNextLinks bans some after "
        f"{wording.count(len(links), 'link')}"
    )
    return [Note.about("turn_bans", sentence, len(links), links["row"])] if len(links) else []


def _report_tiny(file: str, lengths_m: pd.Series) -> list[Note]:
    """Lengths and coordinates that are both in kilometres fit each other."""
    if not 0 < (typical_m := lengths_m.median()) < 2:
        return []
    finding = f"{file}: read as metres, a typical link is only {typical_m:.2g} m long."
    advice = "Name the unit with --length-unit, or --crs EPSG:4326 if it is degrees."
    return [Note("length_unit", finding).advising(advice, option="--length-unit")]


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
    own, in_degrees = document.crs, are_degrees(x, y) and _fit_degrees(nodes, edges)
    if own is None and options.crs is None and not in_degrees:
        options = options.but(crs=LOCAL)
        known = f'"{document.crs_name[:60]}" as its' if document.crs_name else "no"
        finding = (
            f"{document.name} names {known} projection, so its coordinates were read as plain "
            "metres with no place on Earth."
        )
        advice = "To put it on a map, name the projection with --crs."
        notes.append(Note("assumed_local", finding).advising(advice, option="--crs"))
    return choose_crs(document.name, own, options, x, y)


def _fit_degrees(nodes: pd.DataFrame, edges: pd.DataFrame) -> bool:
    """Whether one unit of the coordinates is many kilometres of road, as a degree is."""
    short = _spans(nodes, edges).median() < _LONGEST_LINK_DEGREES
    ratio = _length_per_unit(nodes, edges)
    # Lengths in metres; or, with links too short for any other unit, in degrees, miles or km.
    return bool(10_000 < ratio < np.inf or (short and ratio < 400))


def _spans(nodes: pd.DataFrame, edges: pd.DataFrame) -> pd.Series:
    """The straight line of each edge that has one, in the units of the coordinates."""
    places = nodes.drop_duplicates("id").set_index("id")[["x", "y"]]
    start, end = (places.reindex(edges[side]).to_numpy() for side in ("source", "target"))
    spans = pd.Series(np.hypot(*(end - start).T), edges.index)
    return spans[spans > 0]


def _length_per_unit(nodes: pd.DataFrame, edges: pd.DataFrame) -> float:
    """A typical stated length over its straight line, or infinity if there is none."""
    ratios = (edges["length_m"] / _spans(nodes, edges)).loc[lambda ratio: ratio > 0]
    return ratios.median() if len(ratios) else np.inf

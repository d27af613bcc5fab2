"""Raw OpenStreetMap data, as .osm, .osm.pbf or Overpass's JSON: its roads, junction to junction."""

import mmap
from array import array
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoprune import limits, wording
from geoprune.data.files import first_bytes, kind_of
from geoprune.data.networks import osm_tags, roads
from geoprune.data.networks.junctions import split_at_junctions
from geoprune.data.networks.osm_scenery import read_scenery
from geoprune.data.options import ReadOptions
from geoprune.data.streets import OSM_CREDIT, StreetData
from geoprune.data.xml_stream import XmlReader
from geoprune.errors import InputError
from geoprune.notes import Note
from geoprune.progress import Progress

_NOWHERE = np.nan, np.nan
_EDIT_MARKS = (b'"delete"', b"'delete'", b'visible="false"', b"visible='false'", b"<remark")
_ROAD_FIELDS = ("name", "road_class", "ways", "forward_kph", "backward_kph")
_REMARKS = {
    "closed_roads": ("road", "left out {} closed to cars"),
    "ferries": ("ferry route", "left out {}, since a vehicle cannot leave on one when it likes"),
    "deleted_ways": ("road", "left out {} marked as deleted"),
    "unknown_oneway": ("road", "ignored a one-way value that is not understood, on {}"),
    "barriers": ("barrier", "cut the roads at {} closed to cars"),
    "missing_node": ("road", "cut {} at nodes missing from the file"),
}


class _Roads:
    """Collects every point of every drivable way, and counts what is passed over."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.barriers: list[int] = []
        self._roads: list[tuple[Any, ...]] = []
        self._road, self._node = array("q"), array("q")
        self._lon, self._lat = array("d"), array("d")
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, object] = {}

    def add(
        self,
        tags: Mapping[str, str],
        points: Iterable[tuple[int, float, float]],
        *,
        deleted: bool = False,
    ) -> None:
        """Take in a way, whose `points` are each an id, a longitude and a latitude."""
        if osm_tags.is_ferry(tags):
            self._counts["ferries"] += not deleted
        elif tags.get("highway") not in osm_tags.ROAD_CLASSES:
            return
        elif deleted or not (ways := osm_tags.open_ways(tags)):
            self._counts["deleted_ways" if deleted else "closed_roads"] += 1
        else:
            if osm_tags.has_unknown_oneway(tags):
                self._counts["unknown_oneway"] += 1
                self._examples.setdefault("unknown_oneway", osm_tags.oneway_tag(tags)[:40])
            for node, lon, lat in points:
                self._road.append(len(self._roads))
                self._node.append(node)
                self._lon.append(lon)
                self._lat.append(lat)
            limits.check_limit(len(self._node), limits.MAX_ROAD_POINTS, "points along roads")
            speeds = (osm_tags.speed_limit(tags, side) for side in ("forward", "backward"))
            self._roads.append((tags.get("name", ""), tags["highway"], ways, *speeds))

    def points(self) -> pd.DataFrame:
        columns = {"road": self._road, "node": self._node, "lon": self._lon, "lat": self._lat}
        return pd.DataFrame({name: np.array(values) for name, values in columns.items()})

    def streets(self, points: pd.DataFrame, within: shapely.Geometry | None = None) -> StreetData:
        """Join the roads, which are cut at barriers, at missing nodes and outside `within`."""
        gone = points["lon"].isna()
        if gone.any():
            self._counts["missing_node"] = points["road"][gone].nunique()
            self._examples["missing_node"] = points["node"][gone].iloc[0]
        gone |= self._at_barriers(points)
        if within is not None:
            gone |= ~shapely.intersects_xy(within, points["lon"], points["lat"])
        points = points.assign(run=(gone | (points["road"].diff() != 0)).cumsum())[~gone]
        points = points[points["run"].duplicated(keep=False)]
        if points.empty:
            raise InputError(f"{self.file} has no drivable roads. Expected OpenStreetMap streets.")
        table = pd.DataFrame(self._roads, columns=_ROAD_FIELDS)
        for speed in ("forward_kph", "backward_kph"):
            table[speed] = roads.read_speeds(table[speed])
        nodes, edges = split_at_junctions(points, table)
        return StreetData.build(nodes, edges, self.file, notes=self._notes(), credit=OSM_CREDIT)

    def _at_barriers(self, points: pd.DataFrame) -> pd.Series:
        """A barrier at the very end of a road is in nobody's way."""
        is_end = (points["road"].diff() != 0) | (points["road"].diff(-1) != 0)
        marked = points["node"].isin(self.barriers)
        blocked = marked & (~is_end | points["node"].where(marked).duplicated(keep=False))
        self._counts["barriers"] = points["node"][blocked].nunique()
        return blocked

    def _notes(self) -> Iterable[Note]:
        for code, (noun, sentence) in _REMARKS.items():
            if count := self._counts[code]:
                example = f', such as "{self._examples[code]}"' if code in self._examples else ""
                yield Note(
                    code,
                    f"{self.file}: {sentence.format(wording.count(count, noun))}{example}.",
                    count,
                )


def read_osm(path: Path, options: ReadOptions, progress: Progress) -> StreetData:
    """Read the export or extract at `path` by `options`, telling `progress`.

    Points between junctions become the streets' shapes.
    """
    import osmium

    kind, marks = kind_of(first_bytes(path, "OpenStreetMap data")), _EditMarks(path)
    if kind == "osm" and _holds_any(path, *_EDIT_MARKS):
        marks.read(options, progress)
    found = _Roads(path.name)
    try:
        points = _read_file(path, kind, found, marks.deleted, progress)
    except InputError:
        raise
    # libosmium reports every fault of a file as one of these.
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path.name} is damaged or cut off: {error}.") from error
    progress("Joining roads at their junctions", None)
    streets = found.streets(points)
    progress("Finding water, parks and districts", None)
    scenery = read_scenery(osmium.io.File(str(path.resolve()), kind), streets.network)
    return replace(streets, scenery=scenery)


def read_overpass_json(
    answer: Mapping[str, Any], file: str, within: shapely.Geometry | None = None
) -> StreetData:
    """The roads in Overpass's `answer`, called `file`, that lie `within` an outline."""
    _refuse_if_cut_short(file, str(answer.get("remark", "")))
    found, places = _Roads(file), {}
    try:
        for node in (one for one in answer["elements"] if one["type"] == "node"):
            places[node["id"]] = node["lon"], node["lat"]
            if osm_tags.blocks_cars(node.get("tags", {})):
                found.barriers.append(node["id"])
        for way in (one for one in answer["elements"] if one["type"] == "way"):
            # With "out geom", a way carries its own points.
            for node, place in zip(way["nodes"], way.get("geometry", ()), strict=False):
                if place:
                    places[node] = place["lon"], place["lat"]
            found.add(
                way.get("tags", {}), ((node, *places.get(node, _NOWHERE)) for node in way["nodes"])
            )
    except (KeyError, TypeError, AttributeError, OverflowError) as error:
        raise InputError(f"{file} is not map data as Overpass writes it.") from error
    return found.streets(found.points(), within)


def _refuse_if_cut_short(file: str, remark: str) -> None:
    """Overpass reports running out of time or memory after whatever part it had found."""
    if remark and not remark.startswith("runtime remark"):
        raise InputError(
            f'{file} is incomplete: the server gave up part of the way, saying "{remark[:200]}". '
            "Download a smaller area."
        )


class _EditMarks(XmlReader):
    """What libosmium passes over: an editor's deletions, and a server's excuses."""

    def _begin(self) -> None:
        self.deleted: dict[str, set[int]] = {"node": set(), "way": set()}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        gone = attributes.get("action") == "delete" or attributes.get("visible") == "false"
        if gone and tag in self.deleted:
            self.deleted[tag].add(int(attributes.get("id", "")))
        elif tag == "remark":
            self.keep_text()

    def end(self, tag: str) -> None:
        if tag == "remark":
            _refuse_if_cut_short(self.name, self.text())


def _holds_any(path: Path, *words: bytes) -> bool:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return any(content.find(word) >= 0 for word in words)


def _read_file(
    path: Path, kind: str, found: _Roads, deleted: dict[str, set[int]], progress: Progress
) -> pd.DataFrame:
    import osmium

    file = osmium.io.File(str(path.resolve()), kind)
    # Nodes are read in a pass of their own, as some exports put them after the ways.
    progress(f"Reading the nodes of {path.name}", None)
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    nodes: Any = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(locations)
    for node in nodes.with_filter(osmium.filter.KeyFilter("barrier")):
        if osm_tags.blocks_cars(dict(node.tags)):
            found.barriers.append(node.id)

    wanted = [*(("highway", kind) for kind in osm_tags.ROAD_CLASSES), ("route", "ferry")]
    ways: Any = osmium.FileProcessor(file, osmium.osm.WAY).with_filter(
        osmium.filter.TagFilter(*wanted)
    )
    for count, way in enumerate(ways.with_filter(locations)):
        along = ((point.ref, *_degrees(point.location)) for point in way.nodes)
        found.add(dict(way.tags), along, deleted=not way.visible or way.id in deleted["way"])
        if count % 2000 == 0:
            progress(f"Reading the roads of {path.name}", None)
    points = found.points()

    # Editors give new nodes negative ids, which the index does not hold.
    if (drawn := points["node"] < 0).any():
        nodes = osmium.FileProcessor(file, osmium.osm.NODE)
        places = {node.id: _degrees(node.location) for node in nodes if node.id < 0}
        points.loc[drawn, ["lon", "lat"]] = [
            places.get(id, _NOWHERE) for id in points["node"][drawn]
        ]
    points.loc[points["node"].isin(deleted["node"]), ["lon", "lat"]] = np.nan
    return points


def _degrees(place: Any) -> tuple[float, float]:
    return (place.lon, place.lat) if place.valid() else _NOWHERE

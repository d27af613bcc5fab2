"""Raw OpenStreetMap data, as .osm or .osm.pbf: its drivable roads, from junction to junction."""

from array import array
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

from geoprune import limits, wording
from geoprune.data.files import first_bytes, kind_of
from geoprune.data.networks import osm_tags, roads
from geoprune.data.options import ReadOptions
from geoprune.data.streets import OSM_CREDIT, Streets
from geoprune.errors import InputError
from geoprune.notes import Note
from geoprune.progress import Progress


@dataclass
class _Roads:
    """Every point of every drivable way, in order, and a record for each way."""

    ways: list[tuple[Any, ...]] = field(default_factory=list)
    way: array = field(default_factory=lambda: array("q"))
    node: array = field(default_factory=lambda: array("q"))
    lon: array = field(default_factory=lambda: array("d"))
    lat: array = field(default_factory=lambda: array("d"))

    def add(self, way: Any) -> None:
        tags = dict(way.tags)
        forward, backward = osm_tags.directions(tags)
        if not (forward or backward):
            return
        for point in way.nodes:
            place = point.location
            self.way.append(len(self.ways))
            self.node.append(point.ref)
            self.lon.append(place.lon if place.valid() else np.nan)
            self.lat.append(place.lat if place.valid() else np.nan)
        speeds = (osm_tags.speed_limit(tags, direction) for direction in ("forward", "backward"))
        self.ways.append((tags.get("name", ""), tags["highway"], forward, backward, *speeds))


_WAY_FIELDS = ("name", "road_class", "forward", "backward", "forward_speed", "backward_speed")


def read_osm(path: Path, options: ReadOptions, progress: Progress) -> Streets:
    """Read an export or an extract. Points between junctions become the streets' shapes."""
    from osmium import InvalidLocationError

    try:
        ways, points = _read_roads(path, progress)
    except InputError:
        raise
    # libosmium reports every fault of a file as one of these.
    except (RuntimeError, ValueError, IndexError, InvalidLocationError) as error:
        raise InputError(f"{path.name} is damaged or cut off: {error}.") from error
    progress("Joining roads at their junctions", None)
    missing = points["lon"].isna()
    notes = []
    if missing.any():
        cut, name = (
            wording.count(points["way"][missing].nunique(), "road"),
            points["node"][missing].iloc[0],
        )
        message = f'{path.name}: cut {cut} at nodes missing from the file, such as "{name}".'
        notes.append(Note("missing_node", message, points["way"][missing].nunique()))
    # A run is an unbroken row of located points of one way.
    points["run"] = (missing | (points["way"].diff() != 0)).cumsum()
    points = points[~missing]
    points = points[points["run"].duplicated(keep=False)]
    if points.empty:
        raise InputError(f"{path.name} has no drivable roads. Expected OpenStreetMap streets.")
    nodes, edges = _split_at_junctions(points.reset_index(drop=True), ways)
    return Streets.build(nodes, edges, path.name, notes=notes, credit=OSM_CREDIT)


def _read_roads(path: Path, progress: Progress) -> tuple[pd.DataFrame, pd.DataFrame]:
    import osmium

    file = osmium.io.File(str(path.resolve()), kind_of(first_bytes(path, "OpenStreetMap data")))
    # Nodes are read in a pass of their own, as some exports put them after the ways.
    progress(f"Reading the nodes of {path.name}", None)
    index = osmium.index.create_map("flex_mem")
    locations = osmium.NodeLocationsForWays(index)
    locations.ignore_errors()
    with osmium.io.Reader(file, osmium.osm.NODE) as reader:
        osmium.apply(reader, locations)

    found = _Roads()
    is_road = osmium.filter.TagFilter(*(("highway", kind) for kind in osm_tags.ROAD_CLASSES))
    road_ways = (
        osmium.FileProcessor(file, osmium.osm.WAY).with_filter(is_road).with_filter(locations)
    )
    for count, way in enumerate(road_ways):
        found.add(way)
        if count % 2000 == 0:
            limits.check_limit(len(found.node), limits.MAX_ROAD_POINTS, "points along roads")
            progress(f"Reading the roads of {path.name}", None)
    points = pd.DataFrame(
        {key: np.array(getattr(found, key)) for key in ("way", "node", "lon", "lat")}
    )

    # Editors give new nodes negative ids, which the index does not hold.
    if (drawn := points["node"] < 0).any():
        nodes: Any = osmium.FileProcessor(file, osmium.osm.NODE)
        places = {n.id: (n.lon, n.lat) for n in nodes if n.id < 0 and n.location.valid()}
        located = [places.get(node, (np.nan, np.nan)) for node in points["node"][drawn]]
        points.loc[drawn, ["lon", "lat"]] = located
    return pd.DataFrame(found.ways, columns=_WAY_FIELDS), points


def _split_at_junctions(
    points: pd.DataFrame, ways: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Nodes where roads meet or end, and an edge for each open direction between them."""
    first, last = points["run"].diff() != 0, points["run"].diff(-1) != 0
    junction = first | last | points["node"].duplicated(keep=False)
    starts, ends = np.flatnonzero(junction & ~last), np.flatnonzero(junction & ~first)
    limits.check_limit(points["node"][junction].nunique(), limits.MAX_NODES, "nodes")

    lon, lat, node = (points[column].to_numpy() for column in ("lon", "lat", "node"))
    along_m = np.r_[0, np.cumsum(Geod(ellps="WGS84").inv(lon[:-1], lat[:-1], lon[1:], lat[1:])[2])]
    sizes = ends - starts + 1
    stretch = np.repeat(np.arange(len(starts)), sizes)
    members = np.arange(sizes.sum()) + (starts - (np.cumsum(sizes) - sizes))[stretch]
    stretches = ways.iloc[points["way"].to_numpy()[starts]].assign(
        length_m=along_m[ends] - along_m[starts],
        shape=shapely.linestrings(lon[members], lat[members], indices=stretch),
    )
    edges = [
        stretches.assign(
            source=node[source],
            target=node[target],
            speed_kph=roads.read_speeds(stretches[f"{direction}_speed"]),
        )[stretches[direction].to_numpy()]
        for direction, source, target in (("forward", starts, ends), ("backward", ends, starts))
    ]
    nodes = points[junction].drop_duplicates("node").rename(columns={"node": "id"})
    return nodes[["id", "lon", "lat"]], pd.concat(edges, ignore_index=True)

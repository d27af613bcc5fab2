"""A network given as a table of nodes and a table of edges: ours, FleetPy's, or the like."""

import re
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

from geoprune import limits, wording
from geoprune.data.files import open_unpacked, zip_members
from geoprune.data.networks import roads
from geoprune.data.options import ReadOptions
from geoprune.data.places import LATITUDES, LONGITUDES
from geoprune.data.projection import choose_crs, shapes_to_degrees, to_degrees
from geoprune.data.streets import Streets
from geoprune.data.tables import Layout, Table, open_table
from geoprune.data.tables.numbers import is_gap
from geoprune.errors import InputError
from geoprune.network.graph import Floats
from geoprune.network.ids import as_text
from geoprune.notes import Note
from geoprune.progress import Progress

NODES = Layout(
    expected="a table of nodes with id, lon and lat",
    names={
        "id": ["node id", "node index", "osmid", "node"],
        "lon": [*LONGITUDES, "pos x", "x coord", "easting"],
        "lat": [*LATITUDES, "pos y", "y coord", "northing"],
        "stop_only": ["is stop only"],
    },
    needs=(("id", "lon", "lat"),),
    prefix="nodes.",
)
EDGES = Layout(
    expected="a table of edges with source, target and length",
    names={
        "source": ["from node", "from node id", "from", "u", "a node", "start node", "src"],
        "target": ["to node", "to node id", "to", "v", "b node", "end node", "dst"],
        "length": ["length m", "distance", "distance m", "metres", "meters"],
        "length_km": ["distance km"],
        "speed_kph": ["speed kmh", "speed kmph", "speed", "maxspeed", "speed limit"],
        "speed_mph": [],
        "travel_time": ["travel time s", "time s"],
        "name": ["street", "street name"],
        "road_class": ["highway"],
        "oneway": [],
        "geometry": ["wkt"],
    },
    needs=(("source", "target"),),
    prefix="edges.",
)

_PARTS = {"nodes": "nodes", "node": "nodes", "edges": "edges", "edge": "edges", "crs": "crs"}
_SUFFIXES = ("csv", "tsv", "txt", "gz", "zip", "bz2", "xz", "parquet", "xlsx", "info")

TableFile = tuple[Path, str | None]
"""A path, and the member if the path is a zip."""


def find_network_files(path: Path) -> dict[str, TableFile]:
    """The "nodes", the "edges" and maybe the "crs" in a folder or zip, or in FleetPy's `base`."""
    if path.is_dir():
        files = (*path.glob("*"), *path.glob("base/*"))
        names = [file.relative_to(path).as_posix() for file in files]
    else:
        names = zip_members(path)
    found: dict[str, TableFile] = {}
    for part in ("nodes", "edges", "crs"):
        fits = sorted(name for name in names if _part_called(name) == part)
        if not fits and part != "crs":
            fits = sorted(name for name in names if _part_called(name, loosely=True) == part)
        if len(fits) > 1:
            raise InputError(f"{path.name} holds both {fits[0]} and {fits[1]}. Keep only one.")
        if fits:
            found[part] = (path / fits[0], None) if path.is_dir() else (path, fits[0])
        elif part != "crs":
            raise InputError(
                f"{path.resolve().name} has no {part}.csv. Expected both nodes.csv and edges.csv."
            )
    return found


def read_node_edge_tables(
    files: dict[str, TableFile], options: ReadOptions, progress: Progress
) -> Streets:
    """Read what `find_network_files` found."""
    node_table = open_table(files["nodes"][0], NODES, options, member=files["nodes"][1])
    edge_table = open_table(files["edges"][0], EDGES, options, member=files["edges"][1])
    own_crs = None
    if "crs" in files:
        with open_unpacked(*files["crs"]) as content:
            written = (content.read(20_000) or b"").replace(b"\0", b"")
        own_crs = written.decode("ascii", errors="ignore").strip() or None
    nodes, crs = _read_nodes(node_table, own_crs, progress)
    edges = _read_edges(edge_table, crs, progress)
    if crs is None and _is_swapped(nodes, edges):
        raise InputError(
            f"{node_table.name}: latitude and longitude are swapped. The coordinates fit the Earth "
            "and the edges' lengths only when read the other way round. Swap the column names."
        )
    notes = [*node_table.notes, *edge_table.notes]
    return Streets.build(
        nodes, edges, node_table.name, edges_file=edge_table.name, notes=notes, crs=crs
    )


def is_node_or_edge_table(name: str) -> bool:
    """Whether a file's name makes it one half of a network."""
    return _part_called(name) in ("nodes", "edges")


def _part_called(name: str, *, loosely: bool = False) -> str | None:
    """Taken loosely, "delft_nodes.csv" and "nodes (1).csv" are the nodes too."""
    stem, _, suffix = PurePosixPath(name).name.lower().partition(".")
    words = re.split(r"[\W_]+", stem) if loosely else [stem]
    parts = [_PARTS[word] for word in words if word in _PARTS]
    return parts[0] if parts and suffix.rpartition(".")[2] in _SUFFIXES else None


def _read_nodes(
    table: Table, own_crs: str | None, progress: Progress
) -> tuple[pd.DataFrame, str | None]:
    rows = table.read_all(limits.MAX_NODES, "nodes", progress)
    ids = as_text(rows["id"])
    if (ids == "").any():
        raise InputError(f"{table.name}, row {ids.index[ids == ''][0]}: the node has no id.")
    x, y = table.numbers(rows["lon"]), table.numbers(rows["lat"])
    crs = choose_crs(table.name, own_crs, table.options.crs, x, y)
    lon, lat = to_degrees(x, y, crs)
    if "stop_only" in rows and (stops := (as_text(rows["stop_only"]).str.lower() == "true")).any():
        sentence = (
            f"{table.name}: routes may pass through {wording.count(stops.sum(), 'stop-only node')}"
        )
        table.notes.append(Note.about("stop_only", sentence, stops.sum(), rows.index[stops]))
    return pd.DataFrame({"id": ids, "lon": lon, "lat": lat, "row": rows.index}), crs


def _read_edges(table: Table, crs: str | None, progress: Progress) -> pd.DataFrame:
    rows = table.read_all(limits.MAX_EDGES, "edges", progress)
    edges = pd.DataFrame({end: as_text(rows[end]) for end in ("source", "target")})
    edges["row"] = rows.index
    if "length" in rows:
        edges["length_m"] = table.numbers(rows["length"])
    elif "length_km" in rows:
        edges["length_m"] = table.numbers(rows["length_km"]) * 1000
    else:
        message = f"{table.name} has no length column, so lengths were measured on the map."
        advice = "Name one with --column edges.length=NAME."
        table.notes.append(
            Note("measured_lengths", message).advising(advice, column="edges.length")
        )
    edges["speed_kph"] = _speeds_kph(table, rows, edges)
    for role in {"name", "road_class"} & set(rows):
        edges[role] = roads.read_names(rows[role])
    if "geometry" in rows:
        edges["shape"] = shapes_to_degrees(_shapes(table, rows["geometry"]), crs)
    return (
        roads.add_ways_back(edges, roads.is_two_way(rows["oneway"])) if "oneway" in rows else edges
    )


def _speeds_kph(table: Table, rows: pd.DataFrame, edges: pd.DataFrame) -> Floats:
    """From the first of these that an edge has: km/h, mph, a travel time."""
    speeds = np.full(len(rows), np.nan)
    if "travel_time" in rows and "length_m" in edges:
        times_s = table.numbers(rows["travel_time"])
        speeds = roads.speeds_from_times(edges["length_m"].to_numpy(), times_s)
    for role, factor in (("speed_mph", roads.KPH_PER_MPH), ("speed_kph", 1.0)):
        if role in rows:
            plain = table.numbers(rows[role]) * factor
            stated = np.where(np.isnan(plain), roads.read_speeds(rows[role]), plain)
            speeds = np.where(np.isnan(stated), speeds, stated)
    return speeds


def _shapes(table: Table, written: pd.Series) -> np.ndarray:
    shapes = roads.read_shapes(written)
    if (bad := shapely.is_missing(shapes) & ~is_gap(written)).any():
        edges = wording.count(bad.sum(), "edge")
        sentence = f"{table.name}: drew {edges} straight, for want of a readable line"
        table.notes.append(Note.about("bad_geometry", sentence, bad.sum(), written.index[bad]))
    return shapes


def _is_swapped(nodes: pd.DataFrame, edges: pd.DataFrame) -> bool:
    """Whether the latitudes are impossible, or the lengths fit only the mirrored map."""
    if (nodes["lat"].abs() > 90).mean() > 0.5:
        return bool((nodes["lon"].abs() <= 90).mean() > 0.5)
    if "length_m" not in edges or len(edges) < 8:
        return False
    sample = edges.iloc[:: len(edges) // 2000 + 1]
    places = nodes.drop_duplicates("id").set_index("id")
    ends = [places.reindex(sample[end]) for end in ("source", "target")]

    def misfit(x: str, y: str) -> float:
        apart_m = Geod(ellps="WGS84").inv(
            *(end[axis].to_numpy() for end in ends for axis in (x, y))
        )[2]
        return float(
            ((sample["length_m"] - apart_m).abs() / sample["length_m"].abs()).quantile(0.6)
        )

    return misfit("lat", "lon") < 0.02 and misfit("lon", "lat") > 0.1

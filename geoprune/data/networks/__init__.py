"""Street networks, from whichever kind of source holds them."""

import os
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from geoprune.data.files import (
    PACKED,
    File,
    copy_xml_as_utf8,
    describe,
    files_by_kind,
    files_in,
    first_bytes,
    kind_of,
    marked_encoding,
    open_unpacked,
    read_json,
)
from geoprune.data.layers import has_geometry
from geoprune.data.matsim.folder import network_in
from geoprune.data.matsim.network import read_matsim_network
from geoprune.data.networks.centrelines import read_centrelines
from geoprune.data.networks.download import Area, download_streets
from geoprune.data.networks.geopackage import graph_layers, read_graph_layers
from geoprune.data.networks.graphml import read_graphml
from geoprune.data.networks.node_edge_tables import (
    find_network_files,
    has_node_and_edge_tables,
    is_node_or_edge_table,
    read_node_edge_tables,
)
from geoprune.data.networks.node_link import read_node_link
from geoprune.data.networks.osm import read_osm, read_overpass_json
from geoprune.data.networks.osmnx_graph import read_graph
from geoprune.data.options import ReadOptions
from geoprune.data.streets import StreetData
from geoprune.data.trips.spotting import seems_trips, trips_among
from geoprune.errors import InputError
from geoprune.progress import Progress, silent

__all__ = ["Area", "holds_centrelines", "read_streets"]

_EXPECTED = (
    "GraphML, node-link JSON, .osm, .osm.pbf, MATSim's network.xml, lines in GeoJSON, GeoParquet, "
    "a shapefile or a GeoPackage, or a folder or zip with nodes.csv and edges.csv"
)


def read_streets(source: Any, options: ReadOptions, progress: Progress = silent) -> StreetData:
    """Read a `source`: a path, an Area or an OSMnx graph.

    `options` settle what its files do not say, and `progress` is told of each step.
    Raises InputError if it is no usable network.

    >>> import networkx
    >>> graph = networkx.Graph([(1, 2)])
    >>> graph.add_nodes_from([(1, {"x": 4.35, "y": 52.01}), (2, {"x": 4.36, "y": 52.01})])
    >>> read_streets(graph, ReadOptions()).network.length_m.round().tolist()
    [686.0, 686.0]
    """
    options = replace(options)  # With a new record of which of them are used.
    return replace(_read_source(source, options, progress), used=frozenset(options.used))


def _read_source(source: Any, options: ReadOptions, progress: Progress) -> StreetData:
    if isinstance(source, Area):
        name = str(source).partition(",")[0] if source.place else str(source)
        return replace(download_streets(source, progress), name=name)
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if path.is_file() and is_node_or_edge_table(path.name):
            may_be_whole = path.suffix in (".zip", ".parquet")
            is_half = not may_be_whole or has_node_and_edge_tables(files_in(path.parent))
            path = path.parent if is_half else path
        streets = _read_path(path, options, progress)
        name = path.resolve().name.partition(".")[0]
        return replace(streets, name=name or StreetData.name, spare_trips=trips_among(path))
    if hasattr(source, "is_directed"):
        return read_graph(source, options)
    raise InputError(
        f"A network is a path, an Area or an OSMnx graph, not {type(source).__name__}."
    )


def holds_centrelines(path: Path) -> bool:
    """Whether the file, folder or zip at `path` is to be read as a layer of lines."""
    kind = "folder" if path.is_dir() else kind_of(first_bytes(path, _EXPECTED))
    if kind in ("folder", "zip"):
        names = files_in(path)
        shapefile = any(name.lower().endswith(".shp") for name in names)
        return shapefile and not has_node_and_edge_tables(names)
    if kind == "geopackage":
        return graph_layers(path, {}) is None
    return kind in ("shapefile", "JSON") or (kind == "parquet" and has_geometry(path))


def _read_path(path: Path, options: ReadOptions, progress: Progress) -> StreetData:
    kind = "folder" if path.is_dir() else kind_of(first_bytes(path, _EXPECTED))
    member = None
    if kind in ("folder", "zip"):
        if holds_centrelines(path):
            return read_centrelines(path, options, progress)
        names = files_in(path)
        if kind == "folder" or len(names) != 1 or is_node_or_edge_table(names[0]):
            return _read_folder(path, names, options, progress)
        member = names[0]
    if kind == "zip" or kind in PACKED:
        with tempfile.TemporaryDirectory() as scratch:
            unpacked = Path(scratch, PurePosixPath(member).name if member else path.stem)
            progress(f"Unpacking {path.name}", None)
            with open_unpacked(path, member) as content, unpacked.open("wb") as copy:
                shutil.copyfileobj(content, copy)
            return _read_file(unpacked, options, progress)
    return _read_file(path, options, progress)


def _read_folder(
    path: Path, names: list[str], options: ReadOptions, progress: Progress
) -> StreetData:
    """A folder or a zip."""
    if not has_node_and_edge_tables(names):
        if network := network_in(path):
            return replace(read_matsim_network(network, options, progress), folder=path)
        if sumo := files_by_kind(path).get("SUMO network"):
            raise _convert_sumo(sumo[0].name)
    return read_node_edge_tables(find_network_files(path), options, progress)


def _read_file(path: Path, options: ReadOptions, progress: Progress) -> StreetData:
    head = first_bytes(path, _EXPECTED)
    match kind := kind_of(head):
        case "osm" if encoding := marked_encoding(head) or options.encoding:
            options.use("encoding")
            with tempfile.TemporaryDirectory() as scratch:
                copy_xml_as_utf8(path, encoding, copy := Path(scratch, path.name))
                return read_osm(copy, options.but(encoding=None), progress)
        case "osm" | "pbf":
            return read_osm(path, options, progress)
        case "graphml":
            return read_graphml(path, options, progress)
        case "MATSim network":
            return read_matsim_network(File(path), options, progress)
        case "geopackage" if layers := graph_layers(path, options.columns):
            return read_graph_layers(path, layers, options, progress)
        case "node-link JSON":
            return read_node_link(path, options)
        case "Overpass JSON":
            return read_overpass_json(read_json(path), path.name)
        case "geopackage" | "shapefile" | "JSON":
            return read_centrelines(path, options, progress)
        case "parquet" if has_geometry(path):
            return read_centrelines(path, options, progress)
        case "SUMO network":
            raise _convert_sumo(path.name)
    if kind == "MATSim plans" or seems_trips(File(path)):
        what = describe(kind) if kind == "MATSim plans" else "a table of trips"
        problem = f"{path.name} is {what}. Expected a network: {_EXPECTED}."
        raise InputError(problem, advice="Give trips with --trips.", option="--trips")
    raise InputError(f"{path.name} is {describe(kind)}. Expected a network: {_EXPECTED}.")


def _convert_sumo(file: str) -> InputError:
    return InputError(
        f"{file} is a SUMO network, which is not read. Convert it with SUMO's own netconvert "
        "--sumo-net-file NET.xml --keep-edges.by-vclass passenger --matsim-output network.xml, "
        "and read that."
    )

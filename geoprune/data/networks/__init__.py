"""Street networks, from whichever kind of source holds them."""

import os
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from geoprune.data.files import (
    PACKED,
    copy_xml_as_utf8,
    describe,
    first_bytes,
    kind_of,
    marked_encoding,
    open_unpacked,
    zip_members,
)
from geoprune.data.networks.download import Area, download_streets
from geoprune.data.networks.geopackage import read_geopackage
from geoprune.data.networks.graphml import read_graphml
from geoprune.data.networks.node_edge_tables import (
    find_network_files,
    is_node_or_edge_table,
    read_node_edge_tables,
)
from geoprune.data.networks.osm import read_osm
from geoprune.data.networks.osmnx_graph import read_graph
from geoprune.data.options import ReadOptions
from geoprune.data.streets import Streets
from geoprune.errors import InputError
from geoprune.progress import Progress, silent

__all__ = ["Area", "read_streets"]

_EXPECTED = "GraphML, a GeoPackage, .osm, .osm.pbf, or a folder or zip with nodes.csv and edges.csv"
_READERS = {
    "graphml": read_graphml,
    "geopackage": read_geopackage,
    "osm": read_osm,
    "pbf": read_osm,
}


def read_streets(source: Any, options: ReadOptions, progress: Progress = silent) -> Streets:
    """Read a path, an Area or an OSMnx graph. Raises InputError if it is no usable network."""
    if isinstance(source, Area):
        name = str(source).partition(",")[0] if source.place else str(source)
        return replace(download_streets(source, progress), name=name)
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if path.is_file() and is_node_or_edge_table(path.name):
            path = path.parent
        name = path.resolve().name.partition(".")[0]
        return replace(_read_path(path, options, progress), name=name or Streets.name)
    if hasattr(source, "is_directed"):
        return read_graph(source, options)
    raise InputError(
        f"A network is a path, an Area or an OSMnx graph, not {type(source).__name__}."
    )


def _read_path(path: Path, options: ReadOptions, progress: Progress) -> Streets:
    if path.is_dir():
        return read_node_edge_tables(find_network_files(path), options, progress)
    kind = kind_of(first_bytes(path, _EXPECTED))
    member = None
    if kind == "zip":
        members = zip_members(path)
        if len(members) != 1 or is_node_or_edge_table(members[0]):
            return read_node_edge_tables(find_network_files(path), options, progress)
        member = members[0]
    if kind == "zip" or kind in PACKED:
        with tempfile.TemporaryDirectory() as scratch:
            unpacked = Path(scratch, PurePosixPath(member).name if member else path.stem)
            progress(f"Unpacking {path.name}", None)
            with open_unpacked(path, member) as content, unpacked.open("wb") as copy:
                shutil.copyfileobj(content, copy)
            return _read_file(unpacked, options, progress)
    return _read_file(path, options, progress)


def _read_file(path: Path, options: ReadOptions, progress: Progress) -> Streets:
    head = first_bytes(path, _EXPECTED)
    kind = kind_of(head)
    if kind not in _READERS:
        raise InputError(f"{path.name} is {describe(kind)}. Expected a network: {_EXPECTED}.")
    if kind == "osm" and (encoding := marked_encoding(head) or options.encoding):
        with tempfile.TemporaryDirectory() as scratch:
            copy_xml_as_utf8(path, encoding, copy := Path(scratch, path.name))
            return read_osm(copy, replace(options, encoding=None), progress)
    return _READERS[kind](path, options, progress)

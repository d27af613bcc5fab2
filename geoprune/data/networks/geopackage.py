"""A GeoPackage with a layer of nodes and a layer of edges: OSMnx's, pyrosm's or anyone's."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd
import shapely

from geoprune import limits
from geoprune.data.layers import geopackage_layers, layer_columns, read_layer
from geoprune.data.networks.edge_columns import EDGES
from geoprune.data.networks.node_edge_tables import NODES, streets_from_tables
from geoprune.data.networks.osmnx_graph import streets_from_attributes
from geoprune.data.options import ReadOptions
from geoprune.data.streets import OSM_CREDIT, StreetData
from geoprune.data.tables.frame import FrameTable
from geoprune.progress import Progress


def graph_layers(path: Path, columns: Mapping[str, str]) -> tuple[str, str] | None:
    """The layers of nodes and of edges at `path`, if the edges name their nodes.

    `columns` are the user's choices.
    """
    layers = geopackage_layers(path)
    nodes = _layer_called("nodes?", [name for name in layers if layers[name]])
    edges = _layer_called("edges?|links?", [name for name in layers if layers[name]])
    if nodes is None or edges is None:
        return None
    has_ends = {"source", "target"} <= set(EDGES.match(layer_columns(path, edges), columns))
    has_ids = "id" in NODES.match(layer_columns(path, nodes), columns)
    return (nodes, edges) if has_ends and has_ids else None


def read_graph_layers(
    path: Path, layers: tuple[str, str], options: ReadOptions, progress: Progress
) -> StreetData:
    """Read the `layers` that `graph_layers` found at `path` by `options`, telling `progress`."""
    progress(f"Reading {path.name}", None)
    points = read_layer(path, layers[0], limits.MAX_NODES, "nodes")
    lines = read_layer(path, layers[1], limits.MAX_EDGES, "edges")
    if points.crs is not None and lines.crs is not None:
        lines = lines.to_crs(points.crs)
    crs = points.crs and points.crs.to_wkt()
    x, y = shapely.get_x(points.geometry.array), shapely.get_y(points.geometry.array)
    edges = pd.DataFrame(lines).assign(geometry=lines.geometry.to_numpy())
    # Only OSMnx has `key`, and a row for each direction unless it also has `from` and `to`.
    if "osmid" in points and {"u", "v"} <= set(lines) and {"key", "osmid"} & set(lines):
        nodes = pd.DataFrame({"id": points["osmid"], "x": x, "y": y, "row": points["row"]})
        directed = not {"from", "to"} <= set(lines)
        return streets_from_attributes(path.name, nodes, edges, options, directed=directed, crs=crs)
    nodes = pd.DataFrame(points).assign(lon=x, lat=y).set_index("row")
    streets = streets_from_tables(
        FrameTable(path.name, nodes, NODES, options),
        FrameTable(path.name, edges.set_index("row"), EDGES, options),
        stated={"crs": crs or ""},
        are_streets=True,
        progress=progress,
    )
    return replace(streets, credit=OSM_CREDIT) if "osm_type" in lines else streets


def _layer_called(pattern: str, names: list[str]) -> str | None:
    for loosely in ("", r"(.*[\W_])?"):
        if fits := [name for name in names if re.fullmatch(f"{loosely}({pattern})", name.lower())]:
            return fits[0] if len(fits) == 1 else None
    return None

"""A GeoPackage as OSMnx saves it, directed or not."""

from pathlib import Path

import pandas as pd
import shapely

from geoprune import limits
from geoprune.data.layers import geopackage_layers, read_layer
from geoprune.data.networks.osmnx_graph import streets_from_attributes
from geoprune.data.options import ReadOptions
from geoprune.data.streets import Streets
from geoprune.errors import InputError
from geoprune.progress import Progress


def read_geopackage(path: Path, options: ReadOptions, progress: Progress) -> Streets:
    """Read the layers "nodes" and "edges"."""
    layers = geopackage_layers(path)
    if not {"nodes", "edges"} <= set(layers):
        raise InputError(
            f"{path.name} has the layers {', '.join(layers) or '(none)'}. Expected nodes and "
            "edges, as OSMnx's save_graph_geopackage writes."
        )
    progress(f"Reading {path.name}", None)
    points = read_layer(path, "nodes", limits.MAX_NODES, "nodes")
    lines = read_layer(path, "edges", limits.MAX_EDGES, "edges")
    if "osmid" not in points or not {"u", "v"} <= set(lines):
        raise InputError(f"{path.name}: expected osmid on its nodes and u and v on its edges.")
    if points.crs is not None and lines.crs is not None:
        lines = lines.to_crs(points.crs)
    x, y = shapely.get_x(points.geometry.array), shapely.get_y(points.geometry.array)
    return streets_from_attributes(
        path.name,
        pd.DataFrame({"id": points["osmid"], "x": x, "y": y, "row": points["row"]}),
        pd.DataFrame(lines).assign(geometry=lines.geometry.to_numpy()),
        options,
        directed=not {"from", "to"} <= set(lines),
        crs=points.crs and points.crs.to_wkt(),
    )

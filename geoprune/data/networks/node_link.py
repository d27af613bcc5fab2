"""A graph as the node-link JSON of NetworkX."""

from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from geoprune import limits
from geoprune.data.files import read_json
from geoprune.data.networks.osmnx_graph import streets_from_attributes
from geoprune.data.options import ReadOptions
from geoprune.data.streets import StreetData
from geoprune.errors import InputError


def read_node_link(path: Path, options: ReadOptions) -> StreetData:
    """Read the graph at `path` by `options`. Rows count its nodes, and its edges, from 1."""
    graph = read_json(path)
    try:
        links = graph["links" if "links" in graph else "edges"]
        limits.check_limit(len(graph["nodes"]), limits.MAX_NODES, "nodes")
        limits.check_limit(len(links), limits.MAX_EDGES, "edges")
        nodes = pd.DataFrame(_node(one) | {"row": at} for at, one in enumerate(graph["nodes"], 1))
        edges = pd.DataFrame(_edge(one) | {"row": at} for at, one in enumerate(links, 1))
        crs = dict(graph.get("graph") or {}).get("crs")
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"{path.name} is not node-link JSON as NetworkX writes it: nodes that each have an "
            "id, and edges that each have a source and a target."
        ) from error
    directed = bool(graph.get("directed"))
    return streets_from_attributes(
        path.name, nodes, edges, options, directed=directed, crs=crs and str(crs)
    )


def _node(node: dict[str, Any]) -> dict[str, Any]:
    place = dict(zip("xy", node.get("pos") or (), strict=False)) if "x" not in node else {}
    return {**node, **place, "id": str(node["id"])}


def _edge(edge: dict[str, Any]) -> dict[str, Any]:
    edge = {**edge, "u": str(edge["source"]), "v": str(edge["target"])}
    if isinstance(line := edge.get("geometry"), dict):
        edge["geometry"] = shapely.geometry.shape(line)
    elif isinstance(line, list):
        edge["geometry"] = shapely.LineString(line)
    return edge

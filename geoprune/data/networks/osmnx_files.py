"""The files that any version of OSMnx saves: GraphML, and a GeoPackage, directed or not.

GraphML is streamed, since NetworkX would hold the whole document, merge nodes that share an id,
and invent those that only an edge names, all without a word or a line number.
"""

from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from geoprune import limits
from geoprune.data.layers import geopackage_layers, read_layer
from geoprune.data.networks.osmnx_graph import (
    EDGE_ATTRIBUTES,
    NODE_ATTRIBUTES,
    streets_from_attributes,
)
from geoprune.data.options import ReadOptions
from geoprune.data.streets import StreetData
from geoprune.data.xml_stream import XmlReader
from geoprune.errors import InputError
from geoprune.progress import Progress

_WANTED = {*NODE_ATTRIBUTES, *EDGE_ATTRIBUTES, "crs"}


def read_graphml(path: Path, options: ReadOptions, progress: Progress) -> StreetData:
    """Read the GraphML at `path` by `options`, telling `progress`. Its rows are its lines."""
    document = _GraphmlXml(path)
    document.read(options, progress)
    nodes, edges = document.table("node"), document.table("edge")
    return streets_from_attributes(
        path.name, nodes, edges, options, directed=document.directed, crs=document.graph.get("crs")
    )


def is_osmnx_geopackage(path: Path) -> bool:
    """Whether the GeoPackage at `path` has the layers that `read_geopackage` reads."""
    return {"nodes", "edges"} <= set(geopackage_layers(path))


def read_geopackage(path: Path, options: ReadOptions, progress: Progress) -> StreetData:
    """Read the layers "nodes" and "edges" at `path` by `options`, telling `progress`."""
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


class _GraphmlXml(XmlReader):
    """Collects the wanted attributes as the parser meets them."""

    def _begin(self) -> None:
        self.graph: dict[str, Any] = {}
        self.nodes: list[dict[str, Any]] = []
        self.edges: list[dict[str, Any]] = []
        self.directed = True
        self._names: dict[str | None, str] = {}
        self._defaults: dict[str, dict[str, str]] = {}
        self._owner = self.graph
        self._name: str | None = None

    def table(self, kind: str) -> pd.DataFrame:
        """The nodes or the edges, with each key's default where they have no value."""
        defaults = {**self._defaults.get("all", {}), **self._defaults.get(kind, {})}
        return pd.DataFrame(
            defaults | item for item in (self.nodes if kind == "node" else self.edges)
        )

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        row = self.line
        if tag == "data":
            self._name = self._names.get(attributes.get("key"))
        if tag in ("data", "default"):
            if self._name in _WANTED:
                self.keep_text()
        elif tag == "node":
            self._owner = {"id": attributes.get("id"), "row": row}
            self.nodes.append(self._owner)
            limits.check_limit(len(self.nodes), limits.MAX_NODES, "nodes")
        elif tag == "edge":
            self._owner = {"u": attributes.get("source"), "v": attributes.get("target"), "row": row}
            self.edges.append(self._owner)
            limits.check_limit(len(self.edges), limits.MAX_EDGES, "edges")
        elif tag == "key":
            self._name = self._names[attributes.get("id")] = attributes.get("attr.name", "")
            self._owner = self._defaults.setdefault(attributes.get("for", "all"), {})
        elif tag == "graph":
            self._owner, self.directed = self.graph, attributes.get("edgedefault") != "undirected"

    def end(self, tag: str) -> None:
        if tag in ("data", "default") and self._name in _WANTED:
            self._owner[self._name] = self.text()
        elif tag in ("node", "edge"):
            self._owner = self.graph

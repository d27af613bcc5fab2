"""GraphML, as any version of OSMnx saves it.

It is streamed, since NetworkX would hold the whole document, merge nodes that share an id,
and invent those that only an edge names, all without a word or a line number.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from geoprune import limits
from geoprune.data.networks.osmnx_graph import (
    EDGE_ATTRIBUTES,
    NODE_ATTRIBUTES,
    report_unread,
    streets_from_attributes,
)
from geoprune.data.options import ReadOptions
from geoprune.data.streets import StreetData
from geoprune.data.xml_stream import XmlReader
from geoprune.progress import Progress

_WANTED = {*NODE_ATTRIBUTES, *EDGE_ATTRIBUTES, "crs"}


def read_graphml(path: Path, options: ReadOptions, progress: Progress) -> StreetData:
    """Read the GraphML at `path` by `options`, telling `progress`. Its rows are its lines."""
    document = _GraphmlXml(path)
    document.read(options, progress)
    nodes, edges = document.table("node"), document.table("edge")
    streets = streets_from_attributes(
        path.name, nodes, edges, options, directed=document.directed, crs=document.graph.get("crs")
    )
    return replace(streets, notes=(*report_unread(path.name, document.unwanted), *streets.notes))


class _GraphmlXml(XmlReader):
    """Collects the wanted attributes as the parser meets them."""

    def _begin(self) -> None:
        self.graph: dict[str, Any] = {}
        self.nodes: list[dict[str, Any]] = []
        self.edges: list[dict[str, Any]] = []
        self.directed = True
        self.unwanted: list[str] = []
        """The names of the edges' other attributes, whose values are let go."""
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
            if self._name not in _WANTED and attributes.get("for") == "edge":
                self.unwanted.append(self._name)
        elif tag == "graph":
            self._owner, self.directed = self.graph, attributes.get("edgedefault") != "undirected"

    def end(self, tag: str) -> None:
        if tag in ("data", "default") and self._name in _WANTED:
            self._owner[self._name] = self.text()
        elif tag in ("node", "edge"):
            self._owner = self.graph

"""GraphML as any version of OSMnx saves it.

It is streamed, since NetworkX would hold the whole document, merge nodes that share an id, and
invent those that only an edge names, all without a word or a line number.
"""

from pathlib import Path
from typing import Any
from xml.parsers import expat

import pandas as pd

from geoprune import limits
from geoprune.data.files import open_unpacked
from geoprune.data.networks.osmnx_graph import (
    EDGE_ATTRIBUTES,
    NODE_ATTRIBUTES,
    streets_from_attributes,
)
from geoprune.data.options import ReadOptions
from geoprune.data.streets import Streets
from geoprune.errors import InputError
from geoprune.progress import Progress

_WANTED = {*NODE_ATTRIBUTES, *EDGE_ATTRIBUTES, "crs"}


def read_graphml(
    path: Path, options: ReadOptions, progress: Progress, *, cite_rows: bool = True
) -> Streets:
    """Read a GraphML file. Its rows are its lines."""
    document = _Document(path.name)
    with open_unpacked(path) as content:
        try:
            while block := content.read(1 << 22):
                document.parser.Parse(block)
                limits.check_limit(len(document.nodes), limits.MAX_NODES, "nodes")
                limits.check_limit(len(document.edges), limits.MAX_EDGES, "edges")
                progress(f"Reading {path.name}", content.share_read())
            document.parser.Parse(b"", True)
        except InputError:
            raise
        # The last two are for a declared encoding that is unknown, or that expat cannot read.
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise InputError(f"{path.name} is damaged or cut off: {error}.") from error
    nodes, edges = document.table("node"), document.table("edge")
    if not cite_rows:
        nodes, edges = (table.drop(columns="row", errors="ignore") for table in (nodes, edges))
    return streets_from_attributes(
        path.name, nodes, edges, options, directed=document.directed, crs=document.graph.get("crs")
    )


class _Document:
    """Collects the wanted attributes as the parser meets them."""

    def __init__(self, file: str) -> None:
        self._file = file
        self.graph: dict[str, Any] = {}
        self.nodes: list[dict[str, Any]] = []
        self.edges: list[dict[str, Any]] = []
        self.directed = True
        self._names: dict[str | None, str] = {}
        self._defaults: dict[str, dict[str, str]] = {}
        self._owner = self.graph
        self._name: str | None = None
        self._text: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text.append
        self.parser.EntityDeclHandler = self._refuse_entities

    def table(self, kind: str) -> pd.DataFrame:
        """The nodes or the edges, with each key's default where they have no value."""
        defaults = {**self._defaults.get("all", {}), **self._defaults.get(kind, {})}
        return pd.DataFrame(
            defaults | item for item in (self.nodes if kind == "node" else self.edges)
        )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._text.clear()
        row = self.parser.CurrentLineNumber
        if tag == "data":
            self._name = self._names.get(attributes.get("key"))
        elif tag == "node":
            self._owner = {"id": attributes.get("id"), "row": row}
            self.nodes.append(self._owner)
        elif tag == "edge":
            self._owner = {"u": attributes.get("source"), "v": attributes.get("target"), "row": row}
            self.edges.append(self._owner)
        elif tag == "key":
            self._name = self._names[attributes.get("id")] = attributes.get("attr.name", "")
            self._owner = self._defaults.setdefault(attributes.get("for", "all"), {})
        elif tag == "graph":
            self._owner, self.directed = self.graph, attributes.get("edgedefault") != "undirected"

    def _end(self, tag: str) -> None:
        if tag in ("data", "default") and self._name in _WANTED:
            self._owner[self._name] = "".join(self._text).strip()
        elif tag in ("node", "edge"):
            self._owner = self.graph

    def _refuse_entities(self, *_: object) -> None:
        raise InputError(f"{self._file} defines XML entities, which GraphML has no use for.")

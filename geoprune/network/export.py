"""A Network as a NetworkX graph with OSMnx's attributes."""

from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np
import shapely

from geoprune.network.graph import Network

_UNKNOWN_CLASS = "road"
"""OpenStreetMap's word for it. With none at all, an edge would be no road."""


def to_graph(network: Network, name: str) -> nx.MultiDiGraph:
    """In degrees or, if the `network` has no place on Earth, in its own metres."""
    crs = network.crs if network.is_local else "epsg:4326"
    graph = nx.MultiDiGraph(name=name, crs=crs, simplified=True)
    x, y = (network.x, network.y) if network.is_local else (network.lon, network.lat)
    ends = np.column_stack([network.source, network.target])
    streets = np.unique(np.sort(ends), axis=0)
    nodes = {"x": x, "y": y, "street_count": np.bincount(streets.ravel(), minlength=len(network))}
    graph.add_nodes_from(zip(network.node_ids.tolist(), _records(nodes), strict=True))

    shapes, speed_kph, classes = network.shapes, network.speed_kph, network.road_classes
    if shapes is not None and network.is_local:
        shapes = shapely.transform(shapes, network.to_metres, interleaved=False)
    there, back = ends @ [len(network), 1], ends @ [1, len(network)]
    edges = {
        # OSMnx tells two streets between the same corners apart by this, so it must be there.
        "osmid": np.minimum(there, back),
        "length": network.length_m,
        "oneway": ~np.isin(back, there),
        "speed_kph": speed_kph,
        "travel_time": None if speed_kph is None else 3.6 * network.length_m / speed_kph,
        "name": network.names,
        "highway": None if classes is None else np.where(classes == "", _UNKNOWN_CLASS, classes),
        "link_id": network.edge_ids,
        "geometry": shapes,
    }
    graph.add_edges_from(zip(*network.node_ids[ends.T].tolist(), _records(edges), strict=True))
    return graph


def _records(columns: Mapping[str, np.ndarray | None]) -> list[dict[str, Any]]:
    """A dict for each row, of plain Python values and without the gaps."""
    lists = {key: values.tolist() for key, values in columns.items() if values is not None}
    return [
        {key: value for key, value in zip(lists, row, strict=True) if value not in (None, "")}
        for row in zip(*lists.values(), strict=True)
    ]

"""Networks with OSMnx's attributes, whether from a graph in Python, GraphML or a GeoPackage."""

from typing import Any

import numpy as np
import pandas as pd

from geoprune import limits
from geoprune.data.networks import roads
from geoprune.data.options import ReadOptions
from geoprune.data.projection import choose_crs, shapes_to_degrees, to_degrees
from geoprune.data.streets import OSM_CREDIT, Streets
from geoprune.data.tables.numbers import read_numbers
from geoprune.errors import InputError
from geoprune.network.graph import Floats
from geoprune.network.ids import as_text

NODE_ATTRIBUTES = ("x", "y", "lon", "lat")
EDGE_ATTRIBUTES = (
    *("from", "to", "oneway", "length", "speed_kph", "travel_time", "maxspeed"),
    *("name", "highway", "osmid", "geometry"),
)


def read_graph(graph: Any, options: ReadOptions) -> Streets:
    """An OSMnx graph, or any NetworkX graph whose nodes have `x` and `y`. It is left unchanged."""
    limits.check_limit(len(graph), limits.MAX_NODES, "nodes")
    nodes = pd.DataFrame(
        {"id": str(node), **{key: data[key] for key in NODE_ATTRIBUTES if key in data}}
        for node, data in graph.nodes(data=True)
    )
    edges = pd.DataFrame(
        {"u": str(u), "v": str(v), **{key: data[key] for key in EDGE_ATTRIBUTES if key in data}}
        for u, v, data in graph.edges(data=True)
    )
    crs = graph.graph.get("crs")
    return streets_from_attributes(
        "The graph", nodes, edges, options, directed=graph.is_directed(), crs=crs and str(crs)
    )


def streets_from_attributes(
    file: str,
    nodes: pd.DataFrame,
    edges: pd.DataFrame,
    options: ReadOptions,
    *,
    directed: bool,
    crs: str | None,
) -> Streets:
    """`nodes` has `id` and `edges` has `u` and `v`, besides OSMnx's attributes and maybe `row`."""
    if nodes.empty or edges.empty:
        raise InputError(f"{file} has no roads in it. Expected a street network.")
    if {"x", "y"} <= set(nodes):
        x, y = _numbers(nodes, "x"), _numbers(nodes, "y")
    elif {"lon", "lat"} <= set(nodes):
        x, y, crs = _numbers(nodes, "lon"), _numbers(nodes, "lat"), None
    else:
        raise InputError(f"{file}: the nodes have no x and y. Expected a network saved by OSMnx.")
    crs = choose_crs(file, crs, options.crs, x, y)
    lon, lat = to_degrees(x, y, crs)
    places = nodes.filter(["id", "row"]).assign(lon=lon, lat=lat)

    # Once undirected, `u` and `v` are in no order: the way that traffic goes is `from` and `to`.
    has_way = not directed and {"from", "to"} <= set(edges)
    source, target = ("from", "to") if has_way else ("u", "v")
    ways = edges.filter(["row"]).assign(
        source=as_text(edges[source]), target=as_text(edges[target])
    )
    if "length" in edges:
        ways["length_m"] = _numbers(edges, "length")
    ways["speed_kph"] = _speeds_kph(edges)
    for attribute, column in (("name", "name"), ("highway", "road_class")):
        if attribute in edges:
            ways[column] = roads.read_names(edges[attribute])
    if "geometry" in edges:
        ways["shape"] = shapes_to_degrees(roads.read_shapes(edges["geometry"]), crs)
    if has_way and "oneway" in edges:
        ways = roads.add_ways_back(ways, roads.is_two_way(edges["oneway"]))
    elif not directed:
        if "oneway" in edges and not roads.is_two_way(edges["oneway"].dropna()).all():
            raise InputError(
                f"{file} is undirected and has one-way roads, but does not say which way they "
                "go. Save the graph as directed."
            )
        ways = roads.add_ways_back(ways, np.ones(len(ways), bool))
    credit = OSM_CREDIT if {"osmid", "highway"} & set(edges) else ""
    return Streets.build(places, ways, file, crs=crs, credit=credit)


def _numbers(table: pd.DataFrame, column: str) -> Floats:
    values = table.get(column, pd.Series(np.nan, index=table.index))
    return read_numbers(values, column, "point")


def _speeds_kph(edges: pd.DataFrame) -> Floats:
    """From the first of these that an edge has: OSMnx's speed, a travel time, a speed limit."""
    speeds = roads.speeds_from_times(_numbers(edges, "length"), _numbers(edges, "travel_time"))
    if "speed_kph" in edges:
        stated = roads.read_speeds(edges["speed_kph"])
        speeds = np.where(np.isnan(stated), speeds, stated)
    if "maxspeed" in edges:
        speeds = np.where(np.isnan(speeds), roads.read_speeds(edges["maxspeed"]), speeds)
    return speeds

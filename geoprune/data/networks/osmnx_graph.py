"""Networks with OSMnx's attributes, whether from a graph in Python, GraphML or a GeoPackage."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice, product
from typing import Any

import numpy as np
import pandas as pd

from geoprune import limits, wording
from geoprune.data.networks import one_way, osm_tags, roads
from geoprune.data.options import ReadOptions
from geoprune.data.projection import choose_crs, shapes_to_degrees, to_degrees
from geoprune.data.streets import OSM_CREDIT, StreetData
from geoprune.data.tables import Layout
from geoprune.data.tables.numbers import read_numbers
from geoprune.data.units import UnitCheck
from geoprune.errors import InputError
from geoprune.network.graph import Floats
from geoprune.network.ids import as_text
from geoprune.notes import Note

NODE_ATTRIBUTES = ("x", "y", "lon", "lat", *osm_tags.NODE_KEYS)
EDGE_ATTRIBUTES = (
    *("from", "to", "reversed", "length", "speed_kph", "speed_kmph", "travel_time", "maxspeed"),
    *("name", "osmid", "geometry", *osm_tags.WAY_KEYS),
)
_TRUE, _FALSE = ("true", "1"), ("false", "0")
_ALL_ONEWAY = (
    "has a single edge for a two-way street, as OSMnx saves it with all_oneway. Each was given "
    "its way back."
)
_UNREAD = Layout(
    expected="a graph",
    names={},
    needs=((),),
    unread={
        "allow|restrict|closed|^(modes?|class|fclass|subtype|facilitytype)$": (
            "Roads are left out only by OpenStreetMap's tags"
        )
    },
)


def read_graph(graph: Any, options: ReadOptions) -> StreetData:
    """Read by `options` a NetworkX `graph` whose nodes have `x` and `y`. It is left unchanged."""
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
    streets = streets_from_attributes(
        "The graph", nodes, edges, options, directed=graph.is_directed(), crs=crs and str(crs)
    )
    names = sorted({str(key) for _, _, data in graph.edges(data=True) for key in data})
    return replace(streets, notes=(*report_unread("The graph", names), *streets.notes))


def report_unread(file: str, names: Iterable[str]) -> list[Note]:
    """Name those of the attributes of a `file`'s edges, by their `names`, that would matter.

    >>> report_unread("a.graphml", ["access", "allowed_uses"])[0].message[:38]
    'a.graphml: "allowed_uses" is not used.'
    """
    return _UNREAD.report_unread(file, [name for name in names if name not in EDGE_ATTRIBUTES], {})


def streets_from_attributes(
    file: str,
    nodes: pd.DataFrame,
    edges: pd.DataFrame,
    options: ReadOptions,
    *,
    directed: bool,
    crs: str | None,
) -> StreetData:
    """The streets of a `file`'s graph, `directed` or not, in its own `crs` or that of `options`.

    `nodes` has `id` and `edges` has `u` and `v`, besides OSMnx's attributes and maybe `row`.
    """
    if nodes.empty or edges.empty:
        raise InputError(f"{file} has no roads in it. Expected a street network.")
    if {"x", "y"} <= set(nodes):
        x, y = _numbers(nodes, "x"), _numbers(nodes, "y")
    elif {"lon", "lat"} <= set(nodes):
        x, y, crs = _numbers(nodes, "lon"), _numbers(nodes, "lat"), None
    else:
        raise InputError(f"{file}: the nodes have no x and y. Expected a network as OSMnx has it.")
    crs = choose_crs(file, crs, options, x, y)
    lon, lat = to_degrees(x, y, crs)
    places = nodes.filter(["id", "row"]).assign(lon=lon, lat=lat)

    # Once undirected, `u` and `v` are in no order: the way that traffic goes is `from` and `to`.
    has_way = not directed and {"from", "to"} <= set(edges)
    source, target = ("from", "to") if has_way else ("u", "v")
    ways = edges.filter(["row"]).assign(
        source=as_text(edges[source]), target=as_text(edges[target])
    )
    notes = report_unread(file, map(str, edges))
    check = UnitCheck(file, places, ways, crs, options, notes)
    if "length" in edges:
        ways["length_m"] = check.metres(_numbers(edges, "length"))
    for attribute, column in (("name", "name"), ("highway", "road_class")):
        if attribute in edges:
            ways[column] = roads.read_names(edges[attribute])
    if "geometry" in edges:
        ways["shape"] = shapes_to_degrees(roads.read_shapes(edges["geometry"]), crs)
    ways["speed_kph"] = _speeds_kph(edges, check)

    if directed and _has_raw_tags(edges) and not one_way.lists_both_ways(ways):
        directed, has_way = False, True
        notes.append(Note("all_oneway", f"{file} {_ALL_ONEWAY}"))
    drawn = _drawn_ways(file, edges, options, notes, directed=directed, has_way=has_way)
    allowed = _allowed_ways(edges, drawn)
    notes += one_way.report_closed(file, allowed == one_way.CLOSED, ways.get("row"), "edge")
    notes += _report_implied(file, edges)
    is_open = allowed != one_way.CLOSED
    allowed[_at_barriers(file, nodes, ways, is_open, notes)] = one_way.CLOSED
    kept = one_way.orient(ways, allowed)
    # A node that only footpaths reach was never part of the streets.
    ids = as_text(places["id"])
    places = places[_touches(ids, kept) | ~_touches(ids, ways)]
    credit = OSM_CREDIT if {"osmid", "highway"} & set(edges) else ""
    return StreetData.build(places, kept, file, notes=notes, crs=crs, credit=credit)


def _has_raw_tags(edges: pd.DataFrame) -> bool:
    """Whether `oneway` is OpenStreetMap's own tag, where OSMnx usually puts True or False."""
    oneway, against = (as_text(edges.get(key, pd.Series([""]))) for key in ("oneway", "reversed"))
    if oneway.str.contains("False").any() or (oneway == "True").all():
        return False
    partly_tagged = oneway.eq("yes").any() and oneway.eq("").any()
    return bool(oneway.eq("no").any() or partly_tagged or (against == "False").all())


def _touches(ids: pd.Series, ways: pd.DataFrame) -> pd.Series:
    return ids.isin(ways["source"]) | ids.isin(ways["target"])


def _drawn_ways(
    file: str,
    edges: pd.DataFrame,
    options: ReadOptions,
    notes: list[Note],
    *,
    directed: bool,
    has_way: bool,
) -> one_way.Ways:
    """The directions that the graph itself gives to each edge."""
    if directed:
        return np.full(len(edges), one_way.FORWARD)
    tags = edges.reindex(columns=["oneway", "highway", "junction"]).apply(as_text)
    values = tags["oneway"].set_axis(edges.get("row", edges.index))
    if has_way and "osmid" in edges:
        # OSMnx has turned these roads already.
        values = values.str.replace(r"-1|\breverse\b", "yes", regex=True)
    blank = roads.implied_ways(tags["highway"], tags["junction"]) if has_way else one_way.BOTH
    ways = one_way.read_ways(
        values, file, options, [] if (values == "").all() else notes, blank=blank
    )
    if not has_way and np.isin(ways, (one_way.FORWARD, one_way.BACKWARD)).any():
        raise InputError(
            f"{file} is undirected and has one-way roads, but does not say which way they "
            "go. Save the graph as directed."
        )
    return ways


def _allowed_ways(edges: pd.DataFrame, drawn: one_way.Ways) -> one_way.Ways:
    """What is left of the `drawn` directions under the rules for OpenStreetMap's tags."""
    tags = edges.filter([*osm_tags.WAY_KEYS, "reversed"]).apply(as_text)
    at, kinds = pd.MultiIndex.from_frame(tags.assign(drawn=drawn)).factorize()
    allowed = [_allowed(dict(zip(tags, kind[:-1], strict=True)), kind[-1]) for kind in kinds]
    ways = np.array(allowed, np.int64)[at]
    if "highway" in tags and "osmid" in edges and (tags["highway"] != "").any():
        # A way of OpenStreetMap's that is no highway: a ferry, a railway, a building's wall.
        ways[((tags["highway"] == "") & (as_text(edges["osmid"]) != "")).to_numpy()] = (
            one_way.CLOSED
        )
    return ways


def _allowed(attributes: dict[str, str], drawn: int) -> int:
    """One edge's directions. It may be several ways merged, and is as open as the least of them."""
    oneway, against = attributes.pop("oneway", ""), attributes.pop("reversed", "").lower()
    if oneway.lower() == "reversible":
        return one_way.CLOSED
    # OSMnx has turned a one-way edge already. It also writes False where there was no tag, so
    # only `reversed` can show which half of a motorway should not be there.
    knows_side = against in _TRUE + _FALSE
    if oneway.lower() in _TRUE and knows_side:
        attributes["oneway"], against = "yes", "false"
    elif not (knows_side and oneway.lower() in (*_FALSE, "")):
        attributes["oneway"] = "no"
    values = {key: roads.listed(value) for key, value in attributes.items() if value}
    ways = one_way.BOTH
    for choice in islice(product(*values.values()), 1000):
        ways &= osm_tags.open_ways(dict(zip(values, choice, strict=True)))
    if not knows_side:
        return drawn if ways else one_way.CLOSED
    if against in _TRUE:
        ways = {one_way.FORWARD: one_way.BACKWARD, one_way.BACKWARD: one_way.FORWARD}.get(
            ways, ways
        )
    return ways if attributes.get("oneway") == "yes" else ways & drawn


def _report_implied(file: str, edges: pd.DataFrame) -> list[Note]:
    tags = edges.reindex(columns=["oneway", "reversed", "highway", "junction"]).apply(as_text)
    unmarked = tags[
        tags["oneway"].str.lower().isin(_FALSE) & tags["reversed"].str.lower().isin(_TRUE + _FALSE)
    ]
    kinds = unmarked.value_counts(["highway", "junction"])
    count = sum(
        size
        for (highway, junction), size in kinds.items()
        if osm_tags.implied_ways({"highway": highway, "junction": junction}) != one_way.BOTH
    )
    sentence = (
        f"{file}: took {wording.count(count, 'edge')} of motorways and roundabouts to be one-way, "
        "as OSMnx writes the same for a missing oneway tag and for oneway=no"
    )
    return [Note.about("implied_oneway", sentence, count)] if count else []


def _at_barriers(
    file: str, nodes: pd.DataFrame, ways: pd.DataFrame, is_open: np.ndarray, notes: list[Note]
) -> np.ndarray:
    """Which edges lead to a barrier that stands between two roads."""
    if "barrier" not in nodes:
        return np.zeros(len(ways), bool)
    marked = nodes[as_text(nodes["barrier"]) != ""]
    tags = marked.filter(osm_tags.NODE_KEYS).apply(as_text).to_dict("records")
    blocks = [
        osm_tags.blocks_cars({key: value for key, value in one.items() if value}) for one in tags
    ]
    ends = ways.loc[is_open, ["source", "target"]]
    pairs = pd.concat([ends, ends.set_axis(["target", "source"], axis="columns")]).drop_duplicates()
    ids = as_text(marked["id"])[blocks]
    ids = ids[ids.isin(pairs["source"][pairs["source"].duplicated()])]
    if len(ids):
        message = f"{file}: cut the roads at {wording.count(len(ids), 'barrier')} closed to cars."
        notes.append(Note("barriers", message, len(ids)))
    return (ways["source"].isin(ids) | ways["target"].isin(ids)).to_numpy()


def _numbers(table: pd.DataFrame, column: str) -> Floats:
    values = table.get(column, pd.Series(np.nan, index=table.index))
    return read_numbers(values, column, "point")


def _speeds_kph(edges: pd.DataFrame, check: UnitCheck) -> Floats:
    """From the first of these that an edge has: OSMnx's speed, a travel time, a speed limit."""
    speeds = np.full(len(edges), np.nan)
    if "travel_time" in edges:
        ways = check.edges
        length_m = ways["length_m"].to_numpy() if "length_m" in ways else check.on_map_m(ways)
        speeds = check.kph_from_times(length_m, _numbers(edges, "travel_time"))
    for name in edges.filter(["speed_kmph", "speed_kph"]):
        stated = check.kph(roads.read_speeds(edges[name]), "km/h")
        speeds = np.where(np.isnan(stated), speeds, stated)
    if "maxspeed" in edges:
        speeds = np.where(np.isnan(speeds), roads.read_speeds(edges["maxspeed"]), speeds)
    return speeds

import bz2
import gzip
import sqlite3

import networkx as nx
import numpy as np
import osmnx
import pytest
import shapely

from geoprune.data import read_city
from geoprune.errors import InputError
from tests.data.town import CORNERS, note, roads, write

BEND = shapely.LineString([CORNERS[12], (4.356, 52.012), CORNERS[10]])


def graph():
    """10 and 11 are joined both ways; 11 to 12 and 12 to 10 are one-way."""
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for node in (12, 10, 11):
        graph.add_node(node, x=CORNERS[node][0], y=CORNERS[node][1])
    for a, b in ((10, 11), (11, 10)):
        graph.add_edge(a, b, osmid=1, length=300.0, oneway=False, maxspeed="25 mph", name="Oost")
    graph.add_edge(
        11, 12, osmid=2, length=310.0, oneway=True, maxspeed=["30", "50"], name=["B", "A"]
    )
    graph.add_edge(12, 10, osmid=3, length=900.0, oneway=True, maxspeed="60", geometry=BEND)
    return graph


def as_graphml(graph, folder):
    osmnx.save_graphml(graph, folder / "a.graphml")
    return folder / "a.graphml"


def as_geopackage(graph, folder, directed=False):
    osmnx.save_graph_geopackage(graph, folder / "a.gpkg", directed=directed)
    return folder / "a.gpkg"


FORMS = {
    "graph": lambda graph, folder: graph,
    "graphml": as_graphml,
    "packed graphml": lambda graph, folder: write(
        folder / "b.graphml.gz", gzip.compress(as_graphml(graph, folder).read_bytes())
    ),
    "utf-16 graphml": lambda graph, folder: write(
        folder / "b.xml", as_graphml(graph, folder).read_text().encode("utf-16")
    ),
    "undirected geopackage": as_geopackage,
    "directed geopackage": lambda graph, folder: as_geopackage(graph, folder, directed=True),
}


@pytest.mark.parametrize("projected", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_every_osmnx_form_gives_the_same_network(form, projected, tmp_path):
    source = osmnx.project_graph(graph(), to_crs="EPSG:28992") if projected else graph()
    source.graph["simplified"] = True
    if projected:
        source.edges[12, 10, 0]["geometry"] = osmnx.projection.project_geometry(BEND, to_crs=28992)[
            0
        ]
    network = read_city(FORMS[form](source, tmp_path), requests=5).network
    assert roads(network) == {(10, 11): 300, (11, 10): 300, (11, 12): 310, (12, 10): 900}
    speeds = {(10, 11): 40.2336, (11, 10): 40.2336, (11, 12): 40, (12, 10): 60}
    assert roads(network, network.speed_kph) == pytest.approx(speeds)
    assert roads(network, network.names) == {
        (10, 11): "Oost",
        (11, 10): "Oost",
        (11, 12): "A / B",
        (12, 10): "",
    }
    assert roads(network, network.shapes)[12, 10].equals_exact(BEND, 1e-6)
    assert network.lon == pytest.approx([4.35, 4.354, 4.358], abs=1e-6)


def test_an_undirected_graph_is_two_way_unless_it_hides_one_way_roads():
    plain = nx.Graph(graph().subgraph([10, 11]))
    assert set(roads(read_city(plain).network)) == {(10, 11), (11, 10)}
    with pytest.raises(InputError, match="does not say which way"):
        read_city(nx.Graph(graph()))


def test_faults_in_graphml_are_named_with_their_lines(tmp_path):
    text = as_graphml(graph(), tmp_path).read_text()
    last = text.count("\n", 0, text.index("</graph>")) + 1

    def read(extra):
        return read_city(write(tmp_path / "b.graphml", text.replace("</graph>", extra)), requests=5)

    assert note(read('<edge source="10" target="99"/></graph>'), "missing_node").rows == (last,)
    twin = text[text.index('<node id="12"') : text.index("</node>")].replace('"12"', '"10"')
    with pytest.raises(InputError, match=rf'duplicate node id "10".*, {last}\)'):
        read(f"{twin}</node></graph>")
    with pytest.raises(InputError, match=r"b.graphml is damaged or cut off: .*line"):
        read("")


def test_graphml_with_entities_or_an_unknown_encoding_is_refused(tmp_path):
    with pytest.raises(InputError, match="unknown encoding"):
        read_city(write(tmp_path / "a.graphml", '<?xml version="1.0" encoding="x"?><graphml/>'))
    text = '<?xml version="1.0"?><!DOCTYPE graphml [<!ENTITY a "b">]><graphml>&a;</graphml>'
    with pytest.raises(InputError, match="defines XML entities"):
        read_city(write(tmp_path / "a.graphml", text))


def test_other_databases_are_refused(tmp_path):
    database = sqlite3.connect(tmp_path / "b.gpkg")
    database.execute("create table nodes (osmid)")
    database.close()
    with pytest.raises(InputError, match="not a GeoPackage"):
        read_city(tmp_path / "b.gpkg")
    whole = as_geopackage(graph(), tmp_path).read_bytes()
    with pytest.raises(InputError, match=r"c.gpkg is damaged or cut off"):
        read_city(write(tmp_path / "c.gpkg", whole[:5000]))


def osm(*ways, sign=1, nodes_last=False):
    nodes = "".join(
        f'<node id="{sign * id}" lon="{lon}" lat="{lat}"/>' for id, (lon, lat) in CORNERS.items()
    )
    lines = "".join(
        f'<way id="{number}">'
        + "".join(f'<nd ref="{sign * node}"/>' for node in way)
        + "".join(f'<tag k="{k}" v="{v}"/>' for k, v in {"highway": "residential", **tags}.items())
        + "</way>"
        for number, (way, tags) in enumerate(ways, 1)
    )
    return f'<osm version="0.6">{lines + nodes if nodes_last else nodes + lines}</osm>'


THE_LONG_WAY = [([10, 14], {}), ([14, 15, 11], {})]


@pytest.mark.parametrize(
    ("tags", "along", "against"),
    [
        ({}, True, True),
        ({"oneway": "yes"}, True, False),
        ({"oneway": "-1"}, False, True),
        ({"junction": "roundabout"}, True, False),
        ({"highway": "motorway"}, True, False),
        ({"highway": "motorway", "oneway": "no"}, True, True),
        ({"oneway": "reversible"}, False, False),
        ({"highway": "footway"}, False, False),
        ({"highway": "construction"}, False, False),
        ({"access": "private"}, False, False),
        ({"motor_vehicle": "no"}, False, False),
        ({"access": "no", "motorcar": "yes"}, True, True),
        ({"area": "yes"}, False, False),
    ],
)
def test_only_drivable_roads_are_kept_with_their_one_way_rules(tmp_path, tags, along, against):
    path = write(tmp_path / "map.osm", osm(*THE_LONG_WAY, ([10, 11], tags)))
    found = roads(read_city(path, requests=5).network)
    assert ((10, 11) in found, (11, 10) in found) == (along, against)


@pytest.mark.parametrize("saved", ["plain", "nodes last", "by an editor", "bz2"])
def test_points_between_junctions_become_shapes(tmp_path, saved):
    tags = {"name": "Peña", "maxspeed": "50", "maxspeed:backward": "30"}
    sign = -1 if saved == "by an editor" else 1
    ways = ([10, 11, 15, 16], tags), ([15, 19], {})
    content = osm(*ways, sign=sign, nodes_last=saved == "nodes last").encode()
    path = write(tmp_path / "map", bz2.compress(content) if saved == "bz2" else content)
    network = read_city(path, requests=5).network
    assert sorted(sign * network.node_ids) == [10, 15, 16, 19]
    there, back = (sign * 10, sign * 15), (sign * 15, sign * 10)
    assert roads(network)[there] == pytest.approx(274.6 + 333.8, abs=0.2)
    np.testing.assert_allclose(
        roads(network, network.shapes)[back].coords, [CORNERS[15], CORNERS[11], CORNERS[10]]
    )
    speeds = roads(network, network.speed_kph)
    assert (speeds[there], speeds[back], roads(network, network.names)[back]) == (50, 30, "Peña")


def test_a_road_is_cut_where_the_extract_lacks_a_node(tmp_path):
    city = read_city(write(tmp_path / "map.osm", osm(([10, 11, 99, 12, 13], {}))), requests=5)
    assert set(roads(city.network)) == {(10, 11), (11, 10)}
    assert '"99"' in note(city, "missing_node").message


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (osm(([10, 11], {"highway": "cycleway"})), "has no drivable roads"),
        (osm(*THE_LONG_WAY).replace("4.354", "4,354"), "damaged or cut off"),
        (osm(*THE_LONG_WAY)[:-20], "damaged or cut off"),
        (b"\0\0\0\x0d\n\tOSMHeader\x18\x7f", "damaged or cut off"),
    ],
)
def test_unusable_osm_files_are_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_city(write(tmp_path / "map.osm", content))

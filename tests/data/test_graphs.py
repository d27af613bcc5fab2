"""Graphs as OSMnx and NetworkX hold them: read in other forms, and given back."""

import json

import networkx as nx
import osmnx
import pytest
import shapely

from geoprune.data import load_city, read_city
from geoprune.errors import InputError
from tests.data.test_car_rules import arrow, xml
from tests.data.test_matsim import NETWORK
from tests.data.test_network_formats import as_geopackage, as_graphml, graph
from tests.data.town import CORNERS, codes, note, roads, write


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, "="),
        ({"oneway": "no"}, "="),
        ({"oneway": "yes"}, ">"),
        ({"oneway": "-1"}, "<"),
        ({"oneway": "reversible"}, "x"),
        ({"junction": "roundabout"}, ">"),
    ],
)
def test_a_graph_made_with_all_oneway(tmp_path, monkeypatch, tags, expected):
    monkeypatch.setattr(osmnx.settings, "all_oneway", True)
    osm = write(tmp_path / "map.osm", xml(tags))
    made = osmnx.graph_from_xml(osm, simplify=False, retain_all=True)
    assert (arrow(made), arrow(as_graphml(made, tmp_path))) == (expected, expected)
    assert "all_oneway" in codes(read_city(made, requests=1))


def test_a_ring_of_one_way_streets_is_not_taken_for_that():
    ring = graph()
    ring.remove_edge(11, 10)
    nx.set_edge_attributes(ring, True, "oneway")
    nx.set_edge_attributes(ring, False, "reversed")
    assert len(read_city(ring, requests=1).network.source) == 3


@pytest.mark.parametrize(("key", "line"), [("links", str), ("edges", shapely.geometry.mapping)])
def test_node_link_json(tmp_path, key, line):
    text = json.dumps(nx.node_link_data(graph(), edges=key), default=line, sort_keys=True, indent=1)
    found = read_city(write(tmp_path / "a.json", text), requests=1).network
    wanted = read_city(graph(), requests=1).network
    for values in ("length_m", "speed_kph", "names", "shapes"):
        assert roads(found, getattr(found, values)) == roads(wanted, getattr(wanted, values))


def test_undirected_node_link_json_with_positions_and_faults(tmp_path):
    plain = nx.Graph([(10, 11)])
    nx.set_node_attributes(plain, CORNERS, "pos")
    data = nx.node_link_data(plain, edges="edges")
    data["edges"].append({"source": 10, "target": 99})
    city = read_city(write(tmp_path / "a.json", json.dumps(data)), requests=1)
    assert (set(roads(city.network)), note(city, "missing_node").rows) == (
        {(10, 11), (11, 10)},
        (2,),
    )
    with pytest.raises(InputError, match="is not node-link JSON"):
        read_city(write(tmp_path / "a.json", '{"nodes": [1], "links": []}'))


def test_an_attribute_that_would_close_a_road_is_named(tmp_path):
    marked = graph()
    nx.set_edge_attributes(marked, "walk", "allowed_uses")
    for source in (marked, as_graphml(marked, tmp_path), as_geopackage(marked, tmp_path)):
        assert '"allowed_uses"' in note(read_city(source, requests=1), "unused_column").message


def test_a_city_goes_back_to_osmnx_and_returns_the_same(tmp_path):
    city = read_city(graph(), requests=1)
    given = city.to_graph()
    assert osmnx.shortest_path(given, 12, 11, weight="travel_time") == [12, 10, 11]
    assert dict(given.nodes(data="street_count")) == {10: 2, 11: 2, 12: 2}
    assert len(osmnx.convert.to_undirected(given).edges) == 3
    assert osmnx.project_graph(given).graph["crs"] == city.network.crs
    for source in (given, osmnx.load_graphml(as_graphml(given, tmp_path))):
        again = read_city(source, requests=1).network
        for values in ("length_m", "speed_kph", "names", "shapes"):
            before, after = getattr(city.network, values), getattr(again, values)
            assert roads(again, after) == roads(city.network, before)


def test_every_street_of_a_real_or_a_local_city_returns(tmp_path):
    local = write(tmp_path / "network.xml", NETWORK.replace('id="b"', 'id="b" type="primary"'))
    for city in (load_city(), read_city(local, requests=1)):
        again = read_city(city.to_graph(), requests=1)
        assert (roads(again.network), again.is_local) == (roads(city.network), city.is_local)

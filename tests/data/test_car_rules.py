"""One set of rules for what a car may drive, wherever OpenStreetMap's tags come from."""

import json

import osmium
import osmnx
import pytest

from geoprune.data import Area, read_city
from geoprune.data.networks import osm_tags
from geoprune.errors import InputError
from tests.data.stand_in import BOX, stand_in
from tests.data.town import CORNERS, codes, note, roads, write

THE_LONG_WAY = [[10, 14], [14, 15], [15, 16], [16, 12]]


def elements(tags, barrier):
    """A street 10, 11, 12 with these tags, and those of `barrier` on 11."""
    nodes = [
        {"type": "node", "id": id, "lon": lon, "lat": lat, "tags": barrier if id == 11 else {}}
        for id, (lon, lat) in CORNERS.items()
        if id in (10, 11, 12, 14, 15, 16)
    ]
    ways = [
        {"type": "way", "id": id, "nodes": way, "tags": {"highway": "residential"}}
        for id, way in enumerate([[10, 11, 12], *THE_LONG_WAY], 1)
    ]
    ways[0]["tags"] = {k: v for k, v in (ways[0]["tags"] | tags).items() if v}
    return nodes + ways


def xml(tags=None, barrier=None):
    text = ""
    for one in elements(tags or {}, barrier or {}):
        head = " ".join(f'{key}="{one[key]}"' for key in ("id", "lon", "lat") if key in one)
        body = "".join(f'<nd ref="{node}"/>' for node in one.get("nodes", ()))
        body += "".join(f'<tag k="{k}" v="{v}"/>' for k, v in one["tags"].items())
        text += f"<{one['type']} {head}>{body}</{one['type']}>\n"
    return f'<osm version="0.6">\n{text}</osm>'


@pytest.fixture(scope="module")
def server():
    with stand_in() as server:
        yield server


@pytest.fixture
def sources(server, tmp_path, monkeypatch):
    """The same map in every form."""
    for name, value in server.environment.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(osmnx.settings, "useful_tags_way", [*osm_tags.WAY_KEYS, "maxspeed"])
    monkeypatch.setattr(osmnx.settings, "useful_tags_node", osm_tags.NODE_KEYS)

    def make(tags, barrier):
        server.overpass = 200, {"elements": elements(tags, barrier)}
        osm = write(tmp_path / "map.osm", xml(tags, barrier))
        with osmium.SimpleWriter(tmp_path / "map.osm.pbf") as writer:
            for thing in osmium.FileProcessor(osm):
                writer.add(thing)
        graph = osmnx.graph_from_xml(osm, simplify=False, retain_all=True)
        osmnx.save_graphml(graph, tmp_path / "map.graphml")
        files = {name: tmp_path / f"map.{name}" for name in ("osm", "osm.pbf", "graphml")}
        return {**files, "graph": graph, "download": Area(box=BOX)}

    return make


def arrow(source):
    found = roads(read_city(source, requests=1).network)
    along, against = (
        bool({(10, 11), (10, 12)} & set(found)),
        bool({(11, 10), (12, 10)} & set(found)),
    )
    return "x><="[along + 2 * against]


@pytest.mark.parametrize(
    ("tags", "barrier", "expected"),
    [
        ({}, {}, "="),
        ({"access": "no"}, {}, "x"),
        ({"access": "no", "motor_vehicle": "yes"}, {}, "="),
        ({"access": "destination"}, {}, "="),
        ({"access": "psv"}, {}, "x"),
        ({"motor_vehicle": "delivery; agricultural"}, {}, "x"),
        ({"motor_vehicle:backward": "no"}, {}, ">"),
        ({"highway": "busway"}, {}, "x"),
        ({"highway": "footway"}, {}, "x"),
        ({"highway": "service"}, {}, "x"),
        ({"highway": "", "route": "ferry"}, {}, "x"),
        ({"highway": "motorway"}, {}, ">"),
        ({"junction": "roundabout"}, {}, ">"),
        ({"junction": "circular"}, {}, ">"),
        ({"oneway": "-1"}, {}, "<"),
        ({"oneway:motorcar": "yes"}, {}, ">"),
        ({"oneway:motor_vehicle": "-1"}, {}, "<"),
        ({"oneway": "yes", "oneway:motorcar": "no"}, {}, "="),
        ({}, {"barrier": "bollard"}, "x"),
        ({}, {"barrier": "bollard", "motorcar": "yes"}, "="),
        ({}, {"barrier": "gate"}, "="),
        ({}, {"barrier": "gate", "access": "private"}, "x"),
        ({}, {"barrier": "toll_booth"}, "="),
    ],
    ids=json.dumps,
)
def test_every_source_agrees(sources, tags, barrier, expected):
    found = {name: arrow(source) for name, source in sources(tags, barrier).items()}
    assert found == dict.fromkeys(found, expected)


def test_a_reversible_road_is_closed_wherever_the_tag_survives(sources):
    forms = sources({"oneway": "reversible"}, {})
    for a, b in ((10, 11), (11, 10), (11, 12), (12, 11)):
        forms["graph"].edges[a, b, 0]["oneway"] = "reversible"
    assert [arrow(forms[name]) for name in ("osm", "osm.pbf", "download", "graph")] == ["x"] * 4


def test_a_merged_edge_is_closed_if_any_part_is(sources):
    graph = sources({}, {})["graph"]
    for a, b in ((10, 11), (11, 10)):
        graph.edges[a, b, 0]["highway"] = ["residential", "steps"]
    assert (arrow(graph), note(read_city(graph, requests=1), "closed_roads").count) == ("x", 2)


def test_a_graph_says_when_it_cannot_know_a_motorways_tag(sources):
    assert "implied_oneway" in codes(
        read_city(sources({"highway": "motorway"}, {})["graph"], requests=1)
    )


@pytest.mark.parametrize(
    ("tags", "code"),
    [({"highway": "", "route": "ferry"}, "ferries"), ({"oneway": "maybe"}, "unknown_oneway")],
)
def test_what_is_passed_over_is_said(tmp_path, tags, code):
    assert codes(read_city(write(tmp_path / "map.osm", xml(tags)), requests=1)) == {code}


def test_a_barrier_at_a_dead_end_closes_nothing(tmp_path):
    text = xml(barrier={"barrier": "bollard"}).replace(
        '<nd ref="11"/><nd ref="12"/>', '<nd ref="11"/>'
    )
    assert arrow(write(tmp_path / "map.osm", text)) == "="


@pytest.mark.parametrize("element", ['<way id="1"', '<node id="11"'])
@pytest.mark.parametrize("mark", ["action='delete'", 'visible="false"'])
def test_what_an_editor_deleted_is_gone(tmp_path, element, mark):
    assert arrow(write(tmp_path / "map.osm", xml().replace(element, f"{element} {mark}"))) == "x"


def test_a_saved_answer_that_was_cut_short_is_refused(tmp_path):
    text = xml().replace(
        "</osm>", "<remark> runtime error: Query ran out of memory. </remark></osm>"
    )
    with pytest.raises(InputError, match=r"map.osm is incomplete.*ran out of memory"):
        read_city(write(tmp_path / "map.osm", text))


@pytest.mark.parametrize(
    ("limit", "kph"),
    [
        ("RU:urban", 60),
        ("DE:rural", 100),
        ("DE:zone:30", 30),
        ("GB:nsl_single", 96.56),
        ("GB:zone20", 32.19),
        ("walk", 7),
        ("RO:urban;70", 60),
    ],
)
def test_named_speeds(sources, limit, kph):
    for source in sources({"maxspeed": limit}, {}).values():
        assert read_city(source, requests=1).network.speed_kph == pytest.approx(kph, abs=0.01)


def test_a_file_brings_its_water_parks_and_districts(tmp_path):
    def ring(id, corners, key, value):
        nodes = "".join(f'<nd ref="{node}"/>' for node in (*corners, corners[0]))
        return f'<way id="{id}">{nodes}<tag k="{key}" v="{value}"/></way>'

    areas = ring(8, (10, 11, 15, 14), "natural", "water") + ring(9, (11, 12, 16), "leisure", "park")
    text = xml(barrier={"place": "suburb", "name": "Oost"}).replace("</osm>", f"{areas}</osm>")
    city = read_city(write(tmp_path / "map.osm", text), requests=1)
    assert city.water.bounds == pytest.approx((*CORNERS[10], *CORNERS[15]))
    assert city.parks.area == pytest.approx(city.water.area / 2)
    assert city.districts == (("Oost", *CORNERS[11]),)
    assert read_city(write(tmp_path / "bare.osm", xml()), requests=1).water is None

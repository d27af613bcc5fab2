"""Layers of lines, as cities publish their streets."""

import json
import shutil

import geopandas
import pytest

from geoprune.data import ReadOptions, read_city
from geoprune.errors import InputError, LimitError
from tests.data.town import BY_NODE, codes, ends, note, write

MAIN = [(0, 0), (100, 0), (200, 0)]
RING = [(200, 0), (200, 100), (100, 100), (0, 100), (0, 0)]


def layer(*lines, **columns):
    features = [
        {
            "type": "Feature",
            "properties": {name: values[at] for name, values in columns.items()},
            "geometry": line
            if not isinstance(line, list)
            else {"type": "LineString", "coordinates": line},
        }
        for at, line in enumerate(lines)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.fixture
def read(tmp_path):
    def read(text, trips=None, **options):
        return read_city(
            write(tmp_path / "streets.geojson", text),
            trips and write(tmp_path / "trips.csv", trips),
            requests=5,
            options=ReadOptions(**{"crs": "local", **options}),
        )

    return read


def places(city):
    return set(zip(city.network.x.round(), city.network.y.round(), strict=True))


def arcs(city):
    network = city.network
    at = list(zip(network.x.round(), network.y.round(), strict=True))
    ends = zip(network.source, network.target, network.length_m.round(), strict=True)
    return {(at[source], at[target], length) for source, target, length in ends}


def test_lines_are_split_where_they_share_a_point_and_keep_their_bends(read):
    city = read(layer(MAIN, RING, [(100, -50), (100, 0), (100, 100)], name=["Main", "Ring", "X"]))
    assert places(city) == {(0, 0), (100, 0), (200, 0), (100, 100), (100, -50)}
    assert {((200, 0), (100, 100), 200), ((100, 100), (200, 0), 200)} < arcs(city)
    assert (set(city.network.names), codes(city)) == ({"Main", "Ring", "X"}, {"assumed_two_way"})


def test_a_bridge_that_only_crosses_is_not_joined(read):
    city = read(layer(MAIN, RING, [(50, -50), (50, 50), (100, 100)]))
    assert places(city) == {(0, 0), (200, 0), (100, 100), (50, -50)}


def test_nor_is_one_with_a_point_high_above_the_roads(read):
    def city(height):
        bridge = [(100, -50, 0), (100, 0, height), (100, 100, 0)]
        return read(layer([(*point, 0) for point in MAIN], RING, bridge))

    assert ((100, 0) in places(city(6)), (100, 0) in places(city(0.5))) == (False, True)


def test_nor_are_ends_on_different_levels(read):
    lines = MAIN[:2], MAIN[1:], RING, [(100, -50), (100, 0)], [(100, 0), (100, 100)]
    city = read(layer(*lines, F_ZLEV=[0, 0, 0, 0, 1], T_ZLEV=[0, 0, 0, 1, 0]))
    assert len(city.network) == len(places(city)) + 1
    assert len(read(layer(*lines)).network) == len(places(city))


def test_an_end_that_lies_on_a_line_or_almost_on_its_point_joins_it(read):
    city = read(layer(MAIN, RING, [(50, -50), (50, 0)], [(100, -50), (100.05, -0.1)]))
    assert {((50, -50), (50, 0), 50), ((50, 0), (100, 0), 50), ((0, 0), (50, 0), 50)} < arcs(city)
    assert codes(city) == {"assumed_two_way"}


def test_what_does_not_connect_is_reported(read):
    island = [(500, 0), (600, 0)], [(600, 0), (700, 0)]
    point = {"type": "Point", "coordinates": (0, 0)}
    city = read(
        layer(MAIN, RING, [(100, 0), (100, 100)], [(50, -50), (50, -1)], *island, None, point)
    )
    assert (note(city, "loose_pieces").count, note(city, "loose_pieces").rows) == (2, (4, 5, 6))
    assert (note(city, "near_miss").rows, note(city, "not_lines").rows) == ((4,), (7, 8))


def test_directions_speeds_and_footpaths(read):
    lines = MAIN, RING, [(100, 0), (100, 100)]
    columns = {"ONE_WAY": ["FT", "TF", None], "SPEED_MPH": [25, 30, 5]}
    city = read(
        layer(lines[0], lines[1][::-1], lines[2], fclass=["primary", "primary", "Ferry"], **columns)
    )
    assert arcs(city) == {((0, 0), (200, 0), 200), ((200, 0), (0, 0), 400)}
    assert sorted(city.network.speed_kph.round()) == [40, 48]


def test_node_ids_are_the_layers_own_or_cannot_be_mistaken_for_them(read):
    trips = BY_NODE + "0,2,1\n"
    city = read(layer(MAIN, RING, from_node=[2, 1], to_node=[1, 2]), trips)
    assert (ends(city), city.network.x.tolist()) == ([(2, 1)], [200, 0])
    for columns in ({}, {"from_node": [2, 2], "to_node": [1, 1]}):
        with pytest.raises(InputError, match="node id that is missing"):
            read(layer(MAIN, RING, **columns), trips)


def test_every_container_gives_the_same_streets(tmp_path):
    multi = {"type": "MultiLineString", "coordinates": [MAIN, [(100, 0), (100, 100)]]}
    frame = geopandas.GeoDataFrame.from_features(json.loads(layer(multi, RING, name="ab")))
    frame = frame.set_geometry(frame.translate(583_000, 4_510_000), crs=32618)
    frame.to_crs(4326).to_file(tmp_path / "a.geojson")
    frame.to_file(tmp_path / "b.geojson")
    frame.to_file(tmp_path / "c.gpkg", layer="Streets")
    frame.head(1).to_file(tmp_path / "c.gpkg", layer="Rivers")
    (tmp_path / "d").mkdir()
    frame.to_crs(2263).to_file(tmp_path / "d/lines.shp")
    shutil.make_archive(tmp_path / "links", "zip", tmp_path, "d")
    for name in ("a.geojson", "b.geojson", "c.gpkg", "d", "d/lines.shp", "links.zip"):
        lengths = read_city(tmp_path / name, requests=1).network.length_m
        assert sorted(lengths.round(1)) == [100] * 6 + [200] * 4, name


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (layer({"type": "Point", "coordinates": (0, 0)}), "holds no lines"),
        (layer(), "holds no lines"),
        (layer(MAIN)[:-9], "damaged or cut off"),
        (layer([(5000, 0), (6000, 0)]), "not degrees.*--crs local"),
        (layer([(37, -122), (37.1, -122)]), "may be swapped"),
        (layer([(4, 52), (4.1, 52)], oneway=["sideways"]), "not understood"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, crs=None)


@pytest.mark.parametrize("limit", ["MAX_NODES", "MAX_EDGES", "MAX_ROAD_POINTS"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(f"geoprune.limits.{limit}", 1)
    with pytest.raises(LimitError):
        read(layer(MAIN, RING))

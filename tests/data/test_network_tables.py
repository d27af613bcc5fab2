import zipfile

import numpy as np
import pytest
from pyproj import Geod, Transformer

from geoprune import limits
from geoprune.data import ReadOptions, read_city
from geoprune.errors import InputError, LimitError
from tests.data.town import (
    BY_COORDINATES,
    BY_NODE,
    CORNERS,
    EDGES,
    FIRST_EXTRA_EDGE_ROW,
    NODES,
    at,
    dropped,
    ends,
    note,
    roads,
    write,
    write_network,
)

PAIR = "id,lon,lat\n1,4.35,52.01\n2,4.354,52.01\n"
PAIR_APART_M = 274.6


@pytest.fixture
def read(tmp_path):
    def read(nodes=NODES, edges=EDGES, trips=None, **options):
        trips = trips and write(tmp_path / "trips.csv", trips)
        network = write_network(tmp_path / "net", nodes, edges)
        return read_city(network, trips, requests=20, options=ReadOptions(**options))

    return read


def ring(ids):
    nodes = "id,lon,lat\n" + "".join(f"{id},{at(10 + i)}\n" for i, id in enumerate(ids))
    pairs = zip(ids, ids[1:] + ids[:1], strict=True)
    return nodes, "source,target,length\n" + "".join(f"{a},{b},900\n" for a, b in pairs)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (["10", "9", "-2"], [-2, 9, 10]),
        (["10.0", "9.0", "2.0"], [2, 9, 10]),
        (["9007199254740993", "9007199254740992", "1"], [1, 2**53, 2**53 + 1]),
        (["7", "007", "07"], ["007", "07", "7"]),
        (["A12", "NA", "1e3"], ["1e3", "A12", "NA"]),
    ],
)
def test_ids_are_sorted_and_stay_as_written(read, written, expected):
    city = read(*ring(written), trips=f"{BY_NODE}0,{written[0]},{written[1]}\n")
    assert city.network.node_ids.tolist() == expected
    kind = type(expected[0])
    assert ends(city) == [tuple(kind(id.removesuffix(".0")) for id in written[:2])]


@pytest.mark.parametrize(
    ("lon", "lat", "crs"),
    [
        (-73.98, 40.75, "EPSG:32618"),
        (-71.3, -29.9, "EPSG:32719"),
        (151.2, -33.9, "EPSG:32756"),
        (179.999, -16.8, "EPSG:32701"),
        (0.0, 0.0, "EPSG:32631"),
        (166.0, -85.0, "EPSG:32761"),
    ],
)
def test_the_projection_suits_the_city(read, lon, lat, crs):
    east = (lon + 0.01 + 180) % 360 - 180
    nodes = f"id,lon,lat\n1,{lon},{lat}\n2,{east},{lat + 0.01}\n"
    network = read(nodes, "source,target\n1,2\n2,1\n").network
    assert network.crs == crs
    true_m = Geod(ellps="WGS84").inv(lon, lat, east, lat + 0.01)[2]
    assert network.length_m == pytest.approx([true_m, true_m], rel=0.005)


def test_an_island_and_a_dead_end_are_dropped_with_the_trips_they_cost(read):
    nodes = NODES + "90,4.40,52.05\n91,4.41,52.05\n92,4.35,52.0\n"
    edges = EDGES + "90,91,900\n91,90,900\n10,92,1200\n"
    city = read(nodes, edges, BY_NODE + "0,10,11\n1,90,91\n2,10,92\n")
    assert city.network.node_ids.tolist() == list(CORNERS)
    assert note(city, "disconnected_nodes").rows == (14, 15, 16)
    assert "12 of 15 nodes, and dropped 3 nodes and 3 edges" in city.notes[0].message
    assert dropped(city) == {3: "disconnected", 4: "disconnected"}

    city = read(nodes, edges, f"{BY_COORDINATES}0,{at(10)},{at(11)}\n1,{at(10)},4.40,52.05\n")
    assert dropped(city) == {3: "disconnected"}


def test_a_one_way_chain_is_refused(read):
    with pytest.raises(InputError, match=r"edges.csv: .*one-way with no way back"):
        read(edges="source,target,length\n10,11,400\n11,12,400\n")


@pytest.mark.parametrize(
    ("length", "code"),
    [("270", "short_length"), ("0", "bad_length"), ("-5", "bad_length"), ("", "bad_length")],
)
def test_no_length_is_shorter_than_the_straight_line(read, length, code):
    city = read(PAIR, f"source,target,length\n1,2,{length}\n2,1,300\n")
    assert roads(city.network) == {(1, 2): pytest.approx(PAIR_APART_M, abs=0.1), (2, 1): 300}
    assert (city.network.length_m >= city.network.straight_m()).all()
    assert note(city, code).rows == (2,)


@pytest.mark.parametrize(
    ("written", "kph"),
    [
        ("30;50", 40),
        ("25 mph", 40.2336),
        ("20;30 mph", 40.2336),
        ("\"['20 mph', '30 mph']\"", 40.2336),
        ("70 km/h", 70),
        ("42.5", 42.5),
    ],
)
def test_speeds_are_parsed(read, written, kph):
    city = read(PAIR, f"source,target,length,speed_kph\n1,2,300,{written}\n2,1,300,50\n")
    assert city.network.speed_kph == pytest.approx([kph, 50])


@pytest.mark.parametrize(
    ("column", "bad", "good"),
    [
        *(("speed_kph", bad, 36) for bad in ("10000", '"10,000 km/h"', "0", "-30")),
        *(("travel_time", bad, 30) for bad in ("0", "-4", "0.1")),
    ],
)
def test_an_implausible_speed_is_repaired_with_a_warning(read, column, bad, good):
    city = read(PAIR, f"source,target,length,{column}\n1,2,300,{bad}\n2,1,300,{good}\n")
    assert city.network.speed_kph == pytest.approx([36, 36])
    assert note(city, "implausible_speed").rows == (2,)


def test_a_missing_speed_takes_that_of_its_class_of_road(read):
    rows = "1,2,300,100,motorway\n2,1,300,,motorway\n1,2,400,30,a\n1,2,500,30,a\n2,1,400,none,b\n"
    city = read(PAIR, "source,target,length,maxspeed,highway\n" + rows)
    assert city.network.speed_kph.tolist() == [100, 100, 30, 30, 30]
    assert note(city, "filled_speed").rows == (3, 6)


def test_bad_edges_are_named_with_their_rows(read):
    city = read(edges=EDGES + "10,99,400\n10,10,50\n10,2")
    row = FIRST_EXTRA_EDGE_ROW
    assert len(city.network.source) == row - 2
    assert f'missing node, such as "99" (row {row})' in note(city, "missing_node").message
    assert note(city, "self_loop").rows == (row + 1,)
    assert note(city, "cut_off").rows == (row + 2,)


def test_a_duplicate_node_is_named_and_a_conflicting_one_refused(read):
    assert note(read(NODES + f"11,{at(11)}\n"), "duplicate_node").rows == (14,)
    with pytest.raises(InputError, match=r'duplicate node id "11" .*\(rows 3, 14\)'):
        read(NODES + f"11,{at(12)}\n")


def test_swapped_node_coordinates_are_refused(read):
    network = read(edges="\n".join(row.rpartition(",")[0] for row in EDGES.split())).network
    edges = "source,target,length\n" + "".join(
        f"{a},{b},{m}\n" for (a, b), m in roads(network).items()
    )
    with pytest.raises(InputError, match="latitude and longitude are swapped"):
        read(NODES.replace("lon,lat", "lat,lon"), edges)
    with pytest.raises(InputError, match="latitude and longitude are swapped"):
        read("id,lon,lat\n1,30.6,104.1\n2,30.6,104.2\n", "source,target\n1,2\n2,1\n")


def test_a_node_on_another_continent_is_named(read):
    with pytest.raises(InputError, match=r'node "99" is over 1,000 km .*\(row 14\)'):
        read(NODES + "99,0,0\n", EDGES + "10,99,1\n99,10,1\n")


def test_projected_tables_need_their_crs_and_share_it_with_the_trips(read, tmp_path):
    to_dutch = Transformer.from_crs(4326, 28992, always_xy=True).transform
    xy = {id: "{},{}".format(*to_dutch(*place)) for id, place in CORNERS.items()}
    nodes = "node_index,pos_x,pos_y\n" + "".join(f"{id},{cells}\n" for id, cells in xy.items())
    trips = f"time,from_x,from_y,to_x,to_y\n0,{xy[12]},{xy[21]}\n"
    with pytest.raises(InputError, match=r"are not degrees. Name their projection with --crs"):
        read(nodes)
    for unknown in ("EPSG:0", f"+proj=utm +zone=31 +nadgrids=@{tmp_path}/grid"):
        with pytest.raises(InputError, match="not a known projection"):
            read(nodes, crs=unknown)
    stated = read(nodes, trips=trips, crs="EPSG:28992")
    write(tmp_path / "net/crs.info", "epsg:28992\r\n".encode("utf-16"))
    for city in (stated, read(nodes, trips=trips)):
        places = np.column_stack([city.network.lon, city.network.lat])
        np.testing.assert_allclose(places, list(CORNERS.values()), atol=1e-6)
        assert ends(city) == [(12, 21)]


def test_shapes_run_from_source_to_target_and_names_stay_as_written(read):
    bend = '"LINESTRING (4.35 52.01, 4.352 52.011, 4.354 52.01)"'
    network = read(PAIR, f"source,target,name,geometry,oneway\n1,2,<b>*A*</b>,{bend},no\n").network
    assert [shape.coords[0] for shape in network.shapes] == [(4.35, 52.01), (4.354, 52.01)]
    assert network.names.tolist() == ["<b>*A*</b>"] * 2
    assert network.length_m == pytest.approx([353.4, 353.4], abs=0.2)


def test_the_tables_may_be_zipped_or_named_one_at_a_time(town, tmp_path):
    with zipfile.ZipFile(tmp_path / "town.zip", "w") as archive:
        archive.writestr("town/Nodes.CSV", NODES)
        archive.writestr("town/town_edges (1).csv", EDGES)
        archive.writestr("__MACOSX/town/._edges.csv", "\0")
    expected = roads(read_city(town).network)
    for source in (tmp_path / "town.zip", town / "edges.csv"):
        assert roads(read_city(source).network) == expected


def test_columns_of_the_network_can_be_named(read):
    columns = {"nodes.id": "knoop", "edges.length": "lengte"}
    city = read(NODES.replace("id", "knoop"), EDGES.replace("length", "lengte"), columns=columns)
    assert set(city.network.length_m) == {400}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("net.graphml", "", "net.graphml is empty. Expected GraphML"),
        ("net.graphml", BY_NODE, "is a single table or some other text. Expected a network"),
        ("net.osm", "<html>Too many requests</html>", "is XML or a web page. Expected a network"),
        ("net.zip", b"PK\x03\x04 and no more", "net.zip is damaged or cut off"),
        ("net/nodes.csv", NODES, "net has no edges.csv"),
    ],
)
def test_the_wrong_kind_of_file_is_refused(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        read_city(write(tmp_path / name, content))


def test_too_many_nodes_are_refused(read, monkeypatch):
    assert limits.MAX_NODES >= 300_000
    monkeypatch.setattr(limits, "MAX_NODES", 11)
    with pytest.raises(LimitError, match=r"Too many nodes: 12. The limit is 11"):
        read()

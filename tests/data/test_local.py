"""Plain metres with no place on Earth."""

import io
import json

import pytest
import shapely

from geoprune.data import ReadOptions, load_city, open_city, read_city, save_city
from geoprune.errors import InputError
from tests.data.town import BY_COORDINATES, codes, dropped, ends, roads, write

EDGES = "source,target,oneway\n1,2,no\n2,3,no\n"


def nodes(side, east=0):
    return f"id,x,y\n1,{east},0\n2,{east + side},0\n3,{east + side},{side}\n"


@pytest.mark.parametrize(("side", "east"), [(50, 0), (100, 0), (300, -100), (3000, 5_000_000)])
def test_plain_metres_are_refused_with_the_option_that_reads_them_exactly(read_edges, side, east):
    with pytest.raises(InputError, match="--crs local"):
        read_edges(EDGES, nodes(side, east))
    city = read_edges(EDGES, nodes(side, east), crs="local")
    assert city.is_local
    assert city.network.x.tolist() == [east, east + side, east + side]
    assert set(roads(city.network).values()) == {side}


def test_metres_that_could_be_degrees_are_given_away_by_their_lengths(read_edges):
    edges = "source,target,length,oneway\n1,2,2,no\n2,3,2,no\n"
    with pytest.raises(InputError, match=r"metres, not degrees.*--crs local"):
        read_edges(edges, nodes(2))
    assert codes(read_edges(edges, nodes(2), crs="local")) == set()


def test_trips_zones_and_a_fleet_share_the_plane_of_a_saved_city(read_edges, tmp_path):
    save_city(read_edges(EDGES, nodes(1000), crs="local"), file := io.BytesIO())
    saved = open_city(file)
    trips = write(
        tmp_path / "t.csv", BY_COORDINATES + "0,0,0,1000,30\n1,0,1000,0,0\n2,500,500,0,0\n"
    )
    city = read_city(saved, trips, fleet=write(tmp_path / "f.csv", "x,y\n5,5\n"))
    assert (city.is_local, ends(city), city.fleet["node"].tolist()) == (True, [(1, 2)], [0])
    assert dropped(city) == {3: "swapped_coordinates", 4: "far_from_road"}

    boxes = {"a": shapely.box(-9, -9, 9, 9), "b": shapely.box(990, 990, 1010, 1010)}
    features = [{"id": id, "geometry": box.__geo_interface__} for id, box in boxes.items()]
    zones = write(tmp_path / "z.json", json.dumps({"features": features}))
    trips = write(tmp_path / "t.csv", "time,pickup_zone,dropoff_zone\n0,a,b\n")
    assert ends(read_city(saved, trips, zones=zones)) == [(1, 3)]


def test_local_trips_cannot_be_put_on_a_real_city(tmp_path):
    trips = write(tmp_path / "t.csv", BY_COORDINATES + "0,0,0,1000,30\n")
    with pytest.raises(InputError, match="has a place on Earth"):
        read_city(load_city(), trips, options=ReadOptions(crs="local"))

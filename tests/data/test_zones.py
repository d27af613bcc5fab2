import shutil

import geopandas
import pytest
import shapely

from geoprune.data import ReadOptions, read_city
from geoprune.errors import InputError
from tests.data.town import dropped, ends, write

WEST, CORNER, SEA = 1, 2, 3
HEADER = "pickup_datetime,PULocationID,DOLocationID\n"


def zones():
    """The west is two polygons with one id; the corner holds node 21 alone; the sea, none."""
    boxes = [
        (4.349, 52, 4.351, 52.1),
        (4.353, 52, 4.355, 52.011),
        (4.361, 52.015, 4.37, 52.1),
        (3, 52, 4, 53),
    ]
    columns = {"OBJECTID": [4, 3, 2, 1], "LocationID": [WEST, WEST, CORNER, SEA]}
    return geopandas.GeoDataFrame(columns, geometry=[shapely.box(*box) for box in boxes], crs=4326)


@pytest.fixture
def read(town, tmp_path):
    def read(pairs, polygons=None, **keywords):
        rows = "".join(f"{time},{a},{b}\n" for time, (a, b) in enumerate(pairs))
        polygons = polygons or write(tmp_path / "zones.geojson", zones().to_json())
        return read_city(town, write(tmp_path / "t.csv", HEADER + rows), zones=polygons, **keywords)

    return read


@pytest.mark.parametrize("given", ["z/zones.shp", "z", "z.zip", "z/zones.gpkg", "z/zones.geojson"])
def test_ends_are_random_nodes_of_their_zones(read, tmp_path, given):
    (tmp_path / "z").mkdir()
    zones().to_crs(28992).to_file(tmp_path / (given if "/" in given else "z/zones.shp"))
    shutil.make_archive(tmp_path / "z", "zip", tmp_path, "z")
    found = ends(read([(WEST, CORNER)] * 60, tmp_path / given))
    assert set(found) == {(10, 21), (11, 21), (14, 21), (18, 21)}


def test_the_draw_is_seeded_and_does_not_depend_on_how_many_are_read(read):
    pairs = [(WEST, WEST)] * 100
    found = ends(read(pairs))
    assert len(set(found)) == 4 * 3
    assert all(origin != destination for origin, destination in found)
    assert ends(read(pairs, requests=10)) == found[:10]
    assert ends(read(pairs, seed=1)) != found


def test_zones_that_place_no_trip_are_counted(read):
    city = read([(WEST, CORNER), (WEST, SEA), (264, WEST), (CORNER, CORNER), ("", WEST)])
    assert dropped(city) == {
        3: "far_from_road",
        4: "unknown_zone",
        5: "same_node",
        6: "no_coordinates",
    }


@pytest.mark.parametrize(("part", "message"), [("prj", "damaged"), ("dbf", "needs its .dbf")])
def test_a_shapefile_with_a_bad_part_is_refused(read, tmp_path, part, message):
    zones().to_file(tmp_path / "z.shp")
    damaged = tmp_path / f"z.{part}"
    write(damaged, damaged.read_bytes().replace(b"WGS_1984", b"\xec").replace(b"637", b"638"))
    if part == "dbf":
        damaged.unlink()
    with pytest.raises(InputError, match=message):
        read([(WEST, CORNER)], tmp_path / "z.shp")


def test_the_id_column_can_be_named(read):
    options = ReadOptions(columns={"zones.zone_id": "objectid"})
    assert ends(read([(3, 2)], options=options)) == [(11, 21)]


def test_zone_ids_without_polygons_name_the_option(read_trips):
    with pytest.raises(InputError, match=r'"PULocationID".*--zones'):
        read_trips(HEADER + "0,1,2\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zones().set_geometry(zones().translate(20, 0)).to_json(), "another city"),
        (zones().set_geometry(zones().affine_transform([0, 1, 1, 0, 0, 0])).to_json(), "swapped"),
        (zones().set_geometry(zones().representative_point()).to_json(), "holds no polygons"),
        (zones().to_json()[:-9], "damaged or cut off"),
        ('{"type": "something else"}', "not a GeoJSON collection"),
        ("a,b\n1,2\n", "Expected polygons with an id"),
        ("", "is empty"),
    ],
    ids=lambda value: value[:20],
)
def test_unusable_zones_are_refused(read, tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read([(WEST, CORNER)], write(tmp_path / "bad.geojson", content))

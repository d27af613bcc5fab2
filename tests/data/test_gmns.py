import shutil

import pytest
from pyproj import Transformer

from geoprune.data import ReadOptions, read_city
from geoprune.errors import InputError
from tests.data.town import CORNERS, note, roads, write

GRID = Transformer.from_crs(4326, 28992, always_xy=True)
NODE = "node_id,name,x_coord,y_coord\n" + "".join(
    "{},,{},{}\n".format(node, *GRID.transform(*CORNERS[node])) for node in (10, 11, 14)
)
LINK = """\
link_id,name,from_node_id,to_node_id,directed,geometry_id,dir_flag,length,free_speed,allowed_uses
1,Oost,10,11,false,,0,0.175,30,ALL
2,,11,14,true,g,-1,0.3,40,"AUTO, BIKE"
3,,14,10,true,,1,0.21,30,
4,,10,14,true,,1,0.21,3,"WALK, BIKE"
"""
CONFIG = "dataset_name,short_length,long_length,speed,crs\nTown,foot,mile,mph,28992\n"


@pytest.fixture
def folder(tmp_path):
    bend = ", ".join("{} {}".format(*GRID.transform(*CORNERS[node])) for node in (14, 15, 11))
    shapes = f'geometry_id,geometry\ng,"LINESTRING ({bend})"\n'
    files = {"node": NODE, "link": LINK, "config": CONFIG, "geometry": shapes, "link_tod": "a\n"}
    for name, content in files.items():
        write(tmp_path / f"gmns/{name}.csv", content)
    return tmp_path / "gmns"


@pytest.mark.parametrize("given", ["folder", "zip", "link.csv"])
def test_units_projection_directions_uses_and_shapes(folder, given):
    paths = {"folder": folder, "zip": shutil.make_archive(folder, "zip", folder)}
    city = read_city(paths.get(given, folder / given), requests=5)
    network = city.network
    miles = {(10, 11): 0.175, (11, 10): 0.175, (11, 14): 0.3, (14, 10): 0.21}
    assert roads(network, network.length_m / 1609.344) == pytest.approx(miles)
    assert roads(network, network.speed_kph)[11, 14] == pytest.approx(64.37, abs=0.01)
    assert roads(network, network.shapes)[11, 14].coords[0] == pytest.approx(CORNERS[11])
    assert note(city, "closed_roads").rows == (5,)


def test_an_unknown_unit_is_refused_until_it_is_named(folder):
    write(folder / "config.csv", CONFIG.replace("mile", "league"))
    with pytest.raises(InputError, match=r'long_length is in "league".*--length-unit'):
        read_city(folder)
    city = read_city(folder, requests=5, options=ReadOptions(length_unit="mi"))
    assert roads(city.network)[10, 11] == pytest.approx(281.6, abs=0.1)


def test_another_tools_config_is_passed_over(town):
    write(town / "config.txt", "speed of the animation: fast\n")
    assert len(read_city(town, requests=5).network) == 12

import subprocess
import sys

import numpy as np
import pytest
import shapely

from geoprune.data import BUNDLED_CITIES, load_city, read_city
from geoprune.data.city_checks import check_city
from geoprune.data.trips.generate import generate_trips
from geoprune.errors import InputError
from geoprune.network.streets import corner_name, road_ranks
from geoprune.paths import SAMPLE_DATA
from tests.data.town import ms, note, roads


def test_manhattan_is_a_real_day_replayed_at_two_a_second():
    city = load_city()
    assert (len(city.network), len(city.trips) + len(city.dropped)) == (4197, 19_979)
    assert (city.rate, city.generated, city.trips["time_ms"][0]) == (2, False, ms("2014-12-21"))
    assert city.network.speed_kph.max() == 80.5
    assert (city.notes, city.network.names) == ((), None)


def test_manhattan_has_its_districts_its_park_and_water_around_it():
    city = load_city()
    places = {name: shapely.Point(lon, lat) for name, lon, lat in city.districts}
    assert len(places) == 13 and all(map(city.land.contains, places.values()))
    assert [name for name in places if city.parks.contains(places[name])] == ["Central Park"]
    assert city.water.contains(shapely.Point(-74.016, 40.73))
    assert not city.water.overlaps(city.land)


def test_coquimbo_is_southern_with_one_way_streets_and_labelled_demand():
    city = load_city("coquimbo")
    assert (len(city.network), city.network.crs, city.generated) == (15_492, "EPSG:32719", True)
    edges = roads(city.network)
    assert sum((b, a) not in edges for a, b in edges) > 5000
    assert "generated" in city.credit
    assert [note.code for note in city.notes] == ["generated"]


def test_roads_are_ranked_by_class_or_else_by_speed():
    network = load_city("coquimbo").network
    ranks = dict(zip(network.road_classes, road_ranks(network), strict=True))
    assert (ranks["motorway"], ranks["primary"], ranks["residential"]) == (2, 1, 0)
    network = load_city().network
    ranks = dict(zip(network.speed_kph, road_ranks(network), strict=True))
    assert (ranks[80.5], ranks[48.3], ranks[40.2]) == (2, 1, 0)


def test_a_corner_is_named_by_its_streets(read_edges):
    rows = "10,11,Mill Lane\n11,10,Mill Lane\n11,15,Bridge\n15,11,\n15,14,\n14,15,\n"
    network = read_edges("source,target,name\n" + rows).network
    names = [corner_name(network, node) for node in range(4)]
    assert names == ["Mill Lane", "Bridge & Mill Lane", None, "Bridge"]


def test_the_samples_are_small_and_keep_their_licences():
    assert sum(file.stat().st_size for file in SAMPLE_DATA.rglob("*")) < 10_000_000
    for name in BUNDLED_CITIES:
        assert list((SAMPLE_DATA / name).glob("LICENSE*"))
        assert "OpenStreetMap" in load_city(name).credit
        check_city(load_city(name))


def test_an_unknown_city_lists_the_known_ones():
    with pytest.raises(InputError, match="manhattan or coquimbo"):
        load_city("atlantis")


def test_opening_a_sample_imports_no_heavy_reader():
    code = "import sys, geoprune.data; geoprune.data.load_city(); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "geoprune.data" in modules
    assert not {"osmnx", "geopandas", "osmium", "openpyxl", "networkx", "scipy.sparse"} & set(
        modules
    )


def test_a_network_with_no_trips_gets_seeded_and_labelled_demand(town):
    city = read_city(town, requests=1500, seed=3)
    assert (city.generated, len(city.trips)) == (True, 1500)
    assert "generated" in note(city, "generated").message
    assert (city.trips["origin"] != city.trips["destination"]).all()
    assert read_city(town, requests=10, seed=3).trips.equals(city.trips.head(10))
    assert not read_city(town, requests=10, seed=4).trips.equals(city.trips.head(10))


def test_generated_demand_has_hot_spots_and_plausible_lengths():
    network = load_city("coquimbo").network
    trips = generate_trips(network, 5000)
    x, y, origin, destination = network.x, network.y, trips["origin"], trips["destination"]
    short, typical, long = np.percentile(
        np.hypot(x[origin] - x[destination], y[origin] - y[destination]), [5, 50, 95]
    )
    assert 500 < short < 2000 < typical < 3000 < long < 8000

    def in_busiest_squares(nodes):
        _, counts = np.unique(
            np.column_stack([x[nodes], y[nodes]]) // 1000, axis=0, return_counts=True
        )
        return np.sort(counts)[-10:].sum() / len(nodes)

    assert in_busiest_squares(origin) > 1.5 * in_busiest_squares(np.arange(len(network)))
    assert trips["time_ms"].iloc[-1] == pytest.approx(5_000_000, rel=0.05)


def test_generated_demand_follows_given_weights():
    network = load_city().network
    weights = np.zeros(len(network))
    weights[[5, 900, 4196]] = 6, 3, 1
    shares = generate_trips(network, 4000, weights=weights)["origin"].value_counts(normalize=True)
    assert shares.to_dict() == pytest.approx({5: 0.6, 900: 0.3, 4196: 0.1}, abs=0.03)

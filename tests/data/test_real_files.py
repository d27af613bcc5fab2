import geopandas
import numpy as np
import pandas as pd
import pytest

from geoprune.data import ReadOptions, read_city
from geoprune.data.networks import read_streets
from geoprune.errors import InputError
from tests.data.town import ms, note, roads


@pytest.fixture(scope="module")
def manhattan(real_data):
    return read_streets(real_data / "manhattan", ReadOptions())


def test_the_reference_workload(real_data, manhattan):
    trips = real_data / "manhattan/yellow_tripdata_2015-12-01.csv.gz"
    day = read_city(manhattan, trips)
    assert (len(day.network), len(day.trips) + len(day.dropped)) == (4519, 370_999)
    assert note(day, "no_coordinates").count == 5921
    evening = read_city(manhattan, trips, start="2015-12-01 18:00", requests=60_000).trips
    expected = day.trips[day.trips["time_ms"] >= ms("2015-12-01 18:00")].head(60_000)
    np.testing.assert_array_equal(evening.iloc[:, 1:], expected.iloc[:, 1:])


def test_the_undirected_geopackage_has_the_directions_of_the_tables(real_data, manhattan):
    network = read_city(real_data / "formats/manhattan.gpkg", requests=1).network
    # Only the GeoPackage has the tags that close a road, or make a motorway one-way.
    edges = geopandas.read_file(real_data / "formats/manhattan.gpkg", layer="edges")
    closed = edges[
        (edges["access"] == "no") | ((edges["highway"] == "motorway") & ~edges["oneway"])
    ]
    doubtful = {
        *zip(closed["u"], closed["v"], strict=True),
        *zip(closed["v"], closed["u"], strict=True),
    }
    kept = set(network.node_ids)
    expected = {ends for ends in roads(manhattan.network) if set(ends) <= kept}
    assert len(kept) == 4505
    assert expected - doubtful <= roads(network).keys() <= expected
    assert roads(network)[42421728, 42421731] == pytest.approx(138.03, abs=0.5)


@pytest.mark.parametrize(
    ("file", "nodes", "crs"),
    [
        ("Delft.graphml", 2128, "EPSG:32631"),
        ("yonge_sheppard_map.osm", 176, "EPSG:32617"),
        ("Helsinki.osm.pbf", 640, "EPSG:32635"),
        ("rnv.osm.pbf", 42_193, "EPSG:32632"),
    ],
)
def test_networks_are_safe_to_prune_on(real_data, file, nodes, crs):
    network = read_city(real_data / "formats" / file, requests=1).network
    assert (len(network), network.crs) == (nodes, crs)
    assert (network.length_m >= network.straight_m()).all()
    assert 1 <= network.speed_kph.min() <= network.speed_kph.max() <= 160


@pytest.mark.parametrize(
    ("folder", "trips", "columns", "crs"),
    [
        ("formats/fleetpy", "example_400.csv", ("rq_time", "start"), "EPSG:32632"),
        ("chengdu", "trips.csv", ("time", "origin"), "EPSG:32648"),
    ],
)
def test_trips_given_as_node_ids(real_data, folder, trips, columns, crs):
    city = read_city(real_data / folder, real_data / folder / trips)
    raw = pd.read_csv(real_data / folder / trips)
    assert city.network.crs == crs
    assert city.trips["request_id"].tolist() == raw["request_id"].tolist()
    assert city.trips["time_ms"].tolist() == (raw[columns[0]] * 1000).tolist()
    assert city.network.node_ids[city.trips["origin"]].tolist() == raw[columns[1]].tolist()


@pytest.mark.parametrize(("year", "usable"), [(2009, 2), (2014, 4), (2017, 7)])
def test_each_tlc_generation_with_its_last_row_cut_off(real_data, manhattan, year, usable):
    trips = real_data / f"formats/tlc/yellow_tripdata_{year}-01.head.csv"
    city = read_city(
        manhattan, trips, zones=real_data / "formats/taxi_zones" if year > 2016 else None
    )
    assert len(city.trips) == usable
    assert note(city, "cut_off").rows == (len(trips.read_text().splitlines()),)


def test_green_taxis_outside_manhattan_are_read_and_refused(real_data, manhattan):
    with pytest.raises(InputError, match=r"another city.* cut off.* no coordinates"):
        read_city(manhattan, real_data / "formats/tlc/green_tripdata_2014-01.head.csv")


def test_a_window_of_a_month_with_zones(real_data, manhattan):
    trips = real_data / "formats/tlc/green_tripdata_2022-01.parquet"
    zones = real_data / "formats/taxi_zones/taxi_zones.shp"
    city = read_city(manhattan, trips, zones=zones, start="2022-01-14 17:00", requests=500)
    assert len(city.trips) == 500
    assert city.trips["time_ms"].between(ms("2022-01-14 17:00"), ms("2022-01-16")).all()
    # Green taxis may pick up in Manhattan only north of 96th Street.
    assert np.median(city.network.lat[city.trips["origin"]]) > 40.785

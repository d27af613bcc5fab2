import pytest

from geoprune import limits
from geoprune.data import read_city
from geoprune.errors import InputError, LimitError
from tests.data.town import at, note, write

HEADER = "vehicle_id,node,capacity\n"


@pytest.fixture
def read(town, tmp_path):
    return lambda content: read_city(
        town, fleet=write(tmp_path / "fleet.csv", content), capacity=6, requests=5
    )


def vehicles(city):
    fleet = city.fleet.assign(node=city.network.node_ids[city.fleet["node"]])
    return list(fleet.itertuples(index=False, name=None))


def test_vehicles_are_sorted_by_their_own_ids(read):
    assert vehicles(read(HEADER + "10,21,2\n9,11,8\n")) == [(9, 11, 8), (10, 21, 2)]
    assert vehicles(read(HEADER + "A12,21,2\n007,11,8\n")) == [("007", 11, 8), ("A12", 21, 2)]


def test_vehicles_may_start_at_coordinates_and_leave_out_seats(read):
    city = read(f"Longitude,Latitude,Seats\n4.3541,52.0101,3\n{at(20)},\n")
    assert vehicles(city) == [(0, 11, 3), (1, 20, 6)]
    assert note(city, "assumed_seats").rows == (3,)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + "a,10,4\na,11,4\n", 'row 3: vehicle "a" has a duplicate id'),
        (HEADER + "a,99,4\n", 'row 2: vehicle "a" names a node that is missing.* "99"'),
        (HEADER + "a,10,0\n", 'row 2: .* whole number from 1 to 200. Its capacity is "0"'),
        (HEADER + "a,10,2.5\n", "whole number"),
        (f"id,lat,lon\na,{at(10)}\n", "row 2: .* latitude and longitude swapped"),
        ("id,lon,lat\na,5,52\n", "row 2: .* far from any road"),
        (HEADER, "has a header but no rows. Expected a table of vehicles"),
        ("vehicle_id,capacity\na,4\n", "no column for node.*--column fleet.node=NAME"),
    ],
)
def test_a_fleet_with_any_bad_row_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_too_many_vehicles_are_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_VEHICLES", 10_000)
    with pytest.raises(LimitError, match="Too many vehicles: 10,001"):
        read("node\n" + "10\n" * 10_001)

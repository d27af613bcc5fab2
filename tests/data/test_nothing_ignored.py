"""An option or a file that was given is used, or else named."""

import dataclasses
import io

import pytest

from geoprune.data import ReadOptions, load_city, open_city, read_city, save_city
from geoprune.data.networks import read_streets
from geoprune.data.tables import open_table
from geoprune.data.trips.layout import TRIPS
from geoprune.errors import InputError
from tests.data.test_scenario_options import choose
from tests.data.town import BY_COORDINATES, BY_NODE, FORMAT_1, at, codes, ends, ms, note, write

GIVEN = {
    "columns": {"time": "when", "edges.length": "far"},
    "crs": "EPSG:32632",
    "date_order": "dmy",
    "time_unit": "min",
    "timezone": "Europe/Paris",
    "repeated_hour": "first",
    "decimal": "comma",
    "encoding": "cp1251",
    "snap_distance_m": 200,
    "length_unit": "km",
    "speed_unit": "mph",
    "travel_time_unit": "h",
    "oneway": "x=both",
    "no_header": True,
    "day_starts": "12:00",
    "mode": "drt",
}


def unused(city):
    return [note.message.partition(" changed")[0] for note in city.notes if "unused_o" in note.code]


def test_every_option_that_applies_to_nothing_is_named():
    assert set(GIVEN) == {field.name for field in dataclasses.fields(ReadOptions)}
    city = read_city(load_city(), options=ReadOptions(**GIVEN))
    assert len(unused(city)) == len(GIVEN) + 1
    assert {"--snap-distance", "--column edges.length=far"} < set(unused(city))
    save_city(city, file := io.BytesIO())
    assert unused(open_city(file)) == []


def test_an_option_that_applies_is_not_named(tmp_path):
    nodes = "id;x;y\n1;500000;5000000\n2;500300;5000000\n"
    edges = "source;target;far;speed;travel_time;oneway\n1;2;0,3;30;0,01;x\n"
    write(tmp_path / "net/nodes.csv", nodes), write(tmp_path / "net/edges.csv", edges)
    header = "when;pickup_x;pickup_y;dropoff_x;dropoff_y;mode\n"
    ride = ";500000;5000000;500300;5000000;drt\n"
    options = ReadOptions(**GIVEN)
    streets = read_streets(tmp_path / "net", options)
    dated = write(tmp_path / "dated.csv", f"{header}03/04/2016 10:00{ride}")
    counted = write(tmp_path / "counted.csv", f"{header}5{ride}")
    assert unused(read_city(streets, dated, options=options)) == [
        *("--time-unit", "--no-header", "--day-starts")
    ]
    assert unused(read_city(streets, counted, options=options)) == [
        *("--date-order", "--timezone", "--repeated-hour", "--no-header")
    ]


def test_a_flag_that_the_citys_own_values_outrank_is_named(town, tmp_path):
    assert unused(choose(f"--city {FORMAT_1} --capacity 2").load()) == ["--capacity"]
    assert unused(choose(f"--city {FORMAT_1} --capacity 2 --vehicles 5").load()) == []
    trips = write(tmp_path / "t.csv", "time,origin,destination,max_wait,detour\n0,10,11,60,\n")
    line = f"--network {town} --trips {trips} --max-wait 90 --detour 1"
    assert unused(choose(line).load()) == ["--max-wait"]


MODES = "time,origin,destination,Main Mode\n0,10,11,car\n1,11,12,DRT\n2,12,13,\n3,13,12,taxi\n"


@pytest.mark.usefixtures("small_pieces")
def test_mode_chooses_a_tables_rows(read_trips):
    assert ends(city := read_trips(MODES, mode="drt, taxi")) == [(11, 12), (13, 12)]
    assert "not those by car (1), blank (1)" in note(city, "chosen_mode").message
    assert len((city := read_trips(MODES)).trips) == 4
    assert '"Main Mode" has' in note(city, "chosen_mode").message
    with pytest.raises(InputError, match=r"no bus rows. Its modes are car \(1\)"):
        read_trips(MODES, mode="bus")
    assert unused(read_trips(BY_NODE + "0,10,11\n", mode="drt")) == ["--mode"]


@pytest.mark.parametrize("mark", [",", ";", "\t"])
def test_unknown_names_are_a_header_all_the_same(town, tmp_path, mark):
    text = "time,x1,y1,x2,y2\n" + f"2015-12-01 18:19:21,{at(10)},{at(11)}\n" * 3
    text = text.replace(",", mark).replace(".", "," if mark == ";" else ".")
    path = write(tmp_path / "trips.csv", text)
    assert open_table(path, TRIPS, ReadOptions()).header == ["time", "x1", "y1", "x2", "y2"]
    with pytest.raises(InputError, match='Found "time", "x1"') as raised:
        read_city(town, path)
    assert raised.value.column == "pickup_lon"


@pytest.mark.parametrize("name", ["rides.csv", "may.csv"])
def test_trips_given_as_streets(town, name):
    path = write(town / name, BY_NODE + "0,10,11\n")
    with pytest.raises(InputError, match=f"{name} is a table of trips") as raised:
        read_streets(path, ReadOptions())
    assert raised.value.option == "--trips"
    assert name in note(read_city(town, requests=5), "spare_trips").message
    assert codes(read_city(town, path)) == set()


@pytest.mark.parametrize("day", ["13 Mar 2024", "March 13, 2024", "13-MAR-2024", "Wed 13 Mar 2024"])
def test_a_bare_date_is_midnight(read_trips, day):
    city = read_trips(f'{BY_NODE}"{day} 00:01",10,11\n"{day}",11,12\n"{day} 99 pm",11,12\n')
    assert city.trips["time_ms"].tolist() == [ms("2024-03-13"), ms("2024-03-13 00:01")]


def test_whatever_is_too_far_names_the_snap_distance(read_trips, town, tmp_path):
    near, far = f"0,{at(10)},{at(11)}\n", f"0,4.345,52.01,{at(11)}\n"
    assert (
        note(read_trips(BY_COORDINATES + near + far), "far_from_road").option == "--snap-distance"
    )
    for trips in (far, "0,5,53,5,53.1\n"):
        with pytest.raises(InputError, match="--snap-distance"):
            read_trips(BY_COORDINATES + trips)
    with pytest.raises(InputError, match="--snap-distance"):
        read_city(town, fleet=write(tmp_path / "fleet.csv", "lon,lat\n4.345,52.01\n"))

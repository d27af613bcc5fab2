"""Tables that start with data."""

import pytest

from geoprune.data import ReadOptions
from geoprune.data.tables import open_table
from geoprune.data.trips.layout import TRIPS
from geoprune.errors import InputError
from tests.data.test_clocks import workbook
from tests.data.town import EDGES, NODES, at, codes, ends, ms, note, write

POSITIONS = {"time": "1", "origin": "2", "destination": "3"}
UP, DOWN = "2015-12-01 18:00:00", "2015-12-01 18:09:30"


@pytest.mark.parametrize(
    "content",
    [
        "0,10,11\n5,11,12\n",
        "0 10 11\n5 11 12\n",
        "0,5;10;11\n5,5;11;12\n",
        "0\t10\t11\tAnn\n5\t11\t12\tBo\n",
        "0,10,11,\n5,11,12,3\n",
        "Trips of May\n\n0,10,11\n5,11,12\n",
        f"{UP},10,11\n{DOWN},11,12\n",
        pytest.param(workbook([0, 10, 11], [5, 11, 12]), id="xlsx"),
    ],
)
def test_it_is_said_and_then_every_row_is_read(read_trips, content):
    for columns in ({}, POSITIONS, {"time": "0", "origin": "10", "destination": "11"}):
        with pytest.raises(InputError, match=r'no header row.*2: "10".*--no-header') as caught:
            read_trips(content, columns=columns)
        assert caught.value.option == "--no-header"
    assert ends(read_trips(content, no_header=True, columns=POSITIONS)) == [(10, 11), (11, 12)]


def test_the_flag_alone_asks_for_positions(read_trips):
    with pytest.raises(InputError, match="--column time=1 --column origin=2") as caught:
        read_trips("0,10,11\n", no_header=True)
    assert caught.value.column == "time"


def test_a_row_that_looks_like_the_positions_is_a_row(read_trips):
    city = read_trips("0,10,11\n1,2,3\n", no_header=True, columns=POSITIONS)
    assert note(city, "missing_node").rows == (2,)


def test_the_numbers_that_pandas_writes_are_still_a_header(read_trips):
    city = read_trips("0,1,2\n5,10,11\n", columns={"time": "0", "origin": "1", "destination": "2"})
    assert (ends(city), codes(city)) == ([(10, 11)], {"no_header"})


def test_one_table_may_have_a_header_while_another_has_none(read_edges):
    columns = {"edges.source": "1", "edges.target": "2", "edges.length": "3"}
    city = read_edges(EDGES.partition("\n")[2], NODES, no_header=True, columns=columns)
    assert len(city.network.source) == EDGES.count("\n") - 1


@pytest.mark.parametrize(
    "row",
    [
        f"CMT,{UP},{DOWN},2,1.5,{at(10)},1,N,{at(21)},CSH,7.5,0,0.5,0,0,8",
        f"VTS,{UP},{DOWN},2,1.5,{at(10)},,,{at(21)},Credit,7.5,0,,0,0,8",
        f"2,{UP},{DOWN},N,1,{at(10)},{at(21)},2,1.5,7.5,0,0.5,0,0,,0.3,8,2,1",
        f"A1F,B2C,CMT,1,N,{UP},{DOWN},2,570,1.5,{at(10)},{at(21)}",
        f"A1F,B2C,{UP},{DOWN},570,1.5,{at(10)},{at(21)},CSH,7.5,0,0.5,0,0,8",
    ],
)
def test_tlc_rows_are_recognised(read_trips, row):
    for no_header in (False, True):
        city = read_trips(f"{row}\n{row}\n", no_header=no_header)
        assert (ends(city), city.trips["time_ms"][0]) == ([(10, 21)] * 2, ms(UP))
        assert "NYC TLC" in note(city, "no_header").message


@pytest.mark.parametrize(
    "row",
    [
        f"1,{UP},{DOWN},1,2,1,N,140,236,2,7.5,0,0.5,0,0,0.3,8",
        f"2,{UP},{DOWN},N,1,140,236,1,2,7.5,0,0.5,0,0,,0.3,8,2,1",
        f"HV0003,B03404,,{UP},,{UP},{DOWN},140,236,1.5,570,9.1",
        f"B00009,{UP},{DOWN},140,236,,B00009",
    ],
)
def test_tlc_rows_with_zones_are_recognised(tmp_path, row):
    table = open_table(write(tmp_path / "t.csv", row + "\n"), TRIPS, ReadOptions())
    found = table.read_all(9, "trips")[["time", "pickup_zone", "dropoff_zone"]]
    assert found.to_numpy().tolist() == [[UP, "140", "236"]]

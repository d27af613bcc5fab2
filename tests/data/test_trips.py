import numpy as np
import pandas as pd
import pytest

from geoprune import limits
from geoprune.data import load_city, read_city
from geoprune.errors import InputError, LimitError
from tests.data.town import BY_COORDINATES, BY_NODE, at, dropped, ends, ms, note, write


@pytest.mark.parametrize(
    "header",
    [
        "Trip_Pickup_DateTime,Start_Lon,Start_Lat,End_Lon,End_Lat",
        "tpep_pickup_datetime,pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude",
        "Lpep_pickup_datetime,Pickup_longitude,Pickup_latitude,Dropoff_longitude,Dropoff_latitude",
        "departure_time,o_lon,o_lat,d_lon,d_lat",
        "started_at,start_lng,start_lat,end_lng,end_lat",
        "Timestamp,Origin Longitude,Origin Latitude,Destination Longitude,Destination Latitude",
    ],
)
def test_the_usual_names_are_recognised(read_trips, header):
    city = read_trips(f"{header}\n2015-12-01 18:00,4.3501,52.0101,{at(21)}\n")
    assert (ends(city), city.trips["time_ms"][0]) == ([(10, 21)], ms("2015-12-01 18:00"))


def test_other_names_are_mapped_by_the_user(read_trips):
    content = "Wanneer;van;naar\n5;10;12\n"
    with pytest.raises(InputError, match=r'Found "Wanneer", "van", "naar".*--column time=NAME'):
        read_trips(content)
    columns = {"time": "wanneer", "origin": "naar", "destination": "van"}
    assert ends(read_trips(content, columns=columns)) == [(12, 10)]
    with pytest.raises(InputError, match='has no column "when"'):
        read_trips(content, columns={**columns, "time": "when"})
    with pytest.raises(InputError, match='--column has no role "clock"'):
        read_trips(content, columns={"clock": "Wanneer"})


def test_each_unusable_row_is_counted_under_its_reason(read_trips):
    rows = {
        f"{at(10)},{at(11)},10": None,
        f"{at(10)},{at(11)},21600": None,
        f"{at(10)},{at(11)},": None,
        f"0,0,{at(11)},60": "no_coordinates",
        f"{at(10)},,,60": "no_coordinates",
        f"{at(10)},4.35,52.0081,60": "far_from_road",
        f"{at(10)},4.35,520.1,60": "far_from_road",
        f"52.01,4.35,{at(11)},60": "swapped_coordinates",
        f"{at(10)},4.3501,52.01,60": "same_node",
        f"{at(10)},{at(11)},9": "bad_duration",
        f"{at(10)},{at(11)},21601": "bad_duration",
    }
    header = BY_COORDINATES.replace("\n", ",dropoff_time\n")
    city = read_trips(header + "".join(f"0,{row}\n" for row in rows))
    assert dropped(city) == {row: why for row, why in enumerate(rows.values(), 2) if why}
    assert city.trips["request_id"].tolist() == [1, 2, 3]
    assert note(city, "bad_duration").rows == (11, 12)


def test_swapped_coordinates_are_refused(read_trips):
    with pytest.raises(InputError, match="latitude and longitude are swapped"):
        read_trips(f"time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon\n0,{at(10)},{at(11)}\n")


def test_trips_from_another_city_are_refused(read_trips):
    with pytest.raises(InputError, match=r"another city.*longitude -73.980.* 5,8\d\d km"):
        read_trips(BY_COORDINATES + "0,-73.98,40.75,-73.97,40.76\n")
    with pytest.raises(InputError, match=r'missing from the network, such as "77" .*another city'):
        read_trips(BY_NODE + "0,77,78\n")


def test_a_missing_node_is_named_with_its_row(read_trips):
    city = read_trips(BY_NODE + "0,10,11\n1,010,11\n")
    assert 'such as "010" (row 3)' in note(city, "missing_node").message


def test_duplicate_request_ids_are_refused_unless_ignored(read_trips):
    content = "request_id,time,origin,destination\nA,0,10,11\nB,1,10,11\nA,2,10,11\n"
    with pytest.raises(InputError, match=r'duplicate request id "A" \(rows 2, 4\)'):
        read_trips(content)
    assert read_trips(content, columns={"request_id": ""}).trips["request_id"].tolist() == [1, 2, 3]


def test_a_trip_may_set_its_own_limits(read_trips):
    header = "time,origin,destination,passengers,max_wait,detour,latest_pickup,latest_dropoff\n"
    rows = "100,10,11,3,60,25%,130,900\n101,10,11,0,,,,\n102,10,11,1,-1,,,\n103,10,11,1,,,90,\n"
    city = read_trips(header + rows)
    columns = ["passengers", "max_wait_s", "detour", "pickup_within_s", "dropoff_within_s"]
    np.testing.assert_equal(
        city.trips[columns].to_numpy(), [[3, 60, 0.25, 30, 800], [1, *[np.nan] * 4]]
    )
    assert dropped(city) == {4: "bad_limit", 5: "bad_limit"}
    assert note(city, "assumed_one_rider").rows == (3,)


@pytest.mark.parametrize("seed", range(6))
def test_a_window_of_an_unsorted_file_equals_that_part_of_the_whole(read_trips, small_pieces, seed):
    random = np.random.default_rng(seed)
    table = pd.DataFrame(
        random.integers([0, 10, 10], [30, 14, 14], (60, 3)), columns=BY_NODE.strip().split(",")
    )
    start, count = int(random.integers(20)), int(random.integers(1, 25))
    content = table.to_parquet(index=True) if seed % 2 else table.to_csv(index_label="id")
    columns = {"request_id": "__index_level_0__"} if seed % 2 else {}
    city = read_trips(content, start=str(start), requests=count, columns=columns)

    late = table[table["time"] >= start].sort_values("time", kind="stable")
    usable = late["origin"] != late["destination"]
    expected = late[usable].head(count)
    assert city.trips["request_id"].tolist() == expected.index.tolist()
    end = expected["time"].max() if len(expected) == count else np.inf
    assert len(city.dropped) == (~usable & (late["time"] <= end)).sum()


def test_only_the_window_counts_against_the_limit(read_trips, small_pieces, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TRIPS", 20)
    content = BY_NODE + "".join(f"{100 - i},10,11\n" for i in range(100))
    assert read_trips(content, requests=3).trips["time_ms"].tolist() == [1000, 2000, 3000]
    with pytest.raises(LimitError, match=r"Too many trips.*--start and --requests"):
        read_trips(content)


def test_a_start_after_the_last_trip_says_when_the_trips_are(read_trips):
    with pytest.raises(InputError, match="run from 2015-12-01 18:00:00 to 2015-12-01 19:00:00"):
        read_trips(BY_NODE + "2015-12-01 19:00,10,11\n2015-12-01 18:00,10,11\n", start="2016-01-01")


def test_own_trips_on_a_bundled_city_keep_their_own_times(tmp_path):
    trips = write(tmp_path / "a.csv", BY_COORDINATES + "7,-73.98,40.75,-73.97,40.76\n")
    city = read_city(load_city(), trips)
    assert (city.trips["time_ms"].tolist(), city.rate, city.land is None) == ([7000], None, False)
    assert "Taxi" not in city.credit

"""Tables of trips that also say who served them."""

import numpy as np
import pytest

from geoprune.data import read_city
from geoprune.errors import InputError
from tests.data.town import codes, ms, note, write

LOG = """time_s,origin,destination,Vehicle,pickup_s,dropoff_s,trip status
0,10,11,7.0,30,90.5,done
5,11,12,,,,cancelled
9,12,13,8.0,70,60,done
"""


@pytest.fixture
def read_log(town, tmp_path):
    return lambda text: read_city(town, write(tmp_path / "log.csv", text), as_log=True)


def test_a_log_keeps_what_was_done_however_impossible(read_log):
    city = read_log(LOG)
    assert city.trips[["row", "vehicle_id", "status"]].to_numpy().tolist() == [
        [2, "7", "done"],
        [3, "", "cancelled"],
        [4, "8", "done"],
    ]
    times = city.trips[["pickup_ms", "dropoff_ms"]]
    np.testing.assert_array_equal(times, [[30_000, 90_500], [np.nan] * 2, [70_000, 60_000]])
    assert codes(city) == set()


def test_a_log_with_no_request_times(read_log):
    header = "taxi_id,origin,destination,pickup_datetime,dropoff_datetime\n"
    city = read_log(header + "A,10,11,2024-03-12 08:00,2024-03-12 08:05\n")
    assert city.trips["time_ms"][0] == city.trips["pickup_ms"][0] == ms("2024-03-12 08:00")
    assert codes(city) == {"no_request_time"}


def test_a_log_needs_its_vehicles(read_log):
    with pytest.raises(InputError, match="no column for vehicle_id") as raised:
        read_log(LOG.replace("Vehicle", "who"))
    assert raised.value.column == "vehicle_id"


def test_a_log_that_is_dispatched_afresh_points_to_the_audit(read_trips):
    message = note(read_trips(LOG), "trip_log").message
    assert '"Vehicle", "pickup_s", "dropoff_s"' in message and "geoprune audit" in message

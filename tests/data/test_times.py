import pandas as pd
import pytest

from geoprune.errors import InputError
from tests.data.town import BY_NODE, dropped, ms, note

NEW_YORK = "America/New_York"
REPEATING = [f"2015-11-01 {clock}" for clock in ("00:50", "01:40", "01:10", "02:05")]


def trips_at(*times):
    return BY_NODE + "".join(f"{time},10,11\n" for time in times)


def times(city):
    return city.trips["time_ms"].tolist()


@pytest.mark.parametrize(
    "written",
    [
        *("1449010800", "1449010800.0", "1449010800000", "1449010800000000", "1.4490108e9"),
        *("2015-12-01T23:00:00Z", "2015-12-01 18:00:00-05:00", "2015-12-02 04:30+0530"),
        *("2015-12-01 23:00:00 UTC", "2015-12-01 6:00 PM EST", "2015-12-01 18:00"),
    ],
)
def test_one_moment_however_it_is_written(read_trips, written):
    city = read_trips(trips_at(written), timezone=NEW_YORK, start="2015-12-01 18:00")
    assert (times(city), city.dated, city.timezone) == ([ms("2015-12-01 23:00")], True, NEW_YORK)


@pytest.mark.parametrize(
    ("written", "options", "expected"),
    [
        (["0", "1.5", "-2"], {}, [-2000, 0, 1500]),
        (["1.5"], {"time_unit": "min"}, [90_000]),
        (["08:15", "25:00:01"], {}, [29_700_000, 90_001_000]),
        (["12:05 AM", "12:05 p.m.", "1 PM"], {}, [300_000, 43_500_000, 46_800_000]),
    ],
)
def test_times_without_a_date(read_trips, written, options, expected):
    city = read_trips(trips_at(*written), **options)
    assert (times(city), city.dated) == (expected, False)


def test_a_start_is_read_in_the_zone_that_the_file_names(read_trips):
    content = trips_at("2015-12-01T17:59-05:00", "2015-12-01T18:00-05:00")
    city = read_trips(content, start="2015-12-01 18:00")
    assert (times(city), city.timezone) == ([ms("2015-12-01 23:00")], "UTC-05:00")
    assert "--timezone" in note(read_trips(trips_at(1449010800)), "assumed_utc").message


def test_parquet_keeps_its_zone(read_trips):
    moment = pd.Timestamp("2015-12-01 18:00", tz=NEW_YORK)
    city = read_trips(
        pd.DataFrame({"time": [moment], "origin": 10, "destination": 11.0}).to_parquet()
    )
    assert (times(city), city.timezone) == ([ms("2015-12-01 23:00")], NEW_YORK)


def test_an_ambiguous_date_is_asked_about(read_trips):
    content = trips_at("03/04/2016 10:00", "03/04/2016 11:00")
    with pytest.raises(InputError, match=r'row 2: "03/04/2016" is ambiguous.*--date-order'):
        read_trips(content)
    assert times(read_trips(content, date_order="dmy"))[0] == ms("2016-04-03 10:00")
    assert times(read_trips(content, date_order="mdy"))[0] == ms("2016-03-04 10:00")


def test_a_date_late_in_the_file_settles_the_order(read_trips, small_pieces):
    content = trips_at(*["03/04/2016 10:00"] * 20, "13/04/2016 10:00")
    assert times(read_trips(content, requests=1)) == [ms("2016-04-03 10:00")]


@pytest.mark.parametrize(
    ("written", "message"),
    [
        (["13/04/2016 10:00", "04/14/2016 10:00"], "mixes day-first dates .* with month-first"),
        (["15-12-01 10:00"], "--date-order"),
        (["2015-12-01 10:00", "2015-12-01 10:00Z"], "row 2: some times name a zone.*--timezone"),
        (["42339.7500116"], "--time-unit s or --time-unit excel"),
        (["201512011800"], "neither seconds nor a recent Unix time"),
        (["2015-12-01"], 'row 2: "2015-12-01" is not a time'),
        (["soon"], '"soon" is not a time.*--column time=NAME'),
        ([""], 'the time column "time" is empty'),
    ],
)
def test_unclear_times_are_refused(read_trips, written, message):
    with pytest.raises(InputError, match=message):
        read_trips(trips_at(*written))


def test_spreadsheet_day_numbers(read_trips):
    city = read_trips(trips_at("42339.75"), time_unit="excel")
    assert (times(city), city.timezone) == ([ms("2015-12-01 18:00")], None)


def test_unreadable_times_are_dropped_by_row(read_trips):
    bad = ["", "2015-02-30 10:00", "2015-12-01 25:00", "2015-12-01 10:00 XYZ", "2015-12-01 1:7"]
    city = read_trips(trips_at(*["2015-12-01 10:00"] * 6, *bad))
    assert dropped(city) == dict.fromkeys(range(8, 13), "bad_time")


def test_offsets_settle_the_hour_that_repeats(read_trips):
    city = read_trips(trips_at("2015-11-01 01:10-05:00", "2015-11-01 01:40-04:00"))
    assert times(city) == [ms("2015-11-01 05:40"), ms("2015-11-01 06:10")]


def test_a_sorted_file_settles_it_once_the_zone_is_known(read_trips, small_pieces):
    with pytest.raises(InputError, match=r"row 4: .* an hour repeats .* --timezone"):
        read_trips(trips_at(*REPEATING))
    expected = [ms(f"2015-11-01 {clock}") for clock in ("04:50", "05:40", "06:10", "07:05")]
    assert times(read_trips(trips_at(*REPEATING), timezone=NEW_YORK)) == expected


def test_an_unsorted_file_must_say_which_hour_it_means(read_trips):
    content = trips_at("2015-11-01 03:00", "2015-11-01 01:10")
    with pytest.raises(InputError, match=r"row 3: .* happens twice .* --repeated-hour"):
        read_trips(content, timezone=NEW_YORK)
    for which, clock in (("first", "05:10"), ("second", "06:10")):
        city = read_trips(content, timezone=NEW_YORK, repeated_hour=which)
        assert times(city)[0] == ms(f"2015-11-01 {clock}")


@pytest.mark.parametrize(
    ("row", "options"),
    [
        ("2015-11-01 01:55,2015-11-01 01:05", {"timezone": NEW_YORK, "repeated_hour": "first"}),
        ("23:55,00:05", {}),
    ],
)
def test_a_ride_across_a_change_of_clock_or_day_keeps_its_length(read_trips, row, options):
    city = read_trips(f"time,latest_dropoff,origin,destination\n{row},10,11\n", **options)
    assert city.trips["dropoff_within_s"].tolist() == [600]

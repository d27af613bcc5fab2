"""Times that can be taken for other times, and columns that change what a trip means."""

import io

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from geoprune.errors import InputError
from tests.data.town import BY_NODE, FORMAT_1, codes, dropped, ends, ms, note


def table(*times, header=BY_NODE):
    return header + "".join(f"{time},10,11\n" for time in times)


def minutes(city):
    """Each trip's time, in the file's order where it has ids."""
    return (city.trips["time_ms"] / 60_000).tolist()


def workbook(*rows, epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (["23:50", "23:58", "00:03"], [1430, 1438, 1443]),
        (["11:50 PM", "12:03 AM"], [1430, 1443]),
        (["2350", "0003"], [1430, 1443]),
        (["23:58", "00:01", "23:59", "00:02", "00:04"], [1438, 1439, 1441, 1442, 1444]),
        (["23:00", "01:00", "20:00", "02:00"], [1380, 1500, 2640, 3000]),
    ],
)
def test_a_file_in_order_runs_on_past_midnight(read_trips, small_pieces, times, expected):
    city = read_trips(table(*times))
    assert minutes(city) == expected
    assert "row 4: the times pass" in str(city.notes) or "row 3: the times pass" in str(city.notes)


def test_the_window_and_the_drop_offs_follow_the_night(read_trips, small_pieces):
    rows = [f"{time},10,11,{end}\n" for time, end in (("23:58", "00:04"), ("00:03", "00:09"))]
    text = "time,origin,destination,dropoff_time\n" + rows[0] * 9 + rows[1] * 9
    assert minutes(read_trips(text, requests=2)) == [1438, 1438]
    assert minutes(read_trips(text, start="24:00")) == [1443] * 9


@pytest.mark.parametrize(
    "times", [["23:50", "00:03", "22:10", "00:01", "23:00", "21:00"], [86_390, 5, 10]]
)
def test_a_night_that_is_not_certain_is_named_and_can_be_settled(read_trips, times):
    city = read_trips(table(*times))
    assert max(minutes(city)) < 1440 and note(city, "past_midnight").option == "--day-starts"
    settled = read_trips(table(*times), day_starts="12:00")
    assert min(minutes(settled)) > 720 and max(minutes(settled)) > 1440 and not codes(settled)


@pytest.mark.parametrize(
    "times",
    [["23:00", "09:00", "18:00", "01:00", "12:00"], ["18:00", "08:00"], ["23:50", "24:10"]],
)
def test_one_day_in_any_order_stays_one_day(read_trips, times):
    city = read_trips(table(*times))
    assert minutes(city) == sorted(int(time[:2]) * 60 + int(time[3:]) for time in times)
    assert not codes(city)


@pytest.mark.parametrize(
    "times", [["0755", "0800"], ["075500", "080000"], ["07.55", "08.00"], ["7h55", "8h00"]]
)
def test_times_of_day_without_a_colon(read_trips, times):
    city = read_trips(table(*times))
    assert (minutes(city), codes(city)) == ([475, 480], {"doubtful_times"})


def test_many_times_that_never_end_in_60_to_99_are_times_of_day(read_trips):
    expected = list(range(7 * 60, 10 * 60, 5))
    city = read_trips(table(775, *(m // 60 * 100 + m % 60 for m in expected), "Total"))
    assert (minutes(city), dropped(city)) == (expected, {2: "bad_time", 39: "bad_time"})
    assert minutes(read_trips(table("0755", "0800", "Total"))) == [475, 480]


def test_a_few_such_times_are_seconds_until_an_option_says_otherwise(read_trips):
    text = table(755, 800)
    assert "HHMM" in note(read_trips(text), "doubtful_times").message
    assert minutes(read_trips(text, time_unit="hhmm")) == [475, 480]
    for city in (read_trips(table("0755", "0800"), time_unit="s"), read_trips(text)):
        assert city.trips["time_ms"].tolist() == [755_000, 800_000]
    assert not codes(read_trips(table(0, 5, 100, 755))) | codes(read_trips(table(755, 790)))


def test_a_date_beside_a_time_without_a_colon(read_trips):
    city = read_trips(table("2016-03-01,0755", header="date," + BY_NODE))
    assert city.trips["time_ms"].tolist() == [ms("2016-03-01 07:55")]


def test_a_header_that_names_the_unit_of_time(read_trips):
    text = table(2, header="time (min),origin,destination\n")
    assert minutes(read_trips(text, columns={"time": "time (min)"})) == [2]


def test_the_hour_that_does_not_exist_is_named(read_trips):
    text = table("2016-03-27 01:55", "2016-03-27 02:30", "2016-03-27 02:40Z")
    city = read_trips(text, timezone="Europe/Paris")
    assert note(city, "skipped_hour").rows == (3,)
    assert city.trips["time_ms"][1] == ms("2016-03-27 01:30")
    assert not codes(read_trips(text, timezone="America/New_York"))


def test_a_request_is_issued_when_it_is_made_and_its_ride_starts_at_the_pickup(read_trips):
    city = read_trips(
        "pickup_datetime,request_datetime,dropoff_datetime,origin,destination\n"
        "2024-03-05 18:00:00,2024-03-05 08:00:00,2024-03-05 18:09:01,10,11\n"
        "2024-03-05 08:08:00,,2024-03-05 08:15:00,11,12\n"
        "2024-03-05 08:09:00,2024-03-05 08:01:00,2024-03-05 08:09:02,12,13\n"
    )
    assert city.trips["time_ms"].tolist() == [ms("2024-03-05 08:00"), ms("2024-03-05 08:08")]
    assert (dropped(city), "request_time" in codes(city)) == ({4: "bad_duration"}, True)


def test_rounded_times_do_not_make_a_short_ride_impossible(read_trips):
    header = "time,dropoff_time,trip_seconds,origin,destination\n"
    rows = ["08:00,08:00,260", "08:15,08:30,3", "08:15,08:15,", "08:30,08:15,"]
    city = read_trips(table(*rows, header=header))
    assert dropped(city) == {3: "bad_duration", 5: "bad_duration"}
    assert "15 minutes" in note(city, "rounded_times").message
    to_the_minute = [f"08:{minute},08:{minute}" for minute in range(10, 22)]
    assert not dropped(
        read_trips(table(*to_the_minute, header=header.replace("trip_seconds,", "")))
    )


def test_day_numbers_count_from_the_year_of_their_workbook(read_trips):
    evening, header = [ms("2015-12-01 18:00")], BY_NODE.strip().split(",")
    for content, unit, said in (
        (workbook(header, [40877.75, 10, 11], epoch=MAC_EPOCH), "excel", set()),
        (workbook(header, [42339.75, 10, 11]), "excel", set()),
        (table(40877.75), "excel1904", set()),
        (table(42339.75), "excel", {"assumed_1900"}),
    ):
        city = read_trips(content, time_unit=unit)
        assert (city.trips["time_ms"].tolist(), codes(city)) == (evening, said)
    assert codes(read_trips(table(42339.75, 42339.875))) == {"doubtful_times"}
    assert codes(read_trips(table(0.3298611))) == {"doubtful_times"}
    assert minutes(read_trips(table(0.75), time_unit="excel")) == [1080]


def test_an_old_workbook(read_trips):
    content = FORMAT_1.with_name("trips-1904.xls").read_bytes()
    city = read_trips(content)
    assert (ends(city), codes(city)) == ([(10, 11), (11, 21)], {"chosen_sheet"})
    assert city.trips[["request_id", "time_ms", "detour"]].to_numpy().tolist() == [
        ["007", ms("2015-12-01 18:00"), 0.25],
        ["008", ms("2015-12-01 18:00:30"), 0.25],
    ]
    by_number = read_trips(content, columns={"time": "day number"}, time_unit="excel")
    assert minutes(by_number) == minutes(city)
    assert minutes(read_trips(content, columns={"time": "clock"})) == [1080, 1080.5]
    with pytest.raises(InputError, match="damaged Excel workbook"):
        read_trips(content[:3000])


def test_text_in_a_sheet_has_a_decimal_mark_and_its_numbers_have_none(read_trips):
    header, rows = (
        [*BY_NODE.strip().split(","), "max_wait"],
        [[0, 10, 11, "1.200"], [1, 10, 11, 1.234]],
    )

    def waits(*more, **options):
        city = read_trips(workbook(header, *rows, *more), **options)
        return city.trips["max_wait_s"].tolist()[:2], codes(city) - {"doubtful_max_wait"}

    assert waits(decimal="comma") == waits([2, 10, 11, "2,5"]) == ([1200, 1.234], set())
    assert waits(decimal="point") == ([1.2, 1.234], set())
    assert waits() == ([1.2, 1.234], {"assumed_decimal"})


def test_parquet_times_in_utc_are_said_to_be(read_trips):
    frame = pd.DataFrame({"time": [pd.Timestamp("2024-03-05 13:00Z")], "from": 10, "to": 11})
    assert note(read_trips(frame.to_parquet()), "assumed_utc").option == "--timezone"
    city = read_trips(frame.to_parquet(), timezone="America/New_York", start="2024-03-05 08:00")
    assert (len(city.trips), codes(city)) == (1, set())


@pytest.mark.parametrize(
    ("name", "value", "column", "expected"),
    [
        ("max_rel_detour", "40", "detour", 0.4),
        ("max_rel_detour", "40%", "detour", 0.4),
        ("Detour (%)", "40", "detour", 0.4),
        ("detour", "0.4", "detour", 0.4),
        ("Max wait (min)", "5", "max_wait_s", 300),
        ("max_wait_time", "300", "max_wait_s", 300),
    ],
)
def test_a_trips_own_limit_is_read_in_its_unit(read_trips, name, value, column, expected):
    city = read_trips(table(f"{value},0", header=f"{name},{BY_NODE}"))
    assert (city.trips[column].tolist(), codes(city)) == ([expected], set())


@pytest.mark.parametrize(
    "name",
    [
        *("earliest_pickup_time", "latest_arrival_time", "pickup_timewindow_max", "booking_time"),
        *("Scheduled pickup", "max_ride_time", "cancelled", "trips", "shared_request_flag"),
    ],
)
def test_a_column_that_would_matter_is_named(read_trips, name):
    city = read_trips(table("1,2,0", header=f"{name},fare,{BY_NODE}"))
    assert note(city, "unused_column").message.startswith(f'trips.csv: "{name}" is not used.')


def test_a_column_that_the_user_left_out_is_not(read_trips):
    assert not codes(read_trips(table("1,0", header=f"detour,{BY_NODE}"), columns={"detour": ""}))


@pytest.mark.parametrize(("name", "value"), [("detour", 40), ("max_wait", 5)])
def test_a_limit_that_looks_like_another_unit_is_doubted(read_trips, name, value):
    assert codes(read_trips(table(f"{value},0", header=f"{name},{BY_NODE}"))) == {
        f"doubtful_{name}"
    }

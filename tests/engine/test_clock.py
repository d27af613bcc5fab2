from dataclasses import replace

import pandas as pd
import pytest

from geoprune import InputError, Settings
from geoprune.simulation.scenario import prepare
from tests.towns import avenue_city

HOUR_MS = 3_600_000


def starting(start, hours=1, settings=None, **city):
    is_dated = isinstance(start, str)
    start_s = int(pd.Timestamp(start).timestamp()) if is_dated else start
    trips = [(start_s, 0, 1), (start_s + hours * 3600, 1, 2)]
    return prepare(replace(avenue_city([0], trips), dated=is_dated, **city), settings or Settings())


@pytest.mark.parametrize(
    ("scenario", "shown"),
    [
        (lambda: starting("2015-12-01 08:14"), "08:14:05"),
        (lambda: starting("2015-12-01 13:14", timezone="America/New_York"), "08:14:05"),
        (lambda: starting(29_640), "08:14:05"),
        (lambda: starting(29_640, generated=True), "0:00:05"),
        (lambda: starting(5_000_000), "0:00:05"),
        (lambda: starting("2015-12-01 08:14", rate=2), "0:00:05"),
        (lambda: starting("2015-12-01 08:14", settings=Settings(rate=0), rate=2), "08:14:05"),
    ],
)
def test_trips_that_keep_their_own_clock_show_the_time_of_day(scenario, shown):
    scenario = scenario()
    assert scenario.clock(5_999) == shown and scenario.time_at(shown) == 5_000
    assert scenario.day_offset_ms == (29_640_000 if shown == "08:14:05" else None)


def test_the_clock_is_read_back_across_midnight_and_a_change_to_summer_time():
    scenario = starting("2016-03-13 04:30", hours=60, timezone="America/New_York")
    shown = [scenario.clock(hours * HOUR_MS) for hours in (0, 1, 3, 23)]
    assert shown == ["23:30:00", "00:30:00", "03:30:00", "23:30:00 +1 d"]
    for time_ms in range(0, 60 * HOUR_MS, 1_234_000):
        assert scenario.time_at(scenario.clock(time_ms)) == time_ms


def test_a_time_outside_the_run_goes_towards_its_nearer_end():
    scenario = starting("2015-12-01 08:14:30")
    assert [scenario.time_at(text) for text in ("08:14", "7:00", "8:15")] == [0, 0, 30_000]
    assert scenario.time_at("10:14:30") == 2 * HOUR_MS


@pytest.mark.parametrize("text", ["", "8", "8:60", "noon", "-1:00", "8:14:05:01"])
def test_other_text_is_refused(text):
    with pytest.raises(InputError, match="is not a time"):
        starting(29_640).time_at(text)

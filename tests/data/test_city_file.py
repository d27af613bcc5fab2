import dataclasses
import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from geoprune.data import load_city, open_city, read_city, save_city
from geoprune.errors import InputError, SavedFileError
from geoprune.settings import Settings
from tests.data.town import BY_NODE, FORMAT_1, FORMAT_2, ends, ms, roads, write


def saved(city):
    save_city(city, file := io.BytesIO())
    return file.getvalue()


def test_a_city_of_format_1_still_opens():
    city = open_city(FORMAT_1)
    assert roads(city.network) == {("007", "A12"): 300, ("A12", "B"): 400, ("B", "007"): 700}
    assert city.network.speed_kph.tolist() == [30, 50, 40]
    assert city.network.names.tolist() == ["Rue de l'Été", "", "Bend"]
    assert [shape and len(shape.coords) for shape in city.network.shapes] == [None, None, 3]
    assert ends(city) == [("007", "B"), ("B", "A12")]
    assert city.trips["time_ms"].tolist() == [ms("2020-06-01 06:00"), ms("2020-06-01 06:01")]
    assert city.trips["passengers"].tolist() == [2, 1]
    assert city.fleet.to_numpy().tolist() == [["van", 1, 8]]
    assert city.dropped["reason"].tolist() == ["same_node"]
    assert (city.name, city.timezone, city.rate) == ("Three corners", "Europe/Amsterdam", 0.5)
    assert city.land.bounds == (4.34, 52.0, 4.36, 52.02)
    assert (city.settings, city.water, city.districts, city.links) == ({}, None, (), None)


def test_a_city_of_format_2_still_opens():
    city = open_city(FORMAT_2)
    assert ends(city) == [("007", "B"), ("B", "A12")]
    assert city.network.road_classes.tolist() == ["primary", "", "residential"]
    assert city.network.edge_ids.tolist() == ["1", "2", "2r"]
    assert city.links.to_dict() == {"1": "A12", "2": "B", "2r": "007"}
    assert (city.water.bounds[2], city.parks.bounds[2]) == (4.345, 4.355)
    assert city.districts == (("Oude Wijk", 4.352, 52.012),)
    assert city.notes[0].option == "--timezone"
    assert Settings.from_dict(city.settings) == Settings(
        vehicles=7,
        max_wait_s=600,
        road_speeds=True,
        strict_detour=True,
        start="2020-06-01 08:01",
        objective="wait",
    )
    assert repr(city) == "<City 'Three corners': 3 nodes, 3 edges, 2 trips, 1 vehicle>"


def test_other_trips_keep_a_citys_look_and_all_settings_but_its_window(tmp_path):
    city = read_city(FORMAT_2, write(tmp_path / "trips.csv", BY_NODE + "0,B,007\n"))
    assert (city.settings["vehicles"], "start" in city.settings) == (7, False)
    assert (city.districts[0].name, city.water.bounds[2], len(city.links)) == (
        "Oude Wijk",
        4.345,
        3,
    )


def test_a_function_is_never_saved_among_the_settings():
    settings = Settings(vehicles=np.int64(9), objective=lambda before, after: 0)
    save_city(open_city(FORMAT_1), file := io.BytesIO(), settings=settings)
    assert Settings.from_dict(open_city(file).settings) == Settings(vehicles=9)


@pytest.mark.parametrize(
    "settings", [{"vehicles": 0}, {"objective": "os:system"}, {"colour": 1}, {"road_speeds": "no"}]
)
def test_saved_settings_are_checked(settings):
    with pytest.raises(SavedFileError, match="its settings are not valid"):
        open_city(io.BytesIO(saved(dataclasses.replace(open_city(FORMAT_1), settings=settings))))


def test_the_time_window_applies_to_a_citys_own_trips():
    whole = load_city()
    assert read_city(whole) is whole
    city = read_city(whole, start="2014-12-21 18:00", requests=50)
    later = whole.trips[whole.trips["time_ms"] >= ms("2014-12-21 18:00")]
    assert city.trips.equals(later.head(50).reset_index(drop=True))
    assert city.dropped["time_ms"].between(ms("2014-12-21 18:00"), ms("2014-12-21 18:10")).all()
    with pytest.raises(InputError, match="misses the usable trips"):
        read_city(whole, start="2015-01-01")


@pytest.mark.parametrize("source", ["fixture", "plain", "manhattan"])
def test_saving_loses_nothing(source, town):
    city = {
        "fixture": lambda: open_city(FORMAT_2),
        "plain": lambda: read_city(town),
        "manhattan": load_city,
    }[source]()
    again = open_city(io.BytesIO(saved(city)))
    for whole, copy in ((city, again), (city.network, again.network)):
        for field in dataclasses.fields(whole):
            before, after = getattr(whole, field.name), getattr(copy, field.name)
            if isinstance(before, pd.DataFrame):
                pd.testing.assert_frame_equal(before, after, check_exact=True)
            elif isinstance(before, pd.Series):
                assert before.to_dict() == after.to_dict()
            elif isinstance(before, np.ndarray):
                assert (before.dtype, before.tolist()) == (after.dtype, after.tolist())
            elif field.name != "network":
                assert before == after


def test_a_saved_city_can_stand_in_for_a_network():
    assert ends(read_city(FORMAT_1)) == [("007", "B"), ("B", "A12")]


def test_a_failed_save_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = write(tmp_path / "city.zip", b"earlier")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(SavedFileError, match=r"city.zip: cannot save the city: No space left"):
        save_city(open_city(FORMAT_1), path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"earlier"]


def test_a_newer_format_is_refused_by_name(tmp_path):
    with zipfile.ZipFile(tmp_path / "new.zip", "w") as archive:
        archive.writestr("city.json", json.dumps({"format_version": 3}))
    with pytest.raises(
        SavedFileError, match=r"new.zip is a saved city of format 3, which is newer"
    ):
        open_city(tmp_path / "new.zip")


def test_damage_anywhere_is_refused_or_harmless(tmp_path):
    whole = saved(open_city(FORMAT_1))
    random, refused = np.random.default_rng(0), 0
    for place in random.integers(len(whole), size=40):
        flipped = whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]
        for damaged in (flipped, whole[:place]):
            try:
                assert saved(open_city(write(tmp_path / "bad.zip", damaged))) == whole
            except SavedFileError as error:
                refused += "bad.zip" in str(error)
    assert refused > 70


@pytest.mark.parametrize("member", ["fleet.parquet", "land.wkb", "trips.parquet"])
def test_a_missing_part_is_noticed(member):
    with zipfile.ZipFile(FORMAT_1) as whole, zipfile.ZipFile(file := io.BytesIO(), "w") as part:
        for name in set(whole.namelist()) - {member}:
            part.writestr(name, whole.read(name))
    with pytest.raises(SavedFileError, match="damaged"):
        open_city(file)


@pytest.mark.parametrize(
    ("part", "change", "message"),
    [
        ("network", {"target": np.array([1, 2, 3])}, "edges' nodes"),
        (
            "network",
            {"target": np.array([1, 2, 1]), "length_m": np.full(3, 900.0)},
            "not all connected",
        ),
        ("network", {"length_m": -np.ones(3)}, "lengths"),
        ("network", {"x": np.full(3, np.nan)}, "coordinates"),
        ("network", {"speed_kph": np.zeros(3)}, "speeds"),
        ("trips", {"origin": [-1, 2]}, "trips' nodes"),
        ("trips", {"time_ms": [2, 1]}, "times"),
        ("trips", {"passengers": [0, 1]}, "party sizes"),
        ("fleet", {"node": [3]}, "vehicles' nodes"),
    ],
)
def test_what_the_engine_trusts_is_checked(part, change, message):
    city = open_city(FORMAT_1)
    value = getattr(city, part)
    value = dataclasses.replace(value, **change) if part == "network" else value.assign(**change)
    with pytest.raises(SavedFileError, match=message):
        open_city(io.BytesIO(saved(dataclasses.replace(city, **{part: value}))))

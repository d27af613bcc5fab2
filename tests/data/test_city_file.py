import dataclasses
import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from geoprune.data import load_city, open_city, read_city, save_city
from geoprune.errors import SavedFileError
from tests.data.town import FORMAT_1, ends, ms, roads, write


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


@pytest.mark.parametrize("source", ["fixture", "plain", "manhattan"])
def test_saving_loses_nothing(source, town):
    city = {
        "fixture": lambda: open_city(FORMAT_1),
        "plain": lambda: read_city(town),
        "manhattan": load_city,
    }[source]()
    again = open_city(io.BytesIO(saved(city)))
    for whole, copy in ((city, again), (city.network, again.network)):
        for field in dataclasses.fields(whole):
            before, after = getattr(whole, field.name), getattr(copy, field.name)
            if isinstance(before, pd.DataFrame):
                pd.testing.assert_frame_equal(before, after, check_exact=True)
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
        archive.writestr("city.json", json.dumps({"format_version": 2}))
    with pytest.raises(
        SavedFileError, match=r"new.zip is a saved city of format 2, which is newer"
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

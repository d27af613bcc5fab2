import os
import subprocess
import sys

import numpy as np
import pytest

from geoprune import cache
from geoprune.network.travel_times import TravelTimes
from geoprune.storage import DRAFT
from tests.towns import random_network

KERNEL = """
from geoprune.compiled import kernel

@kernel
def answer(n):
    return n * {factor}

print(answer(21), sum(answer.stats.cache_hits.values()))
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("GEOPRUNE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def label(speed_kph=30):
    """Some travel times, and whether their labels had to be built."""
    network, reports = random_network(np.random.default_rng(1)), []
    times = TravelTimes(network, speed_kph, progress=lambda *report: reports.append(report))
    return times.between_each(0, range(len(network))).tolist(), bool(reports)


def flip_a_bit(shelf):
    for path in shelf.iterdir():
        content = bytearray(path.read_bytes())
        content[len(content) // 2] ^= 1
        path.write_bytes(content)


def test_labels_are_kept_by_content_and_rebuilt_when_damaged(folder):
    times, built = label()
    assert built
    assert label() == (times, False)
    assert label(31)[1]
    flip_a_bit(folder / "labels")
    assert label() == (times, True)
    assert label() == (times, False)


def test_an_unwritable_cache_is_bypassed(folder):
    folder.write_text("a file where the folder should be")
    times, _ = label()
    assert label() == (times, True)


def test_compiled_code_is_kept_by_content_and_rebuilt_when_damaged(folder, tmp_path):
    def answer(factor):
        script = tmp_path / "script.py"
        script.write_text(KERNEL.format(factor=factor))
        os.utime(script, (0, 0))
        return subprocess.check_output([sys.executable, script], text=True).split()

    assert answer(2) == ["42", "0"]
    assert answer(2) == ["42", "1"]
    assert answer(3) == ["63", "0"]
    flip_a_bit(folder / "kernels")
    assert answer(3) == ["63", "0"]


def test_a_full_shelf_drops_its_oldest_entries(folder, monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES_A_SHELF", 250)
    for age, key in enumerate("abc"):
        cache.write("shelf", key, bytes(100))
        os.utime(folder / "shelf" / key, (age, age))
    assert [cache.read("shelf", key) is not None for key in "abc"] == [False, True, True]


def test_what_a_killed_writer_left_is_counted_and_then_removed(folder, monkeypatch):
    shelf = folder / "shelf"
    (shelf / "tmp123").mkdir(parents=True)
    dead, living = shelf / f"{DRAFT}1", shelf / f"{DRAFT}2"
    for path in (shelf / "tmp123/key", dead, living):
        path.write_bytes(bytes(100))
    for path in (shelf / "tmp123", dead):
        os.utime(path, (0, 0))
    cache.write("shelf", "a", bytes(100))
    assert {path.name for path in shelf.iterdir()} == {"a", living.name}
    os.utime(shelf / "a", (0, 0))
    monkeypatch.setattr(cache, "MAX_BYTES_A_SHELF", 250)
    cache.write("shelf", "b", bytes(100))
    assert {path.name for path in shelf.iterdir()} == {"b", living.name}

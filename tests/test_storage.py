"""However many write at once, a folder or file holds one whole save, and a reader sees one."""

import errno
import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from geoprune import SavedFileError, storage

NAMES = "a", "b", "c"


def save(folder, mark):
    storage.replace_files(folder, dict.fromkeys(NAMES, str(mark).encode()))


def test_rival_writers_all_succeed_and_a_reader_never_sees_a_mixture(tmp_path):
    save(tmp_path, "first")
    seen = set()
    with ThreadPoolExecutor(3) as pool:
        saves = [pool.submit(save, tmp_path, mark) for mark in range(90)]
        while not all(one.done() for one in saves):
            files = storage.read_files(tmp_path, NAMES)
            assert len(files) == len(NAMES) and len(set(files.values())) == 1
            seen.add(files["a"])
    assert [one.exception() for one in saves] == [None] * 90
    assert len(seen) > 1
    assert sorted(path.name for path in tmp_path.iterdir()) == list(NAMES)
    assert len({(tmp_path / name).read_bytes() for name in NAMES}) == 1


def test_a_save_between_two_files_is_read_again(tmp_path, monkeypatch):
    save(tmp_path, "old")
    latest, waiting = storage._latest, ["new"]

    def overtaken(folder, name):
        if name == "b" and waiting:
            save(folder, waiting.pop())
        return latest(folder, name)

    monkeypatch.setattr(storage, "_latest", overtaken)
    assert storage.read_files(tmp_path, [*NAMES, "absent"]) == dict.fromkeys(NAMES, b"new")


def test_a_failed_write_leaves_the_file_as_it_was(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    storage.write_file(file := tmp_path / "new/figure.svg", b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(SavedFileError, match=r"figure\.svg: No space left"):
        storage.write_file(file, b"new")
    assert [path.read_bytes() for path in file.parent.iterdir()] == [b"old"]


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "file")
    storage.write_file(tmp_path / "link", b"new")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "file").read_bytes() == b"new"

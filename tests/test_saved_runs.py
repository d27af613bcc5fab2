import errno
import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import geoprune
from geoprune import SavedFileError, open_run, save_run
from geoprune.simulation.dispatch import Simulation
from tests.towns import fussy, random_options, random_scenario

FORMAT_1 = Path(__file__).parent / "fixtures/run-format-1"
FORMAT_2 = FORMAT_1.with_name("run-format-2")


class Killed(BaseException):
    pass


@pytest.fixture(scope="module")
def runs():
    return [Simulation(random_scenario(seed), count_feasible=True).finish() for seed in (1, 2)]


def is_same(a, b):
    tables = a.requests_table(), b.requests_table()
    return (
        a.summary() == b.summary() and np.array_equal(a.log, b.log) and tables[0].equals(tables[1])
    )


def test_a_run_opens_as_it_was_saved(runs, tmp_path):
    save_run(runs[0], tmp_path / "new/folder")
    opened = open_run(tmp_path / "new/folder")
    assert is_same(opened, runs[0])
    assert geoprune.explain(opened, 130).to_dict() == geoprune.explain(runs[0], 130).to_dict()


def test_a_run_that_served_nobody_opens(tmp_path):
    settings = geoprune.Settings(vehicles=1, requests=3, max_wait_s=0)
    save_run(geoprune.run(geoprune.load_city(), settings), tmp_path)
    opened = open_run(tmp_path)
    assert (opened.summary()["served"], opened.summary()["mean_wait_s"]) == (0, None)
    assert geoprune.explain(opened, opened.scenario.request_ids[2]).winner is None


@pytest.mark.parametrize("seed", range(200, 212))
def test_a_run_with_any_options_opens_as_it_was_saved(seed, tmp_path):
    run = Simulation(random_scenario(seed, **random_options(seed))).finish()
    save_run(run, tmp_path)
    opened = open_run(
        tmp_path, objective=fussy if run.scenario.settings.has_own_objective else None
    )
    assert is_same(opened, run) and np.array_equal(opened.schedules, run.schedules)
    assert geoprune.explain(opened, 150).to_dict() == geoprune.explain(run, 150).to_dict()


def test_a_run_of_format_1_is_the_run_that_its_settings_give_today():
    old = open_run(FORMAT_1)
    new = Simulation(old.scenario, count_feasible=old.has_feasible_counts).finish()
    assert (old.log.tolist(), old.schedules.tolist()) == (new.log.tolist(), new.schedules.tolist())
    assert old.decisions.tolist() == new.decisions.tolist()


@pytest.mark.parametrize("folder", [FORMAT_1, FORMAT_2], ids=lambda folder: folder.name)
def test_each_format_opens_whole(folder):
    run = open_run(folder)
    assert run.summary() == json.loads((folder / "run.json").read_text())["summary"]
    table = pd.read_parquet(folder / "requests.parquet")
    pd.testing.assert_frame_equal(run.requests_table()[table.columns], table)
    winners = [geoprune.explain(run, request_id).winner for request_id in table["request_id"]]
    assert winners == [None if pd.isna(winner) else winner for winner in table["vehicle_id"]]
    assert run.summary()["shared"] > 0


def test_a_kill_at_any_step_leaves_one_whole_run(runs, tmp_path, monkeypatch):
    seen = set()
    for steps_allowed in range(15):
        folder, steps = tmp_path / str(steps_allowed), iter(range(steps_allowed))
        save_run(runs[0], folder)

        def mortal(real, steps=steps):
            def step(*arguments):
                if next(steps, None) is None:
                    raise Killed
                return real(*arguments)

            return step

        with monkeypatch.context() as patch:
            for name in ("fsync", "rename", "replace"):
                patch.setattr(os, name, mortal(getattr(os, name)))
            patch.setattr(shutil, "rmtree", lambda *_, **__: None)  # The dead do not tidy up.
            try:
                save_run(runs[1], folder)
            except Killed:
                seen.add("killed")
        opened = open_run(folder)
        seen.add([is_same(opened, run) for run in runs].index(True))
        save_run(runs[1], folder)
        assert not list(folder.glob(".*"))
    assert seen == {"killed", 0, 1}


def test_a_full_disk_leaves_the_earlier_run(runs, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    save_run(runs[0], tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(SavedFileError, match="No space left"):
        save_run(runs[1], tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("name", ["thesis.tex", "run.json", "requests.parquet"])
def test_a_folder_that_is_not_ours_is_never_written(runs, tmp_path, name):
    (tmp_path / name).write_text('{"format_version": 1}')
    for destination in (tmp_path, tmp_path / name):
        with pytest.raises(SavedFileError):
            save_run(runs[0], destination)
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == {name: '{"format_version": 1}'}


def test_saving_again_keeps_the_users_other_files(runs, tmp_path):
    save_run(runs[0], tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    save_run(runs[1], tmp_path)
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert is_same(open_run(tmp_path), runs[1])


@pytest.mark.parametrize("name", sorted(path.name for path in FORMAT_2.glob("*")))
@pytest.mark.parametrize("damage", [Path.unlink, lambda p: p.write_bytes(p.read_bytes()[:-9])])
def test_damage_is_refused_by_name(tmp_path, name, damage):
    damage(Path(shutil.copytree(FORMAT_2, tmp_path / "run")) / name)
    with pytest.raises(SavedFileError, match=name):
        open_run(tmp_path / "run")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format_version": 1', '"format_version": 3', "format_version 3, which is newer"),
        ('"detour": 0.2', '"detour": 0.3', "run.json has changed"),
    ],
)
def test_a_newer_or_edited_description_is_refused(tmp_path, old, new, cause):
    description = Path(shutil.copytree(FORMAT_1, tmp_path / "run")) / "run.json"
    description.write_text(description.read_text().replace(old, new))
    with pytest.raises(SavedFileError, match=cause):
        open_run(tmp_path / "run")


@pytest.mark.parametrize(
    "column",
    [
        "node",
        "vehicle",
        "request",
        "came_from",
        "arrival_ms",
        "departure_ms",
        "kind",
        "rows_since_pickup",
    ],
)
def test_schedules_that_kernels_could_not_trust_are_refused(runs, tmp_path, column):
    log = runs[0].log.copy()
    log[column][0] += 10**6
    save_run(replace(runs[0], log=log), tmp_path)
    with pytest.raises(SavedFileError, match="damaged"):
        open_run(tmp_path)

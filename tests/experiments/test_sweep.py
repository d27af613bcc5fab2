import errno
import json
import os
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from geoprune import InputError, SavedFileError, Settings, load_city
from geoprune.experiments import compare, open_sweep, plan, sweep, sweep_folder
from geoprune.experiments.parameters import PARAMETERS
from geoprune.experiments.seeds import records
from geoprune.pruning.registry import load_pruner
from tests.experiments.conftest import GUIDE
from tests.experiments.towns import town
from tests.towns import fussy

FIXTURE = Path(__file__).parents[1] / "fixtures/sweep-format-1"
COUNTS = ["name", "requests", "served", "mean_candidates", "false_negatives", "lookups"]
SETTINGS = Settings(vehicles=20)
TOWN = town()


class Stop(Exception):
    pass


def seats(folder, city=TOWN, settings=SETTINGS, **options):
    options = {"values": [1, 2, 3], "pruners": ["geoprune"]} | options
    return sweep(city, "capacity", settings, out=folder, **options)


def content(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def ran(monkeypatch):
    """The cells that have been run."""
    cells, run = [], plan.Job.run
    monkeypatch.setattr(
        plan.Job, "run", lambda job, *rest: (cells.append(job.cell), run(job, *rest))[1]
    )
    return cells


def test_the_default_values_are_the_papers():
    assert {name: (p.values[0], p.values[-1]) for name, p in list(PARAMETERS.items())[:7]} == {
        "vehicles": (2**10, 2**17),
        "capacity": (2, 10),
        "wait": (2 * 60, 10 * 60),
        "detour": (0.2, 0.8),
        "requests": (20_000, 100_000),
        "rate": (1, 10),
        "bound-speed": (20, 140),
    }


@pytest.mark.parametrize(
    ("parameter", "setting", "values"),
    [
        ("vehicles", "vehicles", [5, 40]),
        ("capacity", "capacity", [1, 4]),
        ("wait", "max_wait_s", [120, 600]),
        ("detour", "detour", [0.2, 0.8]),
        ("requests", "requests", [50, 100]),
        ("rate", "rate", [0.05, 1]),
        ("bound-speed", "bound_speed_kph", [20, 140]),
    ],
)
def test_a_cell_is_the_comparison_at_its_value(parameter, setting, values):
    table = sweep(TOWN, parameter, SETTINGS, values=values).table
    cells = [table.loc[table["value"] == value, COUNTS].to_dict("records") for value in values]
    for value, rows in zip(values, cells, strict=True):
        alone = compare(TOWN, replace(SETTINGS, **{setting: value}), pruners=plan.SWEPT_PRUNERS)
        assert rows == alone.table[COUNTS].to_dict("records")
    assert cells[0] != cells[1]


def test_too_few_trips_are_resampled_and_the_sweep_says_so():
    settings = replace(SETTINGS, start="300")
    left = int((TOWN.trips["time_ms"] >= 300_000).sum())
    result = sweep(TOWN, "requests", settings, values=[50, 400], pruners=["geoprune"])
    assert result.table["requests"].tolist() == [50, 400]
    assert any(f"only {left} trips" in note and "resampled" in note for note in result.notes)
    enough = sweep(TOWN, "requests", settings, values=[50], pruners=["geoprune"])
    assert not any("resampled" in note for note in enough.notes)
    assert enough.table[COUNTS].equals(result.table[COUNTS].head(1))


def test_what_a_sweep_cannot_vary_is_refused():
    fleet = pd.DataFrame({"vehicle_id": [0], "node": [0], "capacity": [4]})
    with pytest.raises(InputError, match="fleet of your own fixes the vehicles"):
        sweep(replace(TOWN, fleet=fleet), "vehicles")
    with pytest.raises(InputError, match="Every trip sets its own limit"):
        sweep(replace(TOWN, trips=TOWN.trips.assign(max_wait_s=60.0)), "wait")


def test_an_interrupted_sweep_resumes_with_the_cells_that_are_missing(tmp_path, ran):
    def stop_in_the_third(task, share):
        if len(ran) == 3:
            raise Stop

    with pytest.raises(Stop):
        seats(tmp_path, progress=stop_in_the_third)
    part = open_sweep(tmp_path)
    assert "Only 2 of 3 cells are finished." in part.notes
    result = seats(tmp_path)
    assert [cell.value for cell in ran] == [1, 2, 3, 3]
    assert result.table.head(2).equals(part.table)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "results.csv"), result.table)


def test_more_values_are_added_to_those_already_there(tmp_path, ran):
    seats(tmp_path, values=[2, 3])
    assert seats(tmp_path, values=[1, 2]).table["value"].tolist() == [1, 2, 3]
    assert [cell.value for cell in ran] == [2, 3, 1]


def test_an_edited_pruner_is_measured_again(tmp_path, own_folder, ran):
    options = {"values": [4], "pruners": ["geoprune", load_pruner("reach:NearestFive")]}
    seats(tmp_path / "out", **options)
    seats(tmp_path / "out", **options)
    with (own_folder / "reach.py").open("a") as file:
        file.write("EDITED = True\n")
    assert len(seats(tmp_path / "out", **options).table) == 2
    assert [cell.name for cell in ran] == ["geoprune", "reach:NearestFive", "reach:NearestFive"]


def test_cells_measured_in_different_ways_are_noted(tmp_path):
    assert not any("not all measured" in note for note in seats(tmp_path).notes)
    notes = seats(tmp_path, values=[3], repeats=2).notes
    assert any("cells of geoprune were not all measured" in note for note in notes)


def test_another_scenario_does_not_resume_a_sweep(tmp_path):
    seats(tmp_path)
    before = content(tmp_path)
    with pytest.raises(SavedFileError, match="with vehicles = 20, not 21"):
        seats(tmp_path, settings=Settings(vehicles=21))
    with pytest.raises(SavedFileError, match="on other streets, trips or vehicles"):
        seats(tmp_path, city=replace(TOWN, trips=town(1).trips))
    with pytest.raises(SavedFileError, match="of capacity, not of wait"):
        sweep(TOWN, "wait", SETTINGS, out=tmp_path)
    assert content(tmp_path) == before


@pytest.mark.parametrize("name", ["results.csv", "sweep.json"])
def test_a_folder_that_is_not_ours_is_left_alone(tmp_path, name):
    (tmp_path / name).write_text("{}")
    with pytest.raises(SavedFileError, match=r"not a (saved )?sweep"):
        seats(tmp_path)
    assert content(tmp_path) == {name: b"{}"}


def test_two_sweeps_cannot_write_to_one_folder(tmp_path, ran):
    def start_another(task, share):
        if ran:
            seats(tmp_path)

    with pytest.raises(SavedFileError, match="Another sweep is writing"):
        seats(tmp_path, progress=start_another)


def test_a_full_disk_leaves_earlier_cells_whole(tmp_path, monkeypatch):
    earlier, before = seats(tmp_path, values=[1]), content(tmp_path)

    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(SavedFileError, match="No space left on device"):
        seats(tmp_path)
    assert content(tmp_path) == before
    assert open_sweep(tmp_path).table.equals(earlier.table)


def test_a_table_that_a_spreadsheet_holds_open_does_not_stop_a_sweep(tmp_path, monkeypatch, ran):
    seats(tmp_path, values=[1])
    before, move = content(tmp_path), os.replace

    def as_on_windows(source, target):
        if Path(target).name == "results.csv":
            raise PermissionError(errno.EACCES, "Access is denied")
        move(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", as_on_windows)
        result = seats(tmp_path)
    assert re.search("results.csv is out of date.*Access is denied", result.notes[-1])
    assert len(result.table) == len(open_sweep(tmp_path).table) == 3
    assert content(tmp_path).keys() == before.keys()
    assert content(tmp_path)["results.csv"] == before["results.csv"]
    assert not seats(tmp_path).unwritten
    assert len(pd.read_csv(tmp_path / "results.csv")) == len(ran) == 3


def test_a_sweep_of_format_1_opens():
    saved = open_sweep(FIXTURE)
    assert (saved.parameter.name, saved.city_name, saved.settings.requests) == ("wait", "Town", 60)
    pd.testing.assert_frame_equal(saved.table, pd.read_csv(FIXTURE / "results.csv"))
    assert len(saved.table) == 8


def test_a_sweep_of_format_2_opens():
    folder = FIXTURE.with_name("sweep-format-2")
    saved = open_sweep(folder)
    assert (saved.parameter.name, saved.settings.options_on) == (
        "stop-time",
        ("--strict-detour", "--rebalance", "--objective", "--batch"),
    )
    pd.testing.assert_frame_equal(saved.table, pd.read_csv(folder / "results.csv"))


def test_a_sweep_of_format_3_opens():
    folder = FIXTURE.with_name("sweep-format-3")
    saved = open_sweep(folder)
    pd.testing.assert_frame_equal(saved.table, pd.read_csv(folder / "results.csv"))
    assert saved.runs["seed"].tolist() == [5, 5, 6, 6] * 2 and set(saved.table["seeds"]) == {2}


def test_a_sweep_of_format_2_resumes_with_more_seeds(tmp_path, ran):
    folder = shutil.copytree(FIXTURE.with_name("sweep-format-2"), tmp_path / "mine")
    old = open_sweep(folder)
    first = old.planned[0]
    options = {"values": [first.value], "pruners": [first.name], "seeds": 2, "out": folder}
    result = sweep(TOWN, "stop-time", old.settings, **options)
    assert ran == [first._replace(seed_step=1)] and old.finished.items() < result.finished.items()
    assert result.table["seeds"].tolist() == [2] + [1] * (len(old.table) - 1)
    assert json.dumps(records(result.table), allow_nan=False)


def test_seeds_are_added_to_those_already_there(tmp_path, ran):
    seats(tmp_path, values=[2], seeds=2)
    result = seats(tmp_path, values=[2], seeds=3)
    assert [cell.seed_step for cell in ran] == [0, 1, 2]
    alone = compare(TOWN, replace(SETTINGS, capacity=2), pruners=["geoprune"], seeds=3)
    counts = [*COUNTS, "served_low", "served_high", "seeds"]
    pd.testing.assert_frame_equal(result.table[counts], alone.table[counts])
    assert '"y2": {"field": "high"}' in (tmp_path / "charts.html").read_text("utf-8")


def test_of_two_sweeps_that_find_a_folder_empty_one_gets_it(tmp_path, monkeypatch):
    """The other comes between the first one's look at the folder and its first save."""
    save = sweep_folder.save_sweep

    def let_another_in(*arguments):
        monkeypatch.setattr(sweep_folder, "save_sweep", save)
        with pytest.raises(SavedFileError, match="Another sweep is writing"):
            sweep(TOWN, "wait", SETTINGS, values=[60], pruners=["geoprune"], out=tmp_path)
        return save(*arguments)

    monkeypatch.setattr(sweep_folder, "save_sweep", let_another_in)
    assert seats(tmp_path, values=[1]).finished == open_sweep(tmp_path).finished


def test_a_reader_always_finds_a_whole_sweep(tmp_path):
    result = seats(tmp_path, values=[1])
    with ThreadPoolExecutor(2) as writers:
        saves = [writers.submit(sweep_folder.save_sweep, result, tmp_path) for _ in range(30)]
        while not all(save.done() for save in saves):
            assert open_sweep(tmp_path).finished == result.finished
    assert not any(save.result().unwritten for save in saves)


def test_a_sweep_keeps_only_the_name_of_an_own_objective_and_resumes_with_it(tmp_path, ran):
    settings = replace(SETTINGS, objective=fussy)
    seats(tmp_path, settings=settings, values=[1])
    assert open_sweep(tmp_path).settings.lacks_objective
    seats(tmp_path, settings=settings, values=[1, 2])
    assert [cell.value for cell in ran] == [1, 2]
    with pytest.raises(SavedFileError, match=r"objective = tests\.towns:fussy, not driving"):
        seats(tmp_path)


def test_a_half_finished_sweep_of_format_1_resumes(tmp_path, ran):
    old = FIXTURE.with_name("sweep-format-1-unfinished")
    folder = shutil.copytree(old, tmp_path / "mine")
    result = seats(folder, load_city(), Settings(vehicles=20, requests=50))
    assert [cell.value for cell in ran] == [3]
    table = result.table
    assert table.pop("changed_decisions").isna().tolist() == [True, True, False]
    pd.testing.assert_frame_equal(table.head(2), pd.read_csv(old / "results.csv"))
    assert any("more than one version" in note for note in result.notes)
    assert open_sweep(folder).finished == result.finished


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 4', "format 4, which is newer"),
        ('"format_version": 1', '"format_version": "one"', "sweep.json is damaged"),
        ('"requests": 60', '"requests": 61', "does not match its checksum"),
        ('"cells": [', '"cells": ', "sweep.json is damaged"),
    ],
)
def test_a_damaged_or_newer_sweep_is_refused_by_name(tmp_path, old, new, message):
    folder = Path(shutil.copytree(FIXTURE, tmp_path / "mine"))
    (folder / "sweep.json").write_text((FIXTURE / "sweep.json").read_text().replace(old, new))
    before = content(folder)
    for use in open_sweep, seats:
        with pytest.raises(SavedFileError, match=f"mine.*{message}"):
            use(folder)
    assert content(folder) == before


def test_a_users_text_stays_text_in_the_table_and_the_charts(tmp_path, own_folder):
    pruner = load_pruner("reach:NearestFive")
    pruner.__module__ = "=1+1</script>"
    seats(tmp_path / "out", replace(TOWN, name="<b>Town</b>"), pruners=[pruner])
    assert set(pd.read_csv(tmp_path / "out/results.csv")["name"]) == {"'=1+1</script>:NearestFive"}
    page = (tmp_path / "out/charts.html").read_text("utf-8")
    assert "&lt;b&gt;Town" in page
    assert "=1+1\\u003c/script>" in page
    assert "=1+1</script>" not in page


def test_the_guides_python_example_runs(own_folder):
    guide = GUIDE.read_text("utf-8")
    exec(re.search(r"From Python\s+```python\n(.*?)```", guide, re.DOTALL)[1], {})
    assert open_sweep("sweeps/detour").table["value"].tolist() == [0.2] * 4 + [0.8] * 4


def test_the_command_reads_as_many_trips_as_its_largest_value(geoprune_command, tmp_path):
    options = "--vehicles 9 --requests 10 --values 40,20 --workers 0 --pruner xhare --json"
    ended = geoprune_command("sweep", "requests", *options.split(), "--out", tmp_path)
    assert [cell["requests"] for cell in ended.json["cells"]] == [20, 40]
    assert "resampled" not in ended.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("speed", 'no parameter "speed". Choose from vehicles'),
        ("vehicles --values 8,many", "numbers with commas between, like 1024,2048,4096"),
        ("vehicles --values 2.5", "--vehicles must be a whole number"),
        ("max-wait --values nan", "--max-wait must be a number"),
        ("rate --values 0,1", "must be above 0"),
        ("rate --repeats 0", "--repeats must be"),
        ("rate --seeds 0", "--seeds must be"),
        ("rate --workers -1", "--workers must be"),
        ("rate --workers 2 --scheduler 127.0.0.1:1", "not both"),
    ],
)
def test_bad_input_ends_in_one_message(geoprune_command, tmp_path, arguments, message):
    ended = geoprune_command("sweep", *arguments.split(), "--out", tmp_path / "out")
    assert (ended.code, ended.out) == (2, "")
    assert re.search(f"^Error: .*{message}", ended.err.splitlines()[-1])
    assert not (tmp_path / "out").exists()

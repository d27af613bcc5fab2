"""Shrinking, and the commands."""

import json

import pytest
from typer.testing import CliRunner

import geoprune
from geoprune import InputError, explain
from geoprune.cli import commands
from geoprune.snapshots import from_dict, open_snapshot, shrink, smallest
from tests.snapshots.examples import changed, street
from tests.snapshots.test_copies import random_run, some_ids
from tests.test_docs import blocks


def reasons(snapshot):
    return dict(explain(snapshot).verdicts()[["vehicle_id", "reason"]].to_numpy().tolist())


@pytest.mark.parametrize("seed", range(12))
def test_the_smallest_tells_the_same_story(seed):
    run = random_run(seed)
    for request_id in some_ids(run, seed, 2):
        whole = run.snapshot(request_id)
        named = whole.vehicles[-1].vehicle_id
        before, after = explain(whole), explain(small := smallest(whole, [str(named)]))
        assert (after.winner, after.cause) == (before.winner, before.cause)
        assert reasons(small)[named] == reasons(whole)[named]
        assert whole.batch or len(small.vehicles) <= 4


def test_shrinking_leaves_nothing_that_could_go():
    whole = random_run(1, max_wait_s=240).snapshot(139)
    ids = [one.vehicle_id for one in whole.vehicles]
    rider = next(stop.request_id for one in whole.vehicles[1:] for stop in one.stops)

    def holds(snapshot):
        return any(stop.request_id == rider for one in snapshot.vehicles for stop in one.stops)

    small = shrink(whole, holds, keep=ids[:1])
    assert len(small.vehicles) == 2
    assert {stop.request_id for one in small.vehicles for stop in one.stops} == {rider}
    assert len(small.trips) == 1


def command(*arguments):
    result = CliRunner().invoke(commands(["explain", "snapshot"]), list(map(str, arguments)))
    if result.exception:
        raise result.exception
    return result.stdout


def test_a_decision_goes_from_a_run_to_a_small_file(tmp_path):
    run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=400, requests=300))
    geoprune.save_run(run, folder := tmp_path / "run")
    request_id, file = run.scenario.request_id(299), tmp_path / "new" / "case.json"
    real = json.loads(command("explain", folder, request_id, "--json"))

    assert "400 of 400 vehicles" in command("snapshot", folder, request_id, "--out", file)
    assert json.loads(command("explain", file, "--json"))["vehicles"] == real["vehicles"]
    command("snapshot", file, "--out", file, "--smallest", "--vehicle", 7)
    runner_up = sorted((v["cost"], v["vehicle_id"]) for v in real["vehicles"] if v["feasible"])[1][
        1
    ]
    kept = {one: real["vehicles"][one]["reason"] for one in (real["winner"], runner_up, 7)}
    assert reasons(open_snapshot(file)) == kept
    command("snapshot", folder, request_id, "--out", file, "--vehicle", 7, "--vehicle", 9)
    assert list(reasons(open_snapshot(file))) == [7, 9]

    with pytest.raises(InputError, match="Name one by its id"):
        command("snapshot", folder, "--out", file)
    with pytest.raises(InputError, match='no vehicle "400"'):
        command("snapshot", folder, request_id, "--out", file, "--vehicle", 400)
    with pytest.raises(InputError, match=f'is of request "{request_id}", not "x"'):
        command("explain", file, "x")


def test_explain_shows_a_late_stop_a_log_and_another_pruner(tmp_path):
    data = changed(street(), "vehicles.1.stops.0.deadline_s", 850)
    data |= {"title": "Late\x1b[2J", "clock_s": 8 * 3600}
    data |= {"logged": {"vehicle_id": "A", "finding": "dearer_vehicle"}}
    (file := tmp_path / "case.json").write_text(json.dumps(data))
    text = command("explain", file, "--vehicle", "B")
    assert text.startswith("Late\\x1b[2J\nRequest 9 at 08:10:00")
    assert "The log sent vehicle A. Finding: dearer_vehicle. By our model:\nVehicle B takes" in text
    assert "Already late (s)" in text
    found = json.loads(command("explain", file, "--json", "--pruner", "brute-force"))
    assert (found["logged"], "Box hit" in found["funnel"]) == (data["logged"], False)
    assert explain(from_dict(data)).to_dict()["title"] == data["title"]


def test_the_manuals_examples_run(geoprune_command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "full.json").write_text(blocks("docs/snapshots.md", "json")[0])
    for line in "".join(blocks("docs/snapshots.md", "sh")).splitlines():
        result = geoprune_command(*line.split()[1:])
        assert result.code == 0 and result.out, result.err
    assert reasons(open_snapshot("full.json")) == {"A": "winner", "B": "no_free_seat"}
    exec(blocks("docs/snapshots.md", "python")[0], {})

import re
import shlex
import statistics
from dataclasses import replace
from itertools import count

import pytest

import geoprune
from geoprune.checking.trial import Trial
from geoprune.experiments import compare, measures
from geoprune.experiments.charts import FIGURES, bar_chart
from geoprune.explanation.sources import explain_at
from geoprune.pruning.registry import load_pruner, make_pruner
from geoprune.settings import Settings
from geoprune.simulation.scenario import prepare
from tests.checking.mistakes import BestOffers
from tests.experiments.conftest import TUTORIAL
from tests.experiments.towns import town
from tests.towns import avenue_city

SMALL = "--vehicles", 64, "--requests", 150


def test_every_pruner_is_measured_under_the_contracts_names(geoprune_command):
    ended = geoprune_command("compare", *SMALL, "--json")
    rows = {row["name"]: row for row in ended.json["pruners"]}
    assert list(rows) == ["geoprune", "brute-force", "greedy-grids", "tshare", "xhare"]
    for name, row in rows.items():
        assert min(row[key] for key in measures.PHASES) > 0
        assert (row["index_mb"] > 0) == (row["index_writes"] > 0) == (name != "brute-force")
    safe = [rows[name] for name in ("geoprune", "greedy-grids", "brute-force")]
    assert {(row["served"], row["false_negatives"]) for row in safe} == {(safe[0]["served"], 0)}
    for key in "mean_candidates", "lookups":
        assert safe[0][key] < safe[1][key] < safe[2][key]
    assert rows["xhare"]["false_negatives"] > 0


def test_false_negatives_are_the_feasible_busy_vehicles_not_kept():
    city, settings = town(), Settings(vehicles=30)
    (row,) = compare(city, settings, pruners=["tshare"]).table.itertuples()
    run, lost = geoprune.run(city, settings, pruner="tshare"), 0
    for number in range(len(run)):
        fleet, request = run.fleet_before(number), run.scenario.request(number)
        kept = make_pruner("tshare", fleet, 48).candidates(request)
        can_serve = fleet.added_times(request) < 10**9
        lost += sum(can_serve[vehicle] for vehicle in set(fleet.busy_vehicles()) - set(kept))
    assert row.false_negatives == lost > 0
    assert (row.lookups, row.index_writes) == (run.costs.lookups, run.costs.index_writes)


@pytest.mark.parametrize("batch_s", [0, 20])
def test_changed_decisions_are_those_that_brute_force_makes_otherwise(batch_s):
    city, settings = town(), Settings(vehicles=30, batch_s=batch_s, objective="wait")
    pruners = ["xhare", "radius", BestOffers]
    table = compare(city, settings, pruners=pruners).table
    judged = [Trial(prepare(city, settings), pruner).changes for pruner in pruners]
    assert table["changed_decisions"].tolist() == list(map(len, judged))
    assert table["changed_decisions"][0] > table["changed_decisions"][2] == 0
    assert table["false_negatives"][2] > 0
    if not batch_s:
        run = geoprune.run(city, settings, pruner="xhare")
        explained = [explain_at(run, number) for number in range(len(run))]
        assert [n for n, e in enumerate(explained) if e.match != e.brute_force] == list(judged[0])


def test_seeds_give_a_mean_and_students_interval(geoprune_command):
    city, settings = town(), Settings(vehicles=12, seed=7, max_wait_s=100)
    result = compare(city, settings, pruners=["geoprune", "xhare"], seeds=4)
    served = [
        geoprune.run(city, replace(settings, seed=s)).summary()["served"] for s in range(7, 11)
    ]
    row = result.table.iloc[0]
    assert (row["name"], row["seeds"], row["served"]) == ("geoprune", 4, statistics.mean(served))
    half = 3.182446 * statistics.stdev(served) / 2
    assert half > 0 and row["served_high"] - row["served"] == pytest.approx(half)
    assert row["served"] - row["served_low"] == pytest.approx(half)
    (drawn,) = bar_chart(result.runs, FIGURES[0]).to_dict()["datasets"].values()
    assert drawn[0]["high"] == pytest.approx(row["mean_candidates_high"])
    printed = geoprune_command("compare", *SMALL, "--pruner", "xhare", "--seeds", 2).out
    assert re.search(r"Decisions changed +[\d.]+ \([\d.]+ to [\d.]+\)", printed)
    with pytest.raises(geoprune.InputError, match="every seed gives the same run"):
        compare(avenue_city([0], [(0, 1, 2)]), seeds=2)


def test_too_low_a_bound_speed_is_noted_and_loses_vehicles():
    result = compare(town(), Settings(vehicles=30, bound_speed_kph=20), pruners=["geoprune"])
    assert result.table["false_negatives"][0] > 0
    assert any("bound speed (20 km/h)" in note for note in result.notes)


@pytest.mark.parametrize("others_s", [0, 100])
def test_timings_that_shared_the_machine_are_noted(monkeypatch, others_s):
    monkeypatch.setattr(measures, "_other_work_s", count(step=others_s).__next__)
    result = compare(town(), Settings(vehicles=5), pruners=["geoprune"], repeats=2)
    assert result.table["shared_machine"][0] == bool(others_s)
    assert (measures.SHARED_MACHINE in result.notes) == bool(others_s)


def test_each_chart_shows_the_tables_own_numbers():
    table = compare(town(), Settings(vehicles=30)).table
    drawn = {}
    for figure in FIGURES:
        (rows,) = bar_chart(table, figure).to_dict()["datasets"].values()
        drawn[figure.column] = [row[figure.column] for row in rows]
    assert drawn["mean_candidates"] == table["mean_candidates"].tolist()
    matching_us = (table["prune_s"] + table["select_s"]) / 120 * 1e6
    assert drawn["matching_us"] == pytest.approx(matching_us.tolist())


def test_the_tutorial_goes_as_it_says(geoprune_command, own_folder):
    text = TUTORIAL.read_text("utf-8")
    checks = re.findall(r"```sh\ngeoprune (check .*)\n```\s+```text\n([^`]*)```", text)
    ended = [geoprune_command(*shlex.split(line)) for line, _ in checks]
    assert [(one.code, one.out) for one in ended] == [(1, checks[0][1]), (0, checks[1][1])]
    (line,) = re.findall(r"^geoprune (compare .*reach:.*)$", text, re.MULTILINE)
    rows = geoprune_command(*shlex.split(line), "--pruner", "geoprune", "--json").json["pruners"]
    mended, nearest_five, ours = rows
    assert [ours["name"], mended["name"]] == ["geoprune", "reach:Mended"]
    assert mended["changed_decisions"] == 0 < nearest_five["changed_decisions"]
    assert mended["total_driving_s"] == ours["total_driving_s"]
    assert nearest_five["mean_candidates"] <= 5 < mended["mean_candidates"]


def test_naming_built_in_pruners_leaves_out_the_rest(geoprune_command):
    ended = geoprune_command("compare", *SMALL, "--pruner", "xhare", "--pruner", "geoprune")
    assert ended.out.splitlines()[0].split() == ["xhare", "geoprune"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t-share", 'no pruner "t-share". Choose from geoprune'),
        ("reach.py:WithinReach", "write my_pruner:Mine"),
        ("reach:", "write my_pruner:Mine"),
        ("absent_module:Mine", "No module named 'absent_module'"),
        ("reach:Absent", 'reach.py has no class "Absent"'),
        ("reach:np", "not a subclass of geoprune.Pruner"),
        ("geoprune:Pruner", "must define candidates"),
        ("broken:Mine", "SyntaxError"),
    ],
)
def test_a_pruner_that_cannot_be_loaded_is_refused(own_folder, text, message):
    (own_folder / "broken.py").write_text("class Mine(")
    with pytest.raises(geoprune.InputError, match=re.escape(message)):
        load_pruner(text)

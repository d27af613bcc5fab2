import re
import shlex
from itertools import count

import pytest

import geoprune
from geoprune.experiments import compare, measures
from geoprune.experiments.charts import FIGURES, bar_chart
from geoprune.pruning.registry import load_pruner, make_pruner
from geoprune.settings import Settings
from tests.experiments.conftest import GUIDE
from tests.experiments.towns import town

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


def test_the_guides_own_pruners_run_as_it_says(geoprune_command, own_folder):
    (line,) = re.findall(r"^geoprune (compare .*reach:.*)$", GUIDE.read_text("utf-8"), re.MULTILINE)
    rows = geoprune_command(*shlex.split(line), "--json").json["pruners"]
    ours, *_, within_reach, nearest_five = rows
    assert [ours["name"], within_reach["name"]] == ["geoprune", "reach:WithinReach"]
    assert within_reach["false_negatives"] == 0 < nearest_five["false_negatives"]
    assert within_reach["total_driving_s"] == ours["total_driving_s"]
    assert nearest_five["mean_candidates"] <= 5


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

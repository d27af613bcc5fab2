import json

import pandas as pd
import pytest

OWN_PRUNER = """
import geoprune

class Evens(geoprune.Pruner):
    def candidates(self, request):
        return range(0, len(self.fleet), 2)

class Wild(geoprune.Pruner):
    def candidates(self, request):
        return [len(self.fleet)]
"""


@pytest.fixture
def town(tmp_path):
    """Four corners in a row, about 111 m apart, with roads of 200 m (20 s at 36 km/h)."""
    nodes = [f"{name},10,{50 + i / 1000}" for i, name in enumerate("ABCD")]
    edges = [f"{a},{b},200" for a, b in ("AB", "BC", "CD", "DC", "CB", "BA")]
    files = {
        "nodes.csv": ["id,lon,lat", *nodes],
        "edges.csv": ["source,target,length", *edges],
        "trips.csv": [
            "request_id,time,origin,destination,passengers",
            *("007,100,B,D,1", "[b]x,105,C,D,2", "same,106,A,A,1", "big,110,A,B,9"),
        ],
        "fleet.csv": ["vehicle_id,node,capacity", "van,A,4", "bike,A,1"],
    }
    for name, lines in files.items():
        (tmp_path / name).write_text("\n".join(lines) + "\n")
    places = ["--network", tmp_path, "--trips", tmp_path / "trips.csv"]
    return [*places, "--fleet", tmp_path / "fleet.csv", "--speed", 36, "--party-sizes"]


def test_run_prints_the_contracts_summary_and_saves_its_table(geoprune_command, town, tmp_path):
    summary = geoprune_command(
        "run", *town, "--count-feasible", "--json", "--out", tmp_path / "r"
    ).json
    assert set(summary.pop("seconds")) == {"load", "simulate"}
    assert summary == {
        "requests": 3,
        "served": 2,
        "shared": 0,
        "mean_wait_s": 30,
        "total_driving_s": 120,
        "mean_busy": 1,
        "mean_candidates": 0,
        "mean_feasible": 0,
        "false_negatives": 0,
        "dropped": {"same_node": 1},
        "generated_demand": False,
    }
    described = json.loads((tmp_path / "r/run.json").read_text())
    assert (described["format_version"], described["settings"]["speed_kph"]) == (2, 36)
    assert described["summary"]["served"] == 2
    table = pd.read_parquet(tmp_path / "r/requests.parquet")
    assert table.iloc[0].to_dict() == {
        "request_id": "007",
        "time_s": 0,
        "origin": "B",
        "destination": "D",
        "passengers": 1,
        "direct_s": 40,
        "latest_pickup_s": 240,
        "latest_dropoff_s": 288,
        "vehicle_id": "bike",
        "pickup_s": 20,
        "dropoff_s": 60,
        "added_s": 60,
        "busy": 0,
        "candidates": 0,
    }
    assert table.iloc[2][["vehicle_id", "pickup_s", "dropoff_s", "added_s"]].isna().all()


def test_explain_gives_the_whole_fleet_just_before_the_decision(geoprune_command, town, tmp_path):
    geoprune_command("run", *town, "--out", tmp_path / "r")
    for name in ("nodes.csv", "edges.csv", "trips.csv", "fleet.csv"):
        (tmp_path / name).unlink()
    answer = geoprune_command("explain", tmp_path / "r", "[b]x", "--json").json
    bike, van = answer["vehicles"]
    assert (answer["winner"], answer["request"]["pickup_s"]) == ("van", 45)
    fields = ("vehicle_id", "capacity", "onboard", "node", "ready_s", "kept", "feasible", "added_s")
    assert [bike[field] for field in fields] == ["bike", 1, 0, "B", 20, False, False, None]
    assert [van[field] for field in fields] == ["van", 4, 0, "A", 5, True, True, 60]
    fields = ("request_id", "kind", "node", "passengers", "arrival_s", "deadline_s")
    assert [[stop[field] for field in fields] for stop in bike["stops"]] == [
        ["007", "pickup", "B", 1, 20, 240],
        ["007", "dropoff", "D", 1, 60, 288],
    ]
    assert (bike["reason"], van["reason"], van["stops"]) == ("party_too_large", "winner", [])

    assert "too large for any vehicle" in geoprune_command("explain", tmp_path / "r", "big").out
    text = geoprune_command("explain", tmp_path / "r", "big", "--vehicle", "van").out
    assert "Neither a longer wait nor a larger detour helps" in text
    assert "[b]x" in text and "Q1 pickup in this leg" in text
    assert "takes it" in geoprune_command("explain", tmp_path / "r", "big", "--passengers", 1).out


def test_the_service_rules_reach_the_run_and_its_explanations(geoprune_command, town, tmp_path):
    rules = "--stop-time", 30, "--strict-detour", "--rebalance", 60, "--objective", "wait"
    assert geoprune_command("run", *town, *rules, "--batch", 2, "--out", tmp_path / "r").code == 0
    settings = json.loads((tmp_path / "r/run.json").read_text())["settings"]
    names = "stop_time_s", "strict_detour", "rebalance_s", "objective", "batch_s"
    assert [settings[name] for name in names] == [30, True, 60, "wait", 2]
    answer = geoprune_command("explain", tmp_path / "r", "[b]x", "--json").json
    stops = answer["vehicles"][0]["stops"]
    assert [(stop["arrival_s"], stop["departure_s"]) for stop in stops] == [(22, 52), (92, 122)]
    assert answer["cost"] == 41


def test_a_low_bound_speed_is_allowed_with_a_warning(geoprune_command):
    options = "--vehicles", 100, "--requests", 300, "--bound-speed", 15, "--count-feasible"
    result = geoprune_command("run", *options, "--json")
    assert result.json["false_negatives"] > 0
    assert "may lose feasible vehicles" in result.err


def test_a_saved_run_never_imports_its_pruner_unasked(geoprune_command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "own_evens.py").write_text(OWN_PRUNER)
    small = "--vehicles", 50, "--requests", 20
    assert geoprune_command("run", *small, "--pruner", "own_evens:Evens", "--out", "r").code == 0
    request_id = pd.read_parquet("r/requests.parquet")["request_id"].iloc[-1]
    assert "add --pruner own_evens:Evens" in geoprune_command("explain", "r", request_id).err
    answer = geoprune_command("explain", "r", request_id, "--pruner", "own_evens:Evens", "--json")
    assert answer.json["winner"] % 2 == 0
    wild = geoprune_command("run", *small, "--pruner", "own_evens:Wild")
    assert (wild.code, "from 0 to 49" in wild.err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "--vehicles", "0"], "--vehicles must be"),
        (["run", "--detour", "nan"], "--detour must be"),
        (["run", "--stop-time", "-1"], "--stop-time must be"),
        (["compare", "--rebalance", "inf"], "--rebalance must be"),
        (["run", "--batch", "1e12"], "--batch must be"),
        (["run", "--objective", "magic"], 'no objective "magic"'),
        (["run", "--objective", "math:pi"], '"math:pi" is not a function'),
        (["run", "--city", "atlantis"], '"atlantis"'),
        (["run", "--pruner", "magic"], 'no pruner "magic"'),
        (["run", "--index", "kd"], 'no index "kd"'),
        (["run", "--start", "2030-01-01"], "misses the usable trips"),
        (["run", "--start", "noon\x1b[2J"], "noon\\x1b[2J"),
        (["run", "--network", "nowhere"], "nowhere"),
        (["explain", "nowhere", "1"], "nowhere is not a folder"),
        (["app", "--run", "nowhere"], "nowhere is not a folder"),
        (["app", "--sweep", "nowhere"], "nowhere"),
    ],
)
def test_bad_input_gets_one_message_and_exit_code_2(geoprune_command, arguments, cause):
    code, out, err = geoprune_command(*arguments)
    assert (code, out, err.count("Error:")) == (2, "", 1)
    assert cause in err.splitlines()[-1]

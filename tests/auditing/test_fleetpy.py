"""FleetPy's output: a small folder written here, and real runs."""

import gzip
import json
import shutil

import pandas as pd
import pytest

import geoprune
from geoprune import InputError, ReadOptions

REQUESTS = """request_id,number_passenger,rq_time,earliest_pickup_time,start,end,\
direct_route_travel_time,offers,operator_id,vehicle_id,pickup_time,dropoff_time
1,1,25,25,12;-1;-1,14;-1;-1,20,0:,,,,
0,2,10,10,2;-1;-1,6;-1;-1,40,0:t_wait:20;t_drive:50,0,0,30,80
2,1,100,100,5;-1;-1,1;-1;-1,40,0:t_wait:10;t_drive:50,,,,
3,1,215,215,8;-1;-1,9;-1;-1,10,0:,,,,
4,1,300,300,3;-1;-1,4;-1;-1,10,,,,,
"""
LEGS = """vehicle_id,status,locked,start_time,end_time,start_pos,end_pos,trajectory
0,boarding,True,30,40,2;-1;-1,2;-1;-1,
0,route,False,10,30,0;-1;-1,2;-1;-1,0:10;1:20;2:30
0,route,False,40,80,2;-1;-1,6;-1;-1,2:40;3:50;4:60;5:70;6:80
0,boarding,True,80,90,6;-1;-1,6;-1;-1,
0,reposition,True,200,260,6;-1;-1,0;-1;-1,
"""
FINAL = ",operator_id,vehicle_id,final_node_index\n0,0,0,0\n1,0,1,15\n"
OPERATOR = {
    "op_fleet_composition": {"car": 1, "van": 1},
    "op_max_wait_time": 60,
    "op_max_detour_time_factor": 40,
    "op_const_boarding_time": 10,
}


def write_run(root, **operator):
    """As FleetPy lays it out, with a configuration from another machine."""
    nodes = "".join(f"{i},False,{690_000 + 100 * i},5330000\n" for i in range(16))
    edges = "".join(f"{i},{i + 1},99,10\n{i + 1},{i},99,10\n" for i in range(15))
    config = {
        "scenario_parameters": {"network_name": "line", "time_step": 1},
        "list_operator_attributes": [OPERATOR | operator],
        "directories": {"network": "C:\\FleetPy\\data\\networks\\line"},
    }
    output, base = "studies/s/results/r", "data/networks/line/base"
    for name, text in {
        f"{output}/00_config.json": json.dumps(config),
        f"{output}/1_user-stats.csv": REQUESTS,
        f"{output}/2-0_op-stats.csv": LEGS,
        f"{output}/final_state.csv": FINAL,
        f"{base}/nodes.csv": f"node_index,is_stop_only,pos_x,pos_y\n{nodes}",
        f"{base}/edges.csv": f"from_node,to_node,distance,travel_time\n{edges}",
        f"{base}/crs.info": "EPSG:32632",
        "data/vehicles/car.csv": "vtype_name_full,van\nmaximum_passengers,2\n",
        "data/vehicles/van.csv": "vtype_name_full,van\nmaximum_passengers,6\n",
    }.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return root / output


def test_the_network_the_seats_and_the_limits_are_found(tmp_path):
    audit = geoprune.audit(write_run(tmp_path))
    assert audit.scenario.vehicles[["node", "capacity"]].to_numpy().tolist() == [[0, 2], [15, 6]]
    assert audit.findings[["finding", "why_not_judged"]].to_numpy().tolist() == [
        ["same_vehicle", ""],
        ["could_be_served", ""],
        ["not_judged", "declined"],
        ["nobody_could", ""],
        ["not_judged", "never_answered"],
    ]
    first = audit.scenario.request(0)
    assert (first.passengers, first.latest_pickup_ms, first.latest_dropoff_ms) == (
        2,
        70_000,
        140_999,
    )
    assert audit.fit.p95_s == 0
    driving, on_errand = audit.snapshot(1).vehicles[0], audit.snapshot(3).vehicles[0]
    assert (driving.node, driving.ready_ms) == (2, 30_000)
    assert (on_errand.node, on_errand.ready_ms) == (0, 260_000)


@pytest.mark.parametrize(
    ("operator", "ride_s"),
    [
        ({"op_add_constant_detour_time": 5}, 75),
        ({"op_min_detour_time_window": 30}, 80),
        ({"op_max_constant_detour_time": 8}, 58),
        ({"op_max_detour_time_factor": None}, None),
    ],
)
def test_each_rule_for_the_longest_ride(tmp_path, operator, ride_s):
    request = geoprune.audit(write_run(tmp_path, **operator)).scenario.request(0)
    allowed_s = (request.latest_dropoff_ms - request.latest_pickup_ms) // 1000
    assert allowed_s == ride_s if ride_s else allowed_s > 86_400


def test_faulty_rows_are_dropped_and_a_cut_spoils_only_the_last_decisions(tmp_path):
    folder, (header, rows) = write_run(tmp_path), REQUESTS.split("\n", 1)
    whole, faulty = geoprune.audit(folder), ",,s,s,,,s,,,,s,s\n7,1,9,9,99;-1;-1,2;-1;-1,5,0:,,,,\n"
    (folder / "1_user-stats.csv").write_text(f"{header}\n{faulty}{rows}{rows.splitlines()[0]}\n")
    audit = geoprune.audit(folder)
    assert audit.findings.equals(whole.findings)
    assert audit.summary()["dropped"] == {"bad_time": 1, "missing_node": 1, "repeated_id": 1}
    (folder / "1_user-stats.csv").write_text(REQUESTS + "5,1,3")
    assert geoprune.audit(folder).findings["why_not_judged"].iloc[-1] == "cut_short"


def test_what_is_not_found_is_asked_for_and_an_upload_looks_nowhere_else(tmp_path):
    folder, network = write_run(tmp_path / "fleetpy"), tmp_path / "fleetpy/data/networks/line"
    whole = geoprune.audit(shutil.make_archive(tmp_path / "all", "zip", tmp_path / "fleetpy"))
    config = json.loads((folder / "00_config.json").read_text())
    (folder / "00_config.json").write_text(
        json.dumps(config | {"directories": {"network": str(network)}})
    )
    for log, given, option in [
        (folder, {"confined": True}, "--network"),
        (shutil.make_archive(tmp_path / "output", "zip", folder), {}, "--network"),
        (folder, {"confined": True, "network": network}, "--capacity"),
        (folder, {"options": ReadOptions(mode="1")}, "--mode"),
    ]:
        with pytest.raises(InputError) as refusal:
            geoprune.audit(log, **given)
        assert refusal.value.option == option
    assert geoprune.audit(folder, network, confined=True, capacity=4).findings.equals(
        whole.findings
    )


@pytest.mark.parametrize("has_trajectories", [True, False])
def test_the_feasible_vehicles_are_those_that_fleetpy_found(real_data, tmp_path, has_trajectories):
    folder = real_data / "runs/fleetpy-immediate"
    if not has_trajectories:
        for name in ("00_config.json", "1_user-stats.csv"):
            shutil.copyfile(folder / name, tmp_path / name)
        legs = pd.read_csv(folder / "2-0_op-stats.csv").drop(columns=["route", "trajectory"])
        legs.to_csv(tmp_path / "2-0_op-stats.csv", index=False)
    network = folder / "data/networks/example_network_open"
    audit = (
        geoprune.audit(folder)
        if has_trajectories
        else geoprune.audit(tmp_path, network, capacity=4)
    )
    assert [audit.summary()[key] for key in ("requests", "served", "lost")] == [400, 272, 0]
    same = 0
    with gzip.open(folder / "true_plans.jsonl.gz") as lines:
        for truth in map(json.loads, lines):
            number = audit.scenario.request_number(truth["request"])
            feasible = set(audit.explanation(number).feasible.nonzero()[0])
            assert feasible >= set(truth["feasible"])
            assert len(feasible) == audit.findings["feasible_vehicles"][number]
            same += feasible == set(truth["feasible"])
    assert same >= 0.97 * 400


def test_a_batch_run_is_read_whole(real_data):
    audit = geoprune.audit(real_data / "runs/fleetpy-batch")
    summary = audit.summary()
    assert (summary["served"], summary["not_judged"]) == (335, {"never_answered": 1})
    assert summary["findings"]["could_be_served"] + summary["findings"]["nobody_could"] == 64
    assert (audit.scenario.decided_ms - audit.scenario.requests["time_ms"] == 30_000).sum() in (
        194,
        195,
    )

"""Our own runs as trip logs, where the truth is known."""

import numpy as np
import pytest

import geoprune
from geoprune.auditing import plans
from geoprune.explanation.reasons import Stage
from geoprune.explanation.sources import explain_at
from tests.auditing.logs import audit_of, own_run

SAME_STOPS = ["kind", "node", "onboard", "arrival_ms", "departure_ms", "deadline_ms", "slack_ms"]


@pytest.mark.parametrize("seed", range(24))
def test_every_decision_of_our_own_run_is_found_right(seed):
    run = own_run(seed)
    audit = audit_of(run)
    served = run.decisions["vehicle"] >= 0
    assert audit.findings["finding"].tolist() == [
        "same_vehicle" if one else "nobody_could" for one in served
    ]
    for name in ("vehicle", "added_ms", "busy", "candidates"):
        assert audit.decisions[name].tolist() == run.decisions[name].tolist()
    assert audit.judged["our_vehicle"].tolist() == run.decisions["vehicle"].tolist()
    assert audit.summary()["lost"] == 0
    assert audit.fit.p95_s in (0, None) and not audit.fit.is_bad


@pytest.mark.parametrize("seed", range(6))
def test_the_rebuilt_plans_are_the_true_ones(seed):
    run = own_run(seed)
    audit = audit_of(run)
    for number in range(0, len(run), 3):
        true, rebuilt = explain_at(run, number), audit.explanation(number)
        assert rebuilt.nodes.tolist() == true.nodes.tolist()
        assert rebuilt.cost.tolist() == true.cost.tolist()
        for vehicle in true.fleet.busy_vehicles():
            expected = true.fleet.schedule(vehicle)
            assert (
                rebuilt.fleet.schedule(vehicle)[SAME_STOPS].tolist()
                == expected[SAME_STOPS].tolist()
            )


@pytest.mark.parametrize("seed", range(8))
def test_every_miss_of_a_lossy_pruner_is_found(seed):
    run = own_run(seed, bound_speed_kph=12, objective="driving")
    audit, expected, lost = audit_of(run), [], 0
    for number in range(len(run)):
        true = explain_at(run, number)
        if true.winner is None:
            expected.append("could_be_served" if true.feasible.any() else "nobody_could")
        else:
            is_cheapest = true.cost[true.winner] == true.cost.min()
            expected.append("same_vehicle" if is_cheapest else "dearer_vehicle")
            lost += true.lost[true.winner]
    assert audit.findings["finding"].tolist() == expected
    assert audit.summary()["lost"] == lost


@pytest.mark.parametrize("seed", range(8))
def test_the_forward_pass_agrees_with_each_snapshot_when_the_models_differ(seed, monkeypatch):
    monkeypatch.setattr(plans, "_FEWEST_ROWS", 50)
    run = own_run(seed, objective="driving", road_speeds=False)
    wrong = {"speed_kph": [25, 50][seed % 2], "bound_speed_kph": [None, None, 15][seed % 3]}
    audit = audit_of(run, **wrong)
    for number in range(0, len(audit), 2):
        row, direct = audit.judged.iloc[number], audit.explanation(number)
        copied = audit.snapshot(audit.scenario.request_id(number)).explanation()
        assert direct.feasible.sum() == row["feasible_vehicles"]
        assert (direct.brute_force.vehicle if direct.brute_force else -1) == row["our_vehicle"]
        assert (direct.busy & direct.is_candidate).sum() == row["candidates"]
        assert row["lost"] == (row["vehicle"] >= 0 and direct.lost[row["vehicle"]])
        assert np.array_equal(copied.cost, direct.cost)
        assert copied.logged == direct.logged


@pytest.mark.parametrize("seed", range(8))
def test_the_results_of_an_audit_are_those_of_the_run(seed):
    run = own_run(seed, objective="driving")
    true, rebuilt = geoprune.report(run), geoprune.report(audit_of(run))
    assert rebuilt.figures == pytest.approx(true.figures)
    assert rebuilt.unserved() == true.unserved()
    assert rebuilt.stops_table().equals(true.stops_table())
    assert rebuilt.funnel().left[Stage.CANDIDATE] == true.funnel().left[Stage.CANDIDATE]
    assert sum(rebuilt.funnel().removed.values()) == sum(true.funnel().removed.values())
    assert rebuilt.against(true).first is None


@pytest.mark.parametrize("seed", range(12))
def test_a_refusals_margin_is_the_least_lateness_of_any_insertion(seed):
    audit = audit_of(own_run(seed, objective="driving"))
    for number, found in audit.worst("nobody_could").iloc[::4].iterrows():
        explanation = audit.explanation(number)
        misses_s = [
            max(breach.excess for breach in insertion.breaches) / 1000
            for vehicle in range(len(explanation.fleet))
            for insertion in explanation.fleet.insertions(explanation.request, vehicle)
            if all(breach.limit != "seats" for breach in insertion.breaches)
        ]
        assert found["margin_s"] == pytest.approx(min(misses_s, default=np.nan), nan_ok=True)

"""Under batches, a what-if is what a run would do, and a remedy on offer serves the request."""

from dataclasses import replace

import numpy as np
import pytest

import geoprune
from geoprune import Settings, explain
from geoprune.explanation.remedies import missed_by_waiting
from geoprune.simulation.dispatch import Simulation
from geoprune.snapshots import snapshot_of
from tests.towns import avenue_city, avenue_run, random_options, random_scenario


def batched_run(seed):
    options = random_options(seed)
    options["batch_s"] = options["batch_s"] or 30.0
    return Simulation(random_scenario(seed, count=30, max_vehicles=5, **options)).finish()


def run_with(run, request):
    """The real thing: the same run, but for one request's limits."""
    requests = run.scenario.requests.copy()
    requests[request.number] = tuple(request)
    return Simulation(replace(run.scenario, requests=requests)).finish()


def test_a_what_if_is_what_a_run_with_that_one_change_does():
    later_rounds = 0
    for seed in range(16):
        run, random = batched_run(seed), np.random.default_rng(seed)
        for number in random.integers(len(run), size=6).tolist():
            real = run.scenario.request(number)
            change = {"max_wait_s": float(random.choice([0.5, 2, 6]) * (real.max_wait_s + 60))}
            change["detour"] = [None, 3.0][random.integers(2)]
            request_id = run.scenario.request_id(number)
            imagined = explain(run, request_id, **change)
            truly = explain(run_with(run, real.changed(**change)), request_id)
            for key in ("winner", "cost", "cause", "batch"):
                assert imagined.to_dict()[key] == truly.to_dict()[key], (seed, number)
            copied = explain(run.snapshot(request_id), **change)
            assert (copied.winner, copied.cost) == (truly.winner, truly.cost), (seed, number)
            later_rounds += imagined.explanation.round_number > 0
    assert later_rounds > 10


def test_a_remedy_on_offer_serves_the_request():
    offered = withheld = 0
    for seed in range(16):
        run = batched_run(seed)
        for number in np.flatnonzero(run.decisions["vehicle"] < 0)[:4].tolist():
            report, real = (
                explain(run, run.scenario.request_id(number)),
                run.scenario.request(number),
            )
            offers = [{"max_wait_s": miss["max_wait_s"]} for miss in report.nearest_misses()]
            for vehicle, least_s in missed_by_waiting(report.explanation):
                remedy = report.vehicle(report.explanation.vehicle_id(vehicle))["remedy"]
                offers += [
                    {k: remedy[k]} for k in ("max_wait_s", "detour") if remedy[k] is not None
                ]
                assert remedy["max_wait_s"] == least_s or "batch" in remedy["message"]
                withheld += remedy["max_wait_s"] != least_s
            for offer in offers[:4]:
                assert run_with(run, real.changed(**offer)).decisions["vehicle"][number] >= 0
                offered += 1
    assert offered > 30
    assert withheld > 3


@pytest.fixture(scope="module")
def outbid():
    """One vehicle, and a batch in which the far request would always come second."""
    return avenue_run([0], [(0, 1, 10), (0, 30, 40)], batch_s=5, max_wait_s=60, detour=0)


def test_a_longer_wait_is_served_in_a_later_round(outbid):
    (miss,) = explain(outbid, 1).nearest_misses()
    report = explain(outbid, 1, max_wait_s=miss["max_wait_s"])
    assert (miss["max_wait_s"], report.winner, report.to_dict()["batch"]["round"]) == (305, 0, 2)


def test_a_vehicle_that_the_batch_takes_first_needs_a_longer_wait():
    run = avenue_run([20], [(0, 19, 10), (0, 30, 40)], batch_s=5, max_wait_s=60, detour=0)
    report = explain(run, 1)
    assert report.explanation.least_waits_s(np.array([0])) == 105
    assert explain(run, 1, max_wait_s=105).cause == "taken_by_batch"
    assert report.nearest_misses() == [{"vehicle_id": 0, "max_wait_s": 305}]
    remedy = report.vehicle(0)["remedy"]
    assert (remedy["max_wait_s"], "its batch needs it first" in remedy["message"]) == (305, True)


def test_where_no_wait_would_do_the_batch_is_named():
    """The other rider's trip, at a walker's crawl, takes more than the longest wait of a day."""
    city = avenue_city([20], [(0, 19, 5), (0, 22, 40)])
    slow = replace(city, network=replace(city.network, length_m=city.network.length_m * 20))
    settings = Settings(speed_kph=1, batch_s=5, max_wait_s=10_000, detour=0)
    found = explain(geoprune.run(slow, settings), 1)
    assert found.nearest_misses() == []
    assert "its batch" in found.to_dict()["no_remedy"]
    assert "the batch would not spare it" in found.vehicle(0)["remedy"]["message"]


def test_a_snapshot_shows_any_round_of_its_batch():
    run = avenue_run([0], [(0, 1, 10), (0, 30, 40)], batch_s=5, max_wait_s=400, detour=0)
    second, first = run.snapshot(1), snapshot_of(explain(run, 1, batch_round=1).explanation)
    assert (second.batch.round, explain(first).cause) == (2, "taken_by_batch")
    assert explain(second, batch_round=1).to_dict() == explain(first).to_dict()
    assert explain(first, batch_round=2).to_dict() == explain(second).to_dict()
    with pytest.raises(geoprune.InputError, match="has rounds 1 to 2, so --round cannot be 3"):
        explain(second, batch_round=3)

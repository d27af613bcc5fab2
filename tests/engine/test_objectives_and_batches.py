"""A corner of the avenue is 10 s from the next."""

import hashlib
import math
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import geoprune
from geoprune import InputError, LimitError, Settings, limits
from geoprune.explanation.sources import explain_at, matches_record
from geoprune.fleet.insertion import OFFER
from geoprune.pruning.geoprune import GeoPrune
from geoprune.simulation.assignment import assign
from geoprune.simulation.batches import Round, play_round
from geoprune.simulation.dispatch import Simulation
from geoprune.simulation.scenario import prepare
from tests.towns import avenue_run

GUIDE = Path(__file__).parents[2] / "docs/reference.md"


def winners(run):
    return run.decisions["vehicle"].tolist()


@pytest.mark.parametrize(
    ("objective", "winner", "cost"), [("driving", 0, 0), ("wait", 1, 10), ("rider-time", 1, 70)]
)
def test_each_objective_has_its_own_winner(objective, winner, cost):
    run = avenue_run([0, 9], [(0, 0, 20), (0, 8, 14)], objective=objective)
    assert winners(run) == [0, winner]
    assert geoprune.explain(run, 1).to_dict()["cost"] == cost


def test_an_own_objective_may_prefer_an_idle_vehicle_that_is_further():
    def latest_pickup(before, after):
        return -int(after["arrival_ms"][1])

    assert winners(avenue_run([3, 9, 40], [(0, 2, 8)], objective=latest_pickup)) == [1]


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        (lambda: 1 / 0, "raised ZeroDivisionError"),
        (lambda: math.nan, "returned nan"),
        (lambda: math.inf, "returned inf"),
        (lambda: None, "returned None"),
        (lambda: "1", "returned '1'"),
        (lambda: True, "returned True"),
        (lambda: 10**400, "raised OverflowError"),
    ],
)
def test_a_faulty_objective_is_named_with_its_request(answer, fault):
    def mine(before, after, request):
        return answer() if request.number else 0

    with pytest.raises(InputError, match=f'request "1", the objective .*mine {fault}'):
        avenue_run([0], [(0, 2, 8), (5, 3, 9)], objective=mine)


@pytest.mark.parametrize("objective", ["quickest", "mine:cost", lambda: 0, 7])
def test_what_is_no_objective_is_refused(objective):
    with pytest.raises(InputError, match="objective"):
        Settings(objective=objective)


def test_the_guides_objective_runs_and_a_saved_run_never_imports_it(
    geoprune_command, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    code = re.search(r"`fair.py`:\s+```python\n(.*?)```", GUIDE.read_text("utf-8"), re.DOTALL)[1]
    (tmp_path / "fair.py").write_text(code)
    small, own = ("--vehicles", 200, "--requests", 30), ("--objective", "fair:driving_and_waiting")
    ours = geoprune_command("run", *small, *own, "--out", "r", "--json").json
    usual = geoprune_command("run", *small, "--json").json
    assert ours["mean_wait_s"] < usual["mean_wait_s"]
    saved = geoprune.open_run("r")
    assert saved.summary()["served"] == ours["served"]
    request_id = saved.requests_table().dropna()["request_id"].iloc[-1]
    assert f"add {' '.join(own)}" in geoprune_command("explain", "r", request_id).err
    assert geoprune_command("explain", "r", request_id, *own, "--json").json["cost"] > 0


def test_a_batch_places_two_where_deciding_at_once_places_one():
    trips = [(0, 10, 0), (1, 22, 30)]
    assert winners(avenue_run([4, 14], trips, max_wait_s=100)) == [1, -1]
    run = avenue_run([4, 14], trips, max_wait_s=100, batch_s=10)
    assert winners(run) == [0, 1]
    assert run.requests_table()[["pickup_s", "latest_pickup_s"]].values.tolist() == [
        [70, 100],
        [90, 101],
    ]
    taken = geoprune.explain(run, 0).to_dict()["vehicles"][1]
    assert (taken["reason"], taken["taken_by"]) == ("taken_by_batch", 1)


def test_two_requests_of_a_batch_share_a_vehicle_through_a_later_round():
    run = avenue_run([0], [(0, 2, 8), (1, 3, 7)], batch_s=10)
    assert (winners(run), run.decisions["round"].tolist()) == ([0, 0], [1, 0])


def test_a_wait_that_ends_before_the_batch_is_decided_is_not_met():
    assert winners(avenue_run([2], [(0, 2, 8), (9, 2, 8)], batch_s=10, max_wait_s=5)) == [-1, 0]


@pytest.mark.parametrize("seed", range(12))
def test_a_round_of_long_shortlists_is_the_best_assignment(seed):
    random = np.random.default_rng(seed)
    requests, vehicles = random.integers(10, 40, 2)
    costs = random.integers(0, 30, vehicles) + random.integers(0, 6, (requests, vehicles))
    shortlists = [
        np.sort(np.array([(c, c, v, 0, 0) for v, c in enumerate(row)], OFFER))[:requests]
        for row in costs
    ]
    matches = Round(range(requests), shortlists).matches.values()
    assert len({match.vehicle for match in matches}) == len(matches) == min(requests, vehicles)
    assert sum(match.added_ms for match in matches) == costs[linear_sum_assignment(costs)].sum()


@pytest.mark.parametrize("objective", ["driving", "wait"])
def test_large_batches_are_decided_alike_by_every_exact_pruner(objective):
    settings = Settings(vehicles=150, requests=600, batch_s=30, objective=objective)
    ours, *others = (
        geoprune.run(geoprune.load_city(), settings, pruner=name)
        for name in ("geoprune", "brute-force", "road-reach")
    )
    assert all(np.array_equal(ours.log, other.log) for other in others)
    assert all(matches_record(ours, explain_at(ours, number)) for number in range(0, 600, 40))


def crowded_pairs(seed):
    """Many requests that want the same vehicles, with many ties. Long lists have near pairs."""
    random = np.random.default_rng(seed)
    requests, vehicles = random.integers(2, 150, 2)
    spread = random.choice([1, 3, 1000])
    shared, lists = random.integers(0, spread, vehicles) * (seed % 2), []
    for _ in range(requests):
        own = random.permutation(vehicles)[: random.integers(1, vehicles + 1)]
        costs = shared[own] + random.integers(0, spread, len(own))
        lists.append(np.column_stack([own, costs])[np.lexsort((own, costs))])
    pairs = np.concatenate(lists)
    return np.array(list(map(len, lists))), pairs[:, 0], pairs[:, 1] * (0.37 if seed % 3 else 1) - 3


def test_an_assignment_is_the_best_and_breaks_ties_as_saved_runs_did():
    digest = hashlib.sha256()
    for seed in range(60):
        counts, vehicles, costs = crowded_pairs(seed)
        chosen = assign(counts, vehicles, costs)
        table = np.full((len(counts), vehicles.max() + 1), 1e7)
        table[np.repeat(np.arange(len(counts)), counts), vehicles] = costs
        best = table[linear_sum_assignment(table)]
        placed = chosen[chosen >= 0]
        assert len(set(vehicles[placed])) == len(placed) == (best < 1e7).sum()
        assert costs[placed].sum() == pytest.approx(best[best < 1e7].sum())
        digest.update(repr(chosen.tolist()).encode())
    assert digest.hexdigest()[:16] == "afa22cd3bd8f4b28"  # from 884fc52


@pytest.mark.parametrize("seed", range(30))
def test_the_loss_of_a_forced_pair_is_that_of_solving_again(seed):
    random = np.random.default_rng(seed)
    shape = random.integers(2, 25, 2)
    costs = random.integers(-9, 30, shape[1]) + random.integers(0, 9, shape)
    costs = np.where(random.random(shape) < random.choice([0.15, 0.9]), costs, 10**6)
    shortlists = [
        np.sort(np.array([(c, c, v, 0, 0) for v, c in enumerate(row) if c < 10**6], OFFER))
        for row in costs
    ]
    played = Round(range(shape[0]), [offers[: shape[0]] for offers in shortlists])

    def best(table):
        chosen = table[linear_sum_assignment(table)]
        return np.array([(chosen < 10**6).sum(), chosen[chosen < 10**6].sum()])

    for at, vehicle in random.integers(shape, size=(25, 2)).tolist():
        cost = min(costs[at, vehicle], 50)
        placed, total = best(np.delete(np.delete(costs, at, 0), vehicle, 1)) - best(costs)
        assert played.loss_if(at, vehicle, cost) == (-placed - 1, total + cost)


@pytest.fixture
def scramble():
    """One round in which most requests need their whole shortlists."""
    settings = Settings(vehicles=300, requests=1100, rate=100, batch_s=60)
    return prepare(geoprune.load_city(), settings)


def test_a_large_round_reports_progress_and_is_as_with_every_offer_listed(scramble):
    fleet, requests, told = scramble.new_fleet(), scramble.requests_in(range(1100)), []
    fleet.advance_to(60_000)
    played = play_round(GeoPrune(fleet, 48), requests, lambda *report: told.append(report))
    listed = Round(requests, [fleet.best_offers(one, np.arange(300), 1100) for one in requests])
    assert played.matches == listed.matches and len(played.matches) > 250
    assert len({share for task, share in told if task.startswith("Assigning")}) > 10
    vehicle, cost = played.shortlists[5][["vehicle", "cost"]][1].tolist()
    assert played.loss_if(5, vehicle, cost) == listed.loss_if(5, vehicle, cost)


def test_a_round_far_over_the_limit_is_refused_from_a_sample(scramble, monkeypatch):
    monkeypatch.setattr(limits, "MAX_PAIRS", 30_000)
    told = []
    with pytest.raises(LimitError, match=r"1,100 requests makes about .*Shorten the batch"):
        Simulation(scramble).finish(lambda task, share: told.append(task))
    assert sum(task.startswith("Finding offers") for task in told) < 40

import json
import shlex
from functools import cache

import pytest

import geoprune
from geoprune.checking import running, towns
from geoprune.checking.narrowing import narrow
from geoprune.checking.trial import Trial
from geoprune.progress import silent
from geoprune.snapshots import from_json, to_json
from tests.checking import mistakes

town = cache(towns.town)


@pytest.fixture
def few_towns(monkeypatch, tmp_path):
    monkeypatch.setattr(running, "towns", lambda: map(town, range(3)))
    monkeypatch.chdir(tmp_path)


def is_changed(snapshot):
    explanation = snapshot.explanation()
    return explanation.match != explanation.brute_force


@pytest.mark.parametrize(
    ("name", "feature"),
    [
        ("WrongWay", "one-way streets"),
        ("UsualSpeed", "a fast road"),
        ("NotAtTheLastMoment", ""),
        ("FullNow", ""),
        ("NoExactFit", "parties"),
        ("OnlyAfterTheLastStop", ""),
        ("ForgetsStanding", "stop times"),
        ("ForgetsRepositioning", "rebalancing"),
        ("FixedRadius", ""),
        ("NearestTen", ""),
        ("NearestInAStraightLine", ""),
        ("TiesToTheHigherId", ""),
        ("NearestWhateverItsSeats", "parties"),
        ("OneIdleForAWholeBatch", "batches"),
        ("LeastDrivingAlways", "least"),
    ],
)
def test_a_usual_mistake_is_caught_and_shrunk_to_a_file_that_shows_it(name, feature):
    pruner = getattr(mistakes, name)
    trials = (Trial(town(n), pruner, until_changed=True) for n in range(towns.TOWN_COUNT))
    failure = narrow(next(trial for trial in trials if trial.changes), silent)
    assert feature in failure.place and failure.run is None
    snapshot = from_json(to_json(failure.snapshot), pruner=pruner)
    assert is_changed(snapshot) and not is_changed(snapshot.replace(pruner="geoprune"))
    ids = [vehicle.vehicle_id for vehicle in snapshot.vehicles]
    assert len(ids) == 1 or not any(is_changed(snapshot.without_vehicle(id_)) for id_ in ids)


def test_dropping_vehicles_that_cannot_win_passes():
    outcome = geoprune.check(mistakes.BestOffers)
    assert outcome and outcome.snapshot is None
    assert (outcome.requests, outcome.changed_decisions) == (10_000, 0)
    assert outcome.false_negatives > 500


def test_the_pruner_that_the_mistakes_are_made_in_is_right():
    for number in range(0, towns.TOWN_COUNT, 7):
        trial = Trial(town(number), mistakes.NearestIdle)
        assert not trial.changes and not trial.crash


def command_for(what, message):
    line = next(line for line in message.splitlines() if line.startswith(f"  {what}: "))
    return shlex.split(line.partition(": geoprune ")[2])


def test_a_failure_names_the_vehicle_and_gives_commands_that_work(few_towns, geoprune_command):
    result = geoprune_command("check", "--pruner", "tests.checking.mistakes:FullNow")
    assert result.code == 1 and 'dropped it as "out of reach"' in result.out
    explained = geoprune_command(*command_for("Explain it", result.out), "--json").json
    (lost,) = [one["vehicle_id"] for one in explained["vehicles"] if one["lost"]]
    assert (
        f"request {explained['request']['request_id']} should have gone to vehicle {lost},"
        in result.out
    )
    assert geoprune_command(*command_for("Draw it", result.out)).code == 0


def test_a_stale_index_gives_the_shortest_run(few_towns, geoprune_command):
    pruner = "--pruner", "tests.checking.mistakes:Stale"
    found = json.loads(geoprune_command("check", *pruner, "--out", "s.json", "--json").out)
    assert found["failure"]["needs_history"] and "needs its history" in found["message"]
    again = geoprune_command(*command_for("Run it again", found["message"]), "--json")
    counts = json.loads(again.out)
    assert (again.code, counts["changed_decisions"]) == (1, 1) and counts["requests"] <= 3
    assert len(geoprune.open_city("s-run.zip").fleet) == 1


@pytest.mark.parametrize(
    ("name", "line", "needs_history"),
    [("DividesByStops", "return 1 / (len(", False), ("RaisesOnMatch", "raise KeyError(", True)],
)
def test_an_exception_shows_the_users_own_lines_and_keeps_its_snapshot(
    few_towns, name, line, needs_history
):
    pruner = getattr(mistakes, name)
    outcome = geoprune.check(pruner, out="crash.json")
    assert not outcome and line in str(outcome) and "trial.py" not in str(outcome)
    snapshot = geoprune.open_snapshot("crash.json", pruner=pruner)
    assert len(snapshot.vehicles) == 1 and (outcome.failure.run is not None) == needs_history
    if not needs_history:
        with pytest.raises(ZeroDivisionError):
            geoprune.explain(snapshot)


@pytest.mark.parametrize(
    ("method", "does", "said"),
    [
        ("__init__", lambda *_: [][0], "IndexError"),
        ("candidates", lambda *_: None, "must return vehicle numbers"),
        ("candidates", lambda *_: exit(0), "SystemExit"),
        ("why_dropped", lambda *_: "far", "why_dropped must return"),
    ],
)
def test_whatever_goes_wrong_in_a_pruner_fails_the_check(few_towns, method, does, said):
    outcome = geoprune.check(type("Own", (mistakes.Reach,), {method: does}))
    assert not outcome and said in str(outcome)


def test_a_scenario_takes_the_place_of_the_towns(few_towns, geoprune_command, tmp_path):
    small = "--vehicles", 40, "--requests", 50, "--json"
    found = geoprune_command("check", "--pruner", "tests.checking.mistakes:Reach", *small).json
    assert (found["requests"], found["changed_decisions"], found["failure"]) == (50, 0, None)
    assert not list(tmp_path.glob("*.json"))

import numpy as np
import pytest

from geoprune.explanation.sources import explain_at, matches_record
from geoprune.pruning.declarations import Declarations
from geoprune.pruning.registry import make_pruner
from geoprune.simulation.dispatch import Simulation
from tests.towns import Avenue, fussy, random_options, random_scenario
from tests.witness import Witness


def follows_the_oracle(witnessed):
    """Both loops give the log of a run that the oracle has been taken through."""
    for time_all in False, True:
        run = Simulation(witnessed.scenario, pruner="best-first", time_all=time_all).finish()
        assert run.log.tolist() == witnessed.log.tolist()
        assert run.schedules.tolist() == witnessed.schedules.tolist()


def roomy(seed, **settings):
    """A bound needs idle vehicles, so these towns have more."""
    options = random_options(seed) | {"objective": ["driving", "wait", "rider-time"][seed % 3]}
    return random_scenario(seed, max_vehicles=40, **options | settings)


@pytest.mark.parametrize("seed", range(18))
def test_it_keeps_to_the_oracle(seed):
    follows_the_oracle(Witness(roomy(seed, batch_s=0)).follow().run)


@pytest.mark.parametrize("seed", range(100, 220))
def test_it_decides_as_brute_force_does(seed):
    follows_the_oracle(Simulation(roomy(seed), pruner="brute-force").finish())


def kept_by(name, fleet, request, scenario, size=1):
    pruner = make_pruner(name, fleet, scenario.bound_speed_kph)
    return set(pruner.candidates_in_round(request, size).tolist()), pruner


@pytest.mark.parametrize("objective", ["driving", "wait", "rider-time"])
def test_it_keeps_the_best_offers_and_says_which_others_cannot_win(objective):
    spared = 0
    for seed in range(8):
        scenario = roomy(seed, objective=objective)
        run = Simulation(scenario, pruner="best-first").finish()
        assert all(matches_record(run, explain_at(run, number)) for number in (20, 40))
        for request, fleet in run.replay(range(len(run))):
            size, everyone = 1 + request.number % 3, np.arange(len(fleet))
            usual, _ = kept_by("geoprune", fleet, request, scenario, size)
            kept, pruner = kept_by("best-first", fleet, request, scenario, size)
            assert set(fleet.best_offers(request, everyone, size)["vehicle"]) <= kept <= usual
            drops = Declarations(pruner, request, size).drops(everyone)
            assert {v for v, drop in enumerate(drops) if drop} == usual - kept
            assert all(drop.cannot_win and drop.margin > 0 for drop in drops if drop)
            spared += len(usual - kept)
    assert spared > 20


@pytest.mark.parametrize("settings", [{"objective": fussy}, {"bound_speed_kph": 20}])
def test_where_the_bound_is_not_proved_it_prunes_as_geoprune_does(settings):
    for seed in range(4):
        ours, usual = (
            Simulation(roomy(seed, **settings), pruner=name).finish()
            for name in ("best-first", "geoprune")
        )
        assert ours.decisions.tolist() == usual.decisions.tolist()


@pytest.mark.parametrize(
    ("objective", "late_s"), [("driving", 10), ("wait", 30), ("rider-time", 30)]
)
def test_the_margin_and_the_shrunken_circle(objective, late_s):
    """The idle vehicle is 20 s from the pickup. The busy one ends 30 s from it, in 20 s."""
    avenue = Avenue([12, 5], objective=objective).carry(1, 5, 7, wait_s=0)
    declared = avenue.explain(10, 20, pruner="best-first").declared
    assert declared.drop(1) == ("best offer so far", late_s, "s", True)
    circle = {shape.name: shape for shape in declared.shapes}["winning circle"]
    assert circle.ellipse.major_m == pytest.approx(400, abs=0.01)

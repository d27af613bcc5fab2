"""The fast pruner is held to the paper's algorithms in plain Python."""

import pytest

from geoprune.explanation.sources import explain_at, matches_record
from geoprune.pruning.geoprune import GeoPrune
from geoprune.pruning.paper import Paper
from geoprune.simulation.dispatch import Simulation
from tests.towns import random_options, random_scenario


class Both(Paper):
    """Asks the fast pruner too, through a whole run's matches and moves."""

    def __init__(self, fleet, bound_speed_kph):
        super().__init__(fleet, bound_speed_kph)
        self.fast = GeoPrune(fleet, bound_speed_kph)

    def candidates_in_round(self, request, size):
        plain = set(super().candidates_in_round(request, size))
        fast = set(self.fast.candidates_in_round(request, size).tolist())
        # At an unsafe speed a straight line bounds no drive, so the idle searches may part ways.
        is_safe = self.bound_speed_kph >= self.fleet.times.top_speed_kph
        assert fast ^ plain <= (set() if is_safe else set(self.fleet.idle_vehicles().tolist()))
        return plain

    def on_match(self, vehicle):
        super().on_match(vehicle)
        self.fast.on_match(vehicle)

    def on_move(self, vehicles):
        super().on_move(vehicles)
        self.fast.on_move(vehicles)


@pytest.mark.parametrize("seed", range(60))
def test_the_fast_pruner_keeps_the_same_vehicles(seed):
    speed = {"bound_speed_kph": 25} if seed % 5 == 0 else {}
    scenario = random_scenario(seed, max_vehicles=30, **random_options(seed), **speed)
    assert Simulation(scenario, pruner=Both).finish().decisions["busy"].any()


@pytest.mark.parametrize("seed", range(8))
def test_it_runs_and_is_explained_by_name(seed):
    scenario = random_scenario(seed, **random_options(seed))
    plain, fast = (Simulation(scenario, pruner=name).finish() for name in ("paper", "geoprune"))
    assert plain.decisions.tolist() == fast.decisions.tolist()
    assert plain.costs.index_writes > 0 < plain.costs.index_bytes
    assert all(matches_record(plain, explain_at(plain, number)) for number in range(5, 60, 9))

"""The compiled trials agree with drafting every pair of slots in Python."""

import pytest

from geoprune.explanation.slots import severity, worst_breach
from geoprune.explanation.trials import KEEPS_ALL, first_breach, nearest_slots, try_all
from geoprune.simulation.dispatch import Simulation
from tests.towns import random_options, random_scenario


def badness(insertion):
    worst = severity(worst_breach(insertion)) if insertion.breaches else (False, 0)
    return worst, insertion.added_ms


@pytest.mark.parametrize("seed", range(12))
def test_every_pair_and_the_one_that_fails_by_least(seed):
    options = random_options(seed) | {"objective": "driving"}
    run = Simulation(random_scenario(seed, max_vehicles=4, **options)).finish()
    for request, fleet in run.replay(range(len(run))):
        for vehicle in range(len(fleet)):
            plain = fleet.insertions(request, vehicle)
            found = [
                (*one.tolist()[:3], [] if one["limit"] == KEEPS_ALL else [first_breach(one)])
                for one in try_all(fleet, request, vehicle)
            ]
            assert found == [(*one[:3], one.breaches[:1]) for one in plain]
            assert nearest_slots(fleet, request, vehicle) == min(plain, key=badness)[:2]

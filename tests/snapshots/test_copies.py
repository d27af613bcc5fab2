"""A snapshot of a run's decision explains as the run does, under every mix of options."""

import numpy as np
import pytest

from geoprune import explain
from geoprune.pruning.registry import PRUNERS
from geoprune.simulation.dispatch import Simulation
from geoprune.snapshots import from_json, pack, snapshot_at, snapshot_of, to_json, unpack
from tests.towns import fussy, random_options, random_scenario

_KNOWN_LATER = "vehicle_id", "pickup_s", "dropoff_s", "added_s"


def everything(report):
    """All but what a run's own row has from later decisions."""
    found = report.to_dict()
    found["request"] = {k: v for k, v in found["request"].items() if k not in _KNOWN_LATER[1:3]}
    ids = [vehicle["vehicle_id"] for vehicle in found["vehicles"]]
    return found | {"depths": [report.vehicle(id_) for id_ in ids]}


def random_run(seed, pruner="geoprune", **settings):
    scenario = random_scenario(seed, count=40, max_vehicles=8, **random_options(seed) | settings)
    return Simulation(scenario, pruner=pruner).finish()


def some_ids(run, seed, count=3):
    return np.random.default_rng(seed).choice(run.scenario.request_ids[8:], count).tolist()


@pytest.mark.parametrize("seed", range(24))
def test_the_file_explains_as_the_run_does(seed):
    run = random_run(seed, **({"bound_speed_kph": 20} if seed % 4 == 3 else {}))
    for request_id in some_ids(run, seed):
        copy = from_json(to_json(snapshot_at(run, request_id)), objective=fussy)
        assert everything(explain(copy)) == everything(explain(run, request_id))
        assert to_json(snapshot_of(copy.explanation())) == to_json(copy)


@pytest.mark.parametrize("pruner", PRUNERS)
def test_every_pruner_decides_a_copy_as_it_did_the_run(pruner):
    for seed in range(4):
        run = random_run(seed, pruner)
        for request_id in some_ids(run, seed):
            copy = unpack(pack(snapshot_at(run, request_id)), objective=fussy)
            assert explain(copy).verdicts().equals(explain(run, request_id).verdicts())

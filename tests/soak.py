"""A long randomised check, run by hand: `python -m tests.soak --seed 1`.

Each scenario has a dirty network and a random mix of every option. Small ones are held to the
plain oracle, and large ones to brute force and to the riders' limits. GeoPrune and best-first
face both.
"""

import argparse
import sys
import traceback
from collections import Counter
from itertools import count

import numpy as np

from geoprune.explanation.sources import explain_at, matches_record
from geoprune.simulation.dispatch import Simulation
from tests.engine.test_best_first import follows_the_oracle
from tests.towns import fussy, random_options, random_scenario
from tests.witness import Witness

LARGE = {"count": 5_000, "max_nodes": 300, "max_vehicles": 120}
SMALL_FOR_EACH_LARGE = 3


def against_the_oracle(seed):
    witness = Witness(
        random_scenario(seed, **random_options(seed)), "grid" if seed % 7 else "rtree"
    )
    assert witness.follow().lost == 0
    follows_the_oracle(witness.run)
    return witness.run


def against_brute_force(seed):
    options = random_options(seed, LARGE["max_nodes"])
    if options["objective"] is fussy:  # plain Python, and so left to the small scenarios
        options["objective"] = "wait"
    scenario = random_scenario(seed, **LARGE, **options)
    pruners = "geoprune", "best-first", "brute-force"
    run, best_first, everyone = (Simulation(scenario, pruner=one).finish() for one in pruners)
    for pruned in run, best_first:
        assert np.array_equal(pruned.log, everyone.log)
        assert np.array_equal(pruned.schedules, everyone.schedules)
    served = run.decisions["vehicle"] >= 0
    requests, stop_ms = scenario.requests[served], scenario.settings.stop_ms
    pickup_ms, dropoff_ms = run.outcomes.pickup_ms[served], run.outcomes.dropoff_ms[served]
    pickup_by_ms, dropoff_by_ms = requests["latest_pickup_ms"], requests["latest_dropoff_ms"]
    shortest_ms = requests["direct_ms"] + stop_ms
    assert ((requests["time_ms"] <= pickup_ms) & (pickup_ms <= pickup_by_ms)).all()
    assert ((pickup_ms + shortest_ms <= dropoff_ms) & (dropoff_ms <= dropoff_by_ms)).all()
    longest_ms = np.maximum(dropoff_by_ms - pickup_by_ms, shortest_ms)
    assert not options["strict_detour"] or (dropoff_ms - pickup_ms <= longest_ms).all()
    assert (
        run.log["onboard"] <= scenario.vehicles["capacity"].to_numpy()[run.log["vehicle"]]
    ).all()
    for number in range(seed % 250, len(run), 250):
        explanation = explain_at(run, number)
        assert matches_record(run, explanation) and not explanation.lost.any()
        explanation = explain_at(best_first, number)
        assert matches_record(best_first, explanation) and not explanation.wrongly_lost.any()
    return run


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--requests", type=int, default=1_000_000)
    options, totals = parser.parse_args(), Counter()
    for seed in count(options.seed * 1_000_000):
        check = against_the_oracle if seed % (SMALL_FOR_EACH_LARGE + 1) else against_brute_force
        try:
            run = check(seed)
        except Exception:
            traceback.print_exc()
            sys.exit(f"{check.__name__}({seed}) failed.")
        totals.update(dict.fromkeys(run.scenario.settings.options_on, len(run)))
        totals.update({"requests": len(run), "served": run.summary()["served"], "scenarios": 1})
        totals[check.__name__] += len(run)
        if totals["requests"] >= options.requests:
            print(*(f"{name}: {total:,}" for name, total in sorted(totals.items())), sep="\n")
            return


if __name__ == "__main__":
    main()

import math

import pytest

from geoprune.explanation.decision import Decision
from geoprune.explanation.remedies import missed_by_waiting
from geoprune.explanation.sources import explain_at
from geoprune.explanation.unserved import Cause
from geoprune.results.causes import unserved_causes
from geoprune.simulation.dispatch import Simulation
from tests.towns import random_options, random_scenario


def test_each_cause_is_debugs_and_its_extra_wait_is_the_nearest_miss():
    seen = set()
    mixes = [*((n, {}) for n in range(6)), *((n, {"bound_speed_kph": 9}) for n in (6, 7))]
    for seed, settings in mixes + [(n, random_options(n)) for n in range(200, 212)]:
        run = Simulation(random_scenario(seed, **settings)).finish()
        causes = unserved_causes(run)
        assert len(causes) == len(run) - run.summary()["served"]
        assert unserved_causes(run, range(30, 60)).equals(causes.loc[30:])
        for number, cause, extra_s in causes.itertuples():
            explanation = explain_at(run, number)
            assert Decision(run, explanation).cause == cause
            assert (
                cause in (Cause.LOST_BY_PRUNING, Cause.TAKEN_BY_BATCH)
            ) == explanation.feasible.any()
            misses = [] if explanation.feasible.any() else list(missed_by_waiting(explanation))
            wait_s = misses[0][1] if misses else math.inf
            assert extra_s == pytest.approx(wait_s - explanation.request.max_wait_s)
            seen.add(cause)
    assert seen == set(Cause) - {Cause.COULD_BE_SERVED, Cause.NOT_JUDGED}  # an audit's own

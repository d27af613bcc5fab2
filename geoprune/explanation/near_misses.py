"""GeoPrune's checks one at a time: who is left after each, and one vehicle that each stops."""

import numpy as np

from geoprune.explanation.explanation import Explanation
from geoprune.explanation.questions import cases_after
from geoprune.pruning import rules

_VISIBLE_SHARE = 0.12
"""Of the waiting circle's radius, or of the wait: a smaller miss is hard to see on a map."""


def left_after(explanation: Explanation, check: int) -> np.ndarray:
    """A mask of the busy vehicles that pass this one of `rules.CHECKS`, and all before it.

    >>> import geoprune
    >>> run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=50, requests=40))
    >>> report = geoprune.explain(run, run.scenario.request_ids[-1])
    >>> int(left_after(report.explanation, rules.BOX).sum()) == report.funnel["Box hit"]
    True
    """
    left, busy = explanation.busy.copy(), np.flatnonzero(explanation.busy)
    left[busy] = cases_after(explanation.furthest[:, busy], check) > 0
    return left


def near_misses(explanation: Explanation, shunned: np.ndarray | None = None) -> dict[int, int]:
    """For each check, a vehicle inside the waiting circle that it stops by a little, if any.

    A vehicle in the mask `shunned` is named only if the check stops no other.

    >>> import geoprune
    >>> run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=50, requests=1))
    >>> near_misses(geoprune.explain(run, run.scenario.request_ids[0]).explanation)
    {}
    """
    if not explanation.uses_geoprune:
        return {}
    answers, found = explanation.answers, {}
    left = explanation.busy & (explanation.outside_m <= 0)
    for check in rules.CHECKS:
        passing = left_after(explanation, check)
        failed = answers[(answers["outcome"] == check) & (left & ~passing)[answers["vehicle"]]]
        left &= passing
        if len(failed):
            least = np.full(len(left), np.inf)
            np.minimum.at(least, failed["vehicle"], _miss(explanation, failed, check))
            if shunned is not None and np.isfinite(least[~shunned]).any():
                least[shunned] = np.inf
            found[check] = int(abs(least - _VISIBLE_SHARE).argmin())
    return found


def _miss(explanation: Explanation, failed: np.ndarray, check: int) -> np.ndarray:
    radius_m = max(explanation.waiting_circle.major_m / 2, 1)
    if check <= rules.SHAPE:
        return (failed["need_m"] - failed["allowed_m"]) / radius_m / 2
    if check == rules.SEATS:
        return 1 + explanation.outside_m[failed["vehicle"]] / radius_m
    way = "straight" if check == rules.STRAIGHT_TIME else "road"
    excess_ms = np.maximum(failed[f"{way}_late_ms"], failed[f"{way}_overrun_ms"])
    # A late pickup is the plainer picture: its circle lies inside the waiting circle.
    is_dropoff = np.isin(failed["question"], (rules.Q2, rules.Q4))
    return excess_ms / max(1000 * explanation.request.max_wait_s, 1) + is_dropoff

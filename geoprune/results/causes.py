"""Why unserved: each request's cause, and how much more waiting would have helped."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from geoprune.compiled import Ints, bind, long_kernel
from geoprune.explanation.unserved import Cause, diagnosis_of
from geoprune.explanation.waiting import find_shortfall
from geoprune.fleet.requests import Request
from geoprune.geometry import metres_per_ms
from geoprune.progress import Progress, silent
from geoprune.results.replay import Replay, replay, step
from geoprune.simulation.run import UNSERVED, Run

_ROUND_WAITS_S = (10, 30, 60, 120, 300, 600, 1800, 3600, 86_400)
_WORTH_SAYING = 1 / 3

_ADVICE = {
    Cause.PARTY_TOO_LARGE: "Only a vehicle with more seats would help.",
    Cause.LOST_BY_PRUNING: "A safe bound speed, or a pruner that loses nobody, would help.",
    Cause.TAKEN_BY_BATCH: "More vehicles would help, as each could have been served alone.",
    Cause.COULD_BE_SERVED: "The audit names a vehicle for each, and the time that it had to spare.",
    Cause.NOT_JUDGED: "The audit gives the reason for each.",
}


def unserved_causes(
    run: Run, numbers: Sequence[int] | Ints | None = None, progress: Progress = silent
) -> pd.DataFrame:
    """The `cause` and `extra_wait_s` of the unserved among these requests, or all, by number.

    The run's pruner is not used, so it need not be loaded.
    """
    asked = np.arange(len(run)) if numbers is None else np.asarray(numbers, np.int64)
    numbers = asked[run.decisions["vehicle"][asked] == UNSERVED]
    shortfalls = np.empty((len(run), 3), np.int64)
    m_per_ms = metres_per_ms(run.scenario.times.top_speed_kph)

    def worker(part: Replay) -> Callable[[int, int], None]:
        return bind(_find_shortfalls, part, m_per_ms, shortfalls.ravel())

    replay(run, numbers, worker, "Finding why requests went unserved", progress)
    requests = (Request._make(row.item()) for row in run.scenario.requests[numbers])
    if stop_ms := run.scenario.settings.stop_ms:
        requests = (request.with_stop_time(stop_ms) for request in requests)
    is_outbid = run.decisions["outbid"][numbers].tolist()
    return cause_table(
        numbers, map(diagnosis_of, requests, shortfalls[numbers].tolist(), is_outbid)
    )


def cause_table(numbers: Ints, diagnoses: Iterable[Sequence[Any]]) -> pd.DataFrame:
    """Each diagnosis begins with a Cause and an extra wait."""
    pairs = [diagnosis[:2] for diagnosis in diagnoses]
    causes = pd.Categorical([cause.value for cause, _ in pairs], [cause.value for cause in Cause])
    extra_s = np.array([extra_s for _, extra_s in pairs], float)
    return pd.DataFrame({"cause": causes, "extra_wait_s": extra_s}, numbers)


@long_kernel
def _find_shortfalls(part: Replay, m_per_ms: float, found: Ints, first: int, end: int) -> None:
    """A cause needs to know only whether any vehicle is in reach."""
    for at in range(first, end):
        step(part, at)
        row = 3 * part.fleet.request.number
        found[row], found[row + 1], found[row + 2] = find_shortfall(part.fleet, m_per_ms, 1)


def admitted_share(extra_waits_s: pd.Series, extra_s: float) -> float:
    """The share of these unserved requests that so much more waiting would each have admitted."""
    return float((extra_waits_s <= extra_s).mean())


def admission_curve(extra_waits_s: pd.Series, steps: int = 120) -> pd.DataFrame:
    """The `share` admitted by each `extra_s`, up to where nine in ten of the curable are."""
    curable = extra_waits_s[np.isfinite(extra_waits_s)]
    enough_s = curable.quantile(0.9) if len(curable) else 0
    extras_s = np.linspace(0, next((s for s in _ROUND_WAITS_S if s >= enough_s), 0), steps + 1)
    shares = [admitted_share(extra_waits_s, extra_s) for extra_s in extras_s]
    return pd.DataFrame({"extra_s": extras_s, "share": shares})


def what_would_help(unserved: pd.DataFrame, has_batches: bool = False) -> dict[Cause, str]:
    """A sentence for each cause that occurs."""
    groups = unserved.groupby("cause", observed=True)["extra_wait_s"]
    return {
        Cause(code): _ADVICE.get(Cause(code)) or waiting_help(waits, has_batches)
        for code, waits in groups
    }


def waiting_help(extra_waits_s: pd.Series, has_batches: bool = False) -> str:
    """The least round extra wait that admits a good part of those whom waiting can help at all."""
    best = admitted_share(extra_waits_s, _ROUND_WAITS_S[-1])
    if not best:
        return "No longer wait would have admitted any of these."
    shares = ((extra_s, admitted_share(extra_waits_s, extra_s)) for extra_s in _ROUND_WAITS_S)
    extra_s, share = next(pair for pair in shares if pair[1] >= _WORTH_SAYING * best)
    percent = "under 1%" if share < 0.01 else "over 99%" if 0.99 < share < 1 else f"{share:.0%}"
    return (
        f"Another {extra_s:,} s of waiting would have admitted {percent} of these, "
        f"taken one at a time{', and without the rest of their batches' * has_batches}."
    )

"""Why unserved: the causes added up, and how much more waiting would have helped."""

import numpy as np
import pandas as pd

from geoprune.explanation.unserved import Cause

_ROUND_WAITS_S = (10, 30, 60, 120, 300, 600, 1800, 3600, 86_400)
_WORTH_SAYING = 1 / 3

_ADVICE = {
    Cause.PARTY_TOO_LARGE: "Only a vehicle with more seats would help.",
    Cause.LOST_BY_PRUNING: "A safe bound speed, or a pruner that loses nobody, would help.",
    Cause.TAKEN_BY_BATCH: "More vehicles would help, as each could have been served alone.",
    Cause.COULD_BE_SERVED: "The audit names a vehicle for each, and the time that it had to spare.",
    Cause.NOT_JUDGED: "The audit gives the reason for each.",
}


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

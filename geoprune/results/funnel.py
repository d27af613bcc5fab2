"""What did pruning do: the vehicles left at each stage, added up over a run's requests."""

from typing import Any, NamedTuple

from geoprune.compiled import Ints
from geoprune.explanation.explanation import LAST_CHECK_OF
from geoprune.explanation.reasons import CHECK_NAMES, Stage
from geoprune.pruning.rules import (
    CHECKS,
)
from geoprune.results.funnel_counts import FEASIBLE
from geoprune.results.service import Service
from geoprune.simulation.run import UNSERVED


class RunFunnel(NamedTuple):
    """Counts of vehicles, added up over some requests. They are those that Debug gives for each."""

    requests: int
    left: dict[Stage, int]
    """Only GeoPrune has the middle stages. Others have FEASIBLE if the run counted it."""
    removed: dict[str, int]
    """The busy vehicles whose last insertion case each of GeoPrune's checks closed."""

    @property
    def pruned_share(self) -> float | None:
        busy = self.left[Stage.BUSY]
        return 1 - self.left[Stage.CANDIDATE] / busy if busy else None

    def to_dict(self) -> dict[str, Any]:
        left = {stage.name.lower(): count for stage, count in self.left.items()}
        return {"funnel": left, "removed_by": self.removed, "pruned_share": self.pruned_share}

    def __str__(self) -> str:
        if self.pruned_share is None:
            return "No request met a busy vehicle, so there was nothing to prune."
        busy, kept = (self.left[stage] / self.requests for stage in (Stage.BUSY, Stage.CANDIDATE))
        return (
            f"A request met {busy:,.1f} busy vehicles on average. Pruning ruled out "
            f"{self.pruned_share:.1%} of them, and left {kept:,.1f} to try."
        )


def funnel_of(run: Service, counts: Ints | None, numbers: slice) -> RunFunnel:
    """Add up these requests, given the run's `check_counts`."""
    decisions = run.decisions[numbers]
    left = {
        Stage.FLEET: len(decisions) * len(run.scenario.vehicles),
        Stage.BUSY: int(decisions["busy"].sum()),
        Stage.CANDIDATE: int(decisions["candidates"].sum()),
        Stage.WINNER: int((decisions["vehicle"] != UNSERVED).sum()),
    }
    removed = {}
    if counts is not None:
        totals = counts[numbers].sum(axis=0).tolist()
        left |= {stage: sum(totals[check + 1 :]) for stage, check in LAST_CHECK_OF.items()}
        left[Stage.FEASIBLE] = totals[FEASIBLE]
        removed = {CHECK_NAMES[check]: totals[check] for check in CHECKS}
    elif run.has_feasible_counts:
        left[Stage.FEASIBLE] = int((decisions["feasible"] - decisions["lost"]).sum())
    return RunFunnel(len(decisions), dict(sorted(left.items())), removed)

"""Where decisions come from: our own run, an audit of another's, or a snapshot."""

from functools import partial
from typing import Any, Protocol, runtime_checkable

from geoprune.errors import InputError
from geoprune.explanation.explanation import Explanation, Logged
from geoprune.explanation.rounds import rounds_from
from geoprune.fleet.requests import Request
from geoprune.simulation.run import UNSERVED, Run
from geoprune.simulation.scenario import Scenario

__all__ = ["Logged", "Source", "explain_at", "explanation_of", "matches_record"]


class Source(Protocol):
    @property
    def scenario(self) -> Scenario: ...

    def snapshot(self, request_id: Any) -> Any:
        """The Snapshot of one decision. Raises InputError if there is none to be had."""


@runtime_checkable
class _Judged(Protocol):
    """A source of many requests that explains each itself, as an audit does."""

    def __len__(self) -> int: ...

    def explanation(self, number: int) -> Explanation: ...


def explanation_of(
    source: Source, request_id: Any = None, batch_round: int | None = None
) -> Explanation:
    """A decision as it was made. Raises InputError if the source has no such request or round.

    Args:
        source: A run, an audit or a snapshot.
        request_id: The request's id in the input. A snapshot needs none.
        batch_round: With batches, an earlier round (from 1) than the one that settled it.
    """
    if not isinstance(source, Run | _Judged):
        explanation: Explanation = source.snapshot(request_id).explanation()
    elif request_id is None:
        first = source.scenario.request_id(0)
        raise InputError(f'There are many requests here. Name one by its id, such as "{first}".')
    elif isinstance(source, Run):
        return _recorded(source, request_id, batch_round)
    else:
        explanation = source.explanation(source.scenario.request_number(request_id))
    if batch_round in (None, explanation.round_number + 1):
        return explanation
    numbers = []
    for played in rounds_from(explanation.first_round(explanation.request)):
        numbers.append(played.round_number + 1)
        if numbers[-1] == batch_round:
            return played
    known = (
        f"only round {numbers[0]}" if len(numbers) == 1 else f"rounds {numbers[0]} to {numbers[-1]}"
    )
    problem = f"This decision has {known}, so --round cannot be {batch_round!r}."
    raise InputError(problem, option="--round")


def _recorded(run: Run, request_id: Any, batch_round: int | None) -> Explanation:
    number = run.scenario.request_number(request_id)
    settled = int(run.decisions["round"][number]) + 1
    if batch_round is not None and batch_round not in range(1, settled + 1):
        problem = f'Request "{request_id}" was settled in round {settled}'
        raise InputError(f"{problem}, so --round cannot be {batch_round!r}.", option="--round")
    explanation = explain_at(run, number, batch_round=int(batch_round or settled) - 1)
    if batch_round in (None, settled) and not matches_record(run, explanation):
        part = "pruner and objective" if run.scenario.settings.has_own_objective else "pruner"
        raise InputError(
            f'Deciding request "{request_id}" again does not give what the run recorded. Its '
            f"{part} must depend only on the fleet as it stands, and be what made the run."
        )
    return explanation


def explain_at(
    run: Run, number: int, request: Request | None = None, batch_round: int | None = None
) -> Explanation:
    """The request at a place in dispatch order, or another request in its stead.

    With batches, that is in one round: by default, the last in which the request had an offer.
    """
    scenario = run.scenario
    others = [scenario.request(n) for n in run.round_of(number, batch_round) if n != number]
    round_number = int(run.decisions["round"][number]) if batch_round is None else batch_round
    return Explanation(
        scenario,
        run.fleet_before(number, batch_round),
        request or scenario.request(number),
        pruner=run.pruner,
        index=run.index,
        others=others,
        round_number=round_number,
        first_round=partial(explain_at, run, number, None, 0) if round_number else None,
    )


def matches_record(run: Run, explanation: Explanation) -> bool:
    """Whether deciding the request again gave the winner, cost and counts that the run has."""
    recorded = run.decisions[explanation.request.number]
    added_ms, vehicle = explanation.match[:2] if explanation.match else (0, UNSERVED)
    kept = int((explanation.busy & explanation.is_candidate).sum())
    return (added_ms, vehicle, int(explanation.busy.sum()), kept) == recorded.tolist()[:4]

"""A run: what was decided, and the log of schedules from which any moment can be looked up."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geoprune import wording
from geoprune.compiled import Ints, Rows, rows_of
from geoprune.fleet.fleet import Fleet, adopt_all
from geoprune.fleet.requests import Request
from geoprune.fleet.schedule import MATCH, REBALANCE
from geoprune.fleet.state import Activity
from geoprune.pruning.registry import PrunerChoice, pruner_name
from geoprune.simulation.history import History, matches_in, rows_between
from geoprune.simulation.outcomes import Outcomes
from geoprune.simulation.scenario import Scenario

if TYPE_CHECKING:
    from geoprune.snapshots import Snapshot

UNSERVED = -1
UNKNOWN = -1

DECISION = rows_of(
    added_ms=np.int64,
    vehicle=np.int32,  # or UNSERVED
    busy=np.int32,
    candidates=np.int32,  # this and the next two count busy vehicles only
    feasible=np.int32,  # UNKNOWN unless counted, as is `lost`
    lost=np.int32,
    round=np.int32,  # of its batch, from 0: the last in which it had an offer. Counts are of that
    outbid=np.bool_,  # unserved, though it had an offer
)


@dataclass(frozen=True)
class Costs:
    """What a run took. The four phases leave out the fleet's own bookkeeping.

    Where the compiled loop ran, they share out the time as a sample of the requests did.
    """

    simulate_s: float = 0.0
    prune_s: float = 0.0
    select_s: float = 0.0
    match_update_s: float = 0.0
    move_update_s: float = 0.0
    lookups: int = 0
    """Travel times asked for by pruning and selection."""
    index_writes: int = 0
    index_bytes: int = 0


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """It never changes, so visitors can share one. Its length is the requests decided.

    Methods take a request by its `number`: its place in dispatch order, from 0.

    >>> import geoprune
    >>> run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=500, requests=20))
    >>> len(run), len(run.fleet_before(0).busy_vehicles())
    (20, 0)
    """

    scenario: Scenario
    log: Rows
    decisions: Rows
    pruner: PrunerChoice
    index: str
    costs: Costs = field(default_factory=Costs)
    schedules: Rows = None  # type: ignore[assignment]
    """SCHEDULE rows, in the order of the log. They can be left out of a run with no rebalancing."""

    def __post_init__(self) -> None:
        if self.schedules is None:
            object.__setattr__(self, "schedules", matches_in(self.log, self.scenario.decided_ms))

    def __len__(self) -> int:
        return len(self.decisions)

    def __repr__(self) -> str:
        served = int((self.decisions["vehicle"] != UNSERVED).sum())
        requests = wording.count(len(self), "request")
        vehicles = wording.count(len(self.scenario.vehicles), "vehicle")
        return (
            f"<Run on {self.scenario.city.name}: {served:,} of {requests} served by {vehicles}, "
            f"pruned by {pruner_name(self.pruner)}>"
        )

    def _repr_html_(self) -> str:
        from geoprune.notebooks.views import run_html

        return run_html(self)

    @property
    def has_feasible_counts(self) -> bool:
        return bool(self.decisions["feasible"][0] != UNKNOWN)

    @cached_property
    def outcomes(self) -> Outcomes:
        return Outcomes(self.scenario.requests[: len(self)], self.decisions, self.log)

    @cached_property
    def history(self) -> History:
        return History(self.log, self.schedules)

    @property
    def stretches(self) -> Rows:
        """Every drive and halt, as STRETCH rows by vehicle and then by time."""
        return self.history.stretches

    def stretches_between(self, start_ms: int, end_ms: int) -> Rows:
        """The stretches that are under way at some time in this span."""
        stretches = self.stretches
        return stretches[(stretches["end_ms"] >= start_ms) & (stretches["start_ms"] <= end_ms)]

    @property
    def repositioning_ms(self) -> int:
        """The driving that rebalancing took, as far as it went."""
        if not (self.schedules["cause"] == REBALANCE).any():
            return 0
        rebalancing = self.stretches[self.stretches["activity"] == Activity.REBALANCING]
        return int((rebalancing["end_ms"] - rebalancing["start_ms"]).sum())

    def round_of(self, number: int, batch_round: int | None = None) -> list[int]:
        """The requests that were assigned together with this one, itself included.

        Args:
            number: A request.
            batch_round: A round of its batch, from 0. By default, the one that settled it.
        """
        batch = self.scenario.batch_of(number)
        decisions = self.decisions[batch.start : batch.stop]
        is_open = decisions["round"] >= self._round(number, batch_round)
        return (batch.start + np.flatnonzero(is_open | (decisions["vehicle"] < 0))).tolist()

    def fleet_before(self, number: int, batch_round: int | None = None) -> Fleet:
        """A copy of the fleet just before a request is decided. Arguments as for `round_of`."""
        time_ms = int(self.scenario.decided_ms[number])
        return self._fleet(self.schedules_before(number, batch_round), time_ms)

    def fleet_at(self, time_ms: int, *, decided: int | None = None) -> Fleet:
        """A copy of the fleet. It is a look-up, and changing the copy leaves the run alone.

        Args:
            time_ms: The moment, after all that was decided by then.
            decided: Leave out the requests from this one on. A batch that has begun counts whole.
        """
        count = int(np.searchsorted(self._schedule_times_ms, time_ms, side="right"))
        if decided is not None and decided < len(self):
            upcoming = self.scenario.batch_of(decided - 1).stop if decided else 0
            if upcoming < len(self):
                count = min(count, self.schedules_before(upcoming, 0))
        return self._fleet(count, time_ms)

    def replay(self, numbers: Iterable[int]) -> Iterator[tuple[Request, Fleet]]:
        """These requests in the order of their decisions, each with its `fleet_before`.

        That is far cheaper than a look-up for each. It is one fleet, moved on: assign it nothing.
        """
        fleet, ends = self.unplayed_fleet(), self.schedules["end"].astype(np.int64)
        asked = np.sort(np.fromiter(numbers, np.int64))
        counts, adopted = self.schedules_before(asked), 0
        order = np.argsort(counts, kind="stable")
        rows, stop_ms = self.scenario.requests[asked[order]], self.scenario.settings.stop_ms
        times_ms = self.scenario.decided_ms[rows["number"]].tolist()
        for count, time_ms, row in zip(counts[order].tolist(), times_ms, rows, strict=True):
            if count > adopted:
                adopt_all(fleet.state, ends[adopted:count])
            adopted = count
            fleet.advance_to(time_ms)
            request = Request._make(row.item())
            yield request.with_stop_time(stop_ms) if stop_ms else request, fleet

    def unplayed_fleet(self) -> Fleet:
        """The fleet at the start, with the whole log in its memory and none of it in force."""
        fleet, lengths = self.scenario.new_fleet(), self.schedules["end"] - self.schedules["first"]
        fleet.reserve(len(self.log), int(lengths.max(initial=0)))
        fleet.state.stops[: len(self.log)] = self.log
        return fleet

    def snapshot(self, request_id: Any) -> "Snapshot":
        """All that a request's decision depended on. Raises InputError for an unknown id."""
        from geoprune.snapshots import snapshot_at

        return snapshot_at(self, request_id)

    def requests_table(self, numbers: Any = slice(None)) -> pd.DataFrame:
        """A row a request, in dispatch order, with the input's own ids and times in seconds."""
        scenario = self.scenario
        requests, decisions = scenario.requests[: len(self)][numbers], self.decisions[numbers]
        served = decisions["vehicle"] != UNSERVED
        node_ids = scenario.city.network.node_ids
        vehicle_ids = pd.Series(scenario.vehicle_ids[decisions["vehicle"]]).convert_dtypes()
        return pd.DataFrame(
            {
                "request_id": scenario.request_ids[requests["number"]],
                "time_s": requests["time_ms"] / 1000,
                "origin": node_ids[requests["origin"]],
                "destination": node_ids[requests["destination"]],
                "passengers": requests["passengers"],
                "direct_s": requests["direct_ms"] / 1000,
                "latest_pickup_s": requests["latest_pickup_ms"] / 1000,
                "latest_dropoff_s": requests["latest_dropoff_ms"] / 1000,
                "vehicle_id": vehicle_ids.where(served),
                "pickup_s": np.where(served, self.outcomes.pickup_ms[numbers] / 1000, np.nan),
                "dropoff_s": np.where(served, self.outcomes.dropoff_ms[numbers] / 1000, np.nan),
                "added_s": np.where(served, decisions["added_ms"] / 1000, np.nan),
                "busy": decisions["busy"].astype(np.int64),
                "candidates": decisions["candidates"].astype(np.int64),
            }
        )

    def summary(self) -> dict[str, Any]:
        """The whole run in numbers. `mean_wait_s` is None if nobody was served."""
        decisions, totals = self.decisions, self.outcomes.totals()
        summary = {
            "requests": totals.requests,
            "served": totals.served,
            "shared": totals.shared,
            "mean_wait_s": totals.mean_wait_s,
            "total_driving_s": (int(decisions["added_ms"].sum()) + self.repositioning_ms) / 1000,
            "mean_busy": float(decisions["busy"].mean()),
            "mean_candidates": float(decisions["candidates"].mean()),
        }
        if self.scenario.settings.rebalance_ms:
            summary["moves"] = int((self.schedules["cause"] == REBALANCE).sum())
            summary["repositioning_s"] = self.repositioning_ms / 1000
        if self.has_feasible_counts:
            summary["mean_feasible"] = float(decisions["feasible"].mean())
            summary["false_negatives"] = int(decisions["lost"].sum())
        return summary | {"dropped": dict(self.scenario.dropped)}

    @cached_property
    def _schedule_times_ms(self) -> Ints:
        return self.schedules["time_ms"].copy()

    def _round(self, number: int, batch_round: int | None) -> int:
        return int(self.decisions["round"][number]) if batch_round is None else batch_round

    def schedules_before(self, numbers: Any, batch_round: int | None = None) -> Any:
        """How many schedules are in force as a request is decided, or each of an array of them."""
        turns = self.scenario.requests["number"][: len(self)][numbers]
        times_ms = self.scenario.decided_ms[turns]
        if self.scenario.settings.batch_ms:
            turns = self.decisions["round"][numbers] if batch_round is None else batch_round
        return self._schedule_order.searchsorted(times_ms + 1j * turns)

    @cached_property
    def _schedule_order(self) -> np.ndarray:
        """Each schedule's time and its turn in that instant, as complex numbers, which sort so.

        At one instant a batch comes first, then the rebalancing, then newly issued requests.
        """
        is_match, requests = self.schedules["cause"] == MATCH, self.schedules["request"]
        turns = np.where(is_match, requests, -1)
        if self.scenario.settings.batch_ms:
            turns = np.where(is_match, self.decisions["round"][requests], len(self))
        return self.schedules["time_ms"] + 1j * turns

    def _fleet(self, schedule_count: int, time_ms: int) -> Fleet:
        latest = self.history.in_force(schedule_count)
        last_rows = self.log[latest["end"] - 1]
        nodes = self.scenario.vehicles["node"].to_numpy(copy=True)
        nodes[latest["vehicle"]] = last_rows["node"]
        fleet = self.scenario.new_fleet(nodes)
        live = latest[last_rows["departure_ms"] > time_ms]
        fleet.restore(self.log[rows_between(live["first"], live["end"])])
        fleet.advance_to(time_ms)
        return fleet

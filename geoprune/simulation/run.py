"""A run: what was decided, and the log of schedules from which any moment can be looked up."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geoprune.compiled import Ints, Rows, rows_of
from geoprune.fleet.fleet import Fleet
from geoprune.pruning.registry import PrunerChoice
from geoprune.simulation.outcomes import Outcomes
from geoprune.simulation.scenario import Scenario

UNSERVED = -1
UNKNOWN = -1

DECISION = rows_of(
    added_ms=np.int64,
    vehicle=np.int32,  # or UNSERVED
    busy=np.int32,
    candidates=np.int32,  # this and the next two count busy vehicles only
    feasible=np.int32,  # UNKNOWN unless counted, as is `lost`
    lost=np.int32,
)


@dataclass(frozen=True)
class Costs:
    """What a run took. The four phases leave out the fleet's own bookkeeping."""

    simulate_s: float = 0.0
    prune_s: float = 0.0
    select_s: float = 0.0
    match_update_s: float = 0.0
    move_update_s: float = 0.0
    lookups: int = 0
    """Travel times asked for by pruning and selection."""
    index_writes: int = 0
    index_bytes: int = 0


@dataclass(frozen=True, eq=False)
class Run:
    """It never changes, so visitors can share one. Its length is the requests decided."""

    scenario: Scenario
    log: Rows
    decisions: Rows
    pruner: PrunerChoice
    index: str
    costs: Costs = field(default_factory=Costs)

    def __len__(self) -> int:
        return len(self.decisions)

    @property
    def has_feasible_counts(self) -> bool:
        return bool(self.decisions["feasible"][0] != UNKNOWN)

    @cached_property
    def outcomes(self) -> Outcomes:
        return Outcomes(self.scenario.requests[: len(self)], self.decisions, self.log)

    def fleet_before(self, number: int) -> Fleet:
        """A copy of the fleet just before the request at this place in dispatch order."""
        return self.fleet_at(int(self.scenario.requests["time_ms"][number]), decided=number)

    def fleet_at(self, time_ms: int, *, decided: int | None = None) -> Fleet:
        """A copy of the fleet at a time, by default after every request made by then.

        It is a look-up, and costs the same at any time. Changing the copy leaves the run alone.
        """
        if decided is None:
            times_ms = self.scenario.requests["time_ms"][: len(self)]
            decided = int(np.searchsorted(times_ms, time_ms, side="right"))
        vehicles = self.scenario.vehicles
        starts, ends = self._latest_schedules(decided)
        last_stops = self.log[ends - 1]
        nodes = vehicles["node"].to_numpy(copy=True)
        nodes[last_stops["vehicle"]] = last_stops["node"]
        fleet = Fleet(self.scenario.times, nodes, vehicles["capacity"])
        live = last_stops["arrival_ms"] > time_ms
        lengths = (ends - starts)[live]
        rows = np.repeat(ends[live] - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
        fleet.restore(self.log[rows])
        fleet.advance_to(time_ms)
        return fleet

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
            "total_driving_s": int(decisions["added_ms"].sum()) / 1000,
            "mean_busy": float(decisions["busy"].mean()),
            "mean_candidates": float(decisions["candidates"].mean()),
        }
        if self.has_feasible_counts:
            summary["mean_feasible"] = float(decisions["feasible"].mean())
            summary["false_negatives"] = int(decisions["lost"].sum())
        return summary | {"dropped": dict(self.scenario.dropped)}

    @cached_property
    def _schedules(self) -> tuple[Ints, Ints, Ints, Ints]:
        """Every schedule's key and rows, by vehicle and then by request; and each one's first."""
        starts = np.flatnonzero(self.log["boarding"] == 0)
        ends = np.append(starts[1:], len(self.log))[: len(starts)]
        p0 = self.log[starts]
        keys = p0["vehicle"].astype(np.int64) << 32 | p0["request"]
        order = np.argsort(keys)
        _, firsts = np.unique(keys[order] >> 32, return_index=True)
        return keys[order], starts[order], ends[order], firsts

    def _latest_schedules(self, decided: int) -> tuple[Ints, Ints]:
        """The rows of each vehicle's last schedule from the first `decided` requests, if any."""
        keys, starts, ends, firsts = self._schedules
        latest = np.searchsorted(keys, keys[firsts] >> 32 << 32 | decided) - 1
        latest = latest[latest >= firsts]
        return starts[latest], ends[latest]

"""What became of the riders: when each was picked up and dropped off, and who shared."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geoprune.compiled import Ints, Rows
from geoprune.fleet.schedule import DROPOFF, NEVER_MS, PICKUP


class Totals(NamedTuple):
    requests: int
    served: int
    shared: int
    mean_wait_s: float | None
    pruned_share: float | None
    """Of the busy vehicles that the requests met, the share that was not a candidate."""


class Outcomes:
    """Times are -1 for unserved requests. Totals for any moment cost the same."""

    def __init__(self, requests: Rows, decisions: Rows, log: Rows) -> None:
        self.pickup_ms = _final_arrivals(len(requests), log, log["kind"] == PICKUP)
        self.dropoff_ms = _final_arrivals(len(requests), log, log["kind"] == DROPOFF)
        self.shared_from_ms = _shared_from(decisions["vehicle"], self.pickup_ms, self.dropoff_ms)
        """When the riders were first on board with another request's, or NEVER_MS."""
        served = decisions["vehicle"] >= 0
        order = np.argsort(self.pickup_ms[served], kind="stable")
        self._pickups_ms = self.pickup_ms[served][order]
        self._waited_ms = _running((self.pickup_ms - requests["time_ms"])[served][order])
        self._shares_ms = np.sort(self.shared_from_ms)
        self._served = _running(served)
        self._busy, self._kept = _running(decisions["busy"]), _running(decisions["candidates"])

    def totals(self, decided: int | None = None, before_ms: int = NEVER_MS) -> Totals:
        """Totals of the first `decided` requests, and of the pickups made before a time.

        Later requests cannot change those, so the figures hold while a run is still growing.
        """
        decided = len(self.pickup_ms) if decided is None else decided
        picked_up = int(np.searchsorted(self._pickups_ms, before_ms))
        busy = int(self._busy[decided])
        return Totals(
            requests=decided,
            served=int(self._served[decided]),
            shared=int(np.searchsorted(self._shares_ms, before_ms)),
            mean_wait_s=int(self._waited_ms[picked_up]) / picked_up / 1000 if picked_up else None,
            pruned_share=1 - int(self._kept[decided]) / busy if busy else None,
        )


def _running(values: np.ndarray) -> Ints:
    return np.concatenate([[0], np.cumsum(values, dtype=np.int64)])


def _final_arrivals(count: int, log: Rows, chosen: np.ndarray) -> Ints:
    """An insertion can only delay a stop, so its last time is its latest."""
    arrivals_ms = np.full(count, -1)
    np.maximum.at(arrivals_ms, log["request"][chosen], log["arrival_ms"][chosen])
    return arrivals_ms


def _shared_from(vehicles: Ints, pickup_ms: Ints, dropoff_ms: Ints) -> Ints:
    """One party leaving as another boards is not sharing."""
    rides = pd.DataFrame({"vehicle": vehicles, "pickup": pickup_ms, "dropoff": dropoff_ms})
    rides = rides[vehicles >= 0].sort_values(["vehicle", "pickup"])
    same_vehicle = rides.groupby("vehicle")
    occupied_until = same_vehicle["dropoff"].cummax().groupby(rides["vehicle"]).shift(fill_value=-1)
    next_pickup = same_vehicle["pickup"].shift(-1, fill_value=NEVER_MS)
    joined_later = next_pickup.where(next_pickup < rides["dropoff"], NEVER_MS)
    shared_ms = np.full(len(vehicles), NEVER_MS)
    shared_ms[rides.index] = rides["pickup"].where(occupied_until > rides["pickup"], joined_later)
    return shared_ms

"""What did my change do: where two runs part."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geoprune import wording
from geoprune.fleet.schedule import DROPOFF, MATCH, PICKUP
from geoprune.pruning.registry import pruner_name
from geoprune.results.service import Service
from geoprune.simulation.run import UNSERVED, Run

_SIDES = "in the first run", "in the second"
_ASKED = ["time_ms", "origin", "destination", "passengers"]


class Parting(NamedTuple):
    """A request that two runs decide unalike. A pair has the first run's, then the other's."""

    request_id: Any
    numbers: tuple[int, int]
    vehicle_ids: tuple[Any, Any]
    """None where it is unserved. If the two are equal, its place among the stops differs."""

    def __str__(self) -> str:
        return self.in_words()

    def in_words(self, sides: tuple[str, str] = _SIDES) -> str:
        first, other = (f"vehicle {v}" if v is not None else "nobody" for v in self.vehicle_ids)
        if first == other:
            return f"{first} takes it in both, at another place among its stops"
        return f"{first} takes it {sides[0]}, and {other} {sides[1]}"


@dataclass(frozen=True, eq=False)
class RunDifference:
    """Two runs, request by request. Requests and vehicles are paired by the input's own ids."""

    run: Service
    other: Service

    @property
    def changed_settings(self) -> dict[str, tuple[Any, Any]]:
        first, other = run_settings(self.run), run_settings(self.other)
        return {name: (value, other[name]) for name, value in first.items() if value != other[name]}

    @cached_property
    def unlike_requests(self) -> dict[str, int]:
        """How many requests only one run has, and how many differ in time, place or party."""
        first, other = self._pairs
        return {
            "only_in_first": len(self.run) - len(first),
            "only_in_other": len(self.other) - len(other),
            "changed": int((first[_ASKED] != other[_ASKED]).any(axis=1).sum()),
        }

    @property
    def same_requests(self) -> bool:
        return not any(self.unlike_requests.values())

    @cached_property
    def first(self) -> Parting | None:
        """The first request, of those that both runs have, that they decide differently."""
        first, other = self._pairs
        columns = ["vehicle", "pickup_place", "dropoff_place"]
        differs = (first[columns] != other[columns]).any(axis=1)
        return self._parting(int(differs.argmax())) if differs.any() else None

    def served_only_in(self, side: int) -> np.ndarray:
        """The requests that the first run (0) or the other (1) alone serves, by its own numbers."""
        own, rival = self._pairs[side], self._pairs[1 - side]
        return own["number"][own["served"] & ~rival["served"]].to_numpy()

    def warnings(self) -> list[str]:
        """Why the figures do not compare like with like, if they do not."""
        if self.same_requests:
            return []
        words = "only in the first", "only in the second", "with another time, place or party"
        counts = zip(self.unlike_requests.values(), words, strict=True)
        parts = ", ".join(f"{count:,} {what}" for count, what in counts if count)
        return [f"The two runs' requests differ ({parts}), so their figures are not like for like."]

    def to_dict(self) -> dict[str, Any]:
        """What `geoprune report DIR OTHER --json` prints under `difference`."""
        parting = self.first
        return {
            "settings": {name: list(pair) for name, pair in self.changed_settings.items()},
            "same_requests": self.same_requests,
            "unlike_requests": self.unlike_requests,
            "first_request_id": parting and parting.request_id,
            "first_vehicle_ids": parting and list(parting.vehicle_ids),
            "served_only_in_first": len(self.served_only_in(0)),
            "served_only_in_other": len(self.served_only_in(1)),
        }

    def __str__(self) -> str:
        return self.in_words()

    def in_words(self, sides: tuple[str, str] = _SIDES) -> str:
        """`sides` say which run is meant, as "in the first run" does."""
        if (parting := self.first) is not None:
            how = parting.in_words(sides)
            return f"The first request decided differently is {parting.request_id}: {how}."
        if shared := len(self._pairs[0]):
            return (
                f"They decide the same for the {wording.count(shared, 'request')} that both have."
            )
        return "They have no request in common."

    @cached_property
    def _pairs(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        # A log does not say where among its stops a vehicle first put a request.
        with_places = isinstance(self.run, Run) and isinstance(self.other, Run)
        first, other = _decisions(self.run, with_places), _decisions(self.other, with_places)
        first = first[first.index.isin(other.index)]
        return first, other.loc[first.index]

    def _parting(self, row: int) -> Parting:
        first, other = (int(side["number"].iloc[row]) for side in self._pairs)
        return Parting(
            self.run.scenario.request_id(first),
            (first, other),
            (_vehicle_id(self.run, first), _vehicle_id(self.other, other)),
        )


def _vehicle_id(run: Service, number: int) -> Any:
    vehicle = run.decisions["vehicle"][number]
    return None if vehicle == UNSERVED else run.scenario.vehicle_ids[[vehicle]].tolist()[0]


def run_settings(run: Service) -> dict[str, Any]:
    """All that a run was made with, by name."""
    scenario = run.scenario
    own = {"vehicles": len(scenario.vehicles), "pruner": pruner_name(run.pruner)}
    return {"city": scenario.city.name} | scenario.settings.to_dict() | own


def _decisions(run: Service, with_places: bool) -> pd.DataFrame:
    """What was asked and decided, with ids as text: one file's 7 is another's "7"."""
    scenario, requests = run.scenario, run.scenario.requests[: len(run)]
    node_ids, vehicles = (
        pd.Index(scenario.city.network.node_ids).astype(str),
        run.decisions["vehicle"],
    )
    places = (
        _places(run) if with_places and isinstance(run, Run) else np.zeros((2, len(run)), np.int64)
    )
    columns = {
        "number": requests["number"],
        "time_ms": requests["time_ms"],
        "origin": node_ids[requests["origin"]],
        "destination": node_ids[requests["destination"]],
        "passengers": requests["passengers"],
        "served": vehicles != UNSERVED,
        "vehicle": scenario.vehicle_ids.astype(str)[vehicles].where(vehicles != UNSERVED, ""),
        "pickup_place": places[0],
        "dropoff_place": places[1],
    }
    return pd.DataFrame(columns).set_axis(scenario.request_ids[: len(run)].astype(str))


def _places(run: Run) -> np.ndarray:
    """The rows of each request's pickup and drop-off in the schedule that first had it."""
    written_by = np.repeat(run.schedules, run.schedules["end"] - run.schedules["first"])
    is_new = (written_by["cause"] == MATCH) & (written_by["request"] == run.log["request"])
    places = np.zeros((2, len(run)), np.int64)
    for place, kind in zip(places, (PICKUP, DROPOFF), strict=True):
        rows = np.flatnonzero(is_new & (run.log["kind"] == kind))
        place[run.log["request"][rows]] = rows - written_by["first"][rows]
    return places

"""What the dispatch loop asks of a pruner, and the pruner that prunes nothing."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np

from geoprune.compiled import Ints
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.pruning.terms import Drop, Shape


class Pruner(ABC):
    """Chooses the vehicles worth trying for a request. A subclass may be plain Python.

    A pruner must take the fleet as it stands, busy vehicles included: to explain a request, a
    new one is made for the fleet of that moment.
    """

    asks_questions = False
    """Whether a vehicle for which it gives no reason failed the four questions of `rules`."""

    def __init__(self, fleet: Fleet, bound_speed_kph: float) -> None:
        self.fleet = fleet
        self.bound_speed_kph = bound_speed_kph

    @abstractmethod
    def candidates(self, request: Request) -> Iterable[int]:
        """The vehicles to try, busy and idle alike."""

    def candidates_in_round(self, request: Request, size: int) -> Iterable[int]:
        """The vehicles to try for one of `size` requests that are assigned together.

        The others may take its best vehicles. Override this if `candidates` leaves out feasible
        ones because they cost more, such as all idle vehicles but the nearest.
        """
        return self.candidates(request)

    def on_match(self, vehicle: int) -> None:  # noqa: B027
        """The vehicle has a new schedule: for a request or, with no stops, to rebalance."""

    def on_move(self, vehicles: Ints) -> None:  # noqa: B027
        """The clock has moved on, and these vehicles have reached stops or fallen idle."""

    def shapes_searched(self, request: Request) -> Iterable[Shape]:
        """Where it looked. This and the next two are called only to explain, after a search."""
        return ()

    def shapes_of_vehicle(self, request: Request, vehicle: int) -> Iterable[Shape]:
        """The shapes that it keeps for one vehicle."""
        return ()

    def why_dropped(self, request: Request, vehicle: int) -> Drop | None:
        """The rule that left out this vehicle, which is not among the candidates."""
        return None

    @property
    def index_writes(self) -> int:
        """Entries inserted and removed since the pruner was made."""
        return 0

    @property
    def index_bytes(self) -> int:
        """The memory that the pruner's index takes."""
        return 0


class BruteForce(Pruner):
    """Keeps every vehicle."""

    def __init__(self, fleet: Fleet, bound_speed_kph: float) -> None:
        super().__init__(fleet, bound_speed_kph)
        self._everyone = np.arange(len(fleet))

    def candidates(self, request: Request) -> Ints:
        return self._everyone

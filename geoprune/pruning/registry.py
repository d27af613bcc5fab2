"""Pruners by name, and the guard around a user's own."""

from collections.abc import Callable

import numpy as np

from geoprune.compiled import Ints
from geoprune.errors import InputError
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.pruning.geoprune import GeoPrune
from geoprune.pruning.indexes import DEFAULT_INDEX, INDEXES
from geoprune.pruning.pruner import BruteForce, Pruner

PrunerChoice = str | Callable[[Fleet, float], Pruner]
"""A built-in pruner's name, or a class of the user's."""

PRUNERS: dict[str, type[Pruner]] = {"geoprune": GeoPrune, "brute-force": BruteForce}


def pruner_name(choice: PrunerChoice) -> str:
    if isinstance(choice, str):
        return choice
    return f"{choice.__module__}:{getattr(choice, '__qualname__', type(choice).__name__)}"


def check_choice(choice: PrunerChoice, index: str = DEFAULT_INDEX) -> None:
    """Raise InputError if there is no such pruner or index."""
    if isinstance(choice, str) and choice not in PRUNERS:
        raise InputError(f'There is no pruner "{choice}". Choose from {", ".join(PRUNERS)}.')
    if index not in INDEXES:
        raise InputError(f'There is no index "{index}". Choose from {", ".join(INDEXES)}.')


def make_pruner(
    choice: PrunerChoice, fleet: Fleet, bound_speed_kph: float, index: str = DEFAULT_INDEX
) -> Pruner:
    """A pruner whose candidates are an int64 array of distinct vehicles."""
    check_choice(choice, index)
    if not isinstance(choice, str):
        return _Guarded(choice, fleet, bound_speed_kph)
    if choice == "geoprune":
        return GeoPrune(fleet, bound_speed_kph, index)
    return PRUNERS[choice](fleet, bound_speed_kph)


class _Guarded(Pruner):
    """Checks and tidies what a user's pruner returns, since kernels trust their input."""

    def __init__(
        self, kind: Callable[[Fleet, float], Pruner], fleet: Fleet, bound_speed_kph: float
    ) -> None:
        super().__init__(fleet, bound_speed_kph)
        self._name = pruner_name(kind)
        self._inner = kind(fleet, bound_speed_kph)

    def candidates(self, request: Request) -> Ints:
        answer = self._inner.candidates(request)
        try:
            vehicles = np.unique(answer if isinstance(answer, np.ndarray) else list(answer))
        except (TypeError, ValueError):
            vehicles = np.array([-1])
        if len(vehicles) and not (
            vehicles.dtype.kind in "iu" and vehicles[0] >= 0 and vehicles[-1] < len(self.fleet)
        ):
            raise InputError(
                f"{self._name}.candidates must return vehicle numbers from 0 to "
                f"{len(self.fleet) - 1}, but returned {answer!r:.80}."
            )
        return vehicles.astype(np.int64)

    def on_match(self, vehicle: int) -> None:
        self._inner.on_match(vehicle)

    def on_move(self, vehicles: Ints) -> None:
        self._inner.on_move(vehicles.copy())

    @property
    def index_writes(self) -> int:
        return self._inner.index_writes

    @property
    def index_bytes(self) -> int:
        return self._inner.index_bytes

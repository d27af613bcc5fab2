"""Pruners by name, and the guard around a user's own."""

import inspect
from collections.abc import Callable, Iterable

import numpy as np

from geoprune.compiled import Ints
from geoprune.errors import InputError
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.pruning.geoprune import GeoPrune
from geoprune.pruning.indexes import DEFAULT_INDEX, INDEXES
from geoprune.pruning.pruner import BruteForce, Pruner
from geoprune.pruning.rivals.nearby import GreedyGrids, Radius, RoadReach
from geoprune.pruning.rivals.tshare import Tshare
from geoprune.pruning.rivals.xhare import Xhare
from geoprune.settings import import_named

PrunerChoice = str | Callable[[Fleet, float], Pruner]
"""A built-in pruner's name, or a class of the user's."""

PRUNERS: dict[str, type[Pruner]] = {
    "geoprune": GeoPrune,
    "brute-force": BruteForce,
    "greedy-grids": GreedyGrids,
    "tshare": Tshare,
    "xhare": Xhare,
    "road-reach": RoadReach,
    "radius": Radius,
}
PAPER_PRUNERS = ("geoprune", "brute-force", "greedy-grids", "tshare", "xhare")
"""Those that a comparison runs unless others are named."""


def load_pruner(text: str) -> PrunerChoice:
    """A built-in pruner's name as it is, or the class that `module:Class` names.

    Importing runs the module's code, so this is for the command line and the library, never for
    text from a browser. The module may be in the current folder. Raises InputError.
    """
    if ":" not in text:
        check_choice(text)
        return text
    kind = import_named(text, "pruner", "class", "Mine")
    if not (inspect.isclass(kind) and issubclass(kind, Pruner)):
        raise InputError(f'"{text}" is not a subclass of geoprune.Pruner.')
    if inspect.isabstract(kind):
        raise InputError(f'"{text}" must define {", ".join(sorted(kind.__abstractmethods__))}.')
    return kind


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
        return self._checked(self._inner.candidates(request))

    def candidates_in_round(self, request: Request, size: int) -> Ints:
        if not isinstance(self._inner, Pruner):
            return self.candidates(request)
        return self._checked(self._inner.candidates_in_round(request, size))

    def _checked(self, answer: Iterable[int]) -> Ints:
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

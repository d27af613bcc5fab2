"""The guard around a pruner that a user wrote. Kernels and pictures trust what gets past it."""

import math
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any

import numpy as np

from geoprune.compiled import Ints
from geoprune.errors import InputError
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.pruning.pruner import Pruner
from geoprune.pruning.terms import Drop, Shape


class Guarded(Pruner):
    """Tidies each answer, or raises an InputError that names the method which gave it."""

    def __init__(
        self,
        kind: Callable[[Fleet, float], Pruner],
        name: str,
        fleet: Fleet,
        bound_speed_kph: float,
    ) -> None:
        super().__init__(fleet, bound_speed_kph)
        self._name = name
        self._inner = kind(fleet, bound_speed_kph)
        # One that is no subclass has only the methods that every pruner needs.
        self._has_hooks = isinstance(self._inner, Pruner)

    def candidates(self, request: Request) -> Ints:
        return self._vehicles("candidates", self._inner.candidates(request))

    def candidates_in_round(self, request: Request, size: int) -> Ints:
        if not self._has_hooks:
            return self.candidates(request)
        return self._vehicles("candidates", self._inner.candidates_in_round(request, size))

    def on_match(self, vehicle: int) -> None:
        self._inner.on_match(vehicle)

    def on_move(self, vehicles: Ints) -> None:
        self._inner.on_move(vehicles.copy())

    def shapes_searched(self, request: Request) -> list[Shape]:
        answer = self._inner.shapes_searched(request) if self._has_hooks else ()
        return self._shapes("shapes_searched", answer)

    def shapes_of_vehicle(self, request: Request, vehicle: int) -> list[Shape]:
        answer = self._inner.shapes_of_vehicle(request, vehicle) if self._has_hooks else ()
        return self._shapes("shapes_of_vehicle", answer)

    def why_dropped(self, request: Request, vehicle: int) -> Drop | None:
        answer: Any = self._inner.why_dropped(request, vehicle) if self._has_hooks else None
        if answer is None:
            return None
        if isinstance(answer, tuple) and 0 < len(answer) <= len(Drop._fields):
            rule, margin, unit, cannot_win = Drop(*answer)
            if isinstance(rule, str) and margin is None:
                return Drop(rule, cannot_win=bool(cannot_win))
            is_number = isinstance(margin, Real) and math.isfinite(margin)
            if isinstance(rule, str) and is_number and isinstance(unit, str | None):
                return Drop(rule, float(answer[1]), unit, bool(cannot_win))
        raise self._error("why_dropped", "None or a Drop(name, finite margin, unit)", answer)

    @property
    def index_writes(self) -> int:
        return self._inner.index_writes

    @property
    def index_bytes(self) -> int:
        return self._inner.index_bytes

    def _vehicles(self, method: str, answer: Iterable[int]) -> Ints:
        # A generator runs the user's code here, and what that raises is theirs to see.
        is_lazy = isinstance(answer, Iterable) and not isinstance(answer, np.ndarray)
        listed: Any = list(answer) if is_lazy else answer
        try:
            vehicles = np.unique(listed) if isinstance(answer, Iterable) else np.array([-1])
        except (TypeError, ValueError):
            vehicles = np.array([-1])
        if len(vehicles) and not (
            vehicles.dtype.kind in "iu" and vehicles[0] >= 0 and vehicles[-1] < len(self.fleet)
        ):
            raise self._error(method, f"vehicle numbers from 0 to {len(self.fleet) - 1}", answer)
        return vehicles.astype(np.int64)

    def _shapes(self, method: str, answer: Any) -> list[Shape]:
        is_many = isinstance(answer, Iterable) and not isinstance(answer, Shape)
        shapes = list(answer) if is_many else [answer]
        for shape in shapes:
            if not _is_drawable(shape, len(self.fleet.times.x)):
                raise self._error(method, "Shapes with finite points and real nodes", shape)
        return shapes

    def _error(self, method: str, wanted: str, answer: object) -> InputError:
        return InputError(
            f"{self._name}.{method} must return {wanted}, but returned {answer!r:.80}."
        )


def _is_drawable(shape: object, node_count: int) -> bool:
    if not (isinstance(shape, Shape) and isinstance(shape.name, str)):
        return False
    ring, nodes = shape.outline, shape.nodes
    is_ring = isinstance(ring, np.ndarray) and ring.shape[1:] == (2,) and np.isfinite(ring).all()
    return bool(is_ring and (nodes is None or ((nodes >= 0) & (nodes < node_count)).all()))

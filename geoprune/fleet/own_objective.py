"""The guard around an objective that a user wrote."""

import inspect
import math
from collections.abc import Callable
from numbers import Real

from geoprune.compiled import Rows
from geoprune.errors import InputError
from geoprune.fleet.requests import Request
from geoprune.settings import Settings, accepts


class OwnObjective:
    """Calls the function, and turns whatever goes wrong into an error that says where."""

    def __init__(self, settings: Settings) -> None:
        assert callable(settings.objective)
        self._function, self._name = settings.objective, settings.objective_name
        self._is_absent = settings.lacks_objective
        self._takes_request = _takes_request(self._function)
        self.request_id: Callable[[int], object] = str
        """The name that messages give to the request with this number."""

    def cost(self, before: Rows, after: Rows, request: Request) -> float:
        """Raises InputError if the function raises, or gives anything but a finite number."""
        arguments = (before, after, request) if self._takes_request else (before, after)
        if self._is_absent:
            self._function(*arguments)
        try:
            cost = self._function(*arguments)
            if isinstance(cost, Real) and not isinstance(cost, bool) and math.isfinite(cost):
                return float(cost)
        except Exception as error:
            raise self._error(request, f"raised {type(error).__name__}: {error}") from error
        raise self._error(request, f"returned {cost!r:.80}, which is not a finite number")

    def _error(self, request: Request, fault: str) -> InputError:
        return InputError(
            f'For request "{self.request_id(request.number)}", the objective {self._name} {fault}.',
            option="--objective",
        )


def _takes_request(function: Callable[..., float]) -> bool:
    """A third parameter with a default of its own, such as a weight, is left alone."""
    try:
        names = list(inspect.signature(function).parameters)
    except ValueError:  # a function written in C may have no signature
        return False
    return accepts(function, 3) and (names[2:3] == ["request"] or not accepts(function, 2))

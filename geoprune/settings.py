"""Everything about a run that is not the city: the paper's parameters, and the service's rules."""

import importlib
import inspect
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from geoprune import limits
from geoprune.errors import InputError

Objective = str | Callable[..., float]
"""A built-in objective's name, or a function of `(before, after)` or `(before, after, request)`."""

OBJECTIVES = {
    "driving": "Added driving time",
    "wait": "The new rider's wait",
    "rider-time": "The new rider's time to the drop-off, plus the delay to every other rider",
}

REALISTIC_SERVICE: dict[str, Any] = {
    "stop_time_s": 30.0,
    "strict_detour": True,
    "rebalance_s": 60.0,
}

_OPTIONS = {
    "stop_time_s": "--stop-time",
    "strict_detour": "--strict-detour",
    "rebalance_s": "--rebalance",
    "objective": "--objective",
    "batch_s": "--batch",
}
_SHORTEST_PERIOD_S = 0.001


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The defaults are the paper's. A value out of range raises InputError.

    >>> Settings(vehicles=400, stop_time_s=30, objective="wait").options_on
    ('--stop-time', '--objective')
    """

    vehicles: int = 8192
    """Vehicles on seeded random nodes. A city with its own fleet overrides this and `capacity`."""
    capacity: int = 4
    max_wait_s: float = 240.0
    detour: float = 0.2
    speed_kph: float = 48.0
    road_speeds: bool = False
    """Drive at the network's own speeds, and not at `speed_kph`."""
    bound_speed_kph: float | None = None
    """The speed that turns time into distance. None is the lowest safe one."""
    start: str | None = None
    """An ISO date-time, or seconds. None is the time of the first usable trip."""
    requests: int | None = None
    """How many usable trips to take from `start`. None is all."""
    rate: float | None = None
    """Requests a second. None is the city's choice, and 0 keeps the trips' own times."""
    party_sizes: bool = False
    seed: int = 0
    stop_time_s: float = 0.0
    """How long a vehicle stands at each halt."""
    strict_detour: bool = False
    """Limit each ride from its pickup, so that unused waiting cannot become detour."""
    rebalance_s: float = 0.0
    """How often idle vehicles are sent towards unserved requests. 0 is never."""
    objective: Objective = "driving"
    """What selection minimises: a name in OBJECTIVES, or your own function."""
    batch_s: float = 0.0
    """How long requests are gathered, to be assigned together. 0 decides each at once."""

    def __post_init__(self) -> None:
        _check("--vehicles", self.vehicles, 1, limits.MAX_VEHICLES, whole=True)
        _check("--capacity", self.capacity, 1, limits.MAX_SEATS, whole=True)
        _check("--max-wait", self.max_wait_s, 0, limits.MAX_WAIT_S)
        _check("--detour", self.detour, 0, limits.MAX_DETOUR)
        _check("--speed", self.speed_kph, 1, limits.MAX_SPEED_KPH)
        _check("--seed", self.seed, 0, 2**63 - 1, whole=True)
        if self.bound_speed_kph is not None:
            _check("--bound-speed", self.bound_speed_kph, 0.1, limits.MAX_SPEED_KPH)
        if self.requests is not None:
            _check("--requests", self.requests, 1, limits.MAX_TRIPS, whole=True)
        if self.rate is not None and self.rate != 0:
            _check("--rate", self.rate, 0.0001, 1_000_000)
        _check("--stop-time", self.stop_time_s, 0, limits.MAX_STOP_TIME_S)
        _check_period("--rebalance", self.rebalance_s, limits.MAX_REBALANCE_S)
        _check_period("--batch", self.batch_s, limits.MAX_BATCH_S)
        if self.strict_detour not in (True, False):
            problem = f"--strict-detour must be true or false, not {self.strict_detour!r}."
            raise InputError(problem, option="--strict-detour")
        _check_objective(self.objective)

    @property
    def stop_ms(self) -> int:
        return round(self.stop_time_s * 1000)

    @property
    def rebalance_ms(self) -> int:
        return round(self.rebalance_s * 1000)

    @property
    def batch_ms(self) -> int:
        return round(self.batch_s * 1000)

    @property
    def has_own_objective(self) -> bool:
        return not isinstance(self.objective, str)

    @property
    def lacks_objective(self) -> bool:
        """Whether a file named an own objective, and the function was not given."""
        return isinstance(self.objective, _AbsentObjective)

    @property
    def objective_name(self) -> str:
        """A built-in objective's name, or `module:function`."""
        objective = self.objective
        if isinstance(objective, str):
            return objective
        if isinstance(objective, _AbsentObjective):
            return objective.name
        named = objective if hasattr(objective, "__qualname__") else type(objective)
        return f"{named.__module__}:{named.__qualname__}"

    @property
    def options_on(self) -> tuple[str, ...]:
        """The flags of the rules in force that the paper does not have."""
        return tuple(
            flag
            for name, flag in _OPTIONS.items()
            if getattr(self, name) != getattr(Settings, name)
        )

    def to_dict(self) -> dict[str, Any]:
        """Every field, fit for JSON: an own objective is given by its name.

        >>> Settings.from_dict(Settings(batch_s=10).to_dict()) == Settings(batch_s=10)
        True
        """
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return values | {"objective": self.objective_name}

    @classmethod
    def from_dict(
        cls, values: Mapping[str, Any], *, objective: Objective | None = None
    ) -> "Settings":
        """The settings that `to_dict` wrote. It never imports anything.

        Args:
            values: Fields by name. Those left out have their defaults.
            objective: The function, if `values` names an own objective. Without it, whatever
                needs a cost raises an InputError that asks for it.
        """
        name = values.get("objective")
        if isinstance(name, str) and ":" in name:
            own = objective if callable(objective) else _AbsentObjective(name)
            return cls(**{**values, "objective": own})
        return cls(**values)


@dataclass(frozen=True)
class _AbsentObjective:
    """Stands in for an own objective of which a file has only the name."""

    name: str

    def __call__(self, before: object, after: object) -> float:
        raise InputError(
            f"This was made with the objective {self.name}, and a saved file never runs code by "
            "itself.",
            advice=f"To go on, add --objective {self.name}.",
            option="--objective",
        )


def load_objective(text: str) -> Objective:
    """A built-in objective's name as it is, or the function that `module:function` names.

    Importing runs the module's code, so this is for the command line and the library, never for
    text from a browser or a file. The module may be in the current folder. Raises InputError.

    >>> load_objective("wait")
    'wait'
    """
    objective = import_named(text, "objective", "function", "mine") if ":" in text else text
    if ":" in text and not callable(objective):
        raise InputError(f'"{text}" is not a function.', option="--objective")
    _check_objective(objective)
    return objective


def import_named(text: str, role: str, kind: str, example: str) -> Any:
    """What `module:name` names. The other arguments word the InputError if there is none."""
    module_name, _, name = text.partition(":")
    if module_name.endswith(".py") or not all(
        part.isidentifier() for part in (*module_name.split("."), name)
    ):
        article = "an" if role[0] in "aeiou" else "a"
        raise InputError(
            f'"{text}" does not name {article} {role}. For the {kind} {example} in my_{role}.py, '
            f"write my_{role}:{example}."
        )
    # Last on the path, so that a stray file in the folder cannot stand in for a library.
    if (folder := str(Path.cwd())) not in sys.path:
        sys.path.append(folder)
    importlib.invalidate_caches()
    try:
        module = importlib.import_module(module_name)
    except Exception as error:
        raise InputError(
            f'Cannot import the {role} "{text}": {type(error).__name__}: {error}.'
        ) from error
    if (found := getattr(module, name, None)) is None:
        where = getattr(module, "__file__", None) or module_name
        raise InputError(f'{where} has no {kind} "{name}".')
    return found


def accepts(function: Callable[..., Any], argument_count: int) -> bool:
    """Whether the function can be called with this many arguments, as far as it tells."""
    try:
        inspect.signature(function).bind(*range(argument_count))
    except TypeError:
        return False
    except ValueError:  # a function written in C may have no signature
        pass
    return True


def _check_objective(objective: object) -> None:
    if callable(objective):
        if accepts(objective, 2) or accepts(objective, 3):
            return
        name = getattr(objective, "__qualname__", type(objective).__name__)
        problem = f"The objective {name} must take (before, after) or (before, after, request)."
    elif isinstance(objective, str) and objective in OBJECTIVES:
        return
    else:
        problem = f'There is no objective "{objective}". Choose from {", ".join(OBJECTIVES)}.'
    is_path = isinstance(objective, str) and ":" in objective
    advice = "In Python, give your own as the function itself." if is_path else ""
    raise InputError(problem, advice=advice, option="--objective")


def _check_period(option: str, value: float, high: float) -> None:
    if not (isinstance(value, Real) and (value == 0 or _SHORTEST_PERIOD_S <= value <= high)):
        raise InputError(
            f"{option} must be a number from {_SHORTEST_PERIOD_S} to {_plain(high)}, or 0 for "
            f"none, not {value!r}.",
            option=option,
        )


def _check(option: str, value: float, low: float, high: float, *, whole: bool = False) -> None:
    kind = Integral if whole else Real
    if not (isinstance(value, kind) and low <= value <= high):
        number = "a whole number" if whole else "a number"
        problem = f"{option} must be {number} from {_plain(low)} to {_plain(high)}, not {value!r}."
        raise InputError(problem, option=option)


def _plain(bound: float) -> str:
    return f"{bound:,}".removesuffix(".0")

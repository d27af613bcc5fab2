"""Everything about a run that is not the city: the paper's parameters, and the service's rules."""

import importlib
import inspect
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from geoprune import limits
from geoprune.errors import InputError
from geoprune.options import Option, option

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

_SHORTEST_PERIOD_S = 0.001


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The defaults are the paper's. A value out of range raises InputError.

    >>> Settings(vehicles=400, stop_time_s=30, objective="wait").options_on
    ('--stop-time', '--objective')
    """

    vehicles: int = option(
        8192, "vehicles", "Vehicles",
        "They start on seeded random corners, and wait where their last rider got out. A city's "
        "own fleet takes their place.",
        kind=int, within=(1, limits.MAX_VEHICLES),
        steps=(1, 10, 25, 50, 100, 200, 400, 600, 1024, 1500, 2000, *(2**n for n in range(11, 18))),
    )  # fmt: skip
    capacity: int = option(
        4, "capacity", "Seats",
        "How many riders a vehicle can carry at once.",
        kind=int, within=(1, limits.MAX_SEATS), steps=(*range(1, 11), 12, 16, 20),
    )  # fmt: skip
    max_wait_s: float = option(
        240.0, "max_wait", "Wait limit",
        "The longest that a rider waits for the pickup. It sets the size of the waiting circle.",
        unit="s", within=(0, limits.MAX_WAIT_S), steps=(0, 30, *range(60, 601, 60), 900, 1200),
    )  # fmt: skip
    detour: float = option(
        0.2, "detour", "Detour ratio",
        "How much longer than the direct trip a ride may take: 0.2 is a fifth longer. Waiting "
        "time that was not used up can be spent on the way, too.",
        within=(0, limits.MAX_DETOUR), steps=(*(tenths / 10 for tenths in range(11)), 1.5, 2.0),
    )  # fmt: skip
    speed_kph: float = option(
        48.0, "speed", "Driving speed",
        "One speed on every road, unless road speeds are switched on.",
        unit="km/h", within=(1, limits.MAX_SPEED_KPH),
        steps=(10, 15, 18, 20, 25, 30, 40, 48, 60, 80, 100),
    )  # fmt: skip
    road_speeds: bool = option(
        False, "road_speeds", "Road speeds",
        "Drive at the network's own speeds, and not at one speed everywhere.",
        kind=bool,
    )  # fmt: skip
    bound_speed_kph: float | None = option(
        None, "bound_speed", "Bound speed",
        "Turns time limits into distances. At or above the fastest road's speed, pruning loses "
        "nothing. Below it the shapes shrink, and vehicles that could serve are lost.",
        unit="km/h", within=(0.1, limits.MAX_SPEED_KPH), if_unset="lowest safe",
        steps=(1, 10, 15, 20, 25, 30, 35, 40, 48, 60, 80, 100, 120, 140, 200),
    )  # fmt: skip
    start: str | None = option(
        None, "start", "Start",
        'When the run begins: a time such as "2015-12-01 18:00", or seconds.',
        kind=str, if_unset="the first usable trip",
    )  # fmt: skip
    requests: int | None = option(
        None, "requests", "Requests",
        "How many of the city's usable trips to dispatch, from the start.",
        kind=int, within=(1, limits.MAX_TRIPS), if_unset="all",
        steps=(1, 100, 500, 1000, 2000, 5000, 10_000, *range(20_000, 100_001, 20_000), 400_000),
    )  # fmt: skip
    rate: float | None = option(
        None, "rate", "Requests a second",
        "Replays the trips in order at this pace. At 0 they keep their own times.",
        within=(0.0001, 1_000_000), if_unset="the city's own", if_zero="their own times",
        steps=(0, 0.1, 0.25, 0.5, *range(1, 11)),
    )  # fmt: skip
    party_sizes: bool = option(
        False, "party_sizes", "Party sizes",
        "Use the trips' passenger counts. Otherwise each request takes one seat.",
        kind=bool,
    )  # fmt: skip
    seed: int = option(
        0, "seed", "Seed", "For everything random.", kind=int, within=(0, 2**63 - 1)
    )  # fmt: skip
    stop_time_s: float = option(
        0.0, "stop_time", "Stop time",
        "How long a vehicle stands each time that riders get in or out.",
        unit="s", within=(0, limits.MAX_STOP_TIME_S), if_zero="none", is_in_paper=False,
        steps=(0, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 300, 600),
    )  # fmt: skip
    strict_detour: bool = option(
        False, "strict_detour", "Strict detour",
        "Limit each ride from its pickup, so that unused waiting cannot become detour.",
        kind=bool, is_in_paper=False,
    )  # fmt: skip
    rebalance_s: float = option(
        0.0, "rebalance", "Rebalance every",
        "How often idle vehicles are sent towards the pickups of requests that went unserved.",
        unit="s", within=(_SHORTEST_PERIOD_S, limits.MAX_REBALANCE_S), if_zero="never",
        is_in_paper=False, steps=(0, 10, 30, 60, 120, 180, 300, 600, 900, 1800, 3600),
    )  # fmt: skip
    objective: Objective = option(
        "driving", "objective", "Objective",
        f"What the choice among vehicles minimises: {', '.join(OBJECTIVES)}, or your own function.",
        kind=str, is_in_paper=False,
    )  # fmt: skip
    batch_s: float = option(
        0.0, "batch", "Batch",
        "How long requests are gathered, to be assigned together. Their deadlines do not move.",
        unit="s", within=(_SHORTEST_PERIOD_S, limits.MAX_BATCH_S), if_zero="none",
        is_in_paper=False, steps=(0, 1, 2, 5, 10, 15, 20, 30, 45, 60, 90, 120),
    )  # fmt: skip

    def __post_init__(self) -> None:
        for name, declared in OPTIONS.items():
            declared.check(getattr(self, name))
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
            declared.flag
            for name, declared in OPTIONS.items()
            if not declared.is_in_paper and getattr(self, name) != declared.default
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


OPTIONS: dict[str, Option] = {field.name: field.metadata["option"] for field in fields(Settings)}
"""By the name of its field. Flags, links and the app's controls are all made from these."""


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

"""Pruners by name."""

import inspect
from collections.abc import Callable

from geoprune.errors import InputError
from geoprune.fleet.fleet import Fleet
from geoprune.pruning.best_first import BestFirst
from geoprune.pruning.geoprune import GeoPrune
from geoprune.pruning.guard import Guarded
from geoprune.pruning.indexes import DEFAULT_INDEX, INDEXES
from geoprune.pruning.paper import Paper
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
    "best-first": BestFirst,
    "paper": Paper,
}
_WORDS = {
    "geoprune": ("GeoPrune", "Tests ellipses and a circle that bound where each vehicle can go."),
    "brute-force": ("Brute force", "Keeps everyone, and so shows the right answer."),
    "greedy-grids": ("GreedyGrids", "Keeps whoever is now in a 1 km cell within waiting reach."),
    "tshare": ("Tshare", "Keeps whoever enters a nearby cell early enough, by estimated times."),
    "xhare": ("Xhare-style", "Keeps whoever can detour to both ends' clusters on their way."),
    "road-reach": ("Road reach", "Keeps whoever can drive to the pickup in time, as FleetPy does."),
    "radius": ("Radius", "Keeps whoever is within 1 km, or up to 5 km if nobody is."),
    "best-first": ("Best first", "Shrinks GeoPrune's shapes to the best idle vehicle's offer."),
    "paper": ("Plain GeoPrune", "The paper's three algorithms in plain Python, on R-trees."),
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


def pruner_title(choice: PrunerChoice) -> str:
    """Its name in a heading or a chart. The name of a user's own will do in place of the class."""
    name = pruner_name(choice)
    return _WORDS[name][0] if name in _WORDS else name.rpartition(":")[2].rpartition(".")[2]


def pruner_summary(choice: PrunerChoice) -> str:
    """What it keeps, in a sentence. A user's own says so in the first line of its docstring."""
    if isinstance(choice, str):
        return _WORDS[choice][1] if choice in _WORDS else ""
    return (choice.__doc__ or "").strip().partition("\n")[0]


def asks_questions(choice: PrunerChoice) -> bool:
    """Whether it is built in, and prunes by GeoPrune's four questions."""
    return isinstance(choice, str) and choice in PRUNERS and PRUNERS[choice].asks_questions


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
        return Guarded(choice, pruner_name(choice), fleet, bound_speed_kph)
    kind = PRUNERS[choice]
    if issubclass(kind, GeoPrune):
        return kind(fleet, bound_speed_kph, index)
    return kind(fleet, bound_speed_kph)

"""What the server offers every visitor: cities, and what the operator gave on the command line."""

import threading

from geoprune.city import City
from geoprune.data import BUNDLED_CITIES, load_city
from geoprune.settings import OBJECTIVES, Objective, Settings
from geoprune.simulation.run import Run

SAVED_RUN, OWN_CITY = "run", "own"

_offered: list[Run] = []
_objective: list[Objective] = []
_loading = threading.Lock()
_loaded: dict[str, City] = {}


def offer_run(run: Run | None) -> None:
    """Make a run from the command line the one that visitors start on."""
    _offered[:] = [] if run is None else [run]


def offered_run() -> Run | None:
    return _offered[0] if _offered else None


def offer_objective(objective: Objective | None) -> None:
    """Make an objective from the command line the one that a bare address opens with."""
    _objective[:] = [] if objective is None else [objective]


def offered_objective() -> Objective:
    return _objective[0] if _objective else Settings.objective


def objectives() -> dict[str, Objective]:
    """By their names in the URL. A visitor's text is only looked up here, and never imported."""
    saved = [run.scenario.settings.objective for run in _offered]
    return {
        Settings(objective=one).objective_name: one for one in (*OBJECTIVES, *saved, *_objective)
    }


def titles() -> dict[str, str]:
    """The public cities by their names in the URL; the first is the default."""
    run = offered_run()
    saved = {} if run is None else {SAVED_RUN: f"Saved run: {run.scenario.city.name}"}
    return saved | BUNDLED_CITIES


def public_city(source: str) -> City:
    """Always the same object for a name, as runs are shared by the identity of their city."""
    if source == SAVED_RUN:
        return _offered[0].scenario.city
    with _loading:
        if source not in _loaded:
            _loaded[source] = load_city(source)
        return _loaded[source]


def public_name(city: City) -> str | None:
    """The city's name in the URL, or None if it is somebody's own."""
    if (run := offered_run()) is not None and run.scenario.city is city:
        return SAVED_RUN
    return next((source for source, known in _loaded.copy().items() if known is city), None)

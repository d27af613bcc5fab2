"""GeoPrune Explorer: see, teach and debug ride-sharing dispatch.

The names in `__all__` are the public API. Everything else may change.
"""

import importlib.util
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from geoprune.auditing import Audit, open_audit, save_audit
    from geoprune.auditing.reading import audit
    from geoprune.checking import Check, check
    from geoprune.city import City
    from geoprune.data import Area, ReadOptions, load_city, open_city, read_city, save_city
    from geoprune.data.saved_run import open_run, save_run
    from geoprune.errors import InputError, LimitError, SavedFileError
    from geoprune.experiments import Comparison, Sweep, compare, open_sweep, sweep
    from geoprune.explanation.decision import Decision, Report, explain
    from geoprune.fleet.fleet import Fleet
    from geoprune.fleet.requests import Request
    from geoprune.picture.figure import Figure
    from geoprune.pruning.pruner import Pruner
    from geoprune.pruning.terms import Drop, Shape
    from geoprune.results import (
        FleetSizing,
        Results,
        RunDifference,
        report,
        results_of,
        save_results,
        size,
    )
    from geoprune.settings import Settings
    from geoprune.simulation.dispatch import run
    from geoprune.simulation.run import Run
    from geoprune.snapshots import Snapshot, open_snapshot, save_snapshot

__all__ = [
    "Area",
    "Audit",
    "Check",
    "City",
    "Comparison",
    "Decision",
    "Drop",
    "Figure",
    "Fleet",
    "FleetSizing",
    "InputError",
    "LimitError",
    "Pruner",
    "ReadOptions",
    "Report",
    "Request",
    "Results",
    "Run",
    "RunDifference",
    "SavedFileError",
    "Settings",
    "Shape",
    "Snapshot",
    "Sweep",
    "audit",
    "check",
    "compare",
    "explain",
    "load_city",
    "open_audit",
    "open_city",
    "open_run",
    "open_snapshot",
    "open_sweep",
    "read_city",
    "report",
    "results_of",
    "run",
    "save_audit",
    "save_city",
    "save_results",
    "save_run",
    "save_snapshot",
    "size",
    "sweep",
]

_HOMES = {
    "auditing": ("Audit", "audit", "open_audit", "save_audit"),
    "checking": ("Check", "check"),
    "city": ("City",),
    "data": ("Area", "ReadOptions", "load_city", "open_city", "read_city", "save_city"),
    "data.saved_run": ("open_run", "save_run"),
    "errors": ("InputError", "LimitError", "SavedFileError"),
    "experiments": ("Comparison", "Sweep", "compare", "open_sweep", "sweep"),
    "explanation.decision": ("Decision", "Report", "explain"),
    "fleet.fleet": ("Fleet",),
    "fleet.requests": ("Request",),
    "picture.figure": ("Figure",),
    "pruning.terms": ("Drop", "Shape"),
    "pruning.pruner": ("Pruner",),
    "results": (
        "FleetSizing",
        "Results",
        "RunDifference",
        "report",
        "results_of",
        "save_results",
        "size",
    ),
    "settings": ("Settings",),
    "simulation.dispatch": ("run",),
    "simulation.run": ("Run",),
    "snapshots": ("Snapshot", "open_snapshot", "save_snapshot"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Each part is loaded when it is first used, so that the app can open its port sooner."""
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"geoprune.{home}"), name)
        if name.isidentifier() and importlib.util.find_spec(f"geoprune.{name}"):
            return importlib.import_module(f"geoprune.{name}")
        raise AttributeError(f"module 'geoprune' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})

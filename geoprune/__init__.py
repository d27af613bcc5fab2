"""GeoPrune Explorer: see, teach and debug ride-sharing dispatch.

The names in `__all__` are the public API. Everything else may change.
"""

from geoprune.city import City
from geoprune.data import Area, ReadOptions, load_city, open_city, read_city, save_city
from geoprune.data.saved_run import open_run, save_run
from geoprune.errors import InputError, LimitError, SavedFileError
from geoprune.experiments import Comparison, Sweep, compare, open_sweep, sweep
from geoprune.explanation.report import Report, explain
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.pruning.pruner import Pruner
from geoprune.results import FleetSizing, Results, RunDifference, report, save_results, size
from geoprune.settings import Settings
from geoprune.simulation.dispatch import run
from geoprune.simulation.run import Run

__all__ = [
    "Area",
    "City",
    "Comparison",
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
    "Sweep",
    "compare",
    "explain",
    "load_city",
    "open_city",
    "open_run",
    "open_sweep",
    "read_city",
    "report",
    "run",
    "save_city",
    "save_results",
    "save_run",
    "size",
    "sweep",
]

"""How a run went, how it differs from another, and how many vehicles it needs."""

from geoprune.results.difference import RunDifference
from geoprune.results.files import save_results
from geoprune.results.results import Results, report, results_of
from geoprune.results.sizing import FleetSizing, size

__all__ = [
    "FleetSizing",
    "Results",
    "RunDifference",
    "report",
    "results_of",
    "save_results",
    "size",
]

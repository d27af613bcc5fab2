"""Set pruners side by side: on one scenario, or over a range of one parameter."""

from geoprune.experiments.comparison import Comparison, compare
from geoprune.experiments.results import Sweep
from geoprune.experiments.sweep_folder import open_sweep
from geoprune.experiments.sweeping import sweep

__all__ = ["Comparison", "Sweep", "compare", "open_sweep", "sweep"]

"""One scenario under several pruners."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from geoprune.city import City
from geoprune.experiments.measures import SHARED_MACHINE, check_pruners, measure, part_of
from geoprune.progress import Progress, silent
from geoprune.pruning.registry import PAPER_PRUNERS, PrunerChoice
from geoprune.settings import Settings
from geoprune.simulation.scenario import prepare

GENERATED_DEMAND = "The demand is generated, not recorded."


@dataclass(frozen=True, eq=False)
class Comparison:
    table: pd.DataFrame
    """A row a pruner, with the fields of Measures."""
    notes: tuple[str, ...]
    """What a reader of the table should know."""


def compare(
    city: City,
    settings: Settings | None = None,
    *,
    pruners: Iterable[PrunerChoice] = PAPER_PRUNERS,
    repeats: int = 1,
    progress: Progress = silent,
) -> Comparison:
    """Run the same requests and fleet under each pruner, one after another. Raises InputError.

    Args:
        city: The streets and trips.
        settings: None is the paper's.
        pruners: Names or Pruner classes.
        repeats: Times are the medians of this many runs.
        progress: Called with what is being done, and the share of it that is done or None.

    >>> import geoprune
    >>> settings = geoprune.Settings(vehicles=64, requests=200)
    >>> table = compare(geoprune.load_city(), settings, pruners=["geoprune", "xhare"]).table
    >>> table.loc[table["false_negatives"] == 0, "name"].tolist()
    ['geoprune']
    """
    pruners = check_pruners(pruners, repeats)
    scenario = prepare(city, settings or Settings(), progress=progress)
    rows = [
        measure(scenario, pruner, repeats=repeats, progress=part_of(progress, part, len(pruners)))
        for part, pruner in enumerate(pruners)
    ]
    notes = scenario.warnings()
    if city.generated:
        notes.append(GENERATED_DEMAND)
    if any(row.shared_machine for row in rows):
        notes.append(SHARED_MACHINE)
    return Comparison(pd.DataFrame(rows), tuple(notes))

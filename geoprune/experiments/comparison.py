"""One scenario under several pruners."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from geoprune import wording
from geoprune.city import City
from geoprune.experiments.measures import SHARED_MACHINE, Measures, check_pruners, measure, part_of
from geoprune.experiments.seeds import over_seeds, seeded, seeds_note
from geoprune.progress import Progress, silent
from geoprune.pruning.registry import PAPER_PRUNERS, PrunerChoice
from geoprune.settings import Settings
from geoprune.simulation.scenario import prepare

GENERATED_DEMAND = "The demand is generated, not recorded."


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    table: pd.DataFrame
    """A row a pruner, with the fields of Measures. With seeds, those are means with intervals."""
    notes: tuple[str, ...]
    """What a reader of the table should know."""
    runs: pd.DataFrame = field(default_factory=pd.DataFrame)
    """A row for each pruner and `seed`."""

    def __repr__(self) -> str:
        requests = wording.count(int(self.table["requests"].max()), "request")
        return f"<Comparison of {', '.join(self.table['name'])} on {requests}>"

    def _repr_html_(self) -> str:
        from geoprune.notebooks.views import comparison_html

        return comparison_html(self)


def compare(
    city: City,
    settings: Settings | None = None,
    *,
    pruners: Iterable[PrunerChoice] = PAPER_PRUNERS,
    repeats: int = 1,
    seeds: int = 1,
    progress: Progress = silent,
) -> Comparison:
    """Run the same requests and fleet under each pruner, one after another. Raises InputError.

    Args:
        city: The streets and trips.
        settings: By default, those that the city was saved with, or else the paper's.
        pruners: Names or Pruner classes.
        repeats: Times are the medians of this many runs.
        seeds: Figures are means over this many starting fleets, from the settings' seed on.
        progress: Called with what is being done, and the share of it that is done or None.

    >>> import geoprune
    >>> settings = geoprune.Settings(vehicles=64, requests=200)
    >>> table = compare(geoprune.load_city(), settings, pruners=["geoprune", "xhare"]).table
    >>> table.loc[table["false_negatives"] == 0, "name"].tolist()
    ['geoprune']
    """
    pruners = check_pruners(pruners, repeats)
    every_seed = seeded(city, settings or Settings.from_dict(city.settings), seeds)
    rows: list[Measures] = []
    for one in every_seed:
        scenario = prepare(city, one, progress=progress)
        for pruner in pruners:
            part = part_of(progress, len(rows), seeds * len(pruners))
            rows.append(measure(scenario, pruner, repeats=repeats, progress=part))
    notes = scenario.warnings()
    if city.generated:
        notes.append(GENERATED_DEMAND)
    if any(row.shared_machine for row in rows):
        notes.append(SHARED_MACHINE)
    runs = pd.DataFrame(rows).assign(seed=[one.seed for one in every_seed for _ in pruners])
    return Comparison(over_seeds(runs, ["name"]), (*notes, *seeds_note([seeds])), runs)

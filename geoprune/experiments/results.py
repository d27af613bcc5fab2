"""A sweep's finished cells, and what they were measured on."""

from collections import Counter
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import pandas as pd

from geoprune.experiments.measures import SHARED_MACHINE, Measures
from geoprune.experiments.parameters import Parameter
from geoprune.experiments.seeds import over_seeds, seeds_note
from geoprune.settings import Settings


class Cell(NamedTuple):
    """One pruner at one value, from one starting fleet."""

    value: float
    name: str
    seed_step: int = 0
    """How far its seed is past that of the sweep's settings."""


class Finished(NamedTuple):
    measures: Measures
    method_key: str
    """Changes with the number of repeats, and with the source of a user's pruner."""
    notes: tuple[str, ...]
    version_key: str = ""
    """Changes with the version of GeoPrune that took the measures."""


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    parameter: Parameter
    city_name: str
    city_key: str
    settings: Settings
    """The swept one is at its default."""
    planned: tuple[Cell, ...]
    finished: dict[Cell, Finished]
    unwritten: tuple[str, ...] = ()
    """A note for each file of the sweep's folder that could not be brought up to date."""

    def __repr__(self) -> str:
        cells = f"{len(self.planned) - len(self.missing):,} of {len(self.planned):,} cells"
        return f"<Sweep of {self.parameter.name} in {self.city_name!r}: {cells}>"

    def _repr_html_(self) -> str:
        from geoprune.notebooks.views import sweep_html

        return sweep_html(self)

    @property
    def missing(self) -> list[Cell]:
        return [cell for cell in self.planned if cell not in self.finished]

    @property
    def table(self) -> pd.DataFrame:
        """`runs`, with a row for each value and pruner. With seeds, it has means and intervals."""
        return over_seeds(self.runs, ["parameter", "value", "name"])

    @property
    def runs(self) -> pd.DataFrame:
        """A row for each finished cell: `parameter`, `value`, the fields of Measures and `seed`."""
        cells = [cell for cell in self.planned if cell in self.finished]
        cells.sort(key=lambda cell: cell.value)
        table = pd.DataFrame(
            [self.finished[cell].measures for cell in cells],
            columns=[field.name for field in fields(Measures)],
        )
        table.insert(0, "value", [cell.value for cell in cells])
        table.insert(0, "parameter", self.parameter.name)
        if cells and table["changed_decisions"].isna().all():
            del table["changed_decisions"]
        return table.assign(seed=[self.settings.seed + cell.seed_step for cell in cells])

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of the table should know."""
        results = [self.finished[cell] for cell in self.planned if cell in self.finished]
        notes = list(dict.fromkeys(note for result in results for note in result.notes))
        methods = {(result.measures.name, result.method_key) for result in results}
        notes += [
            f"The cells of {name} were not all measured with the same code and repeats."
            for name, count in sorted(Counter(name for name, _ in methods).items())
            if count > 1
        ]
        if len({result.version_key for result in results}) > 1:
            notes.append(
                "The cells were measured by more than one version of GeoPrune, so their times "
                "and look-ups may not compare."
            )
        if len({result.measures.changed_decisions is None for result in results}) > 1:
            notes.append("Cells from an earlier version have no count of changed decisions.")
        notes += seeds_note(Counter(cell[:2] for cell in self.finished).values())
        if any(result.measures.shared_machine for result in results):
            notes.append(SHARED_MACHINE)
        if self.missing:
            notes.append(f"Only {len(results)} of {len(self.planned)} cells are finished.")
        return (*notes, *self.unwritten)

    def with_cell(self, cell: Cell, result: Finished) -> "Sweep":
        return replace(self, finished=self.finished | {cell: result})

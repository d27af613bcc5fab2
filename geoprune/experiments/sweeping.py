"""Run a sweep's cells, keeping each as it finishes."""

import os
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing, nullcontext, suppress
from pathlib import Path

from geoprune.city import City
from geoprune.errors import InputError, SavedFileError
from geoprune.experiments.measures import part_of
from geoprune.experiments.parameters import find_parameter
from geoprune.experiments.plan import SWEPT_PRUNERS, Job, plan_sweep
from geoprune.experiments.results import Cell, Finished, Sweep
from geoprune.experiments.sweep_folder import claim_folder, save_sweep
from geoprune.progress import Progress, silent
from geoprune.pruning.registry import PrunerChoice
from geoprune.settings import Settings

Results = Generator[tuple[Cell, Finished], None, None]


def sweep(
    city: City,
    parameter: str,
    settings: Settings | None = None,
    *,
    values: Iterable[float] | None = None,
    pruners: Iterable[PrunerChoice] = SWEPT_PRUNERS,
    repeats: int = 1,
    seeds: int = 1,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = 0,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Sweep:
    """Measure each pruner at each value of a parameter. Raises InputError.

    Args:
        city: The streets and trips.
        parameter: What to vary, such as "vehicles" or "wait".
        settings: All that does not vary. By default, the city's own or else the paper's.
        values: None is the parameter's usual values.
        pruners: Names or Pruner classes.
        repeats: Times are the medians of this many runs.
        seeds: Figures are means over this many starting fleets, from the settings' seed on.
        out: A folder in which cells are saved as they finish. Those there are not run again.
        workers: A number of local processes, None for one a core, or 0 for this process.
        scheduler: The address of a Dask cluster, to use instead.
        progress: Called with what is being done, and the share of it that is done or None.

    >>> import geoprune
    >>> city, settings = geoprune.load_city(), geoprune.Settings(vehicles=20, requests=50)
    >>> seats = sweep(city, "capacity", settings, values=[1, 2], pruners=["geoprune"])
    >>> seats.table["served"].tolist()
    [23, 30]
    """
    if workers is not None and not (isinstance(workers, int) and workers >= 0):
        raise InputError(f"--workers must be a whole number from 0 up, not {workers!r}.")
    plan = plan_sweep(
        city,
        find_parameter(parameter),
        settings or Settings.from_dict(city.settings),
        values=values,
        pruners=pruners,
        repeats=repeats,
        seeds=seeds,
        progress=progress,
    )
    folder = None if out is None else Path(out)
    with nullcontext(plan.empty) if folder is None else claim_folder(folder, plan.empty) as result:
        jobs = plan.jobs_left(result)
        if kept := len(plan.jobs) - len(jobs):
            progress(f"Resuming, with {kept} of {len(plan.jobs)} cells finished", None)
        if not jobs or (workers == 0 and scheduler is None):
            results = run_here(plan.city, jobs, progress)
        else:
            from geoprune.experiments.cluster import run_on_dask  # Dask is slow to import.

            results = run_on_dask(plan.city, jobs, workers, scheduler, progress)
        try:
            with closing(results):
                for cell, finished in results:
                    result = result.with_cell(cell, finished)
                    if folder is not None:
                        save_sweep(result, folder)
        except BaseException:
            # What stopped the sweep matters more than a failure to chart the part that is done.
            if folder is not None:
                with suppress(SavedFileError):
                    save_sweep(result, folder, charts=True)
            raise
        return result if folder is None else save_sweep(result, folder, charts=True)


def run_here(city: City, jobs: Sequence[Job], progress: Progress = silent) -> Results:
    """Run jobs in this thread, one after another."""
    for part, job in enumerate(jobs):
        task = f"Measuring {job.cell.name} at {job.cell.value:,g}"
        yield job.cell, job.run(city, part_of(progress, part, len(jobs), task))

"""`geoprune.check`."""

import os
from dataclasses import replace
from pathlib import Path

from geoprune.checking.narrowing import narrow
from geoprune.checking.outcome import Check
from geoprune.checking.towns import TOWN_COUNT, towns
from geoprune.checking.trial import Trial
from geoprune.city import City
from geoprune.data import load_city, save_city
from geoprune.progress import Progress, silent
from geoprune.pruning.registry import PrunerChoice, check_choice, load_pruner, pruner_name
from geoprune.settings import Settings
from geoprune.simulation.dispatch import warm_up
from geoprune.simulation.scenario import prepare
from geoprune.snapshots import save_snapshot


def check(
    pruner: PrunerChoice,
    city: City | None = None,
    settings: Settings | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    progress: Progress = silent,
) -> Check:
    """Compare each of a pruner's decisions with brute force on the same fleet.

    An exception in the pruner is a failure, and is not raised. Bad input raises InputError. In a
    test, write `outcome = geoprune.check(Mine)` and `assert outcome, str(outcome)`.

    Args:
        pruner: A subclass of Pruner, "module:Class", or a built-in pruner's name.
        city: With neither this nor settings, small towns are tried under mixes of every option.
        settings: By default, those that the city was saved with, or else the paper's.
        out: A file for the snapshot of a failure. A run that shows one is saved beside it.
        progress: Told each task, and the share of it that is done.

    >>> check("best-first", settings=Settings(vehicles=30, requests=60))
    <Check: best-first changed none of 60 decisions>
    """
    pruner = load_pruner(pruner) if isinstance(pruner, str) else pruner
    check_choice(pruner)
    warm_up(pruner, progress=progress)
    if city is None and settings is None:
        trials = _in_towns(pruner, progress)
    else:
        city = city or load_city()
        scenario = prepare(city, settings or Settings.from_dict(city.settings), progress=progress)
        trials = [Trial(scenario, pruner, progress=progress)]
    failed = trials[-1] if trials[-1].crash else next((t for t in trials if t.changes), None)
    outcome = Check(
        pruner_name(pruner),
        requests=sum(trial.requests for trial in trials),
        changed_decisions=sum(len(trial.changes) for trial in trials),
        false_negatives=sum(trial.false_negatives for trial in trials),
        failure=None if failed is None else narrow(failed, progress),
    )
    return outcome if out is None else _saved(outcome, Path(out))


def _in_towns(pruner: PrunerChoice, progress: Progress) -> list[Trial]:
    trials: list[Trial] = []
    for scenario in towns():
        progress(f"Checking decisions in {TOWN_COUNT} small towns", len(trials) / TOWN_COUNT)
        trials.append(Trial(scenario, pruner))
        if trials[-1].crash:
            break
    return trials


def _saved(outcome: Check, file: Path) -> Check:
    if (failure := outcome.failure) is None:
        return outcome
    save_snapshot(failure.snapshot, file)
    if failure.run is None:
        return replace(outcome, snapshot_file=file)
    run_file = file.with_name(f"{file.stem}-run.zip")
    save_city(failure.run.city, run_file, settings=failure.run.settings)
    return replace(outcome, snapshot_file=file, run_file=run_file)

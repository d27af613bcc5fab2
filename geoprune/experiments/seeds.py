"""The same measures from several starting fleets, as a mean and an interval."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geoprune.city import City
from geoprune.errors import InputError
from geoprune.settings import Settings

MAX_SEEDS = 100
CONFIDENCE = 0.95


def seeded(city: City, settings: Settings, seeds: int) -> list[Settings]:
    """The settings with their own seed, and with those that follow it. Raises InputError."""
    check_seeds(seeds)
    if seeds > 1 and city.fleet is not None:
        raise InputError(
            "A seed places the vehicles, so with your own fleet every seed gives the same run.",
            advice="Leave out --seeds, or give --vehicles in place of the fleet.",
            option="--seeds",
        )
    return [replace(settings, seed=settings.seed + step) for step in range(seeds)]


def check_seeds(seeds: int) -> None:
    if not (isinstance(seeds, int) and 1 <= seeds <= MAX_SEEDS):
        problem = f"--seeds must be a whole number from 1 to {MAX_SEEDS}, not {seeds!r}."
        raise InputError(problem, option="--seeds")


def seeds_note(counts: Iterable[int]) -> list[str]:
    """What the figures mean, if any of them is a mean."""
    counts = sorted(set(counts))
    if not counts or counts[-1] == 1:
        return []
    many = f"{'up to ' * (len(counts) > 1)}{counts[-1]} seeds"
    return [
        f"Figures are means over {many}, each of which starts the vehicles elsewhere. Intervals "
        f"are {CONFIDENCE:.0%} confidence intervals of those means."
    ]


def over_seeds(runs: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """A row for each value of the keys, from a row for each of those and each `seed`.

    If any has several seeds, figures are means, and the table gains `seeds` and each figure's
    `_low` and `_high`: Student's interval, cut off where the figure itself must end.
    """
    runs = runs.drop(columns="seed", errors="ignore")
    if not runs.duplicated(keys).any():
        return runs
    from scipy.special import stdtrit

    groups = runs.groupby(list(keys), sort=False)
    figures = [name for name in runs if name not in (*keys, "requests", "shared_machine")]
    means, counts = groups[figures].mean(), groups[figures].count()
    halves = stdtrit(counts - 1, (1 + CONFIDENCE) / 2) * groups[figures].sem()
    table = groups.max().assign(**{name: means[name] for name in figures}, seeds=groups.size())
    ends = {}
    for name in figures:
        most = {"served_share": 1, "served_percent": 100}.get(name, np.inf)
        ends[f"{name}_low"] = (means[name] - halves[name]).clip(lower=0)
        ends[f"{name}_high"] = (means[name] + halves[name]).clip(upper=most)
    return table.assign(**ends).reset_index()


def records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """The rows, fit for JSON: what is not known is None."""
    return table.astype(object).where(table.notna(), None).to_dict("records")


def figure_text(row: Any, column: str, style: str) -> str:
    """A figure of one of `records`, such as "17.3", or with seeds "17.3 (16.9 to 17.7)"."""
    if row.get(column) is None:
        return "not measured"
    if isinstance(row[column], float) and style == ",":
        style = ",.1f" if "seeds" in row else ",.0f"
    low, high = row.get(f"{column}_low"), row.get(f"{column}_high")
    interval = "" if low is None or low == high else f" ({low:{style}} to {high:{style}})"
    return format(row[column], style) + interval

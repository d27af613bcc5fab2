"""Pick out the requests of a run that are worth a look."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from geoprune.fleet.schedule import NEVER_MS
from geoprune.simulation.run import Run


class Filter(NamedTuple):
    choose: Callable[[pd.DataFrame], pd.DataFrame]
    needs_feasible_counts: bool = False


def _most(column: str) -> Callable[[pd.DataFrame], pd.DataFrame]:
    return lambda table: table[table[column] > 0].sort_values(
        column, ascending=False, kind="stable"
    )


FILTERS = {
    "All": Filter(lambda table: table),
    "Unserved": Filter(lambda table: table[table["vehicle_id"].isna()]),
    "Shared": Filter(lambda table: table[table["shared"]]),
    "Most candidates": Filter(_most("candidates")),
    "Most kept in vain": Filter(_most("kept_in_vain"), needs_feasible_counts=True),
    "Longest wait": Filter(_most("wait_s")),
    "Feasible vehicle lost": Filter(_most("lost"), needs_feasible_counts=True),
}


def find_requests(run: Run, name: str) -> pd.DataFrame:
    """The requests that one of FILTERS picks, indexed by their place in dispatch order."""
    table = run.requests_table()
    table["wait_s"] = table["pickup_s"] - table["time_s"]
    table["shared"] = run.outcomes.shared_from_ms < NEVER_MS
    columns = ["request_id", "time_s", "vehicle_id", "wait_s", "shared", "candidates"]
    if run.has_feasible_counts:
        table["lost"] = run.decisions["lost"]
        table["kept_in_vain"] = table["candidates"] - run.decisions["feasible"] + table["lost"]
        columns += ["kept_in_vain", "lost"]
    return FILTERS[name].choose(table[columns])

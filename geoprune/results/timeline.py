"""When: requests, waits and the fleet's work, in equal steps of time."""

import numpy as np
import pandas as pd

from geoprune.compiled import Floats, Ints
from geoprune.fleet.state import Activity
from geoprune.results.activity import ACTIVITY_TITLES, activity_titles
from geoprune.simulation.scenario import Scenario

SERVED = "served"

_MAX_STEPS = 120
_DAY_S = 86_400
_STEPS_S = (
    *(1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200),
    *(_DAY_S * days for days in (1, 2, 7, 30, 365)),
)


def round_step_s(length_s: float, count: int) -> int:
    """The least round step of which this many cover the length."""
    return next((step_s for step_s in _STEPS_S if step_s * count >= length_s), _STEPS_S[-1])


def step_text(step_ms: int) -> str:
    """Such as "minute" or "5 minutes"."""
    units = {"day": _DAY_S, "hour": 3600, "minute": 60, "second": 1}
    unit = next(unit for unit, seconds in units.items() if step_ms >= 1000 * seconds)
    count = step_ms // (1000 * units[unit])
    return unit if count == 1 else f"{count} {unit}s"


def step_edges_ms(scenario: Scenario, last_ms: int) -> Ints:
    """Round steps from 0 to past the last request, even one not yet decided, and `last_ms`."""
    end_ms = max(int(scenario.requests["time_ms"][-1]), last_ms) + 1
    step_ms = 1000 * round_step_s(end_ms / 1000, _MAX_STEPS)
    return np.arange(0, end_ms + step_ms, step_ms)


def requests_over_time(rides: pd.DataFrame, causes: pd.Series, edges_ms: Ints) -> pd.DataFrame:
    """How many of each step's requests had each `outcome`: SERVED, or the code of a cause."""
    outcomes = causes.astype(str).reindex(rides.index, fill_value=SERVED).rename("outcome")
    counts = rides.groupby([_steps(rides, edges_ms), outcomes]).size()
    return _with_times(counts.rename("requests").reset_index(), edges_ms)


def waits_over_time(rides: pd.DataFrame, edges_ms: Ints) -> pd.DataFrame:
    """The mean and the 90th percentile, for each step in which a served request was made."""
    served = rides[rides["served"]]
    waits = served["wait_s"].groupby(_steps(served, edges_ms))
    table = pd.DataFrame({"mean_wait_s": waits.mean(), "p90_wait_s": waits.quantile(0.9)})
    return _with_times(table.reset_index(), edges_ms)


def fleet_over_time(stretches: pd.DataFrame, vehicles: int, edges_ms: Ints) -> pd.DataFrame:
    """The mean number of `vehicles` at each `activity` in each step. They add up to the fleet."""
    doing = {
        title: np.diff(
            _time_since(some["start_ms"], edges_ms) - _time_since(some["end_ms"], edges_ms)
        )
        for title, some in stretches.groupby(activity_titles(stretches), observed=True)
    }
    idle = vehicles * np.diff(edges_ms) - sum(doing.values())
    wide = pd.DataFrame({ACTIVITY_TITLES[0]: idle} | doing) / edges_ms[1]
    long = wide.rename_axis("step").reset_index().melt("step", None, "activity", "vehicles")
    return _with_times(long, edges_ms)


def vehicle_over_time(stretches: pd.DataFrame, vehicle: int, end_ms: int) -> pd.DataFrame:
    """One vehicle's stretches from 0 to `end_ms`, with a row for each time that it is idle."""
    own = stretches.loc[
        stretches["vehicle"] == vehicle, ["start_ms", "end_ms", "activity", "onboard"]
    ]
    # A log's track has a stretch for each street.
    is_new = own[["activity", "onboard"]].diff().ne(0).any(axis=1)
    is_new |= own["start_ms"] != own["end_ms"].shift()
    own = own[is_new].assign(end_ms=own["end_ms"][is_new.shift(-1, fill_value=True)].to_numpy())
    gaps = {"start_ms": [0, *own["end_ms"]], "end_ms": [*own["start_ms"], end_ms]}
    idle = pd.DataFrame(gaps).assign(activity=Activity.IDLE.value, onboard=0)
    both = pd.concat([own, idle[idle["start_ms"] < idle["end_ms"]]])
    return both.sort_values("start_ms", ignore_index=True)


def distribution(values: pd.Series, edges: Floats) -> pd.DataFrame:
    """How many values are from each `low` up to its `high`."""
    counts, _ = np.histogram(values.dropna(), edges)
    return pd.DataFrame({"low": edges[:-1], "high": edges[1:], "requests": counts})


def bar_edges(values: pd.Series) -> Floats:
    """Round steps of seconds, from 0 to beyond the greatest value."""
    top = float(np.nan_to_num(values.max())) + 0.001
    step = round_step_s(top, 30)
    return np.arange(0, top + step, step, dtype=float)


def _steps(rides: pd.DataFrame, edges_ms: Ints) -> pd.Series:
    return (rides["time_ms"] // edges_ms[1]).rename("step")


def _with_times(table: pd.DataFrame, edges_ms: Ints) -> pd.DataFrame:
    steps = table.pop("step").to_numpy(np.int64)
    table.insert(0, "start_s", edges_ms[steps] / 1000)
    table.insert(1, "end_s", edges_ms[steps + 1] / 1000)
    return table


def _time_since(moments_ms: pd.Series, edges_ms: Ints) -> Ints:
    """At each edge, the time that has passed since each earlier moment, added up."""
    ordered = np.sort(moments_ms.to_numpy())
    passed = np.searchsorted(ordered, edges_ms)
    return passed * edges_ms - np.concatenate([[0], np.cumsum(ordered)])[passed]

"""A run's results: the one object behind the Results page and `geoprune report`."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geoprune import wording
from geoprune.compiled import Ints
from geoprune.errors import InputError
from geoprune.explanation.unserved import Cause
from geoprune.progress import Progress, silent
from geoprune.results import tables, timeline
from geoprune.results.activity import rides_of, stretches_of
from geoprune.results.causes import unserved_causes, what_would_help
from geoprune.results.difference import RunDifference
from geoprune.results.figures import FIGURES, HEADLINES, Figures, distance_figures, ride_figures
from geoprune.results.funnel import RunFunnel, funnel_of
from geoprune.results.funnel_counts import check_counts
from geoprune.results.hexagons import Hexagons
from geoprune.results.service import Service
from geoprune.results.tracks import timed_geojson
from geoprune.simulation.run import Run

_OF_AUDITS = Cause.COULD_BE_SERVED, Cause.NOT_JUDGED


class Results:
    """How a run went, or a span of it. Each part is worked out when first asked for, and kept.

    Printing it gives the headline figures. `report` makes one.

    >>> import geoprune
    >>> run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=5, requests=20))
    >>> results = Results(run)
    >>> results.figures["served"] + sum(results.unserved().values())
    20
    >>> results.between(0, 5).figures["requests"]
    10
    """

    def __init__(self, run: Service) -> None:
        self.run = run
        self.span_ms: tuple[int, int] | None = None
        self._parts = _Parts(run)
        self._whole: Results | None = None

    def between(self, start_s: float, end_s: float) -> "Results":
        """The requests made from `start_s` and before `end_s`, and the driving between the two.

        Raises InputError unless the span has a length.
        """
        if not (math.isfinite(start_s + end_s) and round(1000 * start_s) < round(1000 * end_s)):
            raise InputError(f"A span must end after it starts, not run from {start_s} to {end_s}.")
        part = Results(self.run)
        part.span_ms, part._parts = (round(1000 * start_s), round(1000 * end_s)), self._parts
        part._whole = self.whole
        return part

    @property
    def whole(self) -> "Results":
        """The results that this is a span of, or else itself."""
        return self._whole or self

    def grown_to(self, run: Run) -> "Results":
        """The results of a later state of the same simulation. Known causes are kept."""
        grown = Results(run)
        grown._parts.diagnosed = self._parts.diagnosed
        return grown

    @cached_property
    def figures(self) -> Figures:
        """By the keys of `report --json`. One that has nothing to go on is None."""
        distances = distance_figures(self._parts.rides, self.stretches, self.span_ms)
        found = ride_figures(self.rides) | distances
        return {key: found[key] for key in FIGURES}

    @property
    def rides(self) -> pd.DataFrame:
        """The span's requests, indexed by place in dispatch order."""
        return self._parts.rides.iloc[self._numbers]

    @property
    def stretches(self) -> pd.DataFrame:
        """Every drive and halt of the whole run, by vehicle and in order."""
        return self._parts.stretches

    @property
    def end_ms(self) -> int:
        """When the last request is decided and the last schedule is done."""
        last_ms = self.run.stretches["end_ms"].max(initial=0)
        return int(max(last_ms, self.run.scenario.decided_ms[len(self.run) - 1]))

    @property
    def step_edges_ms(self) -> Ints:
        return timeline.step_edges_ms(self.run.scenario, self.end_ms)

    @property
    def grid(self) -> Hexagons:
        return self._parts.grid

    def causes(self, progress: Progress = silent) -> pd.DataFrame:
        """Each unserved request's `cause` and `extra_wait_s`, by place in dispatch order."""
        causes = self._parts.causes(progress)
        return causes.loc[self._numbers.start : self._numbers.stop - 1]

    def unserved(self, progress: Progress = silent) -> dict[str, int]:
        """How many requests have each cause, the commonest first."""
        counts = self.causes(progress)["cause"].value_counts()
        return {str(code): int(count) for code, count in counts.items() if count}

    def what_would_help(self, progress: Progress = silent) -> dict[Cause, str]:
        """A sentence for each cause that occurs."""
        return what_would_help(self.causes(progress), self.run.scenario.settings.batch_ms > 0)

    def funnel(self, progress: Progress = silent) -> RunFunnel:
        """The vehicles left at each stage and removed by each check, over all the requests."""
        return funnel_of(self.run, self._parts.check_counts(progress), self._numbers)

    def requests_over_time(self, progress: Progress = silent) -> pd.DataFrame:
        """For each step of time, the `requests` with each `outcome`: "served", or a cause."""
        causes = self.causes(progress)["cause"]
        return timeline.requests_over_time(self.rides, causes, self.step_edges_ms)

    def waits_over_time(self) -> pd.DataFrame:
        """The mean and 90th percentile of the waits of each step's requests."""
        return timeline.waits_over_time(self.rides, self.step_edges_ms)

    def fleet_over_time(self) -> pd.DataFrame:
        """For each step of the whole run, the mean number of `vehicles` at each `activity`."""
        vehicles = len(self.run.scenario.vehicles)
        table = timeline.fleet_over_time(self.stretches, vehicles, self.step_edges_ms)
        return table.replace("Rebalancing", "Repositioning")  # its released name

    def hexagons(self) -> pd.DataFrame:
        """Demand, the share unserved and the mean wait, for each hexagon that has a pickup."""
        return self.grid.table(self.rides)

    def requests_table(self, progress: Progress = silent) -> pd.DataFrame:
        """`Run.requests_table`, with each request's wait, ride, detour, cause and places."""
        return tables.requests_table(self.run, self.rides, self.causes(progress))

    def stops_table(self) -> pd.DataFrame:
        """Every pickup and drop-off of the whole run, by vehicle and in order."""
        return tables.stops_table(self.run)

    def vehicles_table(self) -> pd.DataFrame:
        """What each vehicle did over the whole run."""
        return tables.vehicles_table(self.run, self._parts.rides, self.stretches, self.end_ms)

    def tracks_geojson(self) -> bytes:
        """Every vehicle's track over the whole run, as kepler.gl's Trip layer reads it."""
        return timed_geojson(self.run.scenario, self.stretches)

    def against(self, other: "Results") -> RunDifference:
        """Where this run and the other part, over the whole of both."""
        return RunDifference(self.run, other.run)

    def to_dict(self, progress: Progress = silent) -> dict[str, Any]:
        """What `geoprune report --json` prints."""
        usual = [
            cause for cause in Cause if cause not in _OF_AUDITS or not isinstance(self.run, Run)
        ]
        unserved = {cause.value: 0 for cause in usual} | self.unserved(progress)
        advice = {cause.value: text for cause, text in self.what_would_help().items()}
        return {
            **self.figures,
            "vehicles": len(self.run.scenario.vehicles),
            "unserved": unserved,
            "what_would_help": advice,
            **self.funnel(progress).to_dict(),
        }

    def __repr__(self) -> str:
        requests, served = wording.count(len(self.rides), "request"), self.rides["served"].sum()
        return f"<Results of {self.run.scenario.city.name}: {requests}, {served:,} served>"

    def _repr_html_(self) -> str:
        from geoprune.notebooks.views import results_html

        return results_html(self)

    def __str__(self) -> str:
        lines = (
            f"{FIGURES[key].title}: {FIGURES[key].show(self.figures[key])}" for key in HEADLINES
        )
        return "\n".join([wording.count(len(self.rides), "request"), *lines])

    @cached_property
    def _numbers(self) -> slice:
        if self.span_ms is None:
            return slice(0, len(self.run))
        # A log may decide a request only after later ones, and it then counts with those.
        times_ms = np.maximum.accumulate(self.run.scenario.requests["time_ms"][: len(self.run)])
        return slice(*np.searchsorted(times_ms, self.span_ms).tolist())


class _Parts:
    """The costly parts, which are of the whole run and which its spans share."""

    def __init__(self, run: Service) -> None:
        self._run = run
        self.diagnosed: tuple[int, pd.DataFrame | None] = 0, None
        """How many requests have been looked at, and the causes found among them."""
        self._counts: Ints | None = None

    @cached_property
    def rides(self) -> pd.DataFrame:
        return rides_of(self._run)

    @cached_property
    def stretches(self) -> pd.DataFrame:
        return stretches_of(self._run)

    @cached_property
    def grid(self) -> Hexagons:
        return Hexagons(self._run.scenario)

    def causes(self, progress: Progress) -> pd.DataFrame:
        count, known = self.diagnosed
        if known is None or count < len(self._run):
            if isinstance(self._run, Run):
                later = unserved_causes(self._run, np.arange(count, len(self._run)), progress)
            else:
                later = self._run.unserved_causes(progress)
            known = pd.concat([known, later])
            self.diagnosed = len(self._run), known
        return known

    def check_counts(self, progress: Progress) -> Ints | None:
        if self._counts is None:
            self._counts = check_counts(self._run, progress)
        return self._counts


def results_of(run: Service) -> Results:
    """How a run went: its figures, when and where it failed and why, and what pruning did.

    Args:
        run: A run or an audit, as made or as opened. Your own pruner or objective need not be
            loaded.

    >>> import geoprune
    >>> run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=500, requests=20))
    >>> results_of(run).figures["served"] == run.summary()["served"]
    True
    """
    return Results(run)


report = results_of
"""Its first released name, which is also the command's."""

"""How many vehicles: a search of real runs for the fleet that serves a share of the requests."""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from geoprune import limits, wording
from geoprune.city import City
from geoprune.compiled import Ints
from geoprune.errors import InputError
from geoprune.explanation.unserved import CAUSE_MEANINGS, Cause, diagnose
from geoprune.fleet.fleet import Fleet
from geoprune.progress import Progress, silent
from geoprune.results.causes import unserved_causes
from geoprune.settings import Settings
from geoprune.simulation import dispatch
from geoprune.simulation.run import UNSERVED, Run
from geoprune.simulation.scenario import Scenario, prepare

_MAX_DIAGNOSED = 100


class Trial(NamedTuple):
    """One whole run. `mean_wait_s` is None if nobody was served."""

    vehicles: int
    served: int
    served_share: float
    mean_wait_s: float | None


class FleetSizing:
    """A search for a fleet that serves a share, while one vehicle fewer does not.

    Service is not strictly monotone in the fleet, so a smaller one that was not tried may do too.
    `size` describes the arguments. A search that was stopped goes on from where it was.

    >>> import geoprune
    >>> sizing = FleetSizing(geoprune.load_city(), geoprune.Settings(requests=20), serve=0.5)
    >>> sizing.step()
    >>> len(sizing.tried), sizing.is_finished
    (1, False)
    """

    def __init__(
        self,
        city: City,
        settings: Settings | None = None,
        *,
        serve: float,
        max_vehicles: int = limits.MAX_VEHICLES,
        progress: Progress = silent,
    ) -> None:
        check_share(serve)
        self.serve, self.max_vehicles = float(serve), max_vehicles
        self.tried: list[Trial] = []
        """In the order of trying."""
        self._city, self._has_own_fleet = replace(city, fleet=None), city.fleet is not None
        settings = replace(settings or Settings(), vehicles=max_vehicles)  # to have it checked
        self._scenario = prepare(self._city, replace(settings, vehicles=1), progress=progress)
        dispatch.warm_up(settings=settings, progress=progress)
        self._hopeless = _hopeless_requests(self._scenario, progress)
        self._cause_at_limit: Cause | None = None

    @property
    def requests(self) -> int:
        return len(self._scenario.requests)

    @property
    def reachable_share(self) -> float:
        """The share of requests that an idle vehicle at the pickup could serve."""
        return (self.requests - len(self._hopeless)) / self.requests

    @property
    def next_size(self) -> int | None:
        """Double or halve until there is a fleet on each side of the share, then bisect."""
        if self.reachable_share < self.serve:
            return None
        if not self.tried:
            return min(_first_guess(self._scenario, self.serve), self.max_vehicles)
        too_few, enough = self._bracket
        if enough is None:
            return min(2 * too_few, self.max_vehicles) if too_few < self.max_vehicles else None
        return (too_few + enough) // 2 if enough - too_few > 1 else None

    @property
    def is_finished(self) -> bool:
        return self.next_size is None

    @property
    def vehicles(self) -> int | None:
        """The answer. None while the search goes on, and if no fleet reaches the share."""
        return self._bracket[1] if self.is_finished else None

    @cached_property
    def hopeless(self) -> dict[Cause, int]:
        """The requests that no fleet can serve, counted by cause."""
        scenario, counts = self._scenario, Counter[Cause]()
        for request in map(scenario.request, self._hopeless.tolist()):
            fleet = _fleet_on(scenario, np.array([request.origin]))
            fleet.advance_to(int(scenario.decided_ms[request.number]))
            counts[diagnose(fleet, request).cause] += 1
        return dict(counts.most_common())

    @property
    def cause(self) -> Cause | None:
        """If no fleet reaches the share, the commonest cause of what stays unserved."""
        if self.reachable_share < self.serve:
            return next(iter(self.hopeless))
        return self._cause_at_limit

    def step(self, progress: Progress = silent) -> None:
        """Make the next run, if there is one. `progress` may raise to stop it."""
        if (vehicles := self.next_size) is None:
            return
        task = f"Run {len(self.tried) + 1}: {wording.count(vehicles, 'vehicle')}"
        settings = replace(self._scenario.settings, vehicles=vehicles)
        run = dispatch.run(self._city, settings, progress=lambda _, share: progress(task, share))
        totals = run.outcomes.totals()
        trial = Trial(vehicles, totals.served, totals.served / len(run), totals.mean_wait_s)
        if vehicles == self.max_vehicles and trial.served_share < self.serve:
            self._cause_at_limit = _commonest_cause(run)
        self.tried.append(trial)

    def warnings(self) -> list[str]:
        set_aside = "The city's own fleet is set aside: the vehicles tried start on random nodes."
        return self._scenario.warnings() + [set_aside] * self._has_own_fleet

    def to_dict(self) -> dict[str, Any]:
        """What `geoprune size --json` prints."""
        shares = {trial.vehicles: trial.served_share for trial in self.tried}
        return {
            "vehicles": self.vehicles,
            "served_share": None if self.vehicles is None else shares[self.vehicles],
            "serve": self.serve,
            "requests": self.requests,
            "tried": [trial._asdict() for trial in self.tried],
            "finished": self.is_finished,
            "reachable_share": self.reachable_share,
            "cause": self.cause and self.cause.value,
            "message": str(self),
        }

    def __str__(self) -> str:
        goal = f"{100 * self.serve:g}% of the {wording.count(self.requests, 'request')}"
        served = {trial.vehicles: trial.served for trial in self.tried}
        too_few, enough = self._bracket
        if self.reachable_share < self.serve:
            causes = (f"{CAUSE_MEANINGS[c][:-1]} ({n:,})." for c, n in self.hopeless.items())
            return (
                f"No fleet serves {goal}: {len(self._hopeless):,} cannot be served even by an idle "
                f"vehicle at the pickup, which leaves {self.reachable_share:.1%}. "
                + " ".join(causes)
            )
        if self._cause_at_limit is not None:
            return (
                f"No fleet that was tried serves {goal}: the largest allowed, {too_few:,}, serves "
                f"{served[too_few]:,}. The commonest cause: {CAUSE_MEANINGS[self._cause_at_limit]}"
            )
        if enough is not None and self.is_finished:
            fewer = f", and a fleet of {too_few:,} only {served[too_few]:,}" if too_few else ""
            return (
                f"It takes {wording.count(enough, 'vehicle')} to serve {goal}. "
                f"That fleet serves {served[enough]:,}{fewer}."
            )
        known = [f"more than {too_few:,}"] * (too_few > 0)
        known += [] if enough is None else [f"at most {enough:,}"]
        so_far = f" So far, the fleet needs to be {' and '.join(known)}." if known else ""
        return f"The search for a fleet that serves {goal} is not finished.{so_far}"

    @property
    def _bracket(self) -> tuple[int, int | None]:
        """The largest fleet that fell short, or 0, and the smallest that did not."""
        short = [trial.vehicles for trial in self.tried if trial.served_share < self.serve]
        enough = [trial.vehicles for trial in self.tried if trial.served_share >= self.serve]
        return max(short, default=0), min(enough, default=None)


def size(
    city: City,
    settings: Settings | None = None,
    *,
    serve: float,
    max_vehicles: int = limits.MAX_VEHICLES,
    progress: Progress = silent,
) -> FleetSizing:
    """Find a fleet that serves a share of the requests, while one vehicle fewer does not.

    If no fleet does, the result's `vehicles` is None and its `cause` says why. Raises InputError.

    Args:
        city: Its own fleet, if it has one, is set aside for vehicles on seeded random nodes.
        settings: Everything but `vehicles` holds for each run.
        serve: The share to serve, above 0 and at most 1.
        max_vehicles: The largest fleet to try.
        progress: Told of each run. It may raise to stop the search.

    >>> import geoprune
    >>> found = size(geoprune.load_city(), geoprune.Settings(requests=20), serve=0.5)
    >>> served = {trial.vehicles: trial.served for trial in found.tried}
    >>> served[found.vehicles - 1] < 10 <= served[found.vehicles]
    True
    """
    sizing = FleetSizing(city, settings, serve=serve, max_vehicles=max_vehicles, progress=progress)
    while not sizing.is_finished:
        sizing.step(progress)
    return sizing


def check_share(serve: float) -> None:
    if not (isinstance(serve, Real) and 0 < serve <= 1):
        raise InputError(
            f"--serve must be a share above 0 and at most 1, such as 0.95, not {serve!r}.",
            option="--serve",
        )


def _first_guess(scenario: Scenario, serve: float) -> int:
    """That share of the most trips that would be under way at once if each drove off alone."""
    starts_ms = scenario.requests["time_ms"]
    ends_ms = np.sort(starts_ms + scenario.requests["direct_ms"])
    under_way = np.arange(1, len(starts_ms) + 1) - np.searchsorted(ends_ms, starts_ms)
    return max(round(serve * int(under_way.max())), 1)


def _fleet_on(scenario: Scenario, nodes: Ints) -> Fleet:
    return Fleet(scenario.times, nodes, scenario.settings.capacity, scenario.settings)


def _hopeless_requests(scenario: Scenario, progress: Progress) -> Ints:
    """Those that the engine refuses even to an idle vehicle at their pickup."""
    nodes, vehicle_of = np.unique(scenario.requests["origin"], return_inverse=True)
    fleet, hopeless = _fleet_on(scenario, nodes), []
    for number in range(len(vehicle_of)):
        request = scenario.request(number)
        fleet.advance_to(int(scenario.decided_ms[number]))
        if not len(fleet.feasible(request, vehicle_of[number : number + 1])):
            hopeless.append(number)
        if number % 10_000 == 0:
            progress("Looking for requests that no fleet can serve", number / len(vehicle_of))
    return np.array(hopeless, np.int64)


def _commonest_cause(run: Run) -> Cause:
    """Of an even sample, as each diagnosis walks the whole of a very large fleet."""
    unserved = np.flatnonzero(run.decisions["vehicle"] == UNSERVED)
    sample = unserved[:: -(-len(unserved) // _MAX_DIAGNOSED)]
    return Cause(unserved_causes(run, sample)["cause"].mode().iloc[0])

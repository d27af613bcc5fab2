"""An audit: another dispatcher's decisions, each judged on the fleet as it really stood."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd

from geoprune import wording
from geoprune.auditing import words
from geoprune.auditing.findings import DISAGREEMENTS, Finding
from geoprune.auditing.fit import Fit
from geoprune.auditing.log import NOBODY
from geoprune.auditing.plans import LoggedFleet, Plans, follow
from geoprune.auditing.stretches import logged_stretches
from geoprune.compiled import Ints, Rows
from geoprune.explanation.explanation import Explanation, Logged
from geoprune.explanation.unserved import Cause, diagnose
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.fleet.schedule import DROPOFF, PICKUP, STOP
from geoprune.notes import Note
from geoprune.progress import Progress, silent
from geoprune.pruning.indexes import DEFAULT_INDEX
from geoprune.results.causes import cause_table
from geoprune.simulation.outcomes import Outcomes
from geoprune.simulation.run import DECISION, UNSERVED, Run
from geoprune.simulation.scenario import Scenario
from geoprune.snapshots import Snapshot, snapshot_of

_REPORT_EVERY = 500


@dataclass(frozen=True, eq=False, repr=False)
class Audit:
    """What `geoprune.audit` found. It never changes, so visitors can share one.

    Printing it gives the summary. Its length is the log's requests, and methods take one by its
    `number`: its place in the order of the decisions, from 0. What it shares with a Run has the
    same name and meaning, with the log's vehicles and times in place of ours.

    >>> import geoprune
    >>> city = geoprune.load_city()
    >>> log = geoprune.run(city, geoprune.Settings(vehicles=5, requests=20)).requests_table()
    >>> geoprune.audit(log, city).findings.columns[:4].tolist()
    ['request_id', 'finding', 'vehicle_id', 'our_vehicle_id']
    """

    name: str
    """The kind of log: "FleetPy", "MATSim" or "trip log"."""
    scenario: Scenario
    plans: Plans
    judged: pd.DataFrame
    """By number: what `judging.judge` found, with vehicles by their position."""
    fit: Fit

    pruner, index, has_feasible_counts = "geoprune", DEFAULT_INDEX, True

    def __len__(self) -> int:
        return len(self.judged)

    def __repr__(self) -> str:
        differing = int(self.judged["finding"].isin(DISAGREEMENTS).sum())
        requests = wording.count(len(self), "request")
        log = words.log_name(self.name)
        return f"<Audit of a {log}: {requests}, {differing:,} decided otherwise by our model>"

    def _repr_html_(self) -> str:
        from geoprune.notebooks.views import audit_html

        return audit_html(self)

    def __str__(self) -> str:
        return "\n".join(words.summary_lines(self.name, self.summary(), self.fit))

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was dropped from the log, repaired in it, or assumed about it."""
        return self.scenario.city.notes

    @cached_property
    def findings(self) -> pd.DataFrame:
        """A row a request, indexed by number, as in `findings.csv`."""
        judged = self.judged
        error_s = np.inf if self.fit.p95_s is None else self.fit.p95_s
        columns = {
            "request_id": self.scenario.request_ids,
            "finding": judged["finding"],
            "vehicle_id": self._vehicle_ids(judged["vehicle"].to_numpy()),
            "our_vehicle_id": self._vehicle_ids(judged["our_vehicle"].to_numpy()),
            "feasible_vehicles": judged["feasible_vehicles"],
            "margin_s": judged["margin_s"],
            "uncertain": judged["margin_s"] <= error_s,
        }
        return pd.DataFrame(columns).join(judged[["limit", "why_not_judged", "their_cause"]])

    def worst(self, finding: str) -> pd.DataFrame:
        """The `findings` of one kind, with the greatest margin first."""
        found = self.findings[self.findings["finding"] == finding]
        return found.sort_values("margin_s", ascending=False, kind="stable", na_position="first")

    @cached_property
    def opening_number(self) -> int:
        """The request most worth a first look: the worst of the findings that matter most."""
        for finding in DISAGREEMENTS:
            if len(sure := self.worst(finding).query("not uncertain")):
                return int(sure.index[0])
        is_served = self.judged["finding"] == Finding.SAME_VEHICLE
        return int((is_served * (1 + self.judged["candidates"])).argmax())

    def summary(self) -> dict[str, Any]:
        """What `geoprune audit --json` prints."""
        findings, decisions = self.findings, self.decisions
        uncertain = findings.loc[findings["uncertain"], "finding"]
        reasons = findings.loc[findings["why_not_judged"] != "", "why_not_judged"].value_counts()
        return {
            "requests": len(self),
            "served": int((decisions["vehicle"] != UNSERVED).sum()),
            "vehicles": len(self.scenario.vehicles),
            "findings": {one.value: int((findings["finding"] == one).sum()) for one in Finding},
            "uncertain": {one.value: int((uncertain == one).sum()) for one in Finding},
            "not_judged": {str(reason): int(count) for reason, count in reasons.items()},
            "lost": int(decisions["lost"].sum()),
            "mean_busy": float(decisions["busy"].mean()),
            "mean_candidates": float(decisions["candidates"].mean()),
            "time_error_s": {"median": self.fit.median_s, "p95": self.fit.p95_s},
            "bad_fit": self.fit.is_bad,
            "objective": self.scenario.settings.objective_name,
            "dropped": dict(self.scenario.dropped),
        }

    def scenario_at(self, number: int) -> Scenario:
        """The scenario with only the vehicles that are on duty as a request is decided."""
        return self._only(self._on_duty(number))

    def explanation(self, number: int) -> Explanation:
        """Our decision, on the vehicles of `scenario_at`, with the log's as `logged`."""
        scenario, request = self.scenario_at(number), self.scenario.request(number)
        away_until_ms = request.latest_pickup_ms + 1000
        logged = LoggedFleet(
            self.plans, scenario, self._on_duty(number), away_until_ms=away_until_ms
        )
        fleet = logged.at(int(scenario.decided_ms[number]), number)
        found = self.findings.iloc[number]
        vehicle = int(self.judged["vehicle"].iloc[number])
        vehicle_id = None if vehicle == NOBODY else self.scenario.vehicle_ids[[vehicle]].tolist()[0]
        sentence = " ".join(words.decision_sentences(found, scenario.settings, self.fit))
        return Explanation(
            scenario,
            fleet,
            request,
            logged=Logged(vehicle_id, found["finding"], sentence),
            overdue=self.plans.overdue(fleet),
        )

    def snapshot(self, request_id: Any) -> Snapshot:
        """One decision's whole input. Raises InputError if the log has no such request."""
        return snapshot_of(self.explanation(self.scenario.request_number(request_id)))

    def fleet_at(self, time_ms: int, *, decided: int | None = None) -> Fleet:
        """A copy of the fleet, in which a vehicle that is off duty rests where it is.

        Args:
            time_ms: The moment, after all that was decided by then.
            decided: Leave out the requests from this one on, and keep only the vehicles of
                `scenario_at` the one before it.
        """
        count = int(np.searchsorted(self.scenario.decided_ms, time_ms, side="right"))
        vehicles = np.arange(len(self.scenario.vehicles))
        if decided is not None:
            count, vehicles = min(count, decided), self._on_duty(max(decided - 1, 0))
        logged = LoggedFleet(self.plans, self._only(vehicles), vehicles, away_until_ms=0)
        return logged.at(time_ms, count)

    def replay(self, numbers: Iterable[int]) -> Iterator[tuple[Request, Fleet]]:
        """As `Run.replay`. A vehicle that is off duty is in the fleet, but never free."""
        for request, fleet, _ in follow(self.plans, self.scenario, sorted(numbers)):
            yield request, fleet

    def unserved_causes(self, progress: Progress = silent) -> pd.DataFrame:
        """As for a run: the usual cause where nobody could serve, and else the finding."""
        findings = self.judged.loc[self.decisions["vehicle"] == UNSERVED, "finding"]
        own = Cause.COULD_BE_SERVED, Cause.NOT_JUDGED
        found = {n: (own[one == Finding.NOT_JUDGED], np.inf) for n, one in findings.items()}
        hopeless = findings.index[findings == Finding.NOBODY_COULD].tolist()
        for done, (request, fleet) in enumerate(self.replay(hopeless)):
            found[request.number] = diagnose(fleet, request)[:2]
            if done % _REPORT_EVERY == 0:
                progress("Finding why requests went unserved", done / len(hopeless))
        return cause_table(findings.index.to_numpy(), found.values())

    @cached_property
    def decisions(self) -> Rows:
        """DECISION rows. A ride that no plan could hold counts as unserved."""
        rows, visits = np.zeros(len(self), DECISION), self.plans.visits
        for name in ("added_ms", "busy", "candidates", "feasible", "lost"):
            rows[name] = self.judged[name]
        rows["vehicle"] = UNSERVED
        rows["vehicle"][visits["request"]] = visits["vehicle"]
        return rows

    @cached_property
    def stops_made(self) -> Rows:
        """The STOP rows of the pickups and drop-offs, by vehicle and then in order."""
        visits = self.plans.visits
        stops = np.zeros(len(visits), STOP)
        for name in visits.dtype.names or ():
            stops[name] = visits[name]
        stops["kind"] = np.where(visits["boarding"] > 0, PICKUP, DROPOFF)
        stops["onboard"] = np.cumsum(visits["boarding"])
        return stops

    @cached_property
    def outcomes(self) -> Outcomes:
        return Outcomes(self.scenario.requests, self.decisions, self.stops_made)

    @cached_property
    def stretches(self) -> Rows:
        return logged_stretches(self.scenario, self.plans)

    def stretches_between(self, start_ms: int, end_ms: int) -> Rows:
        return Run.stretches_between(cast(Run, self), start_ms, end_ms)

    def requests_table(self, numbers: Any = slice(None)) -> pd.DataFrame:
        """As a Run's, which reads only what the two have in common."""
        return Run.requests_table(cast(Run, self), numbers)

    def _on_duty(self, number: int) -> Ints:
        """A fleet is never empty: with nobody on duty it has one vehicle, held until too late."""
        on_duty = self.plans.on_duty(int(self.scenario.decided_ms[number]))
        return on_duty if len(on_duty) else np.array([max(self.judged["vehicle"].iloc[number], 0)])

    def _only(self, vehicles: Ints) -> Scenario:
        if len(vehicles) == len(self.scenario.vehicles):
            return self.scenario
        return replace(
            self.scenario, vehicles=self.scenario.vehicles.iloc[vehicles].reset_index(drop=True)
        )

    def _vehicle_ids(self, vehicles: Ints) -> pd.Series:
        return (
            pd.Series(self.scenario.vehicle_ids[vehicles])
            .convert_dtypes()
            .where(vehicles != NOBODY)
        )

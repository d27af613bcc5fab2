"""What a check found, for programs and in words."""

import shlex
import traceback
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.fleet.fleet import Match
from geoprune.fleet.state import Activity
from geoprune.simulation.scenario import Scenario
from geoprune.snapshots import Snapshot

_PACKAGE = Path(__file__).parents[1]
_DOING = {
    Activity.IDLE: "idle",
    Activity.DRIVING: "driving",
    Activity.STANDING: "standing",
    Activity.REBALANCING: "rebalancing",
}


@dataclass(frozen=True, eq=False)
class Failure:
    """A pruner's first exception or, if it raised none, its first changed decision."""

    place: str
    """The town or the city in which it was found."""
    snapshot: Snapshot
    """The smallest that shows it. With `run`, it is only the decision that went wrong there."""
    match: Match | None = None
    best: Match | None = None
    """What the pruner and brute force chose. Vehicles are by position in the snapshot."""
    error: BaseException | None = None
    run: Scenario | None = None
    """The shortest run found that shows it, if a pruner made anew for the snapshot does not."""

    def vehicle_id(self, match: Match | None) -> Any:
        return None if match is None else self.snapshot.vehicles[match.vehicle].vehicle_id

    @property
    def traceback(self) -> str:
        """Of the error, from the first line of the pruner's own code."""
        if self.error is None:
            return ""
        frames = self.error.__traceback__
        while frames and Path(frames.tb_frame.f_code.co_filename).is_relative_to(_PACKAGE):
            frames = frames.tb_next
        return "".join(traceback.format_exception(type(self.error), self.error, frames)).rstrip()

    def story(self) -> list[str]:
        """What went wrong, and how small a case shows it."""
        where = f"In {self.place}, request {self.snapshot.request.request_id}"
        if self.error is not None:
            return [f"{where} made it raise:", self.traceback, self._case()]
        if self.best is None:
            should = "should have been left for a later round of its batch, or unserved"
        else:
            should = f"should have gone to {self._offer(self.best)}"
        got = "got no vehicle" if self.match is None else f"went to {self._offer(self.match)}"
        return [f"{where} {should}. It {got}.", *self._loss(), self._case()]

    def _offer(self, match: Match) -> str:
        added = wording.duration(match.added_ms)
        return f"vehicle {self.vehicle_id(match)}, adding {added} of driving"

    def _loss(self) -> list[str]:
        """What the vehicle that should have won was doing, and why the pruner dropped it."""
        if self.best is None or self.run is not None:
            return []
        explanation, vehicle = self.snapshot.explanation(), self.best.vehicle
        if explanation.is_candidate[vehicle]:
            return [
                "It kept that vehicle, but dropped one that another request of the batch needed."
            ]
        state = _state_text(explanation, vehicle)
        return [
            f"Vehicle {self.vehicle_id(self.best)} was {state}{_rule_text(explanation, vehicle)}."
        ]

    def _case(self) -> str:
        if self.run is not None:
            vehicles = wording.count(len(self.run.vehicles), "vehicle")
            requests = wording.count(len(self.run.requests), "request")
            return (
                "A pruner made anew for that moment does not do so. The fault needs its history, "
                "such as an index that on_match or on_move left stale, so a snapshot cannot show "
                f"it. The shortest run that does has {vehicles} and {requests}."
            )
        snapshot = self.snapshot
        riders = sum(stop.kind == "dropoff" for one in snapshot.vehicles for stop in one.stops)
        counts = (len(snapshot.vehicles), "vehicle"), (riders, "earlier rider")
        parts = [wording.count(*count) for count in counts]
        requests = wording.count(len(snapshot.trips), "request")
        return f"The smallest snapshot that shows it has {', '.join(parts)} and {requests}."


@dataclass(frozen=True, eq=False, repr=False)
class Check:
    """It is true if the pruner passed, and prints as the message of `geoprune check`.

    >>> import geoprune
    >>> outcome = geoprune.check("xhare", settings=geoprune.Settings(vehicles=30, requests=60))
    >>> outcome.passed, outcome.requests, len(outcome.snapshot.vehicles)
    (False, 60, 1)
    """

    pruner: str
    requests: int
    changed_decisions: int
    false_negatives: int
    """Busy vehicles that could have served and were dropped. Alone, they fail no check."""
    failure: Failure | None = None
    snapshot_file: Path | None = None
    run_file: Path | None = None

    @property
    def passed(self) -> bool:
        return self.failure is None

    @property
    def snapshot(self) -> Snapshot | None:
        return None if self.failure is None else self.failure.snapshot

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"<Check: {self._headline()}>"

    def __str__(self) -> str:
        if self.failure is not None:
            return "\n".join(
                [f"Failed: {self._headline()}.", *self.failure.story(), *self._files()]
            )
        lost = wording.count(self.false_negatives, "busy vehicle")
        harmless = f" It dropped {lost} that could have served, but not won."
        return f"Passed: {self._headline()}.{harmless if self.false_negatives else ''}"

    def to_dict(self) -> dict[str, Any]:
        """Fit for JSON."""
        counts = "pruner", "passed", "requests", "changed_decisions", "false_negatives"
        failure = self.failure and {
            "place": self.failure.place,
            "request_id": self.failure.snapshot.request.request_id,
            "vehicle_id": self.failure.vehicle_id(self.failure.match),
            "best_vehicle_id": self.failure.vehicle_id(self.failure.best),
            "needs_history": self.failure.run is not None,
            "traceback": self.failure.traceback or None,
            "snapshot": self.snapshot_file and str(self.snapshot_file),
            "run": self.run_file and str(self.run_file),
        }
        return {key: getattr(self, key) for key in counts} | {
            "failure": failure,
            "message": str(self),
        }

    def _headline(self) -> str:
        decisions = wording.count(self.requests, "decision")
        if self.failure is not None and self.failure.error is not None:
            return f"{self.pruner} raised {type(self.failure.error).__name__} after {decisions}"
        changed = f"{self.changed_decisions:,}" if self.changed_decisions else "none"
        return f"{self.pruner} changed {changed} of {decisions}"

    def _files(self) -> list[str]:
        assert self.failure is not None
        if self.snapshot_file is None:
            return ['To save it, and get the commands that show it, give out="failure.json".']
        settings, own = self.failure.snapshot.settings, ["--pruner", self.pruner]
        own += ["--objective", settings.objective_name] if settings.has_own_objective else []
        file = str(self.snapshot_file)
        commands = {
            "Explain it": ["explain", file, *own],
            "Open it in the Sandbox": ["app", "--snapshot", file, *own],
            "Draw it": ["figure", file, *own, "--out", str(self.snapshot_file.with_suffix(".svg"))],
        }
        if self.run_file is not None:
            commands = {
                "Run it again": ["check", "--city", str(self.run_file), *own],
                "See what should have happened": commands["Explain it"],
            }
        return [f"  {what}: geoprune {shlex.join(words)}" for what, words in commands.items()]


def _state_text(explanation: Explanation, vehicle: int) -> str:
    fleet = explanation.fleet
    doing, stops = _DOING[Activity(fleet.activities()[vehicle])], len(fleet.legs(vehicle))
    onboard, seats = fleet.schedule(vehicle)["onboard"][0], int(explanation.capacities[vehicle])
    load = f"{onboard} of {wording.count(seats, 'seat')} taken"
    return f"{doing}, with {load} and {wording.count(stops, 'stop')} to go" if stops else doing


def _rule_text(explanation: Explanation, vehicle: int) -> str:
    try:
        drop = explanation.declared.drop(vehicle)
    except Exception:  # The changed decision matters more. Explaining the snapshot shows this.
        drop = None
    if drop is None:
        return ""
    margin = "" if drop.margin is None else f", by {drop.margin:,.6g} {drop.unit or ''}".rstrip()
    return f'. The pruner dropped it as "{drop.rule}"{margin}'

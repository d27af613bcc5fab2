"""One request against one fleet: what the pruner kept, who could serve, and who won."""

import copy
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from geoprune.compiled import Floats, Ints, Rows
from geoprune.explanation.overdue import OverdueStops, as_given, lateness_ms
from geoprune.explanation.questions import (
    answers_of_busy,
    cases_after,
    detour_ellipses,
    furthest_outcomes,
    measure_nodes,
    request_shapes,
)
from geoprune.explanation.reasons import CASE_NAMES, Stage
from geoprune.explanation.rounds import settling_round
from geoprune.explanation.waiting import least_waits_s
from geoprune.fleet.fleet import Fleet, Match, cheapest_insertion
from geoprune.fleet.requests import Request
from geoprune.fleet.schedule import NEVER_MS
from geoprune.geometry import Ellipse
from geoprune.network.streets import corner_names
from geoprune.pruning import rules
from geoprune.pruning.declarations import Declarations
from geoprune.pruning.idle import idle_wanted
from geoprune.pruning.indexes import DEFAULT_INDEX
from geoprune.pruning.pruner import BruteForce, Pruner
from geoprune.pruning.registry import PrunerChoice, make_pruner
from geoprune.simulation.batches import Loss, Round, play_round
from geoprune.simulation.scenario import Scenario

LAST_CHECK_OF = {
    Stage.BOX_HIT: rules.BOX,
    Stage.INSIDE_SHAPE: rules.SHAPE,
    Stage.FREE_SEAT: rules.SEATS,
    Stage.SEATS_AND_TIME: rules.STRAIGHT_TIME,
}


class Logged(NamedTuple):
    """What another dispatcher did with the request, and what an audit made of that."""

    vehicle_id: Any
    """None if it refused the request."""
    finding: str
    sentence: str = ""


class Explanation:
    """The real pruner and selection decide the request again, on a fleet that is left as it is.

    Arrays have an entry for each vehicle, and methods take a vehicle's position in the fleet.
    With batches, `others` are the rest of the request's round, which is played again too.
    For a later round, `first_round` gives the explanation of the batch as it began.
    `overdue` has the given limits of stops that are already late.
    """

    def __init__(
        self,
        scenario: Scenario,
        fleet: Fleet,
        request: Request,
        *,
        pruner: PrunerChoice = "geoprune",
        index: str = DEFAULT_INDEX,
        others: Sequence[Request] = (),
        round_number: int = 0,
        first_round: Callable[[], "Explanation"] | None = None,
        overdue: OverdueStops | None = None,
        logged: Logged | None = None,
        title: str = "",
    ) -> None:
        self.overdue, self.logged, self.title = overdue or {}, logged, title
        self.others, self.round_number = others, round_number
        self._first_round = first_round and cache(first_round)
        self.scenario, self.fleet = scenario, fleet
        self.bound_speed_kph = scenario.bound_speed_kph
        self.pruner_choice, self.index = pruner, index
        self.pruner = make_pruner(pruner, fleet, self.bound_speed_kph, index)
        self.nodes, self.ready_ms = fleet.whereabouts()
        self.capacities = fleet.capacities
        self._busy_vehicles = fleet.busy_vehicles()
        self.busy = self._mask(self._busy_vehicles)
        self._decide(request)

    def with_request(self, request: Request) -> "Explanation":
        """Another request against the same fleet, without building the pruner's index again."""
        other = copy.copy(self)
        for name in vars(self):
            if isinstance(getattr(type(self), name, None), cached_property):
                delattr(other, name)
        other._decide(request)
        return other

    def what_if(self, request: Request) -> "Explanation":
        """What a run would have done with this request instead: a batch is played again whole."""
        return settling_round(self.first_round(request))

    def first_round(self, request: Request) -> "Explanation":
        """This request in the place of the present one, as its batch began."""
        first = self._first_round() if self._first_round else self
        # Each round of a snapshot numbers the requests in its own way.
        if first.scenario is not self.scenario:
            is_new = request.number >= len(self.scenario.requests)
            number = len(first.scenario.requests) if is_new else first.request.number
            request = request._replace(number=number)
        return first if request == first.request else first.with_request(request)

    def _decide(self, request: Request) -> None:
        fleet, speed_kph, self.request = self.fleet, self.bound_speed_kph, request
        self.round: Round | None = None
        """With batches, the round as it was played. The request is at `position` in it."""
        if self.scenario.settings.batch_ms:
            self.round = self._play_round(self.pruner)
            candidates = self.pruner.candidates_in_round(request, self.round_size)
        else:
            candidates = self.pruner.candidates(request)
        self.candidates: Ints = np.sort(np.asarray(candidates))
        self.match: Match | None = (
            self.round.matches.get(self.position)
            if self.round
            else cheapest_insertion(request, self.candidates, fleet)
        )

        offers = fleet.offers(request, np.arange(len(fleet)))
        self.added_ms, self.cost = np.full(len(fleet), NEVER_MS), np.full(len(fleet), np.inf)
        """Of each vehicle's best insertion. A built-in objective's cost is in milliseconds."""
        self.added_ms[offers["vehicle"]] = offers["added_ms"]
        self.cost[offers["vehicle"]] = offers["cost"]
        self.feasible = self.added_ms < NEVER_MS
        self.is_candidate = self._mask(self.candidates)
        self.outside_m, self.drive_ms = measure_nodes(fleet, request, speed_kph, self.nodes)
        self.kept = self.is_candidate | (~self.busy & (self.outside_m <= 0))
        """A candidate or, if idle, inside the waiting circle."""
        self.answers = answers_of_busy(fleet, request, speed_kph, self._busy_vehicles)
        self.furthest = furthest_outcomes(self.answers, len(fleet))
        self.failed_checks: dict[int, Any] = {}
        """What `deciding_check` has found, since a verdict and its evidence both ask."""
        self.waiting_circle, self.request_ellipse = request_shapes(fleet, request, speed_kph)

    def _play_round(self, pruner: Pruner) -> Round:
        before, after = self.others[: self.position], self.others[self.position :]
        return play_round(pruner, [*before, self.request, *after])

    @property
    def round_size(self) -> int:
        return len(self.others) + 1

    @cached_property
    def position(self) -> int:
        return sum(other.number < self.request.number for other in self.others)

    @property
    def is_outbid(self) -> bool:
        """Whether it is unserved because its round gave every offer to another request."""
        return self.match is None and bool((self.is_candidate & self.feasible).any())

    def taken_by(self, vehicle: int) -> Request | None:
        """The other request of the round that the vehicle goes to."""
        if self.round is None or (at := self.round.taker(vehicle)) is None:
            return None
        return None if at == self.position else self.round.requests[at]

    def loss_if(self, vehicle: int) -> Loss:
        """What the round would lose by giving the request this feasible vehicle."""
        assert self.round is not None
        return self.round.loss_if(self.position, vehicle, self.cost[vehicle])

    def rank(self, vehicle: int) -> tuple[float, int, int]:
        """Selection prefers the least."""
        return self.cost[vehicle], self.added_ms[vehicle], vehicle

    @property
    def uses_geoprune(self) -> bool:
        """Whether the pruner asks GeoPrune's four questions."""
        return self.pruner.asks_questions

    @cached_property
    def declared(self) -> Declarations:
        """Where the pruner says that it looked, and why it dropped each vehicle."""
        return Declarations(self.pruner, self.request, self.round_size if self.round else None)

    @property
    def winner(self) -> int | None:
        return None if self.match is None else self.match.vehicle

    @cached_property
    def brute_force(self) -> Match | None:
        """The match that trying every vehicle gives."""
        if self.round is not None:
            everyone = BruteForce(self.fleet, self.bound_speed_kph)
            return self._play_round(everyone).matches.get(self.position)
        return cheapest_insertion(self.request, np.arange(len(self.fleet)), self.fleet)

    @cached_property
    def nearest_idle(self) -> int | None:
        """The best of the idle candidates, if one of them can serve."""
        return int(self._idle_offers[0]) if len(self._idle_offers) else None

    @cached_property
    def _idle_offers(self) -> Ints:
        """The idle candidates that can serve, the best first."""
        idle = self.candidates[(~self.busy & self.feasible)[self.candidates]]
        return idle[np.lexsort((self.added_ms[idle], self.cost[idle]))]

    @cached_property
    def lost(self) -> np.ndarray:
        """Could have served, yet was pruned; or was idle and passed over for a worse one."""
        passed_over = self.feasible & ~self.busy & ~self.is_candidate
        if len(self._idle_offers) >= (wanted := idle_wanted(self.fleet, self.round_size)):
            # Among idle vehicles every built-in cost rises with the added driving.
            last = self._idle_offers[wanted - 1]
            passed_over[:last] &= self.added_ms[:last] <= self.added_ms[last]
            passed_over[last:] &= self.added_ms[last:] < self.added_ms[last]
        return (self.feasible & ~self.kept) | passed_over

    @cached_property
    def outdone(self) -> np.ndarray:
        """Of the `lost`, those that the pruner dropped as unable to win, with no harm done."""
        lost = np.flatnonzero(self.lost)
        said = [bool(drop and drop.cannot_win) for drop in self.declared.drops(lost)]
        is_harmless = any(said) and self.match == self.brute_force
        return self._mask(lost[said] if is_harmless else lost[:0])

    @cached_property
    def wrongly_lost(self) -> np.ndarray:
        """Those of which a page says "wrongly"."""
        return self.lost & ~self.outdone

    def least_waits_s(self, vehicles: Ints) -> Floats:
        """The least wait limit at which each of these could serve, remembered; NaN if none."""
        waits_s = self._waits_s
        if len(unknown := vehicles[waits_s[vehicles] < 0]):
            waits_s[unknown] = least_waits_s(self.fleet, self.request, unknown)
        return waits_s[vehicles]

    @cached_property
    def _waits_s(self) -> Floats:
        return np.full(len(self.fleet), -1.0)

    @cached_property
    def stages(self) -> Ints:
        """The last Stage that each vehicle reached."""
        stages, busy = self.busy.astype(np.int64), self._busy_vehicles
        if self.uses_geoprune:
            furthest = self.furthest[:, busy]
            for stage, check in LAST_CHECK_OF.items():
                stages[busy[cases_after(furthest, check) > 0]] = stage
        kept = busy[self.is_candidate[busy]]
        stages[kept] = np.where(self.feasible[kept], Stage.FEASIBLE, Stage.CANDIDATE)
        if self.winner is not None:
            stages[self.winner] = Stage.WINNER
        return stages

    def in_stage(self, stage: Stage) -> np.ndarray:
        counted = True if stage in (Stage.FLEET, Stage.WINNER) else self.busy
        return (self.stages >= stage) & counted

    def funnel(self) -> dict[Stage, int]:
        """Vehicles left at each stage. Other pruners do not have GeoPrune's middle stages."""
        reached = self.stages[self._busy_vehicles]
        stages = [s for s in Stage if self.uses_geoprune or s not in LAST_CHECK_OF]
        left = {stage: int((reached >= stage).sum()) for stage in stages}
        return left | {Stage.FLEET: len(self.fleet), Stage.WINNER: int(self.winner is not None)}

    def answers_of(self, vehicle: int) -> Rows:
        return self.answers[self._first_answers[vehicle] : self._first_answers[vehicle + 1]]

    def cases(self, vehicle: int) -> list[str]:
        """The insertion cases by which GeoPrune keeps the vehicle."""
        open_cases = cases_after(self.furthest[:, vehicle], rules.ROAD_TIME)
        return [name for case, name in CASE_NAMES.items() if open_cases & case]

    def detour_ellipses(self, vehicle: int) -> list[Ellipse]:
        return detour_ellipses(self.fleet, vehicle, self.bound_speed_kph)

    def best_match(self, vehicle: int) -> Match | None:
        return cheapest_insertion(self.request, np.array([vehicle]), self.fleet)

    def schedule_after(self, match: Match) -> Rows:
        return self.fleet.schedule_with(self.request, *match[1:])

    def deadlines_ms(self, schedule: Rows) -> Ints:
        """Each row's deadline as it was given. The row itself has no earlier one than it meets."""
        return as_given(schedule, self.overdue)["deadline_ms"]

    def late_ms(self, schedule: Rows) -> Ints:
        """By how much each row misses the limits that were given; 0 where it keeps them."""
        return lateness_ms(as_given(schedule, self.overdue))

    @cached_property
    def corners(self) -> list[str | None]:
        """Each node's name, where its streets have names."""
        return corner_names(self.scenario.city.network)

    def vehicle_id(self, vehicle: int) -> Any:
        id_ = self.scenario.vehicle_ids.array[vehicle]
        return id_.item() if isinstance(id_, np.generic) else id_

    def request_id(self, number: int) -> Any:
        """The input's id of a request, or "new" for one that is not in the run."""
        return self.scenario.request_id(number)

    @cached_property
    def _first_answers(self) -> Ints:
        counts = np.bincount(self.answers["vehicle"], minlength=len(self.fleet))
        return np.concatenate([[0], counts.cumsum()])

    def _mask(self, vehicles: Ints) -> np.ndarray:
        mask = np.zeros(len(self.fleet), bool)
        mask[vehicles] = True
        return mask

"""The forward pass: each decision of a log, judged by itself on the fleet as it stood."""

import numpy as np
import pandas as pd

from geoprune.auditing.findings import Finding
from geoprune.auditing.idle import NearNodes, count_idle
from geoprune.auditing.log import NOBODY
from geoprune.auditing.margins import least_lateness
from geoprune.auditing.plans import Plans, follow
from geoprune.auditing.visits import overfills
from geoprune.compiled import Rows, bind, kernel, rows_of
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.fleet.state import FleetState, is_idle
from geoprune.geometry import metres_per_ms
from geoprune.progress import Progress
from geoprune.pruning.geoprune import GeoPrune
from geoprune.pruning.rules import excess_m, waiting_circle
from geoprune.results.service import OFF_DUTY_MS
from geoprune.simulation.scenario import Scenario

_COUNTS = rows_of(
    our_vehicle=np.int64,
    added_ms=np.int64,  # by the log's vehicle, if it could serve
    feasible_vehicles=np.int64,  # idle ones included
    busy=np.int64,
    candidates=np.int64,  # this and the next count busy vehicles only
    feasible=np.int64,
    lost=np.int64,  # 1 if the log's vehicle could serve, and pruning drops it
)
_REPORT_EVERY = 1000


def judge(
    scenario: Scenario, plans: Plans, rides: pd.DataFrame, progress: Progress
) -> pd.DataFrame:
    """The `rides`, with each one's `finding`, `margin_s`, `limit` and the columns of _COUNTS."""
    count = len(rides)
    counts, margins_s = np.zeros(count, _COUNTS), np.full(count, np.nan)
    findings, limits = np.full(count, Finding.NOT_JUDGED.value, object), np.full(count, "", object)
    why, vehicles = rides["why_not_judged"].to_numpy(object, copy=True), rides["vehicle"].to_numpy()
    judge, near = None, NearNodes(scenario.times)
    for request, fleet, pruner in follow(plans, scenario, range(count)):
        if judge is None or judge.fleet is not fleet:
            judge = _Judge(scenario, plans, fleet, pruner, near)
        number = request.number
        theirs = int(vehicles[number])
        counts[number] = judge.try_vehicles(request, theirs)
        if not why[number] and theirs != NOBODY and not judge.is_on_duty(theirs):
            why[number] = "off_shift"
        if not why[number]:
            findings[number], margins_s[number], limits[number] = judge.find(request, theirs)
        if number % _REPORT_EVERY == 0:
            progress("Judging decisions", number / count)
    judged = rides.assign(why_not_judged=why, finding=findings, margin_s=margins_s, limit=limits)
    return judged.join(pd.DataFrame(counts))


class _Judge:
    """Puts one request after another to a fleet."""

    def __init__(
        self, scenario: Scenario, plans: Plans, fleet: Fleet, pruner: GeoPrune, near: NearNodes
    ) -> None:
        self.fleet, self._plans, self._pruner = fleet, plans, pruner
        self._is_safe = scenario.is_safe
        self._bound_m_per_ms = metres_per_ms(scenario.bound_speed_kph)
        self._cost_per_s = 1 if scenario.settings.has_own_objective else 1000
        self._everyone, self._count_idle = (
            np.arange(len(fleet)),
            bind(count_idle, near, fleet.state),
        )
        self._offers: Rows
        self._our_offer = self._their_offer = None

    def is_on_duty(self, vehicle: int) -> bool:
        return bool(self.fleet.state.vehicles["ready_ms"][vehicle] < OFF_DUTY_MS)

    def try_vehicles(self, request: Request, theirs: int) -> tuple[int, ...]:
        """Find the offers, and return a row of _COUNTS."""
        fleet, candidates = self.fleet, self._pruner.candidates(request)
        kept = candidates.tolist()
        # At a safe bound speed the cheapest and every able busy vehicle are among the candidates.
        tried = candidates if theirs == NOBODY or theirs in kept else np.append(candidates, theirs)
        offers = fleet.offers(request, tried if self._is_safe else self._everyone)
        able_idle, off_duty = self._count_idle()
        able_busy = fleet.count_busy(offers["vehicle"])
        ours, their_row = _find_offers(offers, theirs)
        self._offers = offers
        self._our_offer = offers[ours].item() if ours >= 0 else None
        self._their_offer = offers[their_row].item() if their_row >= 0 else None
        return (
            NOBODY if self._our_offer is None else self._our_offer[2],
            0 if self._their_offer is None else self._their_offer[1],
            able_idle + able_busy,
            fleet.state.busy_count - off_duty,
            fleet.count_busy(candidates),
            able_busy,
            their_row >= 0 and theirs not in kept and self._is_lost(theirs, kept),
        )

    def find(self, request: Request, theirs: int) -> tuple[str, float, str]:
        """The finding, the margin and the limit for the request that was just tried."""
        ours, their_offer = self._our_offer, self._their_offer
        if ours is not None and their_offer is not None:
            if their_offer[0] == ours[0]:
                return Finding.SAME_VEHICLE.value, np.nan, ""
            return Finding.DEARER_VEHICLE.value, (their_offer[0] - ours[0]) / self._cost_per_s, ""
        if theirs != NOBODY:
            finding, vehicles = Finding.BREAKS_LIMIT, np.array([theirs])
            seats = self.fleet.state.vehicles["capacity"][theirs]
            if overfills(self._plans.visits_by(theirs), request.number, seats):
                return finding.value, np.nan, "seats"
        elif ours is None:
            finding, vehicles = Finding.NOBODY_COULD, self._everyone
        else:
            finding, vehicles = Finding.COULD_BE_SERVED, self._offers["vehicle"].copy()
        late_ms, limit = least_lateness(self.fleet, request, vehicles)
        return finding.value, np.nan if late_ms is None else abs(late_ms) / 1000, limit

    def _is_lost(self, vehicle: int, kept: list[int]) -> bool:
        """As `Explanation.lost` has it, for a vehicle that could serve and is no candidate."""
        state = self.fleet.state
        if not _is_parked_in_circle(state, vehicle, self._bound_m_per_ms):
            return True
        offers = self._offers[["added_ms", "vehicle"]].tolist()
        own = next(offer for offer in offers if offer[1] == vehicle)
        return not any(one < own and one[1] in kept and is_idle(state, one[1]) for one in offers)


@kernel
def _find_offers(offers: Rows, theirs: int) -> tuple[int, int]:
    """The rows of the best offer and of the log's vehicle, or -1."""
    best = their_row = -1
    for row, offer in enumerate(offers):
        rank, least = (offer.cost, offer.added_ms, offer.vehicle), offers[max(best, 0)]
        if best < 0 or rank < (least.cost, least.added_ms, least.vehicle):
            best = row
        if offer.vehicle == theirs:
            their_row = row
    return best, their_row


@kernel
def _is_parked_in_circle(fleet: FleetState, vehicle: int, m_per_ms: float) -> bool:
    circle = waiting_circle(fleet, m_per_ms)
    return is_idle(fleet, vehicle) and excess_m(fleet, circle, fleet.vehicles[vehicle].node) <= 0

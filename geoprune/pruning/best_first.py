"""GeoPrune with its shapes shrunk to the best idle vehicle's offer. docs/method.md has the proofs.

The rules are GeoPrune's own, asked with earlier deadlines. A kernel that brings the deadlines
forward puts them back before it returns, since selection needs the real ones.
"""

import math

from geoprune.compiled import Ints, Record, bind, inlined, kernel
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.fleet.schedule import NEVER_MS
from geoprune.fleet.state import DRIVING, RIDER_TIME
from geoprune.geometry import Ellipse, bounding_box, ellipse_within
from geoprune.network.reach import reach_ms
from geoprune.pruning.geoprune import IN_CIRCLE, GeoPrune, GeoPruneState, ask_index, sift_answers
from geoprune.pruning.indexes import DEFAULT_INDEX
from geoprune.pruning.indexes.interface import LAST_STOPS, Index, answer_span, ask
from geoprune.pruning.rules import (
    Q1,
    Q2,
    Q3,
    Q4,
    excess_m,
    lateness_ms,
    leaving_from,
    passes_all,
    request_ellipse,
    straight_ms,
)
from geoprune.pruning.terms import Drop, Shape

RULE = "best offer so far"


class Bound(Record):
    """What an insertion must meet to beat or tie the idle vehicle's offer."""

    pruner: GeoPruneState
    is_proved: int
    drive_ms: int
    """That vehicle's drive to the pickup, or NEVER_MS if there is no bound."""
    latest_pickup_ms: int
    latest_dropoff_ms: int


class BestFirst(GeoPrune):
    """It keeps the nearest idle vehicle, and every busy one that could be as cheap.

    With a user's own objective, or an unsafe bound speed, it prunes as GeoPrune does.
    """

    def __init__(
        self, fleet: Fleet, bound_speed_kph: float, index: str | type[Index] = DEFAULT_INDEX
    ) -> None:
        super().__init__(fleet, bound_speed_kph, index)
        self.bound = bound = Bound()
        is_safe = bound_speed_kph >= fleet.times.top_speed_kph
        bound.pruner, bound.is_proved = self.state, int(is_safe and fleet.own_objective is None)
        self._ask_within, self._sift_within = bind(ask_within, bound), bind(sift_within, bound)

    def candidates_in_round(self, request: Request, size: int) -> Ints:
        idle_count = self.idle.find(request, size)
        self._ask_within(idle_count, size)
        self.index.search(self._queries)
        return self._kept[: self._sift_within(idle_count)]

    def shapes_searched(self, request: Request) -> list[Shape]:
        shapes, bound = super().shapes_searched(request), self.bound
        if bound.drive_ms < NEVER_MS:
            shapes.append(Shape.of_ellipse("winning circle", winning_circle(bound)))
            if self.fleet.state.objective == RIDER_TIME:
                shapes.append(Shape.of_ellipse("winning ellipse", winning_ellipse(bound)))
        return shapes

    def why_dropped(self, request: Request, vehicle: int) -> Drop | None:
        """For a vehicle that GeoPrune would keep, by how much its nearest case misses the bound."""
        fleet = self.fleet
        if self.bound.drive_ms == NEVER_MS or fleet.state.vehicles["event_ms"][vehicle] == NEVER_MS:
            return None
        fleet.state_for(request)
        missed_ms = _missed_by_ms(self.bound, vehicle)
        return None if missed_ms == NEVER_MS else Drop(RULE, missed_ms / 1000, "s", cannot_win=True)


@kernel
def ask_within(bound: Bound, idle_count: int, wanted: int) -> None:
    """Take the bound from the last of the idle vehicles found, and fill in the queries."""
    state, fleet = bound.pruner, bound.pruner.fleet
    bound.drive_ms = NEVER_MS
    bound.latest_pickup_ms = fleet.request.latest_pickup_ms
    bound.latest_dropoff_ms = fleet.request.latest_dropoff_ms
    if bound.is_proved and idle_count == wanted:
        _tighten(bound, state.kept[idle_count - 1])
    _swap_deadlines(bound)
    ask_index(state)
    _swap_deadlines(bound)
    if _limits_drive(bound):
        ask(state.queries, IN_CIRCLE, LAST_STOPS, bounding_box(winning_circle(bound)))


@kernel
def sift_within(bound: Bound, count: int) -> int:
    """As `sift_answers`, for the vehicles that meet the bound."""
    state = bound.pruner
    if _limits_drive(bound):
        rows = state.queries.hits[answer_span(state.queries, IN_CIRCLE)]
        for at, row in enumerate(rows):
            rows[at] = row * _is_as_near(bound, row)
    _swap_deadlines(bound)
    count = sift_answers(state, count)
    _swap_deadlines(bound)
    return count


@inlined
def _tighten(bound: Bound, vehicle: int) -> None:
    """An idle vehicle that would itself be late makes no offer, and so sets no bound."""
    fleet, request = bound.pruner.fleet, bound.pruner.fleet.request
    drive_ms = reach_ms(request.to_origin, fleet.vehicles[vehicle].node)
    pickup_ms = fleet.now_ms + drive_ms
    dropoff_ms = pickup_ms + fleet.stop_ms + request.direct_ms
    if pickup_ms <= request.latest_pickup_ms and dropoff_ms <= request.latest_dropoff_ms:
        bound.drive_ms = drive_ms
        if fleet.objective != DRIVING:
            bound.latest_pickup_ms = pickup_ms
        if fleet.objective == RIDER_TIME:
            bound.latest_dropoff_ms = dropoff_ms


@inlined
def _swap_deadlines(bound: Bound) -> None:
    request = bound.pruner.fleet.request
    pickup_ms, dropoff_ms = request.latest_pickup_ms, request.latest_dropoff_ms
    request.latest_pickup_ms, bound.latest_pickup_ms = bound.latest_pickup_ms, pickup_ms
    request.latest_dropoff_ms, bound.latest_dropoff_ms = bound.latest_dropoff_ms, dropoff_ms


@inlined
def _limits_drive(bound: Bound) -> bool:
    """When only driving counts, the bound is on the drive from the last stop, and on no time."""
    return bound.drive_ms < NEVER_MS and bound.pruner.fleet.objective == DRIVING


@inlined
def _is_as_near(bound: Bound, row: int) -> bool:
    fleet = bound.pruner.fleet
    node = leaving_from(fleet, Q3, row)[0]
    least_ms = straight_ms(fleet, node, fleet.request.origin, bound.pruner.m_per_ms)
    return least_ms <= bound.drive_ms and reach_ms(fleet.request.to_origin, node) <= bound.drive_ms


@kernel
def winning_circle(bound: Bound) -> Ellipse:
    """Everywhere that is, in a straight line, no further than the idle vehicle's drive."""
    fleet = bound.pruner.fleet
    x, y = fleet.times.x[fleet.request.origin], fleet.times.y[fleet.request.origin]
    return ellipse_within(x, y, x, y, 2 * bound.drive_ms, bound.pruner.m_per_ms)


@kernel
def winning_ellipse(bound: Bound) -> Ellipse:
    _swap_deadlines(bound)
    ellipse = request_ellipse(bound.pruner.fleet, bound.pruner.m_per_ms)
    _swap_deadlines(bound)
    return ellipse


@kernel
def _missed_by_ms(bound: Bound, vehicle: int) -> int:
    """The least miss of the insertion cases that the real deadlines leave open, or NEVER_MS."""
    state = bound.pruner.fleet.vehicles[vehicle]
    pickup_ms = dropoff_ms = NEVER_MS
    for row in range(state.next, state.end):
        pickup_ms = min(pickup_ms, _answer_misses_ms(bound, Q1, row))
        dropoff_ms = min(dropoff_ms, _answer_misses_ms(bound, Q2, row))
    dropoff_ms = min(dropoff_ms, _answer_misses_ms(bound, Q4, state.end - 1))
    return min(max(pickup_ms, dropoff_ms), _answer_misses_ms(bound, Q3, state.end - 1))


@kernel
def _answer_misses_ms(bound: Bound, question: int, row: int) -> int:
    fleet, m_per_ms = bound.pruner.fleet, bound.pruner.m_per_ms
    if not passes_all(fleet, question, row, m_per_ms):
        return NEVER_MS
    if question == Q3 and _limits_drive(bound):
        return reach_ms(fleet.request.to_origin, leaving_from(fleet, Q3, row)[0]) - bound.drive_ms
    _swap_deadlines(bound)
    late_ms = lateness_ms(fleet, question, row, True, m_per_ms)[0]
    _swap_deadlines(bound)
    if question == Q4:
        outside_m = excess_m(fleet, winning_ellipse(bound), fleet.stops[row].node)
        late_ms = max(late_ms, math.ceil(outside_m / m_per_ms))
    return late_ms

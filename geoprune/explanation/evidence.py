"""What shows a verdict: the shapes, routes, times and seats behind it, in the engine's numbers.

Places are nodes, shapes are in the network's metres, and times are on the run's clock. Shapes of
the time that is left are worked back from the excess that the rule gave, so they cannot disagree.
"""

from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from geoprune.compiled import Ints, Rows
from geoprune.explanation.deciding_check import FailedCheck, deciding_check, first_to_suffer
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import Reason
from geoprune.explanation.slots import best_insertion, worst_breach
from geoprune.explanation.verdicts import reason_of
from geoprune.fleet.fleet import Insertion
from geoprune.fleet.requests import Request
from geoprune.fleet.schedule import PICKUP, Breach
from geoprune.geometry import Ellipse, metres_per_ms, via_m
from geoprune.pruning import rules

_OUTLINE_CORNERS = 720
_SHOWN_BY_CIRCLE = {Reason.IDLE_OUTSIDE_CIRCLE, Reason.IDLE_TOO_FAR_BY_ROAD}
_SHOWN_BY_SHAPE = _SHOWN_BY_CIRCLE | {
    Reason.PICKUP_OUTSIDE,
    Reason.DROPOFF_OUTSIDE,
    Reason.LATE_IN_STRAIGHT_LINE,
    Reason.LATE_BY_ROAD,
}


class ShapeKind(StrEnum):
    DETOUR_ELLIPSE = "detour ellipse"
    WAITING_CIRCLE = "waiting circle"
    REQUEST_ELLIPSE = "request ellipse"
    TIME_LEFT_CIRCLE = "circle of the time left"
    TIME_LEFT_ELLIPSE = "ellipse of the time left"


class ShapeTest(NamedTuple):
    """A point that had to lie in a shape."""

    kind: ShapeKind
    shape: Ellipse
    foci: tuple[int, int]
    """Nodes. A circle has its centre twice."""
    node: int
    point: tuple[float, float]
    point_name: str
    """Such as "pickup", "last stop", "stop 2" or "vehicle"."""
    is_inside: bool
    time_ms: int
    """The time that the shape stands for. Below 0 if it ran out before the vehicle could leave."""

    @property
    def need_m(self) -> float:
        """From focus to focus by way of the point; for a circle, from the centre to the point."""
        return via_m(self.shape, *self.point) * self._share

    @property
    def allowed_m(self) -> float:
        """The major axis, or a circle's radius."""
        return self.shape.major_m * self._share

    def gap(self) -> tuple[tuple[float, float], float]:
        """The place on the outline that is nearest to the point, and its distance in metres.

        An empty ellipse has no outline, and the line between its foci stands in.
        """
        ring = self.shape.outline(_OUTLINE_CORNERS)
        corners = (ring if len(ring) else np.reshape(self.shape[:4], (2, 2))) @ [1, 1j]
        point, starts, sides = complex(*self.point), corners[:-1], np.diff(corners)
        along = ((point - starts) * sides.conj()).real / np.maximum(abs(sides) ** 2, 1e-12)
        places = starts + np.clip(along, 0, 1) * sides
        nearest = places[abs(places - point).argmin()]
        return (float(nearest.real), float(nearest.imag)), float(abs(nearest - point))

    @property
    def _share(self) -> float:
        is_circle = self.kind in (ShapeKind.WAITING_CIRCLE, ShapeKind.TIME_LEFT_CIRCLE)
        return 0.5 if is_circle else 1.0


class LateStop(NamedTuple):
    """A stop that would be reached after its deadline."""

    way: tuple[int, ...]
    """The nodes at which the vehicle would start, stop on the way, and arrive late."""
    by_road: bool
    """If not, the way to and from the new stop is timed as straight lines at the bound speed."""
    request: int
    is_pickup: bool
    arrival_ms: int
    deadline_ms: int
    is_ride_limit: bool = False
    """Whether the deadline is the strict detour's, counted from that rider's pickup."""


class LegSeats(NamedTuple):
    start: int
    end: int
    taken: int


class Seats(NamedTuple):
    capacity: int
    party: int
    legs: list[LegSeats]
    """Leg 1 first. An idle vehicle has none."""
    full_leg: int | None
    """From 1. None if the party is too large for the empty vehicle."""


class Offer(NamedTuple):
    """A vehicle's best way to take the request or, if it has none, the way that comes nearest."""

    vehicle: int
    insertion: Insertion
    schedule: Rows
    """With the request in it. Row 0 is where the vehicle can next turn."""

    @property
    def pickup_row(self) -> int:
        return self.insertion.pickup_slot + 1

    @property
    def dropoff_row(self) -> int:
        return self.insertion.dropoff_slot + 2


class InReach(NamedTuple):
    """The streets on some drive to `destination`, from `origin` or from anywhere, in the time."""

    origin: int | None
    destination: int
    within_ms: int

    def edges(self, explanation: Explanation) -> Ints:
        """The network's edges. It looks at every node, so ask only for a picture that is drawn."""
        return explanation.scenario.times.edges_within(*self)


@dataclass(frozen=True)
class Evidence:
    """A part is None where it has no bearing on the verdict."""

    vehicle: int
    reason: Reason
    leg: int | None = None
    """The leg, from 1, that the deciding check was about."""
    test: ShapeTest | None = None
    """The shape that shows the verdict."""
    passed: ShapeTest | None = None
    """The larger, indexed shape that let the vehicle get as far as the deciding check."""
    late: LateStop | None = None
    in_reach: InReach | None = None
    seats: Seats | None = None
    offer: Offer | None = None
    rival: Offer | None = None
    """The offer that was preferred: the winner's or, among idle vehicles, the nearest's."""
    taken_by: Request | None = None
    """The other request of the batch that the vehicle went to, with `taken_offer` for it."""
    taken_offer: Offer | None = None


def evidence(explanation: Explanation, vehicle: int) -> Evidence:
    """All that a picture of one vehicle's verdict needs. `vehicle` is its position in the fleet.

    >>> import geoprune
    >>> run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=50, requests=1))
    >>> explanation = geoprune.explain(run, run.scenario.request_ids[0]).explanation
    >>> furthest = evidence(explanation, int(explanation.outside_m.argmax()))
    >>> furthest.test.kind.value, furthest.test.is_inside
    ('waiting circle', False)
    """
    reason = reason_of(explanation, vehicle)
    found = _shape_evidence(explanation, vehicle, reason)
    if reason in (Reason.NO_FREE_SEAT, Reason.PARTY_TOO_LARGE):
        return _with_seats(explanation, found)
    if found.test is not None and not explanation.lost[vehicle]:
        return found
    offer = offer_of(explanation, vehicle)
    among_idle = reason in (Reason.IDLE_NOT_NEAREST, Reason.IDLE_PASSED_OVER)
    other = explanation.nearest_idle if among_idle else explanation.winner
    rival = None if other is None or other == vehicle else offer_of(explanation, other)
    if reason == Reason.KEPT_IN_VAIN:
        found = replace(found, late=late_stop_of(offer))
    if reason == Reason.TAKEN_BY_BATCH:
        found = _with_taker(explanation, found)
    return replace(found, offer=offer, rival=rival)


def _with_taker(explanation: Explanation, found: Evidence) -> Evidence:
    played = explanation.round
    assert played is not None
    at = played.taker(found.vehicle)
    assert at is not None
    taker, (added_ms, vehicle, *slots) = played.requests[at], played.matches[at]
    schedule = explanation.fleet.schedule_with(taker, vehicle, *slots)
    offer = Offer(vehicle, Insertion(slots[0], slots[1], added_ms, []), schedule)
    return replace(found, taken_by=taker, taken_offer=offer)


def offer_of(explanation: Explanation, vehicle: int, insertion: Insertion | None = None) -> Offer:
    """The vehicle's schedule with this insertion, by default its best."""
    insertion = insertion or best_insertion(explanation, vehicle)
    schedule = explanation.fleet.schedule_with(explanation.request, vehicle, *insertion[:2])
    return Offer(vehicle, insertion, schedule)


def evidence_records(
    explanation: Explanation, vehicles: Ints, reasons: list[str]
) -> list[dict[str, Any] | None]:
    """Each vehicle's `evidence` in `explain --json`: its shape and point, in degrees."""
    network, request = explanation.scenario.city.network, explanation.request
    # Most of a fleet is idle, and the waiting circle is all there is to show of those.
    arrivals_ms = explanation.ready_ms[vehicles] + explanation.drive_ms[vehicles]
    has_shape = np.array([reason in _SHOWN_BY_CIRCLE for reason in reasons], bool)
    has_shape &= arrivals_ms > request.latest_pickup_ms
    nodes = np.full((len(vehicles), 3), request.origin)
    nodes[:, 2] = explanation.nodes[vehicles]
    majors_m = np.full(len(vehicles), explanation.waiting_circle.major_m)
    for at in np.flatnonzero(~has_shape).tolist():
        if reasons[at] in _SHOWN_BY_SHAPE:
            test = _shape_evidence(explanation, int(vehicles[at]), Reason(reasons[at])).test
            if test is not None:
                nodes[at], majors_m[at] = (*test.foci, test.node), test.shape.major_m
                has_shape[at] = True
    shown = nodes[has_shape]
    places = np.stack([network.lon[shown], network.lat[shown]], axis=-1)
    shapes = places[:, :2].tolist(), majors_m[has_shape].clip(0).tolist(), places[:, 2].tolist()
    records = (
        {"foci": foci, "major_m": major_m, "point": point}
        for foci, major_m, point in zip(*shapes, strict=True)
    )
    return [next(records) if is_shown else None for is_shown in has_shape.tolist()]


def _shape_evidence(explanation: Explanation, vehicle: int, reason: Reason) -> Evidence:
    """The evidence of the verdicts that a shape shows, and just the reason for the others."""
    found = Evidence(vehicle, reason)
    match found.reason:
        case Reason.IDLE_OUTSIDE_CIRCLE:
            node = int(explanation.nodes[vehicle])
            return replace(found, test=_circle_test(explanation, node, "vehicle", is_inside=False))
        case Reason.IDLE_TOO_FAR_BY_ROAD:
            return _with_idle_drive(explanation, found)
        case Reason.PICKUP_OUTSIDE | Reason.DROPOFF_OUTSIDE:
            failed = deciding_check(explanation, vehicle)
            if not failed.is_rebalancing_unseen:
                return replace(found, leg=_leg(failed), test=_indexed_test(explanation, failed))
        case Reason.LATE_IN_STRAIGHT_LINE | Reason.LATE_BY_ROAD:
            return _with_time_left(explanation, found, deciding_check(explanation, vehicle))
    return found


def _leg(failed: FailedCheck) -> int | None:
    return int(failed.answer["leg"]) if failed.is_in_leg else None


def _point(explanation: Explanation, node: int) -> tuple[float, float]:
    network = explanation.scenario.city.network
    return float(network.x[node]), float(network.y[node])


def _new_stop(explanation: Explanation, failed: FailedCheck) -> tuple[int, str, int]:
    """Its node, name and deadline."""
    request = explanation.request
    if failed.is_pickup:
        return request.origin, "pickup", request.latest_pickup_ms
    return request.destination, "drop-off", request.latest_dropoff_ms


def _indexed(
    explanation: Explanation,
    kind: ShapeKind,
    shape: Ellipse,
    foci: tuple[int, int],
    node: int,
    name: str,
    is_inside: bool,
) -> ShapeTest:
    test = ShapeTest(kind, shape, foci, node, _point(explanation, node), name, is_inside, 0)
    return test._replace(time_ms=round(test.allowed_m / metres_per_ms(explanation.bound_speed_kph)))


def _circle_test(explanation: Explanation, node: int, name: str, *, is_inside: bool) -> ShapeTest:
    circle, foci = explanation.waiting_circle, (explanation.request.origin,) * 2
    return _indexed(explanation, ShapeKind.WAITING_CIRCLE, circle, foci, node, name, is_inside)


def _indexed_test(explanation: Explanation, failed: FailedCheck) -> ShapeTest:
    """The shape that the index was asked about."""
    answer, request, fleet = failed.answer, explanation.request, explanation.fleet
    vehicle, leg, is_inside = int(answer["vehicle"]), int(answer["leg"]), failed.check > rules.SHAPE
    if leg == 0:
        node = int(explanation.nodes[vehicle])
        return _circle_test(explanation, node, "vehicle", is_inside=is_inside)
    row = fleet.legs(vehicle)[leg - 1]
    start, end = fleet.state.stops["node"][row - 1 : row + 1].tolist()
    if failed.is_in_leg:
        node, name, _ = _new_stop(explanation, failed)
        kind, m_per_ms = ShapeKind.DETOUR_ELLIPSE, metres_per_ms(explanation.bound_speed_kph)
        shape = rules.detour_ellipse(fleet.state, row, m_per_ms)
        return _indexed(explanation, kind, shape, (start, end), node, name, is_inside)
    if failed.is_pickup:
        return _circle_test(explanation, end, "last stop", is_inside=is_inside)
    kind, foci = ShapeKind.REQUEST_ELLIPSE, (request.origin, request.destination)
    shape = explanation.request_ellipse
    return _indexed(explanation, kind, shape, foci, end, "last stop", is_inside)


def _time_left_test(
    explanation: Explanation, way: tuple[int, ...], name: str, time_ms: int, *, is_inside: bool
) -> ShapeTest:
    """For a way of two nodes, a circle round its end; for one of three, an ellipse."""
    is_circle = len(way) == 2
    foci, node = ((way[1], way[1]), way[0]) if is_circle else ((way[0], way[2]), way[1])
    major_m = (1 + is_circle) * max(time_ms, 0) * metres_per_ms(explanation.bound_speed_kph)
    shape = Ellipse(*_point(explanation, foci[0]), *_point(explanation, foci[1]), major_m)
    point = _point(explanation, node)
    if is_inside:
        # The rule rounds a straight line down to a whole millisecond, in the vehicle's favour.
        shape = shape._replace(major_m=max(major_m, via_m(shape, *point)))
    kind = ShapeKind.TIME_LEFT_CIRCLE if is_circle else ShapeKind.TIME_LEFT_ELLIPSE
    return ShapeTest(kind, shape, foci, node, point, name, is_inside, time_ms)


def _with_time_left(explanation: Explanation, found: Evidence, failed: FailedCheck) -> Evidence:
    answer, by_road = failed.answer, failed.check == rules.ROAD_TIME
    schedule, leg = explanation.fleet.schedule(found.vehicle), int(answer["leg"])
    node, name, deadline_ms = _new_stop(explanation, failed)
    excess_ms, is_overrun = failed.lateness
    leaves = leg - 1 if failed.is_in_leg else leg
    start, end = schedule["node"][[leaves, leg]].tolist()
    if is_overrun:
        way: tuple[int, ...] = start, node, end
        time_ms = straight_ms(explanation, way) - int(answer["straight_overrun_ms"])
        row, breach = first_to_suffer(schedule, failed)
        onward = schedule["node"][leg : row + 1].tolist()
        due_ms = int(schedule["deadline_ms"][row])
        late = _late_stop((start, node, *onward), by_road, breach, due_ms + excess_ms)
        in_reach = InReach(start, end, time_ms)
    else:
        way = start, node
        name = f"stop {leaves}" if leaves else "vehicle"
        name = name if failed.is_in_leg or leg == 0 else "last stop"
        time_ms = straight_ms(explanation, way) - int(answer["straight_late_ms"])
        number = explanation.request.number
        late = LateStop(
            way, by_road, number, failed.is_pickup, deadline_ms + excess_ms, deadline_ms
        )
        in_reach = InReach(None, node, time_ms)
    return replace(
        found,
        leg=_leg(failed),
        test=_time_left_test(explanation, way, name, time_ms, is_inside=by_road),
        passed=_indexed_test(explanation, failed),
        late=late,
        in_reach=in_reach if by_road else None,
    )


def straight_ms(explanation: Explanation, way: tuple[int, ...]) -> int:
    """The time through these nodes in straight lines at the bound speed, as the rules count it."""
    state, m_per_ms = explanation.fleet.state, metres_per_ms(explanation.bound_speed_kph)
    return sum(rules.straight_ms(state, a, b, m_per_ms) for a, b in pairwise(way))


def _late_stop(way: tuple[int, ...], by_road: bool, breach: Breach, arrival_ms: int) -> LateStop:
    is_pickup, is_ride = breach.limit == "pickup", breach.limit == "ride"
    due_ms = arrival_ms - breach.excess
    return LateStop(way, by_road, breach.request, is_pickup, arrival_ms, due_ms, is_ride)


def late_stop_of(offer: Offer) -> LateStop | None:
    """The stop that the offer makes latest, unless it keeps every limit or lacks seats."""
    return _late_in(offer, worst_breach(offer.insertion)) if offer.insertion.breaches else None


def _late_in(offer: Offer, breach: Breach) -> LateStop | None:
    if breach.limit == "seats":
        return None
    stops, is_pickup = offer.schedule, breach.limit == "pickup"
    is_it = (stops["request"] == breach.request) & ((stops["kind"] == PICKUP) == is_pickup)
    row = 1 + int(is_it[1:].argmax())
    way = tuple(stops["node"][: row + 1].tolist())
    return _late_stop(way, True, breach, int(stops["arrival_ms"][row]))


def _with_idle_drive(explanation: Explanation, found: Evidence) -> Evidence:
    offer, request = offer_of(explanation, found.vehicle), explanation.request
    late = _late_in(offer, offer.insertion.breaches[0])
    assert late is not None
    node, leave_ms = late.way[0], int(explanation.ready_ms[found.vehicle])
    left_ms = late.deadline_ms - leave_ms
    passed = _circle_test(explanation, node, "vehicle", is_inside=True)
    way, test = (node, late.way[-1]), passed
    # A drop-off can be late when the pickup is not only if a file set its deadline.
    if not late.is_pickup and straight_ms(explanation, way) <= left_ms:
        test = _time_left_test(explanation, way, "vehicle", left_ms, is_inside=True)
    drive_ms = int(explanation.drive_ms[found.vehicle])
    in_reach = InReach(None, request.origin, drive_ms - (late.arrival_ms - late.deadline_ms))
    return replace(
        found, test=test, passed=None if test is passed else passed, late=late, in_reach=in_reach
    )


def _with_seats(explanation: Explanation, found: Evidence) -> Evidence:
    schedule = explanation.fleet.schedule(found.vehicle)
    nodes, taken = schedule["node"].tolist(), schedule["onboard"].tolist()
    legs = [LegSeats(*leg) for leg in zip(nodes, nodes[1:], taken, strict=False)]
    if found.reason == Reason.NO_FREE_SEAT:
        failed = deciding_check(explanation, found.vehicle)
        found = replace(found, leg=_leg(failed), passed=_indexed_test(explanation, failed))
    capacity = int(explanation.capacities[found.vehicle])
    return replace(found, seats=Seats(capacity, explanation.request.passengers, legs, found.leg))

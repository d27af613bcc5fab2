"""What a timeline shows, in the engine's numbers. Times are milliseconds on the run's clock."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from geoprune.compiled import OneRow, Rows
from geoprune.explanation.evidence import Offer
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.verdicts import cost_text
from geoprune.fleet.schedule import PICKUP, TARGET
from geoprune.picture.marks import stop_key
from geoprune.picture.palette import PRUNED, Colour
from geoprune.picture.vehicle_layers import ROLES, roles_at
from geoprune.wording import duration

_COST_TITLES = {
    "driving": "Added driving",
    "wait": "The new rider's wait",
    "rider-time": "Time that it costs all riders",
}


class TimedStop(NamedTuple):
    number: int
    """Its place in the schedule as it is, from 1. A new stop has 0."""
    is_pickup: bool
    request_id: Any
    arrival_ms: int
    departure_ms: int
    due_ms: int
    """Its deadline or, if that comes sooner, the end of its rider's ride limit."""
    was_ms: int
    """Its arrival without the request."""
    onboard: int
    """On leaving."""

    @property
    def is_new(self) -> bool:
        return self.number == 0

    @property
    def key(self) -> str:
        """The same in both rows, and on the map."""
        return stop_key(self.request_id, is_pickup=self.is_pickup)

    @property
    def spare_ms(self) -> int:
        """Below 0 if it is late."""
        return self.due_ms - self.arrival_ms

    @property
    def name(self) -> str:
        kind = "pickup" if self.is_pickup else "drop-off"
        return f"new {kind}" if self.is_new else f"{kind} {self.number}"


class Plan(NamedTuple):
    """One row."""

    title: str
    onboard: int
    """Before the first stop."""
    stops: list[TimedStop]
    without_stops: str = "idle: no stops to make"

    @property
    def loads(self) -> list[int]:
        """The riders on board from the start, and after each stop."""
        return [self.onboard, *(stop.onboard for stop in self.stops)]


class Cost(NamedTuple):
    vehicle_id: Any
    amount: float
    text: str
    colour: Colour


class Timeline(NamedTuple):
    vehicle_id: Any
    colour: Colour
    capacity: int
    now_ms: int
    plans: list[Plan]
    """As it is, and then as it would be."""
    clock: Callable[[int], str]
    day_offset_ms: int = 0
    """What the clock shows at time 0, so that its ticks fall on round times."""
    cost_title: str = ""
    costs: Sequence[Cost] = ()
    hides_verdict: bool = False

    @property
    def description(self) -> str:
        """The whole of it in words, for a screen reader."""
        rows = [
            f"{plan.title}: {'; '.join(map(self.stop_words, plan.stops)) or plan.without_stops}."
            for plan in self.plans
        ]
        costs = [f"Vehicle {cost.vehicle_id}: {cost.text}." for cost in self.costs]
        return " ".join(["Timeline.", *rows, *[f"{self.cost_title}."] * bool(costs), *costs])

    def stop_words(self, stop: TimedStop) -> str:
        whose = "" if stop.is_new else f" (request {stop.request_id})"
        times = f"at {self.clock(stop.arrival_ms)}, due by {self.clock(stop.due_ms)}"
        return f"{stop.name}{whose} {times}"


def timeline_of(
    explanation: Explanation, offers: Sequence[Offer], hides_verdict: bool = False
) -> Timeline:
    """The first offer's vehicle. If there is a second, and both keep every limit, their costs."""
    offer, scenario = offers[0], explanation.scenario
    vehicle_id, roles = explanation.vehicle_id(offer.vehicle), roles_at(explanation)
    colours = [PRUNED if hides_verdict else ROLES[roles[o.vehicle]].value.colour for o in offers]
    before = explanation.fleet.schedule(offer.vehicle)
    is_forced = bool(offer.insertion.breaches) and not hides_verdict
    titles = f"Vehicle {vehicle_id} now", f"{'If it took' if is_forced else 'With'} the new rider"
    return Timeline(
        vehicle_id,
        colours[0],
        int(explanation.capacities[offer.vehicle]),
        explanation.fleet.now_ms,
        [
            _plan(explanation, title, schedule, before)
            for title, schedule in zip(titles, (before, offer.schedule), strict=True)
        ],
        scenario.clock,
        scenario.day_offset_ms or 0,
        *_costs(explanation, offers, colours),
        hides_verdict,
    )


def _plan(explanation: Explanation, title: str, schedule: Rows, before: Rows) -> Plan:
    onboard = int(schedule["onboard"][0])
    if schedule["kind"][-1] == TARGET:
        return Plan(title, onboard, [], "no stops: it is moving to a busier place")
    numbers = {_identity(row): number for number, row in enumerate(before[1:], 1)}
    was_ms = {_identity(row): int(row["arrival_ms"]) for row in before[1:]}
    stops = [
        TimedStop(
            numbers.get(key, 0),
            bool(row["kind"] == PICKUP),
            explanation.request_id(row["request"]),
            int(row["arrival_ms"]),
            int(row["departure_ms"]),
            int(min(deadline_ms, row["ride_deadline_ms"])),
            was_ms.get(key, int(row["arrival_ms"])),
            int(row["onboard"]),
        )
        for row, deadline_ms in zip(
            schedule[1:], explanation.deadlines_ms(schedule)[1:], strict=True
        )
        for key in [_identity(row)]
    ]
    return Plan(title, onboard, stops)


def _identity(row: OneRow) -> tuple[int, int]:
    return int(row["request"]), int(row["kind"])


def _costs(
    explanation: Explanation, offers: Sequence[Offer], colours: Sequence[Colour]
) -> tuple[str, list[Cost]]:
    """By the run's objective. The engine has that only for a vehicle's best insertion."""
    if len(offers) < 2 or any(offer.insertion.breaches for offer in offers):
        return "", []
    matches = [explanation.best_match(offer.vehicle) for offer in offers]
    are_best = all(m and m[2:] == o.insertion[:2] for m, o in zip(matches, offers, strict=True))
    objective = explanation.scenario.settings.objective_name if are_best else "driving"
    amounts = [explanation.cost[o.vehicle] if are_best else o.insertion.added_ms for o in offers]

    def words(amount: float) -> str:
        return cost_text(explanation, amount) if are_best else duration(amount)

    costs = []
    for offer, amount, colour in zip(offers, amounts, colours, strict=True):
        extra = amount - min(amounts)
        text = words(amount) + (f" (+{words(extra)})" if 0 < extra != amount else "")
        costs.append(Cost(explanation.vehicle_id(offer.vehicle), float(amount), text, colour))
    return _COST_TITLES.get(objective, "Cost"), costs

"""The snapshot itself: checked when it is made, never changed, and edited by making another."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from geoprune import wording
from geoprune.city import City
from geoprune.errors import InputError
from geoprune.explanation.explanation import Explanation
from geoprune.fleet.fleet import Fleet
from geoprune.pruning.indexes import DEFAULT_INDEX
from geoprune.pruning.registry import PrunerChoice
from geoprune.settings import Settings
from geoprune.simulation.scenario import Scenario
from geoprune.snapshots.building import Layout
from geoprune.snapshots.checks import check_snapshot, in_order
from geoprune.snapshots.parts import Batch, Id, Logged, Trip, Vehicle
from geoprune.snapshots.scenario import usually_decided_ms


@dataclass(frozen=True, repr=False)
class Snapshot:
    """All that one decision depends on. One that cannot stand raises InputError as it is made.

    >>> import geoprune
    >>> run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=500, requests=20))
    >>> request_id = run.scenario.request_ids[-1]
    >>> snapshot = run.snapshot(request_id)
    >>> geoprune.explain(snapshot).winner == geoprune.explain(run, request_id).winner
    True
    """

    city: City
    request: Trip
    vehicles: tuple[Vehicle, ...]
    """Sorted by id as the snapshot is made, so a vehicle's place here is its place in the fleet."""
    settings: Settings = field(default_factory=Settings)
    title: str = ""
    pruner: PrunerChoice = "geoprune"
    index: str = DEFAULT_INDEX
    decided_ms: int | None = None
    """When the request is decided, if that is not at once or as its batch closes."""
    batch: Batch | None = None
    logged: Logged | None = None
    """For a decision of another dispatcher, what that one did."""
    clock_ms: int | None = None
    """The time of day at time 0, if times are to be shown as times of day."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "vehicles", in_order(self.vehicles))
        check_snapshot(self)
        _ = self.first_round  # Making it checks it.

    def __repr__(self) -> str:
        title = f" {self.title!r}" if self.title else ""
        busy = sum(bool(vehicle.stops) for vehicle in self.vehicles)
        return (
            f"<Snapshot{title}: request {self.request.request_id!r} in {self.city.name!r}, "
            f"{wording.count(len(self.vehicles), 'vehicle')}, {busy:,} with stops>"
        )

    def _repr_html_(self) -> str:
        from geoprune.notebooks.views import snapshot_html

        return snapshot_html(self)

    @property
    def trips(self) -> tuple[Trip, ...]:
        """The request and the rest of its round, in dispatch order."""
        batch = self.batch or Batch()
        return *batch.earlier, self.request, *batch.later

    @property
    def now_ms(self) -> int:
        """When the request is decided."""
        usual_ms = usually_decided_ms(self.request, self.settings)
        return usual_ms if self.decided_ms is None else int(self.decided_ms)

    @cached_property
    def first_round(self) -> "Snapshot | None":
        """For a later round of a batch, the snapshot of its first, if that is known."""
        if self.batch is None or (first := self.batch.first_round) is None:
            return None
        try:
            then = {str(vehicle.vehicle_id): vehicle for vehicle in first.vehicles}
            for vehicle_id in then:
                self.vehicle(vehicle_id)
            vehicles = tuple((self._by_id | then).values())
            return self.replace(vehicles=vehicles, batch=Batch(first.earlier, first.later))
        except InputError as error:
            raise type(error)(f'In "first_round": {error}') from None

    @property
    def scenario(self) -> Scenario:
        return self._layout.scenario

    def fleet(self) -> Fleet:
        """A new one each time, since even a look at a fleet updates its memory."""
        return self._layout.new_fleet()

    def explanation(self) -> Explanation:
        """The engine's own view, by positions rather than ids. For programs, see `explain`."""
        scenario, batch = self.scenario, self.batch or Batch()
        last = len(scenario.requests)
        others = scenario.requests_in(range(last - len(self.trips), last))
        request = others.pop(len(batch.earlier))
        return Explanation(
            scenario,
            self.fleet(),
            request,
            pruner=self.pruner,
            index=self.index,
            others=others,
            round_number=batch.round - 1,
            first_round=self.first_round.explanation if self.first_round else None,
            overdue=self._layout.overdue,
            logged=self.logged,
            title=self.title,
        )

    def snapshot(self, request_id: Any = None) -> "Snapshot":
        """Itself, as a run gives one. Raises InputError if another request is asked for."""
        if request_id is not None and str(request_id) != str(own := self.request.request_id):
            raise InputError(f'This snapshot is of request "{own}", not "{request_id}".')
        return self

    def replace(self, **changes: Any) -> "Snapshot":
        """A copy with other values of these fields. Other vehicles have no known first round."""
        if "vehicles" in changes and self.batch is not None:
            changes.setdefault("batch", self.batch._replace(first_round=None))
        return dataclasses.replace(self, **changes)

    def vehicle(self, vehicle_id: Id) -> Vehicle:
        """Raises InputError if there is none with this id, which may be given as text."""
        if (found := self._by_id.get(str(vehicle_id))) is None:
            raise InputError(f'There is no vehicle "{vehicle_id}" in this snapshot.')
        return found

    def with_vehicle(self, vehicle: Vehicle) -> "Snapshot":
        """With one more vehicle, or with this one in the place of the one that has its id."""
        return self.replace(vehicles=(*self._all_but(vehicle.vehicle_id), vehicle))

    def without_vehicle(self, vehicle_id: Id) -> "Snapshot":
        return self.replace(vehicles=self._all_but(self.vehicle(vehicle_id).vehicle_id))

    def only(self, vehicle_ids: Iterable[Id]) -> "Snapshot":
        """With no vehicles but these."""
        return self.replace(vehicles=tuple({self.vehicle(id_) for id_ in vehicle_ids}))

    def without_rider(self, request_id: Id) -> "Snapshot":
        """Without this request's stops."""
        return self.without_riders([request_id])

    def without_riders(self, request_ids: Iterable[Id]) -> "Snapshot":
        gone = set(map(str, request_ids))
        vehicles = (
            one._replace(stops=tuple(s for s in one.stops if str(s.request_id) not in gone))
            for one in self.vehicles
        )
        return self.replace(vehicles=tuple(vehicles))

    def _all_but(self, vehicle_id: Id) -> tuple[Vehicle, ...]:
        return tuple(one for one in self.vehicles if str(one.vehicle_id) != str(vehicle_id))

    @cached_property
    def _by_id(self) -> dict[str, Vehicle]:
        return {str(vehicle.vehicle_id): vehicle for vehicle in self.vehicles}

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self)

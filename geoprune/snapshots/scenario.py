"""A snapshot's travel times and requests, as the engine has a run's."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from geoprune.compiled import Ints
from geoprune.errors import InputError
from geoprune.fleet.requests import Request
from geoprune.network.graph import Network
from geoprune.network.travel_times import TravelTimes
from geoprune.settings import Settings
from geoprune.simulation.scenario import Scenario, travel_times
from geoprune.snapshots.parts import Trip
from geoprune.snapshots.values import whole


@dataclass(frozen=True, eq=False)
class SnapshotScenario(Scenario):
    """Its requests are the vehicles' riders, as far as their stops tell, and then the round's."""

    now_ms: int
    rider_count: int
    has_clock: bool

    @property
    def has_time_of_day(self) -> bool:
        return self.has_clock

    @cached_property
    def decided_ms(self) -> Ints:
        return np.full(len(self.requests), self.now_ms)

    def batch_of(self, number: int) -> range:
        is_together = self.settings.batch_ms and number >= self.rider_count
        return (
            range(self.rider_count, len(self.requests))
            if is_together
            else range(number, number + 1)
        )

    def vehicle_number(self, vehicle_id: Any) -> int:
        """By its id just as the file has it, spaces and all."""
        if (position := self._positions.get(str(whole(vehicle_id)))) is None:
            raise InputError(f'There is no vehicle "{vehicle_id}" in this snapshot.')
        return position

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {str(id_): position for position, id_ in enumerate(self.vehicle_ids.tolist())}

    def warnings(self) -> list[str]:
        """Of a run's warnings, only that of the bound speed bears on one decision."""
        return [] if self.is_safe else super().warnings()[:1]


def times_for(network: Network, settings: Settings) -> TravelTimes:
    return _kept_times(network, None if settings.road_speeds else settings.speed_kph)


@lru_cache(maxsize=4)
def _kept_times(network: Network, speed_kph: float | None) -> TravelTimes:
    """No run keeps these alive between one edit of a snapshot and the next."""
    speeds = Settings(road_speeds=True) if speed_kph is None else Settings(speed_kph=speed_kph)
    return travel_times(network, speeds)


def request_of(trip: Trip, number: int, settings: Settings, times: TravelTimes) -> Request:
    """The trip with both of its deadlines."""
    time_ms, ends = int(trip.time_ms), (int(trip.origin), int(trip.destination))
    bare = Request(number, time_ms, *ends, int(trip.passengers), times.between(*ends), 0, 0)
    usual = bare.with_stop_time(settings.stop_ms).changed(
        max_wait_s=settings.max_wait_s, detour=settings.detour
    )
    pickup_ms = given_or(trip.latest_pickup_ms, usual.latest_pickup_ms)
    dropoff_ms = pickup_ms + usual.latest_dropoff_ms - usual.latest_pickup_ms
    return usual._replace(
        latest_pickup_ms=pickup_ms, latest_dropoff_ms=given_or(trip.latest_dropoff_ms, dropoff_ms)
    )


def usually_decided_ms(trip: Trip, settings: Settings) -> int:
    """At once, or as its batch closes."""
    time_ms, batch_ms = int(trip.time_ms), settings.batch_ms
    return (time_ms // batch_ms + 1) * batch_ms if batch_ms else time_ms


def given_or(given: int | None, usual: int) -> int:
    return usual if given is None else int(given)

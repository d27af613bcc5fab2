"""A request and its two deadlines, in whole milliseconds from the start of the run."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoprune.compiled import Ints, Record, kernel, rows_of
from geoprune.network.reach import Reach, centre_on
from geoprune.network.travel_times import TravelTimes


class _RequestFields(NamedTuple):
    number: int
    """Its place in dispatch order, from 0."""
    time_ms: int
    origin: int
    destination: int
    passengers: int
    direct_ms: int
    latest_pickup_ms: int
    latest_dropoff_ms: int


class Request(_RequestFields):
    """One party's trip: a named tuple of eight whole numbers. Places are nodes.

    >>> request = Request(0, 5_000, 3, 9, 1, 100_000, 245_000, 365_000)
    >>> request.max_wait_s, request.changed(detour=0.5).latest_dropoff_ms
    (240.0, 395000)
    """

    stop_ms = 0
    """The standing time at its pickup, which a detour ratio counts as part of the direct trip."""

    @property
    def max_wait_s(self) -> float:
        return (self.latest_pickup_ms - self.time_ms) / 1000

    @property
    def detour(self) -> float:
        """The detour ratio that the two deadlines amount to."""
        ride_ms = self.latest_dropoff_ms - self.latest_pickup_ms
        return ride_ms / (self.direct_ms + self.stop_ms) - 1

    def changed(
        self,
        *,
        max_wait_s: float | None = None,
        detour: float | None = None,
        passengers: int | None = None,
    ) -> "Request":
        """The same trip with other limits. A longer wait moves both deadlines."""
        pickup_ms = self.latest_pickup_ms
        ride_ms = self.latest_dropoff_ms - pickup_ms
        if max_wait_s is not None:
            pickup_ms = self.time_ms + int(whole_ms(max_wait_s * 1000))
        if detour is not None:
            ride_ms = int(allowed_ride_ms(self.direct_ms + self.stop_ms, detour))
        return self._replace(
            latest_pickup_ms=pickup_ms,
            latest_dropoff_ms=pickup_ms + ride_ms,
            passengers=self.passengers if passengers is None else passengers,
        )

    def with_stop_time(self, stop_ms: int) -> "Request":
        """The same numbers, for a service whose vehicles stand this long at each halt."""
        request = Request(*self)
        request.stop_ms = stop_ms
        return request

    def _replace(self, /, **changes: Any) -> "Request":
        return super()._replace(**changes).with_stop_time(self.stop_ms)


REQUEST = rows_of(**dict.fromkeys(Request._fields, np.int64))


def whole_ms(limit_ms: ArrayLike) -> Ints:
    """Round a limit down. Arrivals are whole, so this changes no comparison with one."""
    return np.floor(np.add(limit_ms, 1e-6)).astype(np.int64)


def allowed_ride_ms(direct_ms: ArrayLike, detour: ArrayLike) -> Ints:
    """The time between the latest pickup and the latest drop-off."""
    return whole_ms(np.multiply(direct_ms, np.add(detour, 1)))


class RequestState(Record):
    """The request being decided, as kernels see it, with road times to and from its two ends."""

    number: int
    time_ms: int
    origin: int
    destination: int
    passengers: int
    direct_ms: int
    latest_pickup_ms: int
    latest_dropoff_ms: int
    to_origin: Reach
    from_origin: Reach
    to_destination: Reach
    from_destination: Reach

    def __init__(self, times: TravelTimes) -> None:
        self.to_origin, self.from_origin = times.reach_to(), times.reach_from()
        self.to_destination, self.from_destination = times.reach_to(), times.reach_from()

    @property
    def lookups(self) -> int:
        """How many travel times have been asked for, remembered ones included."""
        reaches = self.to_origin, self.from_origin, self.to_destination, self.from_destination
        return sum(reach.lookups for reach in reaches)


@kernel
def load_request(
    request: RequestState,
    number: int,
    time_ms: int,
    origin: int,
    destination: int,
    passengers: int,
    direct_ms: int,
    latest_pickup_ms: int,
    latest_dropoff_ms: int,
) -> None:
    """Take on a Request's fields. Raises IndexError if its nodes are not in the network."""
    node_count = len(request.to_origin.known)
    if not (0 <= origin < node_count and 0 <= destination < node_count):
        raise IndexError("The request's nodes are not in the network.")
    request.number, request.time_ms, request.passengers = number, time_ms, passengers
    request.origin, request.destination, request.direct_ms = origin, destination, direct_ms
    request.latest_pickup_ms, request.latest_dropoff_ms = latest_pickup_ms, latest_dropoff_ms
    centre_on(request.to_origin, origin)
    centre_on(request.from_origin, origin)
    centre_on(request.to_destination, destination)
    centre_on(request.from_destination, destination)
